"""What a dispatch changes from the plain OPF, and which limits hold its cost up."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from vscopf import _core
from vscopf._case.columns import Gen
from vscopf._grid.limits import LIMIT_KINDS, Limit
from vscopf._grid.network import Network
from vscopf._results.tables import LimitTable, Table, table_of
from vscopf._results.text import Block, Grid, formatted, grid
from vscopf._support.arrays import Complexes, Floats, Integers

_SHOWN = 10
_LEAST_MW, _LEAST_PU = 0.005, 5e-5  # that show as a change
_VOLTAGE_STEP = 0.01


@dataclass(frozen=True, eq=False)
class RedispatchTable(Table):
    """A row for each generator, the largest change in MW first."""

    name: tuple[str, ...]
    row: Integers
    bus: Integers
    opf_pg_mw: Floats
    pg_mw: Floats
    change_mw: Floats
    opf_vg: Floats
    vg: Floats
    change_vg: Floats


@dataclass(frozen=True, eq=False)
class BindingTable(LimitTable):
    """The dearest first. A voltage limit ranks by its price for 0.01 pu."""

    price: Floats
    """The matching `mu_` column: what easing the limit by one unit would save."""


def redispatch_table(
    network: Network, plain: _core.Schedule, voltage: Complexes, outputs: Complexes
) -> RedispatchTable:
    case, buses = network.case, network.injectors.bus
    before, after = (
        network.by_injector_row(power.real) * case.base_mva for power in (plain.outputs, outputs)
    )
    was, now = (network.by_injector_row(np.abs(v)[buses]) for v in (plain.voltage, voltage))
    order = np.lexsort((-np.abs(now - was), -np.abs(after - before).round(4)))
    return RedispatchTable(
        tuple(case._label("gen", row) for row in order.tolist()),
        order,
        case.gen[order, Gen.GEN_BUS].astype(np.int64),
        *(column[order] for column in (before, after, after - before, was, now, now - was)),
    )


def redispatch_blocks(table: RedispatchTable, plain: str) -> list[Block]:
    moved = np.flatnonzero(np.abs(table.change_mw) >= _LEAST_MW)
    first_at_bus = np.unique(table.bus, return_index=True)[1]
    reset = first_at_bus[np.argsort(-np.abs(table.change_vg[first_at_bus]), kind="stable")]
    reset = reset[np.abs(table.change_vg[reset]) >= _LEAST_PU]
    names, blocks = np.array(table.name), list[Block]()
    for rows, unit, layout, columns in (
        (moved, "MW", ".2f", (table.opf_pg_mw, table.pg_mw, table.change_mw)),
        (reset, "pu", ".4f", (table.opf_vg, table.vg, table.change_vg)),
    ):
        before, after, change = (column[rows] for column in columns)
        cells = {
            "output of" if unit == "MW" else "set point of": names[rows],
            f"plain OPF ({unit})": formatted(before, layout),
            f"now ({unit})": formatted(after, layout),
            "change": [format(value, "+" + layout) for value in change],
        }
        if len(rows):
            title = f"redispatch from {plain}, largest first" * (not blocks)
            blocks.append(grid(cells, _SHOWN, title, "--csv, or .redispatch"))
    return blocks or [f"there is no redispatch: {plain} meets the requirement"]


def binding_table(
    limits: Sequence[Limit], tables: dict[str, Table | None], label: Callable[[Limit], str]
) -> BindingTable:
    records = []
    for limit in limits:
        table = tables[limit.table]
        prices = None if table is None else table.columns().get(_mu_name(limit, table))
        price = None if prices is None else float(prices[limit.row])
        records.append({**vars(limit), "name": label(limit), "price": price})
    records.sort(key=lambda record: -(record["price"] or 0) * _step(record["kind"]))
    return table_of(BindingTable, records)


def _mu_name(limit: Limit, table: Table) -> str:
    name = LIMIT_KINDS[limit.kind].multiplier
    if limit.table != "dcline" or limit.kind not in ("qmin", "qmax"):
        return name
    return name + ("f" if limit.bus == table["from_bus"][limit.row] else "t")


def _step(kind: str) -> float:
    return _VOLTAGE_STEP if LIMIT_KINDS[kind].unit == "pu" else 1.0


def binding_grid(table: BindingTable, cost_unit: str) -> Grid | None:
    if not len(table):
        return None
    kinds, steps = [LIMIT_KINDS[kind] for kind in table.kind], list(map(_step, table.kind))
    columns: dict[str, Sequence[str]] = {
        "limit": [f"{k.name} of {name}" for k, name in zip(kinds, table.name, strict=True)],
        "at": [f"{limit:z.6g} {k.unit}" for k, limit in zip(kinds, table.limit, strict=True)],
    }
    if not np.isnan(table.price).all():
        columns[f"price ({cost_unit})"] = formatted(table.price * steps, ".2f")
        columns["for each"] = [f"{s:g} {k.unit}" for k, s in zip(kinds, steps, strict=True)]
    title = "binding limits" + ", dearest first" * (len(columns) > 2)
    return grid(columns, _SHOWN, title, "--csv, or .binding_table")
