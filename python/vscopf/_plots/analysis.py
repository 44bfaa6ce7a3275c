"""The picture of analyze."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vscopf._plots.figure import MOST_BARS, SIGMA_MIN, Axes, Figure, largest_bars, panels

if TYPE_CHECKING:
    from vscopf._results.analysis_tables import PvCurves, QvCurves, ReserveTable, SensitivityTable
    from vscopf._results.study_tables import NoseCurve

_LOAD = "load (MW)"
_MOST_IN_LEGEND = 8


def plot_analysis(
    title: str,
    curves: dict[str, NoseCurve],
    sensitivity: SensitivityTable | None,
    pv_curves: PvCurves | None,
    qv_curves: QvCurves | None,
    reserves: ReserveTable | None,
) -> Figure:
    """`curves` are by their legend."""
    figure, (gains, nose, sigma, limits, pv, qv) = panels(title, 3, 2, (4.4, 3.6))
    for (label, curve), style in zip(curves.items(), ("C0-", "C1--"), strict=False):
        last = {"marker": "o", "markevery": [-1]}
        nose.plot(curve.load_mw, curve.vm, style, label=label, **last)
        sigma.plot(curve.load_mw, curve.sigma_min, style, **last)
    nose.set(title="the critical bus", xlabel=_LOAD, ylabel="voltage (pu)")
    nose.legend(fontsize="small", loc="lower left")
    sigma.set(title=f"{SIGMA_MIN} on the way", xlabel=_LOAD, ylabel=f"{SIGMA_MIN} (pu)")
    sigma.set(ylim=(0, 1.05 * sigma.get_ylim()[1]))
    if sensitivity:
        buses = [f"bus {bus}" for bus in sensitivity.bus[:MOST_BARS]]
        values = sensitivity.mw_per_mvar[:MOST_BARS].clip(0)
        largest_bars(gains, buses, values, "margin gained (MW for each MVAr)")
        gains.set(title="where a capacitor helps most")
    if reserves:
        _draw_limit_order(limits, reserves)
    if pv_curves:
        _draw_by_bus(pv, pv_curves, pv_curves.load_mw, pv_curves.vm)
        pv.set(title="PV curves", xlabel=_LOAD, ylabel="voltage (pu)")
    if qv_curves:
        _draw_by_bus(qv, qv_curves, qv_curves.vm, qv_curves.q_mvar)
        qv.axhline(0, color="k", linewidth=0.8)
        qv.set(title="QV curves", xlabel="voltage (pu)", ylabel="injection to hold it (MVAr)")
    for panel, table in (
        (gains, sensitivity),
        (limits, reserves),
        (pv, pv_curves),
        (qv, qv_curves),
    ):
        panel.set_visible(bool(table))
    for panel in (nose, sigma, pv):
        panel.locator_params(axis="x", nbins=5)
    return figure


def _draw_by_bus(panel: Axes, curves: PvCurves | QvCurves, x: np.ndarray, y: np.ndarray) -> None:
    buses = dict.fromkeys(curves.bus.tolist())
    for bus in buses:
        panel.plot(x[curves.bus == bus], y[curves.bus == bus], label=f"bus {bus}")
    if len(buses) <= _MOST_IN_LEGEND:
        panel.legend(fontsize="small")


def _draw_limit_order(panel: Axes, reserves: ReserveTable) -> None:
    reached = reserves.limit_mw[~np.isnan(reserves.limit_mw)]
    if len(reached) > MOST_BARS:
        panel.step(reached, np.arange(len(reached)) + 1, where="post")
        panel.set(ylabel=f"generators at QMAX, of {len(reserves)}")
    else:
        panel.plot(reached, reserves.name[: len(reached)], "o")
        panel.set(ylim=(len(reached) - 0.4, -0.6), **({} if len(reached) else {"yticks": []}))
    count = "" if len(reached) else ": none"
    panel.set(title=f"generators that reach QMAX{count}", xlabel="more load, with limits (MW)")
    panel.locator_params(axis="x", nbins=5)
