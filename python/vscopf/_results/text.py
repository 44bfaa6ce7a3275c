"""What a result shows, as blocks. Their text is ASCII, so that any console or pipe can take it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any


def number(value: float | None, layout: str = ".6g", unit: str = "") -> str:
    return "none" if value is None else f"{value:{layout}} {unit}".rstrip()


def given(value: float | None, layout: str = ".6g", unit: str = "") -> str | None:
    """None stays None, so that `facts` leaves the row out."""
    return None if value is None else number(value, layout, unit)


def formatted(values: Iterable[float], layout: str) -> list[str]:
    return ["-" if math.isnan(value) else format(value, "z" + layout) for value in values]


@dataclass(frozen=True)
class Facts:
    """Labels beside their values."""

    rows: tuple[tuple[str, str], ...]

    def __str__(self) -> str:
        width = max(len(label) for label, _ in self.rows)
        return "\n".join(f"{label:<{width}}  {value}" for label, value in self.rows)


@dataclass(frozen=True)
class Grid:
    """Columns under their headings, of which the first `most_rows` rows are shown."""

    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    most_rows: int
    title: str
    rest: str
    """Where to find the rows that are not shown."""

    def remainder(self, shown: int) -> str:
        more = len(self.rows) - shown
        pointer = f": see {self.rest}" if self.rest else ""
        return f"... and {more} more row{'s' * (more > 1)}{pointer}" if more > 0 else ""

    def __str__(self) -> str:
        shown = [self.headings, *self.rows[: self.most_rows]]
        widths = [max(map(len, column)) for column in zip(*shown, strict=True)]
        lines = ("  ".join(map(str.rjust, row, widths)) for row in shown)
        return "\n".join(filter(None, [self.title, *lines, self.remainder(self.most_rows)]))


Block = Facts | Grid | str


@dataclass(frozen=True)
class Page:
    blocks: tuple[Block, ...]
    notes: tuple[str, ...]

    def __str__(self) -> str:
        notes = "\n".join(f"note: {note}" for note in self.notes)
        return "\n\n".join(filter(None, [*map(str, self.blocks), notes]))


def facts(rows: Iterable[tuple[str, str | None]]) -> Facts:
    """Without the rows whose value is None."""
    return Facts(tuple((label, value) for label, value in rows if value is not None))


def grid(columns: Mapping[str, Any], most_rows: int = 60, title: str = "", rest: str = "") -> Grid:
    """Floats get two decimals; format others first."""

    def cell(value: Any) -> str:
        return f"{value:z.2f}" if isinstance(value, float) else "-" if value is None else str(value)

    rows = zip(*(map(cell, column) for column in columns.values()), strict=True)
    return Grid(tuple(columns), tuple(rows), most_rows, title, rest)


def page(*blocks: Block | None, notes: Iterable[str] = ()) -> Page:
    return Page(tuple(filter(None, blocks)), tuple(notes))
