"""Which directions a round of refinement probes. Each one costs a copy of the power flow."""

import numpy as np

from vscopf import _core
from vscopf._arrays import Floats
from vscopf._local.steps import Point, Probes

_MOST_LOWEST, _MOST_PROBES, _MOST_FOLLOWED, _MOST_OLDER = 6, 10, 3, 2
_NEAR = 1.05  # singular values within this factor of the level are probed
_APART = 1.01  # those that are followed must lie this far below the next
_NEGLIGIBLE = 1e-4


class Prober:
    """Remembers the directions that mattered in earlier rounds, so that rounds do not cycle."""

    def __init__(self, grid: _core.Grid, start: Point) -> None:
        self._grid = grid
        self._recent = _binding_directions(start)
        self._older: list[Floats] = []

    def choose(self, centre: Point, level: float, may_follow: bool) -> Probes:
        """The lowest left singular vectors: followed if a few stand apart from the rest, and
        otherwise fixed, together with the remembered directions."""
        grid, voltage = self._grid, centre.voltage
        lowest = grid.lowest_triplets(voltage, _MOST_LOWEST)
        if may_follow and self._recent:
            sigma = np.append(lowest.sigma, np.inf)
            for count in range(len(self._recent), min(_MOST_FOLLOWED, len(lowest.sigma)) + 1):
                if sigma[count] >= _APART * max(level, sigma[count - 1]):
                    return Probes(grid.triplets_within(voltage, lowest.left[:, :count]), True)
        span = lowest.left[:, : max(int(np.sum(lowest.sigma < _NEAR * level)), 1)]
        for direction in self._recent + self._older:
            new = direction - span @ (span.T @ direction)
            if np.linalg.norm(new) > _NEGLIGIBLE and span.shape[1] < _MOST_PROBES:
                span = np.column_stack([span, new / np.linalg.norm(new)])
        return Probes(grid.triplets_within(voltage, span), False)

    def learn(self, found: Point, *, slow: bool, rejected: bool) -> None:
        """Keep what bound at `found`; more if rounds gain little, or if it is not moved to."""
        self._older = (self._recent[:1] + self._older)[:_MOST_OLDER] if slow else []
        self._recent = _binding_directions(found)
        if rejected:
            lowest = self._grid.lowest_triplets(found.voltage, 2)
            missed = lowest.sigma < (found.sigma_min + found.seen_sigma) / 2
            self._recent = [*lowest.left.T[missed], *self._recent]


def _binding_directions(point: Point) -> list[Floats]:
    strength = np.sum(point.pressure**2, axis=0)
    chosen = strength > _NEGLIGIBLE * strength.sum()
    return list((point.pressure[:, chosen] / np.sqrt(strength[chosen])).T)
