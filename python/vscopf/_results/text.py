"""Plain-text layout for summaries. It is ASCII, so that any console or pipe can take it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any


def number(value: float | None, layout: str = ".6g", unit: str = "") -> str:
    return "none" if value is None else f"{value:{layout}} {unit}".rstrip()


def formatted(values: Iterable[float], layout: str) -> list[str]:
    return ["-" if math.isnan(value) else format(value, "z" + layout) for value in values]


def facts(rows: Iterable[tuple[str, str | None]]) -> str:
    """Labels beside their values, leaving out those that are None."""
    shown = [(label, value) for label, value in rows if value is not None]
    width = max(len(label) for label, _ in shown)
    return "\n".join(f"{label:<{width}}  {value}" for label, value in shown)


def grid(columns: Mapping[str, Iterable[Any]], most_rows: int = 60) -> str:
    """Right-aligned columns under their headings. Floats get two decimals; format others first."""

    def cell(value: Any) -> str:
        return f"{value:z.2f}" if isinstance(value, float) else "-" if value is None else str(value)

    cells = [[heading, *map(cell, column)] for heading, column in columns.items()]
    widths = [max(map(len, column[: most_rows + 1])) for column in cells]
    rows: list[Sequence[str]] = list(zip(*cells, strict=True))
    lines = ["  ".join(map(str.rjust, row, widths)) for row in rows[: most_rows + 1]]
    if len(rows) > most_rows + 1:
        lines.append(f"... and {len(rows) - most_rows - 1} more rows")
    return "\n".join(lines)


def paragraphs(*parts: str | None, notes: Iterable[str] = ()) -> str:
    return "\n\n".join(filter(None, [*parts, "\n".join(f"note: {note}" for note in notes)]))
