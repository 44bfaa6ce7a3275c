"""The tables that say where a grid is weak, and their text."""

from dataclasses import dataclass

import numpy as np

from vscopf._results.tables import Table
from vscopf._results.text import Grid, formatted, grid
from vscopf._support.arrays import Floats, Integers

_SHOWN = 10


@dataclass(frozen=True, eq=False)
class SensitivityTable(Table):
    """What the loading margin gains at each bus, to first order. The best for a capacitor first."""

    bus: Integers
    mw_per_mvar: Floats
    """Of a capacitor, rated at 1 per unit."""
    mw_per_mw_shed: Floats
    """Of today's load at its own power factor; NaN where there is none."""
    name: tuple[str, ...] | None = None
    net_index: Integers | None = None


@dataclass(frozen=True, eq=False)
class ReserveTable(Table):
    """The generators that hold a voltage, in the order in which they reach QMAX as load grows."""

    name: tuple[str, ...]
    row: Integers
    bus: Integers
    qg_mvar: Floats
    """Today, with reactive limits."""
    reserve_mvar: Floats
    """QMAX less that; NaN if there is no limit."""
    used_mvar: Floats
    """How much more it gives at the end of the curve."""
    limit_loading: Floats
    """λ at which it reaches QMAX; NaN if it never does, and for the slack, which is not limited."""
    limit_mw: Floats


@dataclass(frozen=True, eq=False)
class PvCurves(Table):
    """A row for each point of each bus's curve."""

    bus: Integers
    loading: Floats
    load_mw: Floats
    vm: Floats


@dataclass(frozen=True, eq=False)
class QvCurves(Table):
    """What must be injected at a bus to hold each voltage, at today's load."""

    bus: Integers
    vm: Floats
    q_mvar: Floats


def sensitivity_grid(table: SensitivityTable) -> Grid:
    best_to_shed = np.argsort(-table.mw_per_mw_shed, kind="stable")
    labels = np.array([f"{bus}" for bus in table.bus])
    if table.name is not None:
        names = (" ".join(name.split()) for name in table.name)
        labels = np.char.add(labels, [f" ({name})" * bool(name) for name in names])
    has_load = ~np.isnan(table.mw_per_mw_shed[best_to_shed])
    columns = {
        "capacitor at bus": labels,
        "MW for each MVAr": formatted(table.mw_per_mvar, ".3f"),
        "shedding at bus": np.where(has_load, labels[best_to_shed], "-"),
        "MW for each MW": formatted(table.mw_per_mw_shed[best_to_shed], ".3f"),
    }
    title = "what the loading margin gains, best first (load is shed at its own power factor)"
    return grid(columns, _SHOWN, title, "--json, or .sensitivity")


def reserve_grid(table: ReserveTable) -> Grid:
    columns = {
        "reactive reserve of": table.name,
        "Qg today (MVAr)": table.qg_mvar,
        "left to QMAX": formatted(table.reserve_mvar, ".2f"),
        "reaches it at (%)": formatted(100 * table.limit_loading, ".2f"),
        "(MW)": formatted(table.limit_mw, ".1f"),
    }
    title = "generators, in the order in which more load takes them to their limits"
    return grid(columns, _SHOWN, title, "--json, or .reserves")


def qv_grid(curves: QvCurves) -> Grid:
    buses = list(dict.fromkeys(curves.bus.tolist()))
    rows = [np.flatnonzero(curves.bus == bus) for bus in buses]
    lowest = [own[curves.q_mvar[own].argmin()] for own in rows]
    columns = {
        "QV curve of bus": buses,
        "more reactive load that it carries (MVAr)": -curves.q_mvar[lowest],
        "voltage then (pu)": formatted(curves.vm[lowest], ".2f"),
    }
    return grid(columns, _SHOWN, rest="--json, or .qv_curves")
