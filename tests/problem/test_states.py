"""A problem of several states, against separate solves."""

import pytest
from scipy.optimize import minimize_scalar

import vscopf
from spies import job_for
from vscopf import _core
from vscopf._grid.network import Network


@pytest.mark.parametrize(("name", "gen"), [("case9", 1), ("case14", 1)])
def test_two_loads_linked_by_one_output_cost_what_a_search_over_it_finds(name, gen):
    cases = [vscopf.load_case(name).scale_load(scale) for scale in (0.7, 1.1)]
    problem = _core.Problem()
    light, heavy = (
        problem.active_output(problem.add_opf(Network(case).grid), gen) for case in cases
    )
    problem.link([(light, 1), (heavy, -1)], 0, 0)
    dispatcher = _core.Dispatcher(problem, job_for(name).solvers)
    dispatcher.find_optima()
    answer = dispatcher.at_threshold(None)

    def cost_at(mw):
        fixed = (case.set_gen_limits(pmin_mw=mw, pmax_mw=mw, gens=gen) for case in cases)
        return sum(vscopf.solve(case, bound="none").cost for case in fixed)

    alone = [vscopf.solve(case, bound="none") for case in cases]
    best = minimize_scalar(
        cost_at, bounds=[result.pg_mw[gen] for result in alone], options={"xatol": 1e-3}
    )
    assert best.fun > sum(result.cost for result in alone) + 1
    assert answer.dispatch.cost == pytest.approx(best.fun, rel=1e-7)
    assert 100 * answer.dispatch.outputs[gen].real == pytest.approx(best.x, abs=0.02)
    assert dispatcher.relaxations.solve(0.0).lower_bound == pytest.approx(best.fun, rel=1e-5)
