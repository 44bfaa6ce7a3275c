"""Raises σ_min to a target at least cost, by rounds of the probed OPF.

Each round's constraint is a necessary condition, so a round that ends with the true σ_min on
target ends at a local optimum. Otherwise the next round probes the new lowest singular vectors
together with the directions that bound in this one, which keeps it from cycling.
"""

import math
from dataclasses import dataclass

import numpy as np

from vscopf import _core
from vscopf._arrays import Floats
from vscopf._local.steps import Goal, LocalSolver, Point
from vscopf._verification import holds_margin

_MOST_ROUNDS = 40
_MOST_FAILURES = 4
_MOST_NEAR, _MOST_PROBES = 6, 9
_LONGEST_STEP = 1.5  # the factor on σ_min that one round may ask for
_TRUSTED_SHORTFALL = 1e-4
_NEAR = 1.05  # singular values within this factor of the aim are probed
_FIRST_PENALTY, _LAST_PENALTY = 1.0, 1e4  # on t, in units of the cost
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
        self._grid = local.network.grid
        self._findings = findings
        self._centre = start
        self._scale = max(abs(start.cost), 1e-2 * local.cost_scale)
        self._penalty = max(
            _FIRST_PENALTY * self._scale, min(start.elasticity, _LAST_PENALTY * self._scale)
        )
        self._aim = findings.target * (1 + _AIM_ABOVE)
        self._proximity = 0.0
        self._failures = 0
        self._shortfall = math.inf  # of the centre's σ_min from what its probes saw
        self._may_follow = True
        self._reminders = _binding(start)  # directions to probe besides the lowest

    def run(self) -> None:
        for number in range(1, _MOST_ROUNDS + 1):
            if self._local.control.stopped() or self._failures > _MOST_FAILURES:
                return
            if self._round(number):
                return

    def _round(self, number: int) -> bool:
        centre = self._centre
        aim = min(self._aim, centre.sigma_min * _LONGEST_STEP ** (0.5**self._failures))
        goal = Goal(aim, self._penalty * min(centre.sigma_min / aim, 1) ** 2)
        probes, follow = self._probes(aim)
        distance = abs(aim / centre.sigma_min - 1)
        if centre.pressure.size and aim > centre.sigma_min * 1.01:
            distance = max(0.1 * distance, min(self._shortfall, distance))
        barrier = float(np.clip(MU * distance * 100 ** min(self._failures, 1), 1e-7, 1e-1))
        found = self._local.stable(
            centre, goal, probes, barrier, proximity=self._proximity, follow=follow
        )
        self._findings.offer(found)
        self._local.control.report(
            f"round {number} k={len(probes.sigma)} f={follow} mu={barrier:.0e} P={self._penalty / self._scale:.0e} px={self._proximity / self._scale:.0e} sigma_min {found.sigma_min:.8g} seen {found.seen_sigma:.8g} cost {found.cost:.9g} el {found.elasticity / self._scale:.2e} t={self._local.control.seconds()['total']:.2f}"
        )
        if found.sigma_min == 0 or (follow and not found.converged):
            self._failures += not follow
            self._may_follow &= not follow
            return False

        shortfall = max(1 - found.sigma_min / found.seen_sigma, 0)
        step = float(np.sum((np.abs(found.voltage) - np.abs(centre.voltage)) ** 2))
        worsening = goal.merit(found.cost, found.sigma_min) - goal.merit(
            centre.cost, centre.sigma_min
        )
        if shortfall > _TRUSTED_SHORTFALL and worsening > 0 and centre.within_limits:
            self._step_back(found, shortfall, step)
            self._may_follow &= not follow
            return False

        converging = shortfall < 0.2 * self._shortfall and shortfall < 1e-2
        self._reminders = _binding(found, ignore_turns=converging)
        self._centre, self._shortfall = found, shortfall
        held_back = self._proximity * step
        self._proximity /= 5 if converging or shortfall < _TRUSTED_SHORTFALL else 2
        return self._is_last(aim, held_back)

    def _probes(self, aim: float) -> tuple[_core.Triplets, bool]:
        """The probes, and whether to follow the lowest singular triplet instead."""
        centre = self._centre
        lowest = self._grid.lowest_triplets(centre.voltage, _MOST_NEAR)
        expected = min(aim, centre.seen_sigma * 1.1)
        near = lowest.left[:, : max(int(np.sum(lowest.sigma < _NEAR * expected)), 1)]
        alone = _binding(centre).shape[1] == 1 and not np.any(lowest.sigma[1:] < 1.01 * expected)
        span = _extended(near, self._reminders)[:, :_MOST_PROBES]
        if alone and self._may_follow and self._shortfall < FOLLOW and span.shape[1] <= 2:
            return self._grid.triplets_within(centre.voltage, near[:, :1]), True
        return self._grid.triplets_within(centre.voltage, span), False

    def _step_back(self, found: Point, shortfall: float, step: float) -> None:
        """Keep the centre, and learn from the step which directions and curvature were missing."""
        lowest = self._grid.lowest_triplets(found.voltage, 2)
        missed = lowest.left[:, lowest.sigma < found.seen_sigma * (1 - shortfall / 2)]
        self._reminders = np.hstack([missed, _binding(found)])
        missing_curvature = 2 * found.elasticity * shortfall / max(step, 1e-12)
        self._proximity = 2 * self._proximity + missing_curvature

    def _is_last(self, aim: float, held_back: float) -> bool:
        """Whether the centre is the answer. If not, adjust the penalty or the aim."""
        centre, target = self._centre, self._findings.target
        if centre.seen_sigma < aim * (1 - 1e-7):
            if self._penalty < _LAST_PENALTY * self._scale:
                self._penalty *= 10
                return False
            at_peak = (
                centre.converged and self._shortfall + held_back / self._penalty < _PEAK_TOLERANCE
            )
            self._findings.peaks += at_peak
            return at_peak
        if aim < target:
            return False
        allowance = _COST_TOLERANCE * self._scale
        if centre.sigma_min >= target:
            self._findings.settled = centre.converged and held_back < allowance
            return self._findings.settled
        if 3 * self._shortfall * centre.elasticity < allowance:
            # Aiming past the target by the model's error now costs less than more rounds.
            self._aim = target * (1 + _AIM_ABOVE + min(2 * self._shortfall, 1e-4))
        return False


def _binding(point: Point, ignore_turns: bool = False) -> Floats:
    """The directions of the stability constraint that bind at a point, scaled by how much their
    turning matters."""
    strength = np.sum(point.pressure**2, axis=0)
    chosen = strength > 1e-3 * strength.sum()
    return point.pressure[:, chosen] / np.sqrt(strength[chosen]) * (TURN if ignore_turns else 1)


def _extended(basis: Floats, more: Floats) -> Floats:
    for direction in more.T:
        new = direction - basis @ (basis.T @ direction)
        if np.linalg.norm(new) > 1e-4:
            basis = np.column_stack([basis, new / np.linalg.norm(new)])
    return basis


import os

FOLLOW = float(os.environ.get("FOLLOW", 0.01))
MU = float(os.environ.get("MU", 1e-1))
TURN = float(os.environ.get("TURN", 5e-4))
