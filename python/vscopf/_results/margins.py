"""The outages of a dispatch that was solved for loading margins, and their text."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from vscopf._results.study_tables import outage_labels
from vscopf._results.tables import Table
from vscopf._results.text import Grid, formatted, grid
from vscopf._support.arrays import Flags, Floats, Integers

_SHOWN = 10


@dataclass(frozen=True, eq=False)
class MarginTable(Table):
    """A row for each listed outage, in the list's order."""

    name: tuple[str, ...]
    """As the command line spells it."""
    element: tuple[str, ...]
    """"branch", "gen", or "several", whose row is −1."""
    row: Integers
    from_bus: Integers
    to_bus: Integers
    status: tuple[str, ...]
    """"binding" or "met"; "islanded" or "slack_lost", which are not held; and without a dispatch,
    "unmet", "attainable" or "unknown"."""
    loading_margin: Floats
    """Without a dispatch, the best that any gave."""
    loading_margin_mw: Floats
    at_least: Flags
    """Whether the curve was followed only this far, and goes on."""
    price: Floats
    """In $/h for each further per cent."""
    vm_min: Floats
    """At the target, as is `above_pmax_mw`."""
    above_pmax_mw: Floats
    violations: Integers
    """At today's load. `message` is the worst."""
    message: tuple[str, ...]
    cut_off_load_mw: Floats
    net_table: tuple[str, ...] | None = None
    net_index: Integers | None = None
    lost: tuple[str, ...] | None = None
    """Each element with its buses."""

    def _labels(self) -> list[str]:
        return outage_labels(self) if self.lost is None else list(self.lost)


def margin_text(share: float | None, mw: float | None) -> str | None:
    if share is None:
        return None
    return f"{100 * share:z.2f} %" + ("" if mw is None else f" ({mw:z.1f} MW)")


def outage_counts(table: MarginTable) -> str:
    counts = Counter(status.replace("_", " ") for status in table.status)
    return f"{len(table)}: " + ", ".join(f"{n} {status}" for status, n in counts.items())


def outage_sections(table: MarginTable, cost_unit: str, also_met: bool = False) -> list[Grid]:
    """What binds or stands in the way, what a stable grid still breaks, and what is not held."""
    status, labels = np.array(table.status), table._labels()
    sign = np.where(table.at_least, ">= ", "")
    margins: dict[str, Any] = {
        "margin (%)": np.char.add(sign, formatted(100 * table.loading_margin, ".2f")),
        "(MW)": formatted(table.loading_margin_mw, ".1f"),
    }
    at_target = {
        "lowest |V| at target": formatted(table.vm_min, ".4f"),
        "above PMAX (MW)": formatted(table.above_pmax_mw, ".1f"),
    }
    lowest_first = np.argsort(table.loading_margin, kind="stable")
    sections: list[tuple[str, Flags, Integers, dict[str, Any]]] = [
        (
            "binding outage",
            status == "binding",
            lowest_first,
            {**margins, f"price ({cost_unit} per %)": formatted(table.price, ".2f"), **at_target},
        ),
        ("outage that is met", (status == "met") & also_met, lowest_first, margins | at_target),
        ("unmet outage, at best", status == "unmet", lowest_first, margins),
        (
            "after losing",
            table.violations > 0,
            np.argsort(-table.violations, kind="stable"),
            {"limits broken": table.violations, "worst, at today's load (not held)": table.message},
        ),
        (
            "not held: splits the grid",
            status == "islanded",
            np.argsort(-table.cut_off_load_mw, kind="stable"),
            {"load cut off (MW)": formatted(table.cut_off_load_mw, ".1f")},
        ),
        ("not held: takes the slack", status == "slack_lost", lowest_first, {}),
    ]
    return [
        grid(
            {h: np.array(c)[order[chosen[order]]] for h, c in {title: labels, **columns}.items()},
            _SHOWN,
            rest="--json, or .outages",
        )
        for title, chosen, order, columns in sections
        if chosen.any()
    ]
