"""The picture of stochastic."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vscopf._plots.figure import SIGMA_MIN, Axes, Figure, literal, panels
from vscopf._support.arrays import Floats

if TYPE_CHECKING:
    from vscopf._results.trials import Trial

_BINS = 20


def plot_stochastic(
    name: str,
    seen: tuple[Floats, Floats, Floats],
    trials: dict[str, Trial],
    sigma_required: float | None,
    cost_unit: str,
) -> Figure:
    """`seen` are the load, cost and σ_min of the samples that the schedule was made for."""
    cost_label, sigma_label = literal(f"cost ({cost_unit})"), f"{SIGMA_MIN} (pu)"
    if not trials:
        figure, (cost, sigma) = panels(f"{name}: one schedule for {len(seen[0])} samples", 2)
        for panel, values, label in ((cost, seen[1], cost_label), (sigma, seen[2], sigma_label)):
            panel.plot(seen[0], values, "o", markersize=4)
            panel.set(xlabel="total load (MW)", ylabel=label)
        if sigma_required:
            # Where it binds in every sample, the axis would otherwise magnify rounding.
            sigma.set_ylim(0.999 * sigma_required, max(sigma.get_ylim()[1], 1.005 * sigma_required))
            sigma.axhline(sigma_required, color="k", linestyle=":", label="required")
            sigma.legend(fontsize="small")
        return figure

    first = next(iter(trials.values())).samples
    title = f"{name}: the schedule, tried on {len(first)} unseen samples"
    figure, (served, load, cost) = panels(title, 3, size=(4.4, 3.8))
    _draw_shares(served, trials)
    _draw_distributions(load, trials, "load_mw", everything=first.load_mw)
    _draw_distributions(cost, trials, "cost")
    load.set(xlabel="total load (MW)", ylabel="verified samples (% of all)")
    cost.set(xlabel=cost_label, ylabel="verified samples (% of all)")
    figure.legend(*load.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def _draw_shares(panel: Axes, trials: dict[str, Trial]) -> None:
    for k, trial in enumerate(trials.values()):
        shares = (trial.within_band, trial.at_set_points)
        value, low, high = 100 * np.array([[s.value, s.low, s.high] for s in shares]).T
        places = np.arange(2) + 0.38 * (k - (len(trials) - 1) / 2)
        errors = np.maximum([value - low, high - value], 0)
        panel.bar(places, value, 0.36, yerr=errors, capsize=4, color=f"C{k}", alpha=0.7)
    panel.set_xticks([0, 1], ["within the band", "at the set points"])
    panel.set(ylabel="verified (%)", ylim=(0, 102))


def _draw_distributions(
    panel: Axes, trials: dict[str, Trial], column: str, everything: Floats | None = None
) -> None:
    tables = {label: trial.samples for label, trial in trials.items()}
    verified = [table[column][table.within_band] for table in tables.values()]
    edges = np.histogram_bin_edges(np.hstack(verified) if everything is None else everything, _BINS)
    for k, ((label, table), values) in enumerate(zip(tables.items(), verified, strict=True)):
        weights = 100 * table.weight
        if everything is not None and k == 0:
            panel.hist(everything, edges, weights=weights, color="0.88", label="all samples")
        heights = np.histogram(values, edges, weights=weights[table.within_band])[0]
        panel.stairs(heights, edges, color=f"C{k}", linewidth=2 - 0.6 * k, label=label)
    panel.locator_params(axis="x", nbins=4)
