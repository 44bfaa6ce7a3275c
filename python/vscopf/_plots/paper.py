"""The paper's figures, from the columns that `vscopf.paper` computes."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from vscopf._plots.figure import SIGMA_C, SIGMA_MIN, Figure, panels
from vscopf._support.extras import import_extra

Columns = Mapping[str, Any]

_MARGIN = r"margin $\lambda$ (%)"
_COST = r"cost (\$/h)"


def _groups(columns: Columns, key: str) -> Iterator[tuple[Any, Columns]]:
    """The rows that share a value of `key`, with NaN for None."""
    for value in dict.fromkeys(columns[key]):
        rows = [k for k, own in enumerate(columns[key]) if own == value]
        yield (
            value,
            {
                name: np.array([np.nan if column[k] is None else column[k] for k in rows])
                for name, column in columns.items()
            },
        )


def _by_margin(columns: Columns) -> Iterator[tuple[Columns, dict[str, Any]]]:
    groups = list(_groups(columns, "margin"))
    shades = import_extra("matplotlib", "plot").colormaps["viridis"]
    for k, (margin, rows) in enumerate(groups):
        yield rows, {"color": shades(k / len(groups)), "label": f"{100 * margin:g} %"}


def _spectra(columns: Columns, title: str) -> Figure:
    figure, (values, ratio) = panels(f"{title}, {columns['system'][0]}", 2)
    for rows, style in _by_margin(columns):
        values.semilogy(rows["number"], rows["singular_value"], ".-", **style)
        ratio.semilogy(100 * rows["margin"][0], rows["ratio"][0], "o", color=style["color"])
    values.set(xlabel="number, largest first", ylabel="singular value of W (pu)")
    values.legend(title=r"$\lambda$", fontsize="small", ncols=2)
    ratio.set(xlabel=_MARGIN, ylabel="largest over second largest")
    return figure


def _costs(columns: Columns, title: str) -> Figure:
    systems = list(_groups(columns, "system"))
    figure, axes = panels(title, len(systems), 2, (4.2, 3))
    for k, (name, rows) in enumerate(systems):
        sdp, local = axes[k], axes[len(systems) + k]
        sdp.plot(100 * rows["margin"], rows["sdp_cost"], "C1s-", markersize=4)
        sdp.set(title=f"{name}: SDP alone", xlabel=_MARGIN, ylabel=_COST)
        local.plot(100 * rows["margin"], rows["solve_cost"], "o-", markersize=4)
        local.set(title=f"{name}: margin held (solve)", xlabel=_MARGIN, ylabel=_COST)
    return figure


def _reactive_changes(columns: Columns, title: str) -> Figure:
    systems = list(_groups(columns, "system"))
    figure, axes = panels(title, len(systems))
    for panel, (name, system) in zip(axes, systems, strict=True):
        bars = list(_by_margin(system))
        width = 0.8 / len(bars)
        for k, (rows, style) in enumerate(bars):
            left = rows["gen"] - 0.4 + k * width
            panel.bar(left, rows["ours"], width, align="edge", **style)
        panel.set(title=name, xlabel="generator", ylabel="change from the plain OPF (MVAr)")
    axes[-1].legend(title=r"$\lambda$", fontsize="small", loc=(1.02, 0.3))
    return figure


def _pv_costs(columns: Columns, title: str) -> Figure:
    figure, (sdp, local) = panels(title, 2, size=(5.4, 4))
    for k, (name, rows) in enumerate(_groups(columns, "system")):
        for panel, cost in ((sdp, "sdp_cost"), (local, "solve_cost")):
            panel.plot(rows["sigma_required"], rows[cost], ".-", label=f"S{k + 1}: {name}")
    sdp.set(title="SDP alone", xlabel=f"required {SIGMA_C} (pu)", ylabel=_COST)
    local.set(title="margin held (solve)", xlabel=f"required {SIGMA_C} (pu)", ylabel=_COST)
    local.legend(fontsize="small", loc=(1.02, 0.3))
    return figure


def _duality_gaps(columns: Columns, title: str) -> Figure:
    figure, (panel,) = panels(title, 1, size=(6, 4))
    for name, rows in _groups(columns, "system"):
        panel.semilogy(rows["iteration"], rows["duality_gap"], ".-", label=name)
    panel.set(xlabel="iteration", ylabel=r"duality gap (\$/h)")
    panel.legend()
    return figure


def _true_sigma(columns: Columns, title: str) -> Figure:
    systems = list(_groups(columns, "system"))
    figure, axes = panels(title, len(systems), size=(3.5, 3.2))
    for panel, (name, rows) in zip(axes, systems, strict=True):
        required, held = rows["sigma_required"], rows["solve_sigma_min"]
        panel.plot(required, required, "k:", linewidth=1, label="as required")
        panel.plot(required, held, "o-", markersize=4, label="solve")
        panel.plot(required, rows["sdp_sigma_min"], "s-", markersize=4, label="SDP alone")
        panel.plot(required, rows["penalised_sigma_min"], "x", label="with a rank penalty")
        if not np.isnan(held).all():
            beyond = {"color": "k", "alpha": 0.06, "label": "no dispatch known"}
            panel.axvspan(np.nanmax(held), required[-1], linewidth=0, **beyond)
        panel.set(title=name, xlabel=f"required {SIGMA_C} (pu)")
    axes[0].set(ylabel=f"true {SIGMA_MIN} (pu)")
    axes[-1].legend(fontsize="small", loc=(1.03, 0.35))
    return figure


FIGURES: dict[str, Callable[[Columns, str], Figure]] = {
    **dict.fromkeys(("fig2", "fig3", "fig6", "fig7"), _spectra),
    "fig4": _costs,
    "fig5": _reactive_changes,
    "fig8": _pv_costs,
    "fig9": _duality_gaps,
    "sigma": _true_sigma,
}
