"""The paper's SDP and the voltage recovered from it, nothing more."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from vscopf import _core
from vscopf._case.load import CaseSource
from vscopf._conic.recovery import eigenvalue_ratio, recover_voltage, spectrum
from vscopf._grid.network import PvChoice
from vscopf._local.choice import LocalChoice
from vscopf._results.answers import description
from vscopf._results.documents import finite
from vscopf._results.result import History, Relaxation
from vscopf._results.tables import bus_table, gen_table
from vscopf._support.arrays import Complexes
from vscopf._support.control import Control
from vscopf._support.errors import SolverError
from vscopf._support.options import LMI_CHOICES, PENALTY_TOLERANCE, LmiChoice, one_of, threshold
from vscopf._workflow.job import Job, Options

PENALTY_FELL_SHORT = "the rank penalty ended before the voltage held sigma and balanced the power"

_FIRST_WEIGHT, _LAST_WEIGHT, _WEIGHT_GROWTH = 0.1, 1e4, 1.5  # times the cost
_STALLED = 0.85
_PENALTY_ROUNDS = 100


def relax(
    case: CaseSource,
    *,
    sigma: float | None = None,
    margin: float | None = None,
    pv: PvChoice = "case",
    fixed_voltages: Mapping[int, float] | None = None,
    solver: str = "auto",
    local_solver: LocalChoice = "auto",
    lmi: LmiChoice = "subspace",
    rank_penalty: bool = False,
    time_limit: float | None = None,
    memory_limit_mb: float | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    verbose: bool = False,
) -> Relaxation:
    """Solve the semidefinite relaxation. It bounds the cost, but does not hold the margin.

    `lmi="whole"` imposes the whole stability LMI at once, as the paper does, in place of rounds on
    a growing subspace. `rank_penalty` repeats the solve with a penalty that drives W to rank one,
    until its own voltage holds σ_c. The other arguments are those of `solve`.
    """
    sigma, margin = threshold(sigma, margin)
    whole_lmi = one_of("lmi", lmi, LMI_CHOICES) == "whole"
    control = Control(time_limit, verbose)
    options = Options(
        pv,
        fixed_voltages,
        solver,
        "plain",
        threads=threads,
        memory_limit_mb=memory_limit_mb,
        local_solver=local_solver,
    )
    job = Job(case, options, control)

    def work() -> Relaxation:
        dispatcher, required, voltage = job.dispatcher, sigma, None
        if margin is not None:
            dispatcher.find_optima()
            if (plain := dispatcher.plain_optimum) is not None:
                required, voltage = finite((1 + margin) * plain[0]), plain[1].voltage
            elif not dispatcher.prove_infeasible():
                raise SolverError(
                    f"margin needs the plain OPF's solution, but {dispatcher.failure}; give sigma"
                )
        result = relaxation(job, required, rank_penalty, whole_lmi, voltage)
        return replace(result, seconds=control.seconds())

    return control.run("relax", progress, work)


def relaxation(
    job: Job,
    sigma: float | None,
    rank_penalty: bool,
    whole_lmi: bool = False,
    voltage: Complexes | None = None,
) -> Relaxation:
    bound = job.dispatcher.relaxations.solve(sigma or 0.0, whole_lmi, voltage)
    with job.control.stage("recover"):
        result = _described(job, bound, sigma)
    if rank_penalty and result.bus is not None:
        return _penalised(job, result, bound, whole_lmi)
    return result


def _penalised(job: Job, plain: Relaxation, bound: _core.Bound, whole_lmi: bool) -> Relaxation:
    """Each round pulls W towards the last voltage, and harder while what is missing stalls."""
    network, sigma = job.network, plain.sigma_required or 0.0

    def missing(point: Relaxation) -> float:
        """At most 1 once the voltage holds σ_c and balances the power."""
        short = 1 - (point.sigma_min or 0.0) / sigma if sigma else 0.0
        mismatch = (point.mismatch_mva or 0.0) / network.case.base_mva
        return max(short, mismatch) / PENALTY_TOLERANCE

    last, weight, rounds = plain, _FIRST_WEIGHT, 0
    unit = max(abs(bound.objective), job.dispatcher.problem.cost_scale)
    while missing(last) > 1 and rounds < _PENALTY_ROUNDS and not job.control.stopped():
        voltage = np.asarray(last.voltage)[network.buses.row]
        found = job.dispatcher.relaxations.solve_penalised(
            sigma, whole_lmi, voltage, weight * unit, bound
        )
        if not len(found.solution.x) or job.control.stopped():
            break
        before, bound, rounds = missing(last), found, rounds + 1
        with job.control.stage("recover"):
            last = _described(job, bound, plain.sigma_required)
        if missing(last) > _STALLED * before:
            weight = min(weight * _WEIGHT_GROWTH, _LAST_WEIGHT)
    return replace(
        last,
        status=plain.status,
        objective=plain.objective,
        lower_bound=plain.lower_bound,
        penalised_objective=bound.objective,
        penalised_cost=bound.cost,
        penalty_rounds=rounds,
        notes=(*last.notes, *[PENALTY_FELL_SHORT] * (missing(last) > 1)),
    )


def _described(job: Job, bound: _core.Bound, sigma: float | None) -> Relaxation:
    network, relaxations = job.network, job.dispatcher.relaxations
    result = Relaxation(
        **description(network),
        status=bound.status,
        sigma_required=sigma,
        objective=finite(bound.objective),
        lower_bound=finite(bound.lower_bound),
        solver=bound.solver,
        rounds=bound.rounds,
        iterations=bound.solution.iterations,
        notes=(*network.notes, *["the time limit was reached"] * job.control.stopped()),
    )
    if not len(bound.solution.x):
        return result
    form = relaxations.assembled(bound.with_lmi)
    w, outputs = form.base_state(job.dispatcher.problem, bound.solution.x)
    voltage = recover_voltage(network, w)
    eigenvalues = spectrum(network, w, relaxations.cliques(bound.with_lmi))
    mismatch = (
        np.abs(_core.power_mismatch(network.grid, voltage, outputs)).max() * network.case.base_mva
    )
    steps = [
        (s.primal_objective, s.dual_objective, s.complementarity) for s in bound.solution.history
    ]
    return replace(
        result,
        sigma_min=finite(network.grid.sigma_min(voltage)),
        lmi_sigma=bound.lmi_sigma if bound.with_lmi else None,
        eigenvalues=eigenvalues,
        eigenvalue_ratio=eigenvalue_ratio(eigenvalues),
        mismatch_mva=float(mismatch),
        history=History(*(form.cost_scale * np.array(steps).T)) if steps else None,
        bus=bus_table(network, voltage),
        gen=gen_table(network, outputs),
    )
