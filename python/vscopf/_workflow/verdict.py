"""From dispatches and bounds to a result that claims no more than was checked."""

import math
from dataclasses import replace
from typing import Any

from vscopf._conic.bounds import Bound
from vscopf._local.refinement import Findings
from vscopf._local.steps import Point, Start
from vscopf._network import Network
from vscopf._results.result import Result
from vscopf._results.tables import branch_table, bus_table, dcline_table, gen_table
from vscopf._verification import TOLERANCE, binding_limits, holds_margin, largest_violation
from vscopf._workflow.search import Search

_LMI_ROUND_SECONDS = 3.0  # predicted, up to which bound="auto" tightens a gap with the LMI
_PROOF_ROUND_SECONDS = 30.0  # and up to which it looks for a proof of infeasibility
_GAP_ROUNDS = 4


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


class Verdict:
    def __init__(self, search: Search, plain: Point | None, gap_tolerance: float) -> None:
        self._search = search
        self._plain = plain
        self._gap_tolerance = gap_tolerance
        self.latest: Point | None = None
        """The last dispatch returned, with its multipliers: the best warm start for a near σ."""

    def at_threshold(self, sigma: float | None, warm: Start | None = None) -> Result:
        search, notes = self._search, list[str]()
        findings = search.findings(sigma or 0.0)
        if self._plain is not None:
            search.raise_sigma(findings, warm)
        lmi = None
        if findings.cheapest is None and sigma and not search.proved_infeasible:
            lmi = self._lmi_bound(findings, notes)
        proved = search.proved_infeasible or (lmi is not None and lmi.infeasible)
        if self._plain is not None and not findings.settled and not proved:
            search.try_other_starts(findings)
        if findings.cheapest is not None and lmi is None and sigma:
            lmi = self._lmi_bound(findings, notes)
        return self._result(sigma, findings, lmi, notes)

    def at_peak(self) -> Result:
        search, notes = self._search, list[str]()
        findings = search.findings(math.inf)
        if self._plain is not None:
            search.raise_sigma(findings)
            if not findings.settled:
                search.try_other_starts(findings)
        if (peak := findings.most_stable) is None:
            return self._result(None, findings, None, notes)
        # The peak's multipliers price a penalty, not the cost.
        reached = Findings(peak.sigma_min, replace(peak, converged=False), peak, settled=True)
        sigma = finite(peak.sigma_min)
        notes.append("this sigma_min is the largest found by local search, not a proved maximum")
        return self._result(
            sigma, reached, self._lmi_bound(reached, notes) if sigma else None, notes
        )

    def _lmi_bound(self, findings: Findings, notes: list[str]) -> Bound | None:
        search, point = self._search, findings.cheapest
        enough = math.inf if point is None else point.cost - self._gap_tolerance * abs(point.cost)
        if search.bound_choice == "lmi":
            return search.try_bound(findings.target, point or findings.most_stable)
        plain = search.plain_bound
        if search.bound_choice != "auto" or plain is None or search.control.stopped():
            return None
        if plain.outcome.lower_bound >= enough:
            return None
        affordable = _PROOF_ROUND_SECONDS if point is None else _LMI_ROUND_SECONDS
        seconds = search.relaxations.round_seconds
        if seconds(with_lmi=False) > affordable or seconds(with_lmi=True) > affordable:
            notes.append('the LMI was left out of the relaxation to save time; bound="lmi" adds it')
            return None
        if point is None:
            return search.try_bound(findings.target, findings.most_stable)
        return search.try_bound(findings.target, point, enough, _GAP_ROUNDS)

    def _result(
        self, sigma: float | None, findings: Findings, lmi: Bound | None, notes: list[str]
    ) -> Result:
        search, plain, point = self._search, self._plain, findings.cheapest
        bounds = [b for b in (lmi, search.plain_bound) if b and b.outcome.lower_bound > -math.inf]
        if point is not None:
            # A dispatch may undercut the bound by what its tolerances are worth, and by no more.
            ceiling = point.cost + TOLERANCE * max(abs(point.cost), search.cost_scale)
            if any(bound.outcome.lower_bound > ceiling for bound in bounds):
                notes.append(
                    "a bound above the verified cost was discarded; the case is feasible only within the tolerance, or badly scaled"
                )
            bounds = [bound for bound in bounds if bound.outcome.lower_bound <= ceiling]
        best = max(bounds, key=lambda bound: bound.outcome.lower_bound, default=None)
        if (
            search.bound_choice == "lmi"
            and bounds
            and not any(bound.infeasible for bound in bounds)
        ):
            best = bounds[0]
        if search.control.stopped():
            notes.append("the time limit was reached")
        result = Result(
            **description(search.network),
            status="unreached",
            sigma_required=sigma,
            sigma_min=findings.most_stable and finite(findings.most_stable.sigma_min),
            lower_bound=best and finite(best.outcome.lower_bound),
            bound=best and ("lmi" if best.with_lmi else "plain"),
            solver=best and best.solver,
            opf_cost=plain and plain.cost,
            opf_sigma=plain and finite(plain.sigma_min),
            notes=(*search.network.notes, *dict.fromkeys(search.notes), *notes),
            _case=search.network.case,
        )
        with search.control.stage("verify"):
            result = (
                self._with_dispatch(result, point)
                if point
                else self._without_dispatch(result, best)
            )
        return replace(result, seconds=search.control.seconds())

    def _without_dispatch(self, result: Result, bound: Bound | None) -> Result:
        reach = f"the largest sigma_min found is {result.sigma_min or 0:.6g}"
        if bound is not None and bound.infeasible:
            message = (
                "a checked certificate proves that no dispatch meets the load within the limits"
            )
            if bound.with_lmi:
                message += f" with sigma_min >= {result.sigma_required:.6g}"
            message += f"; {reach}" if result.sigma_min else ""
            return replace(result, status="infeasible", message=message)
        if self._search.control.stopped():
            cause = "the time limit came before a verified dispatch"
        elif self._plain is None:
            cause = f"no dispatch within the limits was found (Ipopt {self._search.failure}), and none was proved impossible"
        else:
            cause = (
                f"sigma_min >= {result.sigma_required:.6g} was not reached, nor proved impossible"
            )
        return replace(result, message=cause + (f"; {reach}" if result.sigma_min else ""))

    def _with_dispatch(self, result: Result, point: Point) -> Result:
        network, self.latest = self._search.network, point
        prices = point.prices if point.converged else None
        bus = bus_table(network, point.voltage, prices)
        # Verify what is returned, after its trip through magnitudes and degrees.
        voltage = bus.voltage()[network.buses.row]
        violation = largest_violation(network, voltage, point.outputs)
        sigma_min = network.grid.sigma_min(voltage)
        if violation > TOLERANCE or not holds_margin(sigma_min, result.sigma_required or 0):
            return replace(result, message="the best dispatch found failed the last verification")

        bound = None if result.lower_bound is None else min(result.lower_bound, point.cost)
        gap = None
        if bound is not None:
            gap = (
                (point.cost - bound) / abs(point.cost)
                if point.cost
                else 0.0
                if bound > -1e-6
                else None
            )
        binds = bool(result.sigma_required) and sigma_min < 1.001 * (result.sigma_required or 0)
        opf_cost = min(point.cost, self._plain.cost) if self._plain else point.cost
        return replace(
            result,
            status="optimal" if gap is not None and gap <= self._gap_tolerance else "feasible",
            message="verified, but no lower bound is available" if bound is None else "",
            cost=point.cost,
            lower_bound=bound,
            gap=gap,
            sigma_min=finite(sigma_min),
            stability_cost=point.cost - opf_cost,
            sigma_price=None if prices is None else point.elasticity / sigma_min if binds else 0.0,
            max_violation=violation,
            binding=tuple(binding_limits(network, voltage, point.outputs)),
            bus=bus,
            gen=gen_table(network, point.outputs),
            branch=branch_table(network, voltage),
            dcline=dcline_table(network, point.outputs),
        )
