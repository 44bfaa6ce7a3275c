"""The paper's SDP and the voltage recovered from it, nothing more."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

import numpy as np

from vscopf import _core
from vscopf._case.load import CaseSource
from vscopf._conic.bounds import Bound
from vscopf._control import Control
from vscopf._errors import SolverError
from vscopf._network import PvChoice
from vscopf._options import GAP_TOLERANCE, LMI_CHOICES, LmiChoice, one_of, threshold
from vscopf._recovery import eigenvalue_ratio, recover_voltage, spectrum
from vscopf._results.result import History, Relaxation
from vscopf._results.tables import bus_table, gen_table
from vscopf._verification import power_mismatch
from vscopf._workflow.claims import description, finite
from vscopf._workflow.search import Search
from vscopf._workflow.solve import new_search

_STATUSES: dict[_core.RelaxationStatus, Literal["solved", "inaccurate", "infeasible"]] = {
    _core.RelaxationStatus.SOLVED: "solved",
    _core.RelaxationStatus.INACCURATE: "inaccurate",
    _core.RelaxationStatus.INFEASIBLE: "infeasible",
}


def relax(
    case: CaseSource,
    *,
    sigma: float | None = None,
    margin: float | None = None,
    pv: PvChoice = "case",
    fixed_voltages: Mapping[int, float] | None = None,
    solver: str = "auto",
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
    search = new_search(
        case, pv, fixed_voltages, control, solver, "plain", threads, memory_limit_mb
    )

    def job() -> Relaxation:
        required, voltage = sigma, None
        if margin is not None:
            if (plain := search.plain_optimum(GAP_TOLERANCE)) is not None:
                required, voltage = finite((1 + margin) * plain.sigma_min), plain.voltage
            elif not search.proved_infeasible:
                raise SolverError(
                    f"margin needs the plain OPF's solution, but Ipopt {search.failure}; give sigma"
                )
        bound = search.relaxations.solve(required or 0.0, voltage, whole_lmi=whole_lmi)
        with control.stage("recover"):
            result = _described(search, bound, required)
        return replace(result, seconds=control.seconds())

    return control.run("relax", progress, job)


def _described(search: Search, bound: Bound, sigma: float | None) -> Relaxation:
    network, outcome = search.network, bound.outcome
    result = Relaxation(
        **description(network),
        status=_STATUSES[outcome.status],
        sigma_required=sigma,
        objective=finite(outcome.objective),
        lower_bound=finite(outcome.lower_bound),
        solver=bound.solver,
        rounds=outcome.rounds,
        iterations=outcome.solution.iterations,
        notes=(*network.notes, *["the time limit was reached"] * search.control.stopped()),
    )
    if bound.relaxed is None:
        return result
    voltage, outputs = recover_voltage(network, bound.relaxed), bound.relaxed.outputs
    eigenvalues = spectrum(network, bound.relaxed, search.relaxations.cliques(bound.with_lmi))
    mismatch = np.abs(power_mismatch(network, voltage, outputs)).max() * network.case.base_mva
    steps = [
        (s.primal_objective, s.dual_objective, s.complementarity) for s in outcome.solution.history
    ]
    return replace(
        result,
        sigma_min=finite(network.grid.sigma_min(voltage)),
        lmi_sigma=outcome.lmi_sigma if bound.with_lmi else None,
        eigenvalues=eigenvalues,
        eigenvalue_ratio=eigenvalue_ratio(eigenvalues),
        mismatch_mva=float(mismatch),
        history=History(*(search.cost_scale * np.array(steps).T)) if steps else None,
        bus=bus_table(network, voltage),
        gen=gen_table(network, outputs),
    )
