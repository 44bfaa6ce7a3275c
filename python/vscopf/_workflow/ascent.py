"""From a plain optimum to a higher σ_min: which starts to refine, and in what order."""

import math
from collections.abc import Iterator
from dataclasses import replace

from vscopf._errors import SolverError
from vscopf._lazy import lazy
from vscopf._local.refinement import Findings, refine
from vscopf._local.steps import Point, Start
from vscopf._progress import logger
from vscopf._verification import holds_margin
from vscopf._workflow.search import Search

_WORTH_CROSSING = 1e-3  # the share of the cost that stability must take
_IN_SIGHT = 1.5  # the factor on σ_min by which another local peak may be higher
_STEEP = 100.0  # d ln cost / d ln σ, past which a dispatch is near a peak
_RAISED, _LOWERED = 1.2, 0.8


class Ascent:
    """For a search that has found a plain optimum. Keeps the starts that serve every σ."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._local = search.local
        self._control = search.control
        self._plain = search.optima[0]

    def towards(self, target: float, warm: Start | None = None) -> Findings:
        """Refine from the warm start, or else from the plain optimum."""
        findings = Findings(target)
        for optimum in self._search.optima:
            findings.offer(optimum)
        if holds_margin(self._plain.sigma_min, target):
            return replace(findings, cheapest=self._plain, settled=True)
        with self._control.stage("refine"):
            if warm is not None:
                self._refine(self._local.resume(warm, self._plain), findings)
            if not findings.settled:
                self._refine(self._plain, findings)
        return findings

    def look_further(self, findings: Findings) -> None:
        """Other starts, if the first fell short or may have missed something better."""
        if findings.cheapest is self._plain:
            return
        with self._control.stage("refine"):
            if not (findings.settled or (findings.target == math.inf and findings.peaks)):
                self._try_other_starts(findings)
            self._try_near_side(findings)
            self._try_from_peak(findings)

    @lazy
    def peak(self) -> Point | None:
        findings = self.towards(math.inf)
        self.look_further(findings)
        return findings.most_stable

    def _try_other_starts(self, findings: Findings) -> None:
        """Go on until the target is met at a local optimum, or two starts find the same peak."""
        for start in self._other_starts(findings):
            peak = findings.most_stable
            self._refine(start, findings)
            same_peak = (
                peak
                and findings.most_stable
                and findings.most_stable.sigma_min < 1.001 * peak.sigma_min
            )
            if findings.settled or self._control.stopped() or (same_peak and findings.peaks > 1):
                return

    def _try_near_side(self, findings: Findings) -> None:
        """Refinement seldom crosses det J = 0. If it ended beyond, start before it as well."""
        best, plain = findings.cheapest, self._plain
        if best is not None and best.cost - plain.cost <= _WORTH_CROSSING * abs(plain.cost):
            return
        if self._control.stopped() or self._side(best or findings.most_stable or plain) >= 0:
            return
        if self._near_side_start is not None:
            self._refine(self._near_side_start, findings)

    def _try_from_peak(self, findings: Findings) -> None:
        """The peak search takes another path. Near a peak, do no worse than its dispatch."""
        best, highest = findings.cheapest, findings.most_stable
        if highest is None or findings.target > _IN_SIGHT * highest.sigma_min:
            return
        least_cost = self._search.cost_scale
        if best is not None and best.elasticity <= _STEEP * max(abs(best.cost), least_cost):
            return
        if self.peak is not None:
            findings.offer(replace(self.peak, converged=False))
        if findings.cheapest is not None and findings.cheapest is not best:
            self._refine(findings.cheapest, findings)

    def _side(self, point: Start) -> int:
        return self._search.network.grid.singularity_side(point.voltage)

    @lazy
    def _near_side_start(self) -> Point | None:
        starts = [self._raised_start, self._local.scaled_voltages(self._plain, _LOWERED)]
        near = [p for p in (*starts, *self._search.optima) if p.within_limits and self._side(p) > 0]
        return max(near, key=lambda point: point.sigma_min, default=None)

    @lazy
    def _raised_start(self) -> Point:
        """σ_min tends to be higher at higher voltages."""
        return self._local.scaled_voltages(self._plain, _RAISED)

    def _other_starts(self, findings: Findings) -> Iterator[Point]:
        if findings.cheapest is not None:
            yield findings.cheapest
        elif not findings.peaks and findings.most_stable is not None:
            yield findings.most_stable
        yield self._raised_start
        yield from self._search.optima[1:]
        if (relaxed := self._search.relaxed_start) is not None:
            yield self._local.resume(relaxed, self._plain)

    def _refine(self, start: Point, findings: Findings) -> None:
        findings.offer(start)
        try:
            refine(self._local, start, findings)
        except SolverError as error:
            logger.info("refinement from one start ended early: %s", error)
