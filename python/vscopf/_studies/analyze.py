"""How far an operating point is from voltage collapse, and where it is weak."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from vscopf import _core
from vscopf._case.load import CaseSource
from vscopf._grid.network import Network, PvChoice
from vscopf._grid.stress import BusChoice, Stress
from vscopf._plots.analysis import plot_analysis
from vscopf._plots.figure import Drawn, Figure
from vscopf._results.result import Result
from vscopf._results.study_tables import NoseCurve
from vscopf._results.text import Grid, Page, facts, grid, number, page
from vscopf._studies.power_flow import PowerFlow, described_flow, dispatched_network, stress_of
from vscopf._support.arrays import Complexes, Floats
from vscopf._support.control import Control
from vscopf._support.errors import ResultError
from vscopf._workflow.solve import solve

_SHOWN_BUSES = 10


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Analysis(PowerFlow, Drawn):
    """A power flow with its weak buses and its distance to collapse."""

    _kind = "analyze"

    weak_buses: tuple[int, ...] = ()
    """All but the slack, weakest first."""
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

    def _figure(self) -> Figure:
        if self.curve is None:
            raise ResultError("the power flow did not converge, so there is nothing to draw")
        curves = {self._legend("stabilised, " if self.plain else ""): self.curve}
        if self.plain is not None and self.plain.curve is not None:
            curves[self.plain._legend("plain OPF, ")] = self.plain.curve
        return plot_analysis(
            self.case_name,
            curves,
            dict(zip(self.weak_buses, self.participation, strict=True)),
        )

    def _legend(self, name: str) -> str:
        margin = self.loading_margin_mw
        end = "no nose found" if margin is None else f"margin {margin:,.1f} MW"
        return f"{name}bus {self.critical_bus}: {end}"

    def _page(self) -> Page:
        if not self.converged:
            return super()._page()
        margin = number(self.loading_margin, ".6f")
        if self.limited_by is not None:
            end = self.limited_by.replace("_", " ")
            margin += f" ({self.loading_margin_mw:.2f} MW more load, at the {end})"
        rows = [*self._facts(), ("loading margin", margin)]
        rows.append(("critical bus", None if self.critical_bus is None else str(self.critical_bus)))
        weak = {
            "weakest buses": self.weak_buses[:_SHOWN_BUSES],
            "share (%)": [100 * share for share in self.participation[:_SHOWN_BUSES]],
        }
        return page(facts(rows), self._comparison(), grid(weak), notes=self.notes)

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


def analyze(
    case: CaseSource | Result,
    *,
    pv: PvChoice | None = None,
    reactive_limits: bool | None = None,
    sink: BusChoice = None,
    source: BusChoice = None,
    progress: bool | None = None,
) -> Analysis:
    """Find σ_min, the weak buses and the loading margin of a case's power flow or of a result.

    A result that holds a stability constraint is compared with the plain OPF, which is solved
    for that. `pv` and `reactive_limits` are as in `power_flow`, and `sink` and `source` as in
    `solve`. A result that was solved for loading margins brings its own.
    """
    network, control = dispatched_network(case, pv), Control()
    stress = stress_of(case, network, reactive_limits, None, sink, source)
    analysis = control.run("analyze", progress, lambda: _analysis(network, stress, control))
    if not isinstance(case, Result):
        return analysis
    analysis = replace(analysis, cost=case.cost, cost_unit=case.cost_unit)
    if case.sigma_required is None and not case._holds_margins:
        return analysis
    optimum = solve(
        case._case,
        pv=network.pv_buses,
        fixed_voltages=case.fixed_voltages,
        solver="native",
        progress=progress,
    )
    if not optimum.verified:
        return replace(analysis, notes=(*analysis.notes, f"the plain OPF is {optimum.status}"))
    plain = analyze(
        optimum,
        reactive_limits=stress.reactive_limits,
        sink=stress.sink,
        source=stress.source,
        progress=progress,
    )
    before, after = plain.loading_margin_mw, analysis.loading_margin_mw
    gain = None if before is None or after is None else after - before
    return replace(analysis, plain=plain, margin_gain_mw=gain)


def _analysis(network: Network, stress: Stress, control: Control) -> Analysis:
    control.report("power flow and continuation")
    tracer = _core.MarginTracer(network.grid, stress.to_core(network))
    margin = tracer.margin(_core.Outage(), math.inf, True, control.stopped)
    analysis = Analysis(**vars(described_flow(network, margin, stress.reactive_limits)))
    if not analysis.converged:
        return analysis
    if analysis.sigma_min:
        shares = _participation(network, margin.today.voltage)
        order = np.argsort(-shares, kind="stable")
        analysis = replace(
            analysis,
            weak_buses=tuple(network.buses.id[~network.buses.slack][order].tolist()),
            participation=tuple(shares[order].tolist()),
        )

    if (traced := margin.curve) is None:
        return replace(analysis, notes=(*analysis.notes, "the continuation found no start"))
    load_mw = margin.load * network.case.base_mva
    if points := traced.points:
        loading, voltages = (np.array(column) for column in zip(*points, strict=True))
        magnitudes = np.abs(voltages)
        critical = np.abs(magnitudes[-1] - magnitudes[0]).argmax()
        sigmas = [np.nan if control.stopped() else network.grid.sigma_min(v) for v in voltages]
        curve = NoseCurve(
            loading, (1 + loading) * load_mw, magnitudes[:, critical], np.array(sigmas)
        )
        analysis = replace(analysis, critical_bus=int(network.buses.id[critical]), curve=curve)
    if (end := traced.end) not in ("nose", "reactive_limit"):
        note = f"the continuation found no nose; it ended at a loading of {traced.loading:.6g}"
        return replace(analysis, notes=(*analysis.notes, note))
    return replace(
        analysis,
        loading_margin=traced.loading,
        loading_margin_mw=traced.loading * load_mw,
        limited_by=end,
    )


def _participation(network: Network, voltage: Complexes) -> Floats:
    """The left vector says where a change of power acts most, the right where voltage gives."""
    triplet = network.grid.lowest_triplets(voltage, 1)
    left, right = (np.hypot(*vector.reshape(2, -1)) for vector in (triplet.left, triplet.right))
    shares: Floats = left * right / (left @ right)
    return shares
