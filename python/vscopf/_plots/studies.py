"""The pictures of sweep, contingency and scenarios."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from vscopf._plots.figure import MOST_BARS, SIGMA_C, SIGMA_MIN, Figure, literal, panels
from vscopf._support.errors import ResultError

if TYPE_CHECKING:
    from vscopf._results.study_tables import OutageTable, ScenarioTable, SweepTable

_MOST_NAMES = 24


def plot_sweep(
    name: str,
    points: SweepTable,
    cost_unit: str,
    over: str,
    opf_sigma: float | None,
) -> Figure:
    if np.isnan(points.cost).all():
        raise ResultError("the sweep found no dispatch, so there is nothing to draw")
    figure, (panel,) = panels(f"{name}: the cost of stability", 1, size=(7, 4.4))
    levels = points.sigma_required if over == "sigma" else 100 * points[f"{over}_required"]
    panel.plot(levels, points.cost, "o-", markersize=4, label="verified dispatch")
    if not np.isnan(points.lower_bound).all():
        panel.plot(levels, points.lower_bound, "--", label="lower bound")
        panel.fill_between(levels, points.lower_bound, points.cost, alpha=0.1)
    if not np.isnan(points.penalised_cost).all():
        panel.plot(levels, points.penalised_cost, "C2x", label="SDP with a rank penalty")
    for k, unmet in enumerate(levels[np.isnan(points.cost)]):
        panel.axvline(unmet, color="C3", linestyle=":", label=None if k else "no dispatch")
    required = f"{SIGMA_C} (pu)" if over == "sigma" else f"{over.replace('_', ' ')} (%)"
    panel.set(xlabel=f"required {required}", ylabel=literal(f"cost ({cost_unit})"))
    if over == "sigma" and (first := opf_sigma):
        to_margin = (lambda s: 100 * (s / first - 1), lambda m: first * (1 + m / 100))
        top = panel.secondary_xaxis("top", functions=to_margin)
        top.set_xlabel("margin over the plain OPF (%)")
    panel.legend()
    return figure


def plot_contingencies(
    name: str, table: OutageTable, names: list[str], levels: dict[str, float | None]
) -> Figure:
    """`levels` are values of σ_min to mark, by their legend."""
    labels = np.array(names)
    counts = ", ".join(f"{n} {status}" for status, n in Counter(table.status).items())
    measures = [(table.sigma_min, f"{SIGMA_MIN} after the outage (pu)", levels)]
    if not np.isnan(table.loading_margin).all():
        measures.insert(0, (100 * table.loading_margin, "loading margin after the outage (%)", {}))
    title = f"{name}: single outages ({counts})"
    figure, axes = panels(title, 2, len(measures), size=(5.4, 3.8))
    for worst, ranked, (values, quantity, lines) in zip(
        axes[::2], axes[1::2], measures, strict=True
    ):
        order = np.argsort(values, kind="stable")[: np.count_nonzero(~np.isnan(values))]
        breaks = (table.new_violations > 0) | (np.array(table.status) == "diverged")
        rank, shown = np.arange(1, len(order) + 1), order[:MOST_BARS]
        worst.barh(labels[shown], values[shown], color=np.where(breaks[shown], "C3", "C0"))
        worst.invert_yaxis()
        for chosen, style, label in (
            (breaks[order], "C3x", "new violations, or no power flow"),
            (~breaks[order], "C0.", "neither"),
        ):
            ranked.plot(rank[chosen], values[order][chosen], style, markersize=5, label=label)
        for (label, level), style in zip(lines.items(), "-:", strict=False):
            if level is not None:
                ranked.axhline(level, color="k", linestyle=style, linewidth=1, label=label)
                worst.axvline(level, color="k", linestyle=style, linewidth=1)
        ranked.set(xlabel="outages, lowest first", ylabel=quantity)
        ranked.legend(loc="lower right", fontsize="small")
        worst.set(xlabel=quantity)
    return figure


def plot_scenarios(name: str, table: ScenarioTable, cost_unit: str) -> Figure:
    place, unmet = np.arange(len(table)), np.isnan(table.cost)
    size = 5 if len(table) <= 100 else 1.5
    figure, (cost, sigma) = panels(f"{name}: load scenarios", 1, 2, (8, 2.9))
    cost.plot(place, table.cost, "o", markersize=size, label="verified dispatch")
    cost.set(ylabel=literal(f"cost ({cost_unit})"))
    if unmet.any():
        floor = {"transform": cost.get_xaxis_transform(), "label": "no dispatch"}
        cost.plot(place[unmet], np.full(unmet.sum(), 0.04), "C3x", **floor)
    held = np.where(unmet, np.nan, table.sigma_min)
    sigma.plot(place, held, "o", markersize=size, label="verified dispatch")
    if not np.isnan(table.sigma_required).all():
        sigma.plot(place, table.opf_sigma, "C1+", markersize=1.5 * size, label="plain OPF")
        sigma.plot(place, table.sigma_required, "k_", markersize=3 * size, label="required")
    sigma.set(xlabel="scenario", ylabel=f"{SIGMA_MIN} (pu)")
    named = place[:: -(-len(place) // _MOST_NAMES)]
    for panel in (cost, sigma):
        panel.set(xlim=(-0.5, len(table) - 0.5))
        panel.legend(fontsize="small")
    cost.set_xticks(named, [])
    sigma.set_xticks(named, [literal(table.name[k][:20]) for k in named], rotation=45, ha="right")
    return figure
