"""Tables of equal-length columns, in the case's own row order."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, TypeVar, get_type_hints

import numpy as np

from vscopf import _core
from vscopf._case.columns import Branch, Bus, DcLine, Gen
from vscopf._grid.network import InjectorKind, Network
from vscopf._results.documents import typed
from vscopf._support.arrays import Complexes, Flags, Floats, Integers
from vscopf._support.extras import import_extra
from vscopf._support.files import PathLike, write_csv

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False)
class Table:
    """Columns are attributes, and also items: `table.vm` is `table["vm"]`."""

    def __post_init__(self) -> None:
        lengths = {name: len(column) for name, column in self.columns().items()}
        if len(set(lengths.values())) > 1:
            raise ValueError(f"a table's columns differ in length: {lengths}")

    def columns(self) -> dict[str, Any]:
        named = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: column for name, column in named.items() if column is not None}

    def __getitem__(self, name: str) -> Any:
        return self.columns()[name]

    def __len__(self) -> int:
        return len(next(iter(self.columns().values())))

    def to_pandas(self) -> "pandas.DataFrame":
        return import_extra("pandas", "pandas").DataFrame(self.columns())

    def to_csv(self, path: PathLike) -> None:
        write_csv(path, self.columns())


T = TypeVar("T", bound=Table)


@dataclass(frozen=True, eq=False)
class BusTable(Table):
    id: Integers
    vm: Floats
    va_deg: Floats
    price_p: Floats | None = None
    """$/MWh."""
    price_q: Floats | None = None
    """$/MVArh."""
    name: tuple[str, ...] | None = None
    added_mvar: Floats | None = None
    """The capacitors of `reinforce`, at 1 per unit."""
    mu_vmax: Floats | None = None
    """$/h per unit. Like every `mu_` column: what easing the limit would save, as in MATPOWER."""
    mu_vmin: Floats | None = None

    def voltage(self) -> Complexes:
        return np.asarray(self.vm * np.exp(1j * np.radians(self.va_deg)), dtype=complex)


@dataclass(frozen=True, eq=False)
class GenTable(Table):
    bus: Integers
    pg_mw: Floats
    qg_mvar: Floats
    mu_pmax: Floats | None = None
    """$/MWh, or $/MVArh."""
    mu_pmin: Floats | None = None
    mu_qmax: Floats | None = None
    mu_qmin: Floats | None = None


@dataclass(frozen=True, eq=False)
class _FlowTable(Table):
    """Power into each end of a branch or DC line."""

    from_bus: Integers
    to_bus: Integers
    pf_mw: Floats
    qf_mvar: Floats
    pt_mw: Floats
    qt_mvar: Floats


@dataclass(frozen=True, eq=False)
class BranchTable(_FlowTable):
    mu_sf: Floats | None = None
    """$/MVAh."""
    mu_st: Floats | None = None
    mu_angmin: Floats | None = None
    """$/h per degree."""
    mu_angmax: Floats | None = None


@dataclass(frozen=True, eq=False)
class DcLineTable(_FlowTable):
    mu_pmin: Floats | None = None
    """$/MWh, or $/MVArh."""
    mu_pmax: Floats | None = None
    mu_qminf: Floats | None = None
    mu_qmaxf: Floats | None = None
    mu_qmint: Floats | None = None
    mu_qmaxt: Floats | None = None


F = TypeVar("F", bound=_FlowTable)


def with_mu(table: T, columns: Floats | None) -> T:
    """`columns` are the table's MU_* columns, in MATPOWER's order."""
    if columns is None:
        return table
    names = [field.name for field in fields(table) if field.name.startswith("mu_")]
    return replace(table, **dict(zip(names, np.array(columns.T, order="C"), strict=True)))


def table_of(kind: type[T], records: Sequence[dict[str, Any]]) -> T:
    """What a record lacks is NaN, 0 or empty, by the column's type."""
    columns = {}
    for name, hint in get_type_hints(kind).items():
        missing = {Floats: None, Integers: 0, Flags: False}.get(hint, "")
        columns[name] = typed(hint, [record.get(name, missing) for record in records])
    return kind(**columns)


def bus_table(network: Network, voltage: Complexes, prices: Complexes | None = None) -> BusTable:
    """`prices` are active + j reactive, in $/h per unit."""
    case, voltage = network.case, network.by_bus_row(voltage)
    per_mwh = None if prices is None else network.by_bus_row(prices) / case.base_mva
    return BusTable(
        case.bus[:, Bus.BUS_I].astype(np.int64),
        np.abs(voltage),
        np.degrees(np.angle(voltage)),
        None if per_mwh is None else per_mwh.real,
        None if per_mwh is None else per_mwh.imag,
        case.bus_names or None,
    )


def gen_table(network: Network, outputs: Complexes) -> GenTable:
    power = network.by_injector_row(outputs) * network.case.base_mva
    return GenTable(network.case.gen[:, Gen.GEN_BUS].astype(np.int64), power.real, power.imag)


def branch_table(network: Network, voltage: Complexes) -> BranchTable:
    flows = map(network.by_branch_row, _core.branch_flows(network.grid, voltage))
    return _flow_table(
        BranchTable, network, network.case.branch[:, [Branch.F_BUS, Branch.T_BUS]], flows
    )


def dcline_table(network: Network, outputs: Complexes) -> DcLineTable:
    ends = (InjectorKind.DC_FROM, InjectorKind.DC_TO)
    flows = (network.by_injector_row(-outputs, end) for end in ends)
    return _flow_table(
        DcLineTable, network, network.case.dcline[:, [DcLine.F_BUS, DcLine.T_BUS]], flows
    )


def _flow_table(kind: type[F], network: Network, buses: Floats, flows: Iterable[Complexes]) -> F:
    start, end = (flow * network.case.base_mva for flow in flows)
    first, second = buses.T.astype(np.int64)
    return kind(first, second, start.real, start.imag, end.real, end.imag)
