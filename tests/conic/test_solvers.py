import numpy as np
import pytest
import scipy.sparse as sp

import vscopf
from conic.programs import random_program
from spies import job_for
from vscopf import _core
from vscopf._conic.cvxpy_route import solve_with_cvxpy
from vscopf._support.control import Control

Status = _core.ConicStatus


def clarabel(program):
    return solve_with_cvxpy(program, "CLARABEL", Control(), threads=1)


def grid_program(name):
    return job_for(name).dispatcher.relaxations.program(0, False)


@pytest.mark.parametrize("seed", range(30))
def test_feasible_programs(seed):
    # Every fifth has so many variables that its small blocks count as dense rows.
    program, optimum = random_program(seed, variables=120 if seed % 5 == 0 else None)
    found, other = _core.solve_natively(program), clarabel(program)
    near = pytest.approx(optimum, rel=2e-6, abs=2e-6)
    assert found.status == Status.SOLVED
    assert program.objective_value(found.x) == near
    assert program.objective_value(other.x) == near
    assert program.primal_violation(found.x) < 1e-6
    assert program.checked_bound(found.y, found.z) == near
    assert program.checked_bound(found.y, found.z) <= optimum + 1e-10


@pytest.mark.parametrize("seed", range(15))
def test_infeasible_programs_end_in_a_certificate(seed):
    program, _ = random_program(seed, feasible=False)
    for found in (_core.solve_natively(program), clarabel(program)):
        assert found.status == Status.INFEASIBLE
        assert program.proves_infeasible(found.y, found.z)


@pytest.mark.parametrize("seed", range(10))
def test_no_multipliers_give_a_false_bound_or_proof(seed):
    program, optimum = random_program(seed)
    best, rng = _core.solve_natively(program), np.random.default_rng(seed)
    for noise in 10.0 ** np.arange(-9, 3):
        y, z = (v + noise * rng.normal(size=len(v)) for v in (best.y, best.z))
        assert -np.inf < program.checked_bound(y, z) <= optimum + 1e-10
        assert not program.proves_infeasible(y, z)
    assert program.checked_bound(best.y * np.nan, best.z) == -np.inf


def test_repeated_equalities_do_no_harm():
    program, optimum = random_program(3)
    program.A, program.b = sp.vstack([program.A] * 2, format="csr"), np.tile(program.b, 2)
    assert program.objective_value(_core.solve_natively(program).x) == pytest.approx(optimum)


def test_the_answer_does_not_depend_on_the_threads():
    program = grid_program("pglib_opf_case162_ieee_dtc")
    first, *others = (_core.solve_natively(program, threads) for threads in (1, 2, 5))
    for other in others:
        np.testing.assert_array_equal(other.x, first.x)
        np.testing.assert_array_equal(other.z, first.z)


def test_limits_and_interruption_return_the_best_iterate():
    program = grid_program("case57")
    whole = _core.solve_natively(program)
    polls = iter(range(100))
    stopped = _core.solve_natively(program, interrupted=lambda: next(polls) == 8)
    assert (stopped.status, stopped.iterations, len(stopped.history)) == (Status.STOPPED, 8, 9)
    assert program.checked_bound(stopped.y, stopped.z) < program.checked_bound(whole.y, whole.z)
    assert not _core.checks_out(program, stopped)
    assert _core.solve_natively(program, time_limit=0).status == Status.STOPPED
    assert _core.solve_natively(program, most_iterations=3).iterations == 3
    assert whole.history[-1].complementarity < 1e-6 * whole.history[0].complementarity


def test_malformed_or_oversized_programs_are_refused():
    program = grid_program("case57")
    with pytest.raises(vscopf.SolverError, match="MB of memory"):
        _core.solve_natively(program, memory_limit=1000)
    program.blocks = [*program.blocks, 2]
    with pytest.raises(vscopf.OptionError, match="differ in size"):
        _core.solve_natively(program)
