"""The cells of a table: cleaned text, which may spell a number or stand for one."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from numbers import Real

Row = tuple[int, list[str]]  # its number, as the user sees it, and the cells

_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}


class Number(str):
    """A cell that was stored as a number, so that its decimal mark is not in doubt."""

    value: float

    def __new__(cls, value: float, percent: bool = False) -> "Number":
        cell = super().__new__(cls, f"{100 * value:.15g}%" if percent else f"{value:.15g}")
        cell.value = float(value)
        return cell


def cleaned(text: str) -> str:
    visible = re.sub("[\ufeff\u200b\u200e\u200f]", "", text)
    return " ".join(unicodedata.normalize("NFC", visible).split())


def readings(cell: str) -> dict[str, float]:
    """The value under each decimal mark that fits. 70% is 0.7."""
    if isinstance(cell, Number):
        return dict.fromkeys(_NUMBERS, cell.value)
    text = cell.replace("−", "-").removesuffix("%").rstrip()
    found = {}
    for mark, pattern in _NUMBERS.items():
        if pattern.fullmatch(text):
            value = float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", "."))
            if math.isfinite(value):
                found[mark] = value / 100 if cell.endswith("%") else value
    return found


def rows_of_values(values: Sequence[Sequence[object]], first: int) -> list[Row]:
    """Python values as cells, numbered from `first`. Empty rows are left out."""
    timed = {
        column
        for row in values
        for column, value in enumerate(row)
        if isinstance(value, datetime.datetime) and value.time() != datetime.time()
    }
    rows: Iterable[list[str]] = (
        [_cell(value, column in timed) for column, value in enumerate(row)] for row in values
    )
    return [(number, cells) for number, cells in enumerate(rows, first) if any(cells)]


def _cell(value: object, timed: bool) -> str:
    if isinstance(value, Number):
        return value
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        number = float(value)
        return Number(number) if math.isfinite(number) else "" if number != number else str(number)
    if isinstance(value, datetime.datetime):
        # A time that a spreadsheet has added up is a few milliseconds off.
        value += datetime.timedelta(seconds=0.5)
        precision = "seconds" if value.second else "minutes"
        return value.isoformat(" ", precision) if timed else value.date().isoformat()
    if isinstance(value, datetime.time):
        return value.isoformat("seconds" if value.second else "minutes")
    return "" if value is None else cleaned(str(value))
