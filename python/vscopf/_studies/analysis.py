"""What `analyze` returns."""

from dataclasses import dataclass
from typing import Literal

from vscopf._plots.analysis import plot_analysis
from vscopf._plots.figure import Drawn, Figure
from vscopf._results.analysis_tables import (
    PvCurves,
    QvCurves,
    ReserveTable,
    SensitivityTable,
    qv_grid,
    reserve_grid,
    sensitivity_grid,
)
from vscopf._results.margins import margin_text
from vscopf._results.study_tables import NoseCurve
from vscopf._results.text import Block, Grid, Page, facts, grid, number, page
from vscopf._studies.power_flow import PowerFlow
from vscopf._support.errors import ResultError

_WEAK_BUSES = 5


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Analysis(PowerFlow, Drawn):
    """A power flow with its distance to collapse, and what would lengthen that."""

    _kind = "analyze"

    weak_buses: tuple[int, ...] = ()
    """All but the slack, by their part in the mode of σ_min. To site a capacitor, use
    `sensitivity`."""
    participation: tuple[float, ...] = ()
    """Each weak bus's share in the singular vectors of σ_min. They add up to 1."""
    loading_margin: float | None = None
    """λ at the nose, or None if none was found."""
    loading_margin_mw: float | None = None
    limited_by: Literal["nose", "reactive_limit"] | None = None
    critical_bus: int | None = None
    """Its voltage changes most on the way to the nose."""
    curve: NoseCurve | None = None
    cost: float | None = None
    """Of the dispatch, if a result was analysed."""
    cost_unit: str | None = None
    plain: "Analysis | None" = None
    """The same for the plain OPF, if the result holds a stability constraint."""
    margin_gain_mw: float | None = None
    """`loading_margin_mw` less that of `plain`. It can be negative."""
    margin_with_limits: float | None = None
    """λ with reactive limits, whatever `reactive_limits` is; negative if today's load is beyond."""
    margin_with_limits_mw: float | None = None
    margin_without_limits: float | None = None
    margin_without_limits_mw: float | None = None
    sensitivity: SensitivityTable | None = None
    reserves: ReserveTable | None = None
    pv_curves: PvCurves | None = None
    qv_curves: QvCurves | None = None
    sink: tuple[int, ...] | None = None
    source: tuple[int, ...] | None = None

    def _figure(self) -> Figure:
        if self.curve is None:
            raise ResultError("the power flow did not converge, so there is nothing to draw")
        curves = {self._legend("stabilised, " if self.plain else ""): self.curve}
        if self.plain is not None and self.plain.curve is not None:
            curves[self.plain._legend("plain OPF, ")] = self.plain.curve
        limits = "with" if self.reactive_limits else "without"
        title = f"{self.case_name}: distance to voltage collapse, {limits} reactive limits"
        return plot_analysis(
            title, curves, self.sensitivity, self.pv_curves, self.qv_curves, self.reserves
        )

    def _legend(self, name: str) -> str:
        margin = self.loading_margin_mw
        end = "no nose found" if margin is None else f"margin {margin:,.1f} MW"
        return f"{name}bus {self.critical_bus}: {end}"

    def _page(self) -> Page:
        weak = ", ".join(map(str, self.weak_buses[:_WEAK_BUSES]))
        weak += " (today's; not where to place a capacitor)" * bool(weak)
        rows = [*self._facts(), ("  its weakest buses", weak or None), *self._margin_facts()]
        return page(facts(rows), *self._tables(), notes=self.notes)

    def _margin_facts(self) -> list[tuple[str, str | None]]:
        margin = margin_text(self.loading_margin, self.loading_margin_mw)
        if self.limited_by is not None:
            margin = f"{margin}, up to the {self.limited_by.replace('_', ' ')}"
        limited = margin_text(self.margin_with_limits, self.margin_with_limits_mw)
        critical = f"{self.critical_bus} (its voltage changes most on the way)"
        unlimited = margin_text(self.margin_without_limits, self.margin_without_limits_mw)
        return [
            ("loading margin", margin or ("none found" if self.converged else "none at this load")),
            ("  with reactive limits", limited),
            ("  without them", unlimited),
            ("critical bus", None if self.critical_bus is None else critical),
        ]

    def _tables(self) -> list[Block]:
        tables = (
            sensitivity_grid(self.sensitivity) if self.sensitivity else None,
            self._comparison(),
            reserve_grid(self.reserves) if self.reserves else None,
            qv_grid(self.qv_curves) if self.qv_curves else None,
        )
        return list(filter(None, tables))

    def _comparison(self) -> Grid | None:
        if self.plain is None:
            return None
        rows = {
            f"cost ({self.cost_unit})": ("cost", ".4f"),
            "sigma_min": ("sigma_min", ".6f"),
            "loading margin": ("loading_margin", ".6f"),
            "loading margin (MW)": ("loading_margin_mw", ".2f"),
            "losses (MW)": ("loss_mw", ".2f"),
        }
        lines = []
        for label, (name, layout) in rows.items():
            before, after = getattr(self.plain, name), getattr(self, name)
            change = None if before is None or after is None else after - before
            cells = number(before, layout), number(after, layout), number(change, "+z" + layout)
            lines.append((label, *cells))
        headings = ("", "plain OPF", "stabilised", "change")
        return grid(dict(zip(headings, zip(*lines, strict=True), strict=True)))
