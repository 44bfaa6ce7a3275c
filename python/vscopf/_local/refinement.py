"""Raises σ_min to a target at least cost, by rounds of the probed OPF.

Each round's constraint is a necessary condition, so a round that ends with the true σ_min on
target ends at a local optimum. Otherwise the next round probes the new lowest singular vectors
together with the directions that bound in this one, which keeps it from cycling.
"""

import math
from dataclasses import dataclass

import numpy as np

from vscopf import _core
from vscopf._errors import SolverError
from vscopf._local.steps import Goal, LocalSolver, Point
from vscopf._progress import logger
from vscopf._verification import holds_margin

_MOST_ROUNDS = 40
_MOST_FAILURES = 4
_MOST_PROBES = 12
_LONGEST_STEP = 1.5  # the factor on σ_min that one round may ask for
_NEAR = 1.15  # singular values within this factor of the aim are probed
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


def _choose_probes(local: LocalSolver, point: Point, aim: float) -> tuple[_core.Triplets, bool]:
    """The probes, and whether the lowest singular value stands alone."""
    grid = local.network.grid
    lowest = grid.lowest_triplets(point.voltage, _MOST_PROBES // 2 + 2)
    near = int(np.clip(np.sum(lowest.sigma < _NEAR * aim), 1, None))
    strength = np.sum(point.pressure**2, axis=0)
    binding = point.pressure[:, strength > 1e-4 * strength.sum()][:, : _MOST_PROBES - near]
    span = np.hstack([lowest.left[:, :near], binding]) if binding.size else lowest.left[:, :near]
    alone = binding.shape[1] == 1 and not np.any(lowest.sigma[1:] < 1.01 * aim)
    if alone and FOLLOW and point.sigma_min > point.seen_sigma * (1-FOLLOW):
        return grid.triplets_within(point.voltage, lowest.left[:, :1]), True
    return grid.triplets_within(point.voltage, span), False

import os
FOLLOW=float(os.environ.get('FOLLOW',0.01))
MU=float(os.environ.get('MU',1e-2))

def refine(local: LocalSolver, start: Point, findings: Findings) -> None:
    """Work from `start` towards `findings.target`; with an infinite target, as far as it goes."""
    target = findings.target
    scale = max(abs(start.cost), local.cost_scale * 1e-2)
    penalty = max(_FIRST_PENALTY * scale, 2*start.elasticity)
    point, failures, overshoot, may_follow = start, 0, _AIM_ABOVE, True
    for round_number in range(1, _MOST_ROUNDS + 1):
        if local.control.stopped() or failures > _MOST_FAILURES or point.sigma_min == 0:
            return
        aim = min(target * (1 + overshoot), max(point.sigma_min, min(point.seen_sigma,start.sigma_min)) * _LONGEST_STEP ** (0.5**failures))
        probes, follow = _choose_probes(local, point, aim)
        goal = Goal(aim, penalty * min(point.sigma_min / aim, 1) ** 2)
        distance = abs(min(aim, point.seen_sigma) / point.sigma_min - 1)
        barrier = float(np.clip(MU * distance, 1e-7, 1e-1)) * 100**min(failures,1)
        found = local.stable(point, goal, probes, barrier, follow=follow)
        findings.offer(found)
        local.control.report(f"round {round_number} k={len(probes.sigma)} f={follow} mu={barrier:.0e} P={penalty/scale:.0e} sigma_min {found.sigma_min:.8g} seen {found.seen_sigma:.8g} cost {found.cost:.9g} el {found.elasticity/scale:.2e} t={local.control.seconds()['total']:.2f}")
        if not found.within_limits:
            failures += 1
            continue
        point = found
        shortfall = max(1 - point.sigma_min / point.seen_sigma, 0)
        if point.seen_sigma < aim * (1 - 1e-7):
            if penalty < _LAST_PENALTY * scale:
                penalty *= 10
            elif shortfall < _PEAK_TOLERANCE:
                return
        elif aim >= target:
            if point.sigma_min >= target and point.converged:
                return
            if 3 * shortfall * point.elasticity < _COST_TOLERANCE * scale:
                overshoot = _AIM_ABOVE + 2 * shortfall
