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
from vscopf._support.control import Control
from vscopf._support.errors import SolverError
from vscopf._support.options import LMI_CHOICES, LmiChoice, one_of, threshold
from vscopf._workflow.job import Job, Options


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
    time_limit: float | None = None,
    memory_limit_mb: float | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    verbose: bool = False,
) -> Relaxation:
    """Solve the semidefinite relaxation. It bounds the cost, but does not hold the margin.

    `lmi="whole"` imposes the whole stability LMI at once, as the paper does, in place of rounds on
    a growing subspace. The other arguments are those of `solve`.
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
        bound = dispatcher.relaxations.solve(required or 0.0, whole_lmi, voltage)
        with control.stage("recover"):
            result = _described(job, bound, required)
        return replace(result, seconds=control.seconds())

    return control.run("relax", progress, work)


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
