"""The order of work for one threshold: refinement, further starts, and the LMI where it pays."""

import math
from dataclasses import replace

from vscopf._conic.bounds import Bound
from vscopf._local.refinement import Findings
from vscopf._local.steps import Point, Start
from vscopf._results.result import Result
from vscopf._workflow.ascent import Ascent
from vscopf._workflow.claims import Evidence, claim
from vscopf._workflow.search import Search

_GAP_ROUND_SECONDS = 1.0  # predicted, up to which bound="auto" narrows a gap with the LMI
_PROOF_ROUND_SECONDS = 30.0  # and up to which it looks for a proof of infeasibility
_GAP_ROUNDS = 3


class Verdict:
    def __init__(self, search: Search, plain: Point | None, gap_tolerance: float) -> None:
        self._search = search
        self._plain = plain
        self._ascent = None if plain is None else Ascent(search)
        self._gap_tolerance = gap_tolerance
        self.latest: Point | None = None
        """The last dispatch returned, with its multipliers: the best warm start for a near σ."""

    def at_threshold(self, sigma: float | None, warm: Start | None = None) -> Result:
        search, ascent, notes = self._search, self._ascent, list[str]()
        findings = ascent.towards(sigma or 0.0, warm) if ascent else Findings(sigma or 0.0)
        lmi = None
        if findings.cheapest is None and sigma and not search.proved_infeasible:
            lmi = self._lmi_bound(findings, notes)
        if ascent and not (lmi and lmi.infeasible):
            ascent.look_further(findings)
        if findings.cheapest is not None and lmi is None and sigma:
            lmi = self._lmi_bound(findings, notes)
        return self._result(sigma, findings, lmi, notes)

    def at_peak(self) -> Result:
        peak = self._ascent.peak if self._ascent else None
        if peak is None or not 0 < peak.sigma_min < math.inf:
            return self._result(None, Findings(math.inf, peak, peak), None, [])
        # The peak's multipliers price a penalty, not the cost.
        reached = Findings(peak.sigma_min, replace(peak, converged=False), peak)
        notes = ["this sigma_min is the largest found by local search, not a proved maximum"]
        return self._result(peak.sigma_min, reached, self._lmi_bound(reached, notes), notes)

    def _lmi_bound(self, findings: Findings, notes: list[str]) -> Bound | None:
        search, point = self._search, findings.cheapest
        if search.bound_choice == "lmi":
            return search.try_bound(findings.target, point or findings.most_stable)
        plain = search.plain_bound
        if search.bound_choice != "auto" or plain is None or search.control.stopped():
            return None
        enough = math.inf if point is None else point.cost - self._gap_tolerance * abs(point.cost)
        # Where the plain optimum holds σ_c, little is left for the LMI to cut off.
        if plain.outcome.lower_bound >= enough or (point is not None and point is self._plain):
            return None
        affordable = _PROOF_ROUND_SECONDS if point is None else _GAP_ROUND_SECONDS
        if any(search.relaxations.round_seconds(lmi) > affordable for lmi in (False, True)):
            notes.append('the LMI was left out of the relaxation to save time; bound="lmi" adds it')
            return None
        if point is None:
            return search.try_bound(findings.target, findings.most_stable)
        return search.try_bound(findings.target, point, enough, _GAP_ROUNDS)

    def _result(
        self, sigma: float | None, findings: Findings, lmi: Bound | None, notes: list[str]
    ) -> Result:
        search = self._search
        bounds = [bound for bound in (lmi, search.plain_bound) if bound is not None]
        if search.bound_choice == "lmi" and lmi and math.isfinite(lmi.outcome.lower_bound):
            bounds = [lmi]
        self.latest = findings.cheapest or self.latest
        evidence = Evidence(
            sigma=sigma,
            dispatch=findings.cheapest,
            most_stable=findings.most_stable,
            plain=self._plain,
            bounds=bounds,
            cost_scale=search.cost_scale,
            stopped=search.control.stopped(),
            failure=search.failure,
            notes=[*dict.fromkeys(search.notes), *notes],
        )
        with search.control.stage("verify"):
            result = claim(search.network, evidence, self._gap_tolerance)
        return replace(result, seconds=search.control.seconds())
