"""From dispatches and bounds to a result that claims no more than was checked."""

import math
from dataclasses import dataclass, replace
from typing import Any

from vscopf._conic.bounds import Bound
from vscopf._local.steps import Point
from vscopf._network import Network
from vscopf._results.result import Result
from vscopf._results.tables import branch_table, bus_table, dcline_table, gen_table
from vscopf._verification import TOLERANCE, binding_limits, holds_margin, largest_violation

_BEYOND_SINGULARITY = (
    "det J has changed sign between no load and this dispatch: with these PV buses it lies beyond "
    "a singular point, and sigma_min is its distance from that, not a margin before collapse"
)


@dataclass(frozen=True)
class Evidence:
    sigma: float | None
    dispatch: Point | None
    most_stable: Point | None
    plain: Point | None
    bounds: list[Bound]
    cost_scale: float
    stopped: bool
    failure: str
    """How Ipopt ended, if there is no plain optimum."""
    notes: list[str]


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def description(network: Network) -> dict[str, Any]:
    """The fields that say which problem a result belongs to."""
    return {
        "case_name": network.case.name,
        "pv_buses": network.pv_buses,
        "fixed_voltages": network.fixed_voltages,
        "cost_unit": "MW" if network.grid.minimises_losses else "$/h",
    }


def claim(network: Network, evidence: Evidence, gap_tolerance: float) -> Result:
    point, plain, peak = evidence.dispatch, evidence.plain, evidence.most_stable
    notes = [*network.notes, *evidence.notes, *["the time limit was reached"] * evidence.stopped]
    bounds = [bound for bound in evidence.bounds if bound.outcome.lower_bound > -math.inf]
    if point is not None:
        # A dispatch may undercut a bound by what its tolerances are worth, and by no more.
        ceiling = point.cost + TOLERANCE * max(abs(point.cost), evidence.cost_scale)
        if any(bound.outcome.lower_bound > ceiling for bound in bounds):
            notes.append(
                "a bound above the verified cost was discarded: the dispatch is feasible only "
                "within the tolerance, or the case is badly scaled"
            )
        bounds = [bound for bound in bounds if bound.outcome.lower_bound <= ceiling]
    result = Result(
        **description(network),
        status="unreached",
        sigma_required=evidence.sigma,
        sigma_min=finite(peak.sigma_min) if peak else None,
        opf_cost=plain.cost if plain else None,
        opf_sigma=finite(plain.sigma_min) if plain else None,
        notes=tuple(notes),
        _case=network.case,
    )
    best = max(bounds, key=lambda bound: bound.outcome.lower_bound, default=None)
    if best is not None:
        result = replace(
            result,
            lower_bound=finite(best.outcome.lower_bound),
            bound="lmi" if best.with_lmi else "plain",
            solver=best.solver,
        )
    if point is None:
        return _without_dispatch(result, evidence, proved=best is not None and best.infeasible)
    return _with_dispatch(result, network, point, gap_tolerance)


def _without_dispatch(result: Result, evidence: Evidence, proved: bool) -> Result:
    margin = f"sigma_min >= {evidence.sigma or 0:.6g}"
    if proved:
        cause = "a checked certificate proves that no dispatch meets the load within the limits"
        cause += f" with {margin}" if result.bound == "lmi" else ""
    elif evidence.stopped:
        cause = "the time limit came before a verified dispatch"
    elif evidence.plain is None:
        cause = f"no dispatch was found (Ipopt {evidence.failure}), nor proved impossible"
    else:
        cause = f"{margin} was not reached, nor proved impossible"
    if result.sigma_min is not None:
        cause += f"; the largest sigma_min found is {result.sigma_min:.6g}"
    return replace(result, status="infeasible" if proved else "unreached", message=cause)


def _with_dispatch(result: Result, network: Network, point: Point, gap_tolerance: float) -> Result:
    bus = bus_table(network, point.voltage, point.prices if point.converged else None)
    # Verify what is returned, after its trip through magnitudes and degrees.
    voltage = bus.voltage()[network.buses.row]
    violation = largest_violation(network, voltage, point.outputs)
    sigma_min, required = network.grid.sigma_min(voltage), result.sigma_required or 0.0
    if violation > TOLERANCE or not holds_margin(sigma_min, required):
        return replace(result, message="the best dispatch found failed the last verification")

    bound = None if result.lower_bound is None else min(result.lower_bound, point.cost)
    gap = None if bound is None else _gap(point.cost, bound)
    price = point.elasticity / sigma_min if sigma_min < 1.001 * required else 0.0
    beyond = network.grid.singularity_side(voltage) < 0
    return replace(
        result,
        notes=(*result.notes, *[_BEYOND_SINGULARITY] * beyond),
        status="optimal" if gap is not None and gap <= gap_tolerance else "feasible",
        message="verified, but no lower bound is available" if bound is None else "",
        cost=point.cost,
        lower_bound=bound,
        gap=gap,
        sigma_min=finite(sigma_min),
        stability_cost=None if result.opf_cost is None else max(point.cost - result.opf_cost, 0.0),
        sigma_price=price if point.converged else None,
        max_violation=violation,
        binding=tuple(binding_limits(network, voltage, point.outputs)),
        bus=bus,
        gen=gen_table(network, point.outputs),
        branch=branch_table(network, voltage),
        dcline=dcline_table(network, point.outputs),
    )


def _gap(cost: float, bound: float) -> float | None:
    if cost != 0:
        return (cost - bound) / abs(cost)
    return 0.0 if bound > -TOLERANCE else None
