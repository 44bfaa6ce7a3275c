"""How far an operating point is from voltage collapse, and where it is weak."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from vscopf import _core
from vscopf._case.load import CaseSource
from vscopf._grid.network import Network, PvChoice
from vscopf._grid.stress import BusChoice, Stress, chosen_buses
from vscopf._results.result import Result
from vscopf._results.study_tables import NoseCurve
from vscopf._studies import weak_points
from vscopf._studies.analysis import Analysis
from vscopf._studies.power_flow import described_flow, dispatched_network, stress_of
from vscopf._support.arrays import Integers
from vscopf._support.control import Control
from vscopf._workflow.solve import solve

_BEST_BUSES = 3  # whose curves are drawn unasked


def analyze(
    case: CaseSource | Result,
    *,
    pv: PvChoice | None = None,
    reactive_limits: bool | None = None,
    sink: BusChoice = None,
    source: BusChoice = None,
    buses: BusChoice = None,
    progress: bool | None = None,
) -> Analysis:
    """Find the loading margin of a case's power flow or of a result, and what would raise it.

    A result that holds a stability constraint is compared with the plain OPF, which is solved
    for that. `pv` and `reactive_limits` are as in `power_flow`, and `sink` and `source` as in
    `solve`. A result that was solved for loading margins brings its own.

    Args:
        buses: Whose PV and QV curves to trace. By default, the three best for a capacitor.
    """
    network, control = dispatched_network(case, pv), Control()
    stress = stress_of(case, network, reactive_limits, None, sink, source)
    chosen = None if buses is None else chosen_buses("buses", buses, network)
    analysis = control.run("analyze", progress, lambda: _analysis(network, stress, chosen, control))
    if not isinstance(case, Result):
        return analysis
    analysis = replace(analysis, cost=case.cost, cost_unit=case.cost_unit)
    if not case._is_constrained:
        return analysis
    optimum = solve(
        case._case,
        pv=network.pv_buses,
        fixed_voltages=case.fixed_voltages,
        solver="native",
        remedy=False,
        progress=progress,
    )
    if not optimum.verified:
        return replace(analysis, notes=(*analysis.notes, f"the plain OPF is {optimum.status}"))
    plain = analyze(
        optimum,
        reactive_limits=stress.reactive_limits,
        sink=stress.sink,
        source=stress.source,
        buses=chosen,
        progress=progress,
    )
    before, after = plain.loading_margin_mw, analysis.loading_margin_mw
    gain = None if before is None or after is None else after - before
    unaided = ["the curves and their table compare with a plain OPF that has no capacitors"]
    notes = (*analysis.notes, *unaided * bool(case.added_mvar))
    return replace(analysis, plain=plain, margin_gain_mw=gain, notes=notes)


def _analysis(
    network: Network, stress: Stress, chosen: tuple[int, ...] | None, control: Control
) -> Analysis:
    tracers, margins = {}, {}
    for limits in (True, False):
        control.report(f"continuation {'with' if limits else 'without'} reactive limits")
        core = replace(stress, reactive_limits=limits).to_core(network)
        tracer = tracers[limits] = _core.MarginTracer(network.grid, core)
        keep_points = limits or not stress.reactive_limits
        margins[limits] = tracer.margin(_core.Outage(), math.inf, keep_points, control.stopped)
    control.report("sensitivities and curves")
    tracer, margin = tracers[stress.reactive_limits], margins[stress.reactive_limits]
    analysis = Analysis(
        **vars(described_flow(network, margin, stress.reactive_limits)),
        **_end_of(network, margins[True], "margin_with_limits"),
        **_end_of(network, margins[False], "margin_without_limits"),
        sensitivity=weak_points.sensitivity_table(network, tracer, margin.curve),
        reserves=weak_points.reserve_table(network, tracers[True], margins[True]),
        sink=stress.sink,
        source=stress.source,
    )
    if not analysis.converged:
        return analysis
    if analysis.sigma_min:
        shares = weak_points.participation(network, margin.today.voltage)
        order = np.argsort(-shares, kind="stable")
        analysis = replace(
            analysis,
            weak_buses=tuple(network.buses.id[~network.buses.slack][order].tolist()),
            participation=tuple(shares[order].tolist()),
        )

    if (traced := margin.curve) is None:
        return replace(analysis, notes=(*analysis.notes, "the continuation found no start"))
    if traced.points:
        analysis = _with_curves(analysis, network, tracer, margin, chosen, control)
    if (end := traced.end) not in ("nose", "reactive_limit"):
        note = f"the continuation found no nose; it ended at a loading of {traced.loading:.6g}"
        return replace(analysis, notes=(*analysis.notes, note))
    return replace(analysis, **_end_of(network, margin, "loading_margin"), limited_by=end)


def _end_of(network: Network, margin: _core.Margin, name: str) -> dict[str, Any]:
    if margin.curve is None or margin.curve.end not in ("nose", "reactive_limit"):
        return {}
    loading = margin.curve.loading
    return {name: loading, f"{name}_mw": loading * margin.load * network.case.base_mva}


def _with_curves(
    analysis: Analysis,
    network: Network,
    tracer: _core.MarginTracer,
    margin: _core.Margin,
    chosen: tuple[int, ...] | None,
    control: Control,
) -> Analysis:
    assert margin.curve is not None
    loading, voltages = (np.array(column) for column in zip(*margin.curve.points, strict=True))
    magnitudes, ids = np.abs(voltages), network.buses.id
    load_mw = (1 + loading) * margin.load * network.case.base_mva
    critical = int(np.abs(magnitudes[-1] - magnitudes[0]).argmax())
    sigmas = [np.nan if control.stopped() else network.grid.sigma_min(v) for v in voltages]
    buses = _curve_buses(network, analysis, chosen, critical)
    qv_curves = weak_points.qv_curves(network, tracer, margin.flow, buses, control)
    holding = ", ".join(str(bus) for bus in chosen or () if bus not in qv_curves.bus)
    note = f"a bus that holds its own voltage has no QV curve: {holding}"
    return replace(
        analysis,
        critical_bus=int(ids[critical]),
        curve=NoseCurve(loading, load_mw, magnitudes[:, critical], np.array(sigmas)),
        pv_curves=weak_points.pv_curves(ids[buses], loading, load_mw, magnitudes[:, buses]),
        qv_curves=qv_curves,
        notes=(*analysis.notes, *[note] * bool(holding)),
    )


def _curve_buses(
    network: Network, analysis: Analysis, chosen: tuple[int, ...] | None, critical: int
) -> Integers:
    bus = network.buses
    if chosen is None:
        ranked = bus.id[[critical]] if analysis.sensitivity is None else analysis.sensitivity.bus
        free = ranked[np.isin(ranked, bus.id[~bus.regulates & ~bus.slack])]
        chosen = tuple((free if len(free) else ranked)[:_BEST_BUSES])
    by_id = np.argsort(bus.id)
    return by_id[np.searchsorted(bus.id, chosen, sorter=by_id)]
