"""How a fixed schedule did on samples that it was not made for."""

import math
from dataclasses import dataclass

import numpy as np

from vscopf._results.tables import Table
from vscopf._results.text import Grid, grid
from vscopf._support.arrays import Flags, Floats

CONFIDENCE = 0.95


@dataclass(frozen=True, eq=False)
class TrialTable(Table):
    """A row for each unseen sample. The values are NaN unless it is `within_band`."""

    name: tuple[str, ...]
    weight: Floats
    load_mw: Floats
    within_band: Flags
    """Whether a dispatch was verified, with voltages within the band of their set points."""
    at_set_points: Flags
    """Whether the power flow at the set points themselves was verified."""
    saturated: Flags
    """Whether a generator stopped at a limit, and left the rest of its share to the slack."""
    cost: Floats
    sigma_min: Floats
    loading_margin: Floats
    """Traced only as far as the requirement."""
    message: tuple[str, ...]
    """What failed at the last dispatch that was tried."""


@dataclass(frozen=True)
class Share:
    """With its Clopper–Pearson interval."""

    value: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{100 * self.value:.1f} % ({100 * self.low:.1f} to {100 * self.high:.1f})"


@dataclass(frozen=True)
class Mean:
    value: float
    standard_error: float

    def __str__(self) -> str:
        error = "" if math.isnan(self.standard_error) else f" +- {self.standard_error:.2f}"
        return f"{self.value:z.2f}{error}"


@dataclass(frozen=True, eq=False)
class Trial:
    within_band: Share
    at_set_points: Share
    cost: Mean | None
    """Over the samples that were verified."""
    samples: TrialTable


def trial_of(table: TrialTable) -> Trial:
    return Trial(
        within_band=share_of(table.within_band, table.weight),
        at_set_points=share_of(table.at_set_points, table.weight),
        cost=mean_of(table.cost, table.weight),
        samples=table,
    )


def _effective_count(weights: Floats) -> float:
    """Kish's: so many samples of equal weight would tell as much."""
    return float(weights.sum() ** 2 / (weights @ weights))


def share_of(flags: Flags, weights: Floats) -> Share:
    from scipy.special import betaincinv

    count, tail = _effective_count(weights), (1 - CONFIDENCE) / 2
    value = min(float(weights[flags].sum() / weights.sum()), 1.0)
    hits, misses = value * count, (1 - value) * count
    low = float(betaincinv(hits, misses + 1, tail)) if hits else 0.0
    return Share(value, low, float(betaincinv(hits + 1, misses, 1 - tail)) if misses else 1.0)


def mean_of(values: Floats, weights: Floats) -> Mean | None:
    """Of the values that are not NaN."""
    kept = ~np.isnan(values) & (weights > 0)
    if not kept.any():
        return None
    values, weights = values[kept], weights[kept]
    mean, count = np.average(values, weights=weights), _effective_count(weights)
    variance = np.average((values - mean) ** 2, weights=weights)
    return Mean(float(mean), math.sqrt(variance / (count - 1)) if count > 1 + 1e-9 else math.nan)


def comparison(trials: dict[str, Trial], cost_unit: str) -> Grid:
    tables = [trial.samples for trial in trials.values()]
    labels = [
        "verified within the band",
        "verified at the set points",
        "a generator stops at a limit",
        f"mean cost if verified ({cost_unit})",
    ]
    columns = {
        title: [
            trial.within_band,
            trial.at_set_points,
            f"{100 * np.average(trial.samples.saturated, weights=trial.samples.weight):.1f} %",
            trial.cost,
        ]
        for title, trial in trials.items()
    }
    title = (
        f"tried on {len(tables[0])} unseen samples (with {100 * CONFIDENCE:g} % confidence "
        "intervals, and +- one standard error)"
    )
    return grid({"": labels, **columns}, title=title)
