"""Raises σ_min to a target at least cost, by rounds of the probed OPF.

Each round's constraint is a necessary condition, so a round that ends with the true σ_min on
target ends at a local optimum. Otherwise the next round probes the new lowest singular vectors
together with the directions that bound in this one, which keeps it from cycling. Once it is clear
which singular values bind, the last round follows their triplets exactly.
"""

import math
from dataclasses import dataclass

import numpy as np

from vscopf._local.probes import Prober
from vscopf._local.steps import Goal, LocalSolver, Point
from vscopf._progress import logger
from vscopf._verification import holds_margin

_MOST_ROUNDS = 40
_MOST_FAILURES = 3
_LONGEST_STEP = 1.5  # the factor on σ_min that one round may ask for
_TRUSTED_SHORTFALL = 1e-2  # of the true σ_min from what the probes saw
_SLOW = 0.4  # the share of that shortfall that a slow round leaves
_NEIGHBOUR = 2e-2  # the change of σ over which an optimum's triplet is followed at once
_FIRST_PENALTY, _LAST_PENALTY = 1.0, 1e4  # in units of the cost
_AIM_ABOVE = 2e-7
_COST_TOLERANCE = 2e-6
_PEAK_TOLERANCE = 2e-5


@dataclass
class Findings:
    """The best of the points seen that are within all operating limits."""

    target: float
    cheapest: Point | None = None
    """Of those that hold the target."""
    most_stable: Point | None = None
    settled: bool = False
    """Whether refinement has ended at a local optimum that holds the target."""
    peaks: int = 0
    """How often it has ended at a local maximum of σ_min instead."""

    def offer(self, point: Point) -> None:
        if not point.within_limits:
            return
        if self.most_stable is None or point.sigma_min > self.most_stable.sigma_min:
            self.most_stable = point
        if holds_margin(point.sigma_min, self.target) and (
            self.cheapest is None or _rank(point, self.target) < _rank(self.cheapest, self.target)
        ):
            self.cheapest = point


def _rank(point: Point, target: float) -> float:
    # A rounding's worth of cost buys the whole margin, and prices that mean something.
    flaws = (point.sigma_min < target) + (not point.converged)
    return point.cost + flaws * 2 * _COST_TOLERANCE * abs(point.cost)


def refine(local: LocalSolver, start: Point, findings: Findings) -> None:
    """Work from `start` towards `findings.target`; with an infinite target, as far as it goes."""
    if 0 < start.sigma_min < math.inf:
        _Descent(local, start, findings).run()


class _Descent:
    def __init__(self, local: LocalSolver, start: Point, findings: Findings) -> None:
        self._local = local
        self._prober = Prober(local.network.grid, start)
        self._findings = findings
        self._start = self._centre = start
        self._scale = max(abs(start.cost), 1e-2 * local.cost_scale)
        self._penalty = self._scale * float(
            np.clip(start.elasticity / self._scale, _FIRST_PENALTY, _LAST_PENALTY)
        )
        self._aim = findings.target * (1 + _AIM_ABOVE)
        self._overshoot = 0.0  # by which fixed probes aim past that in the next round
        self._on_the_way = True  # whether the centre met its round's aim
        self._shortfall = math.inf  # the centre's
        self._proximity = 0.0  # the weight on moves of |V|, the trust region
        self._held_back = 0.0  # what that weight was worth in the last round, in $/h
        self._failures = self._setbacks = 0
        self._follow_mishaps = 0
        self._may_follow = True

    def run(self) -> None:
        for number in range(1, _MOST_ROUNDS + 1):
            if self._local.control.stopped() or self._failures > _MOST_FAILURES:
                return
            aim = min(self._aim, self._centre.sigma_min * _LONGEST_STEP ** (0.5**self._failures))
            found, goal, followed = self._solve(aim)
            self._findings.offer(found)
            self._local.control.report(f"round {number}, sigma_min {found.sigma_min:.6g}")
            if self._move_to(found, goal, followed) and self._is_last(aim):
                return

    def _solve(self, aim: float) -> tuple[Point, Goal, bool]:
        centre = self._centre
        near_answer = self._shortfall < _TRUSTED_SHORTFALL
        level = min(aim, 1.1 * centre.seen_sigma) if near_answer else aim
        resumed = centre is self._start and centre.converged and centre.pressure.size > 0
        resumed &= abs(aim / centre.sigma_min - 1) < _NEIGHBOUR
        # Following doubles the work, which a stage on the way does not repay.
        last_stage = aim == self._aim or not self._on_the_way
        may_follow = self._may_follow and ((near_answer and last_stage) or resumed)
        probes = self._prober.choose(centre, level, may_follow)
        sigma = aim if probes.follow else aim * (1 + self._overshoot)
        goal = Goal(sigma, self._penalty * min(centre.sigma_min / aim, 1) ** 2)
        self._overshoot = 0.0
        distance = 0.0 if resumed and probes.follow else abs(aim / centre.sigma_min - 1)
        if near_answer and distance > _TRUSTED_SHORTFALL:
            distance /= 10
        found = self._local.stable(
            centre, goal, probes, distance, self._proximity, cautious=self._failures > 0
        )
        logger.debug(
            "%d probes, follow %s, penalty %.0e, proximity %.0e: saw %.8g of %.8g at cost %.9g",
            *(len(probes.triplets.sigma), probes.follow, self._penalty, self._proximity),
            *(found.seen_sigma, found.sigma_min, found.cost),
        )
        return found, goal, probes.follow

    def _move_to(self, found: Point, goal: Goal, followed: bool) -> bool:
        """Make `found` the centre, or else learn from it what the round's model lacked."""
        centre = self._centre
        shortfall = max(1 - found.sigma_min / found.seen_sigma, 0)
        # Following fails from too far, or when another singular value comes down. Probe once more.
        mishap = followed and not (found.converged and shortfall <= _PEAK_TOLERANCE)
        self._follow_mishaps += mishap
        self._may_follow = not mishap and self._follow_mishaps < _MOST_FAILURES
        if found.sigma_min == 0 or (followed and not found.converged):
            self._failures += not followed
            return False
        step = float(np.sum((np.abs(found.voltage) - np.abs(centre.voltage)) ** 2))
        self._held_back = self._proximity * step
        worse = goal.merit(found.cost, found.sigma_min) > goal.merit(centre.cost, centre.sigma_min)
        rejected = worse and centre.within_limits and shortfall > _TRUSTED_SHORTFALL
        if rejected or (worse and shortfall > max(self._shortfall / 2, _PEAK_TOLERANCE)):
            self._setbacks += 1
            if self._setbacks > 2:
                missing_curvature = found.elasticity * shortfall / max(step, 1e-12)
                self._proximity = 2 * self._proximity + missing_curvature
        else:
            self._proximity /= 2 if self._setbacks > 4 else 5

        self._prober.learn(found, slow=shortfall > _SLOW * self._shortfall, rejected=rejected)
        if not rejected:
            self._centre, self._shortfall = found, shortfall
        return not rejected

    def _is_last(self, aim: float) -> bool:
        """Whether the centre is the answer. If not, adjust the penalty or the aim."""
        centre, findings = self._centre, self._findings
        self._on_the_way = centre.seen_sigma >= aim * (1 - 1e-7)
        if not self._on_the_way:
            if self._penalty < _LAST_PENALTY * self._scale:
                growth = 10 if findings.target < math.inf else 100
                self._penalty = min(growth * self._penalty, _LAST_PENALTY * self._scale)
                return False
            error = self._shortfall + self._held_back / self._penalty
            # Rounds that swing about a flat top have nothing left to gain.
            tolerance = _PEAK_TOLERANCE * (10 if self._setbacks > 2 else 1)
            at_peak = centre.converged and error < tolerance
            findings.peaks += at_peak
            return at_peak
        if aim < findings.target:
            return False
        allowance = _COST_TOLERANCE * self._scale
        if centre.sigma_min >= findings.target:
            surplus = max(centre.sigma_min / aim - 1, 0) * centre.elasticity
            findings.settled = centre.converged and self._held_back + surplus < allowance
            return findings.settled
        if 3 * self._shortfall * centre.elasticity < allowance:
            # Aiming past the target by the model's error now costs less than more rounds.
            self._overshoot = min(2 * self._shortfall, 1e-4)
        return False
