"""Tables of equal-length columns, in the case's own row order."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, TypeVar, get_args, get_type_hints

import numpy as np

from vscopf import _core
from vscopf._case.case import Case
from vscopf._case.columns import Bus, Gen
from vscopf._case.labels import Origin, row_label
from vscopf._grid.network import InjectorKind, Network
from vscopf._results.documents import typed
from vscopf._results.html import block_html
from vscopf._results.text import Grid, formatted, grid
from vscopf._support.arrays import Complexes, Flags, Floats, Integers
from vscopf._support.extras import import_extra
from vscopf._support.files import PathLike, write_csv

if TYPE_CHECKING:
    import pandas

_SHOWN_ROWS = 30


@dataclass(frozen=True, eq=False)
class Table:
    """Columns are attributes, and also items: `table.vm` is `table["vm"]`.

    Iterating gives a dict for each row, which is how `pandas.DataFrame(table)` reads it.
    """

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

    def __iter__(self) -> Iterator[dict[str, Any]]:
        columns = self.columns()
        return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))

    def __contains__(self, name: object) -> bool:
        return name in self.columns()

    def _grid(self) -> Grid:
        columns = {
            name: formatted(column, ".6g") if np.asarray(column).dtype == float else column
            for name, column in self.columns().items()
        }
        return grid(columns, _SHOWN_ROWS, rest=".to_pandas()")

    def __str__(self) -> str:
        return str(self._grid())

    def _repr_html_(self) -> str:
        return block_html(self._grid())

    def _origin(self, row: int) -> Origin | None:
        tables = getattr(self, "net_table", None)
        return None if tables is None else (tables[row], self["net_index"][row])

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
    net_index: Integers | None = None
    """In a pandapower net: the lowest of fused buses, and −1 for a node inside an element."""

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
    net_table: tuple[str, ...] | None = None
    """With `net_index`, the element of a pandapower net that the row stands for."""
    net_index: Integers | None = None

    def _label(self, row: int) -> str:
        return row_label("gen", row, [self.bus[row]], self._origin(row))


@dataclass(frozen=True, eq=False)
class _FlowTable(Table):
    """Power into each end of a branch or DC line."""

    from_bus: Integers
    to_bus: Integers
    pf_mw: Floats
    qf_mvar: Floats
    pt_mw: Floats
    qt_mvar: Floats

    def _label(self, table: str, row: int) -> str:
        return row_label(table, row, [self.from_bus[row], self.to_bus[row]], self._origin(row))


@dataclass(frozen=True, eq=False)
class BranchTable(_FlowTable):
    mu_sf: Floats | None = None
    """$/MVAh."""
    mu_st: Floats | None = None
    mu_angmin: Floats | None = None
    """$/h per degree."""
    mu_angmax: Floats | None = None
    net_table: tuple[str, ...] | None = None
    net_index: Integers | None = None


@dataclass(frozen=True, eq=False)
class DcLineTable(_FlowTable):
    mu_pmin: Floats | None = None
    """$/MWh, or $/MVArh."""
    mu_pmax: Floats | None = None
    mu_qminf: Floats | None = None
    mu_qmaxf: Floats | None = None
    mu_qmint: Floats | None = None
    mu_qmaxt: Floats | None = None
    net_table: tuple[str, ...] | None = None
    net_index: Integers | None = None


@dataclass(frozen=True, eq=False)
class LimitTable(Table):
    """Limits by the fields of `Limit`, each with its element's name."""

    name: tuple[str, ...]
    kind: tuple[str, ...]
    table: tuple[str, ...]
    row: Integers
    bus: Integers
    limit: Floats


F = TypeVar("F", bound=_FlowTable)


def with_mu(table: T, columns: Floats | None) -> T:
    """`columns` are the table's MU_* columns, in MATPOWER's order."""
    if columns is None:
        return table
    names = [field.name for field in fields(table) if field.name.startswith("mu_")]
    return replace(table, **dict(zip(names, np.array(columns.T, order="C"), strict=True)))


def table_of(kind: type[T], records: Sequence[dict[str, Any]]) -> T:
    """What a record lacks is NaN, 0 or empty, by the column's type. Optional columns need data."""
    columns = {}
    for name, hint in get_type_hints(kind).items():
        if type(None) in get_args(hint):
            if not any(name in record for record in records):
                continue
            hint = get_args(hint)[0]
        missing = {Floats: None, Integers: 0, Flags: False}.get(hint, "")
        columns[name] = typed(hint, [record.get(name, missing) for record in records])
    return kind(**columns)


def net_columns(case: Case, table: str, rows: Iterable[int] | None = None) -> dict[str, Any]:
    """`net_table` and `net_index`, if the case came from a pandapower net."""
    if case._origins is None:
        return {}
    origins = getattr(case._origins, table)
    chosen = origins if rows is None else [origins[row] for row in rows]
    index = np.array([index for _, index in chosen], np.int64)
    return {"net_table": tuple(name for name, _ in chosen), "net_index": index}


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
        net_index=net_columns(case, "bus").get("net_index"),
    )


def gen_table(network: Network, outputs: Complexes) -> GenTable:
    power = network.by_injector_row(outputs) * network.case.base_mva
    buses = network.case.gen[:, Gen.GEN_BUS].astype(np.int64)
    return GenTable(buses, power.real, power.imag, **net_columns(network.case, "gen"))


def branch_table(network: Network, voltage: Complexes) -> BranchTable:
    flows = map(network.by_branch_row, _core.branch_flows(network.grid, voltage))
    return _flow_table(BranchTable, network.case, "branch", flows)


def dcline_table(network: Network, outputs: Complexes) -> DcLineTable:
    ends = (InjectorKind.DC_FROM, InjectorKind.DC_TO)
    flows = (network.by_injector_row(-outputs, end) for end in ends)
    return _flow_table(DcLineTable, network.case, "dcline", flows)


def _flow_table(kind: type[F], case: Case, table: str, flows: Iterable[Complexes]) -> F:
    start, end = (flow * case.base_mva for flow in flows)
    first, second = getattr(case, table)[:, :2].T.astype(np.int64)
    own = net_columns(case, table)
    return kind(first, second, start.real, start.imag, end.real, end.imag, **own)
