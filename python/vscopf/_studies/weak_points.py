"""From a traced curve: where to act, which generators run out first, and single buses' curves."""

import numpy as np

from vscopf import _core
from vscopf._grid.network import InjectorKind, Network
from vscopf._results.analysis_tables import PvCurves, QvCurves, ReserveTable, SensitivityTable
from vscopf._results.tables import net_columns
from vscopf._support.arrays import Complexes, Floats, Integers
from vscopf._support.control import Control


def participation(network: Network, voltage: Complexes) -> Floats:
    """The left vector says where a change of power acts most, the right where voltage gives."""
    triplet = network.grid.lowest_triplets(voltage, 1)
    left, right = (np.hypot(*vector.reshape(2, -1)) for vector in (triplet.left, triplet.right))
    shares: Floats = left * right / (left @ right)
    return shares


def sensitivity_table(
    network: Network, tracer: _core.MarginTracer, curve: _core.Curve | None
) -> SensitivityTable | None:
    if curve is None or (found := _core.margin_sensitivity(tracer, curve)) is None:
        return None
    order = np.argsort(-found.to_capacitor, kind="stable")
    order = order[network.takes_equipment[order]]
    rows, names = network.buses.row[order], network.case.bus_names
    return SensitivityTable(
        network.buses.id[order],
        found.to_capacitor[order],
        found.to_shedding[order],
        tuple(names[row] for row in rows) if names else None,
        net_columns(network.case, "bus", rows).get("net_index"),
    )


def reserve_table(
    network: Network, tracer: _core.MarginTracer, margin: _core.Margin
) -> ReserveTable | None:
    """`margin` was traced with reactive limits, and kept its points."""
    if not margin.flow.converged or margin.curve is None:
        return None
    unit, bus, base = network.injectors, network.buses, network.case.base_mva
    holding = (unit.kind == InjectorKind.GENERATOR) & ~unit.is_load
    units = np.flatnonzero(holding & (bus.regulates | bus.slack)[unit.bus])
    today, loading = margin.today.outputs.imag, _core.loadings_at_upper_limits(tracer, margin.curve)
    units = units[np.lexsort(((unit.qmax - today)[units], loading[unit.bus[units]]))]
    return ReserveTable(
        name=tuple(network.case._label("gen", row) for row in unit.row[units].tolist()),
        row=unit.row[units],
        bus=bus.id[unit.bus[units]],
        qg_mvar=base * today[units],
        reserve_mvar=base * np.where(np.isinf(unit.qmax), np.nan, unit.qmax - today)[units],
        used_mvar=base * (margin.at_end.outputs.imag - today)[units],
        limit_loading=loading[unit.bus[units]],
        limit_mw=loading[unit.bus[units]] * margin.load * base,
    )


def pv_curves(ids: Integers, loading: Floats, load_mw: Floats, magnitudes: Floats) -> PvCurves:
    """`magnitudes` has a column for each of these buses."""
    return PvCurves(
        np.repeat(ids, len(loading)),
        np.tile(loading, len(ids)),
        np.tile(load_mw, len(ids)),
        magnitudes.T.ravel(),
    )


def qv_curves(
    network: Network,
    tracer: _core.MarginTracer,
    today: _core.Flow,
    buses: Integers,
    control: Control,
) -> QvCurves:
    points = [
        (bus, *point)
        for bus in buses.tolist()
        for point in _core.qv_curve(tracer, today, bus, control.stopped)
    ]
    index, vm, reactive = np.reshape(points, (-1, 3)).T
    return QvCurves(network.buses.id[index.astype(int)], vm, reactive * network.case.base_mva)
