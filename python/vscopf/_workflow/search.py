"""The search for dispatches on one network: which starts to try, and in what order."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from vscopf import _core
from vscopf._conic.bounds import Bound, Relaxations
from vscopf._conic.choice import ConicSolver
from vscopf._control import Control
from vscopf._errors import SolverError
from vscopf._local.refinement import Findings, refine
from vscopf._local.starts import flat_start, stored_start
from vscopf._local.steps import LocalSolver, Point, Start
from vscopf._network import Network
from vscopf._progress import logger
from vscopf._recovery import recover_voltage
from vscopf._verification import holds_margin

_PLAIN_BOUND_SECONDS = 1800.0  # predicted, past which bound="auto" goes without
_SAME_OPTIMUM = 1e-6
_WORTH_CROSSING = 1e-3  # the share of the cost that stability must take
_IN_SIGHT = 1.5  # the factor on σ_min by which another local peak may be higher
_STEEP = 100.0  # d ln cost / d ln σ, past which a dispatch is near a peak
_RAISED, _LOWERED = 1.2, 0.8
_SMALL_GRID = 400  # buses, up to which a second start costs too little to skip


class Search:
    """Keeps what does not depend on σ: the plain OPF, its bound, and the assembled relaxations."""

    def __init__(self, network: Network, control: Control, conic: ConicSolver, bound: str) -> None:
        self.network = network
        self.control = control
        self.bound_choice = bound
        self.relaxations = Relaxations(network, conic, control)
        self.notes: list[str] = []
        self.failure = "was not started"
        """How the last plain local solve that found nothing ended."""
        self._local = LocalSolver(network, control)
        self.cost_scale = self._local.cost_scale
        self._optima: list[Point] = []

    def plain_optimum(self, gap_tolerance: float, first: Start | None = None) -> Point | None:
        """The cheapest local optimum of the plain OPF, with a second look if a gap remains."""
        self._solve_plain(first or stored_start(self.network), adaptive=True)
        if not self._optima and self._relaxed_start is not None:
            self._solve_plain(self._relaxed_start)
        if not (self._optima and self._optima[0].converged) and not self.proved_infeasible:
            for start in (flat_start(self.network), stored_start(self.network)):
                if self._solve_plain(start):
                    break
        elif self._optima and len(self.network.buses.id) <= _SMALL_GRID:
            bound, cost = self.plain_bound, self._optima[0].cost
            if bound and cost - bound.outcome.lower_bound > gap_tolerance * abs(cost):
                self._solve_plain(self._relaxed_start)
        return self._optima[0] if self._optima else None

    @property
    def proved_infeasible(self) -> bool:
        return self.plain_bound is not None and self.plain_bound.infeasible

    @cached_property
    def plain_bound(self) -> Bound | None:
        if self.bound_choice == "none":
            return None
        if self.bound_choice == "auto" and not self.control.stopped():
            seconds = self.relaxations.round_seconds(with_lmi=False)
            if _PLAIN_BOUND_SECONDS < seconds < math.inf:
                self.notes.append(
                    f"the relaxation was skipped, as it would take about {seconds / 60:.0f} "
                    'minutes; bound="plain" runs it'
                )
                return None
        return self.try_bound(0.0)

    def try_bound(
        self,
        sigma: float,
        near: Point | None = None,
        enough: float = math.inf,
        most_rounds: int = _core.MOST_LMI_ROUNDS,
    ) -> Bound | None:
        if self.control.stopped():
            return None
        voltage = None if near is None else near.voltage
        try:
            return self.relaxations.solve(sigma, voltage, enough=enough, most_rounds=most_rounds)
        except SolverError as error:
            self.notes.append(
                f"the {'LMI' if sigma else 'plain'} relaxation was not solved: {error}"
            )
            return None

    def findings(self, target: float) -> Findings:
        findings = Findings(target)
        for optimum in self._optima:
            findings.offer(optimum)
        return findings

    def raise_sigma(self, findings: Findings, warm: Start | None = None) -> None:
        """Refine from the warm start, or else from the plain optimum."""
        if holds_margin(self._optima[0].sigma_min, findings.target):
            findings.cheapest, findings.settled = self._optima[0], True
            return
        with self.control.stage("refine"):
            if warm is not None:
                self._refine(self._local.resume(warm, self._optima[0]), findings)
            if not findings.settled:
                self._refine(self._optima[0], findings)

    def look_further(self, findings: Findings) -> None:
        """Other starts, if the first fell short or may have missed something better."""
        with self.control.stage("refine"):
            if not (findings.settled or (findings.target == math.inf and findings.peaks)):
                self._try_other_starts(findings)
            self._try_near_side(findings)
            self._try_from_peak(findings)

    @cached_property
    def peak(self) -> Point | None:
        findings = self.findings(math.inf)
        self.raise_sigma(findings)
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
            if findings.settled or self.control.stopped() or (same_peak and findings.peaks > 1):
                return

    def _try_near_side(self, findings: Findings) -> None:
        """Refinement never crosses det J = 0. If it ended beyond that, start before it as well."""
        best, plain = findings.cheapest, self._optima[0]
        if best is not None and best.cost - plain.cost <= _WORTH_CROSSING * abs(plain.cost):
            return
        if self.control.stopped() or self._side(best or findings.most_stable or plain) >= 0:
            return
        if self._near_side_start is not None:
            self._refine(self._near_side_start, findings)

    def _try_from_peak(self, findings: Findings) -> None:
        """The peak search takes another path. Near a peak, do no worse than its dispatch."""
        best, highest = findings.cheapest, findings.most_stable
        if highest is None or findings.target > _IN_SIGHT * highest.sigma_min:
            return
        if best is not None and best.elasticity <= _STEEP * max(abs(best.cost), self.cost_scale):
            return
        if self.peak is not None:
            findings.offer(replace(self.peak, converged=False))
        if findings.cheapest is not None and findings.cheapest is not best:
            self._refine(findings.cheapest, findings)

    def _side(self, point: Start) -> int:
        return self.network.grid.singularity_side(point.voltage)

    @cached_property
    def _near_side_start(self) -> Point | None:
        starts = [self._raised_start, self._local.scaled_voltages(self._optima[0], _LOWERED)]
        near = [p for p in (*starts, *self._optima) if p.within_limits and self._side(p) > 0]
        return max(near, key=lambda point: point.sigma_min, default=None)

    @cached_property
    def _raised_start(self) -> Point:
        """σ_min tends to be higher at higher voltages."""
        return self._local.scaled_voltages(self._optima[0], _RAISED)

    def _other_starts(self, findings: Findings) -> Iterator[Point]:
        if findings.cheapest is not None:
            yield findings.cheapest
        elif not findings.peaks and findings.most_stable is not None:
            yield findings.most_stable
        yield self._raised_start
        yield from self._optima[1:]
        if self._relaxed_start is not None:
            yield self._local.resume(self._relaxed_start, self._optima[0])

    def _refine(self, start: Point, findings: Findings) -> None:
        findings.offer(start)
        try:
            refine(self._local, start, findings)
        except SolverError as error:
            logger.info("refinement from one start ended early: %s", error)

    @cached_property
    def _relaxed_start(self) -> Start | None:
        relaxed = self.plain_bound and self.plain_bound.relaxed
        return Start(recover_voltage(self.network, relaxed), relaxed.outputs) if relaxed else None

    def _solve_plain(self, start: Start | None, adaptive: bool = False) -> bool:
        if start is None or self.control.stopped():
            return False
        self.control.report("plain OPF")
        with self.control.stage("opf"):
            point = self._local.plain(start, adaptive)
        if not point.within_limits:
            self.failure = point.status
            return False
        same = [p for p in self._optima if abs(p.cost - point.cost) <= _SAME_OPTIMUM * abs(p.cost)]
        if not any(known.converged for known in same):
            self._optima = [known for known in self._optima if all(known is not p for p in same)]
            self._optima = sorted([*self._optima, point], key=lambda optimum: optimum.cost)
        return point.converged
