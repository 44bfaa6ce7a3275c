"""Which directions a round of refinement probes. Each one costs a copy of the power flow."""

import numpy as np

from vscopf import _core
from vscopf._arrays import Floats
from vscopf._local.steps import Point

_MOST_LOWEST, _MOST_PROBES = 6, 10
_NEAR = 1.05  # singular values within this factor of the level are probed
_APART = 1.01  # and one beyond this factor does not stand in the way of following the lowest
_NEGLIGIBLE = 1e-4


def binding_directions(point: Point) -> Floats:
    strength = np.sum(point.pressure**2, axis=0)
    chosen = strength > _NEGLIGIBLE * strength.sum()
    directions: Floats = point.pressure[:, chosen] / np.sqrt(strength[chosen])
    return directions


def missed_directions(grid: _core.Grid, point: Point) -> Floats:
    """The left singular vectors that fell well below what the probes saw."""
    lowest = grid.lowest_triplets(point.voltage, 2)
    return lowest.left[:, lowest.sigma < (point.sigma_min + point.seen_sigma) / 2]


def choose_probes(
    grid: _core.Grid, centre: Point, level: float, reminders: Floats, may_follow: bool
) -> tuple[_core.Triplets, bool]:
    """The lowest left singular vectors and the reminders; or, if the lowest stands alone and may
    be followed, that one and True."""
    lowest = grid.lowest_triplets(centre.voltage, _MOST_LOWEST)
    if may_follow and reminders.shape[1] == 1 and not np.any(lowest.sigma[1:] < _APART * level):
        return grid.triplets_within(centre.voltage, lowest.left[:, :1]), True
    span = lowest.left[:, : max(int(np.sum(lowest.sigma < _NEAR * level)), 1)]
    for direction in reminders.T:
        new = direction - span @ (span.T @ direction)
        if np.linalg.norm(new) > _NEGLIGIBLE and span.shape[1] < _MOST_PROBES:
            span = np.column_stack([span, new / np.linalg.norm(new)])
    return grid.triplets_within(centre.voltage, span), False
