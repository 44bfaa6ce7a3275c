"""A CSV file as spreadsheets save it: any usual encoding, delimiter and way to write a number."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from vscopf._errors import CaseError
from vscopf._files import PathLike, decode_text

_DELIMITERS = ",;\t|"
_MOST_TITLE_ROWS = 50
_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}

Row = tuple[int, list[str]]  # a line number and the cells


class Sheet:
    """The rows under the first one that `is_header`, each as wide as that."""

    def __init__(
        self, path: PathLike, is_header: Callable[[list[str]], bool], expected: str
    ) -> None:
        self._path = path
        self._mark: str | None = None
        self.notes: list[str] = []
        text = self._text()
        for self._delimiter in _DELIMITERS:
            rows = self._rows(text)
            titles = zip(range(_MOST_TITLE_ROWS), rows, strict=False)
            if header := next((row for _, row in titles if is_header(row[1])), None):
                break
        else:
            raise CaseError(f"{path}: no header row was found; it must name the columns {expected}")
        self.header_line, self.header = header
        width = len(self.header)
        self.rows: list[Row] = []
        for line, cells in rows:
            if any(cells[width:]):
                hint = "; a decimal comma needs quotes, or ; between cells" * (
                    self._delimiter == ","
                )
                raise self.error(line, f"there are more cells than the header's {width}{hint}")
            if (cells := (cells + [""] * width)[:width]) != self.header:
                self.rows.append((line, cells))

    def error(self, line: int, message: str) -> CaseError:
        return CaseError(f"{self._path}, line {line}: {message}")

    def settle_decimal_mark(self, columns: Iterable[int]) -> None:
        """By the first number that can be read in only one way."""
        chosen = list(columns)
        for cell in (cells[k] for _, cells in self.rows for k in chosen):
            if len(readings := _readings(cell)) == 1:
                self._mark = next(iter(readings))
                return

    def number(self, line: int, cell: str, percent: bool = False) -> float | None:
        """None for an empty cell."""
        if not cell:
            return None
        readings = _readings(cell) if percent or not cell.endswith("%") else {}
        mark = self._mark
        if mark is None and "," not in cell and ("." not in cell or self._delimiter == ","):
            mark = "."
        if mark is None and readings:
            choices = " or ".join(f"{value:g}" for value in readings.values())
            fix = f"{cell}0 or {re.sub('[.,]', '', cell)}"
            raise self.error(line, f"{cell} could be {choices}; write it as {fix}")
        if mark not in readings:
            hint = f" with the decimal mark {mark!r} of the other cells" * bool(readings)
            raise self.error(line, f"{cell!r} is not a number{hint}")
        return readings[mark]

    def _text(self) -> str:
        try:
            data = Path(self._path).expanduser().read_bytes()
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            raise CaseError(f"cannot read {self._path}: {cause}") from None
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            raise CaseError(f"{self._path} is a workbook; save the sheet as CSV")
        text, guessed = decode_text(data)
        if "\0" in text:
            raise CaseError(f"{self._path} is not text that can be read; save it as CSV in UTF-8")
        if guessed:
            self.notes.append(f"{self._path} is not UTF-8, and was read as Windows-1252")
        return text.rstrip("\x1a")

    def _rows(self, text: str) -> Iterator[Row]:
        lines = io.StringIO(text, newline=None)
        reader = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True)
        try:
            for row in reader:
                cells = list(map(_cleaned, row))
                if any(cells):
                    yield reader.line_num, cells
        except csv.Error as error:
            raise self.error(reader.line_num, str(error)) from None


def _cleaned(cell: str) -> str:
    visible = re.sub("[\ufeff\u200b\u200e\u200f]", "", cell)
    return " ".join(unicodedata.normalize("NFC", visible).split())


def _readings(cell: str) -> dict[str, float]:
    """The value under each decimal mark that fits."""
    text = cell.replace("−", "-").removesuffix("%").rstrip()
    readings = {}
    for mark, pattern in _NUMBERS.items():
        if pattern.fullmatch(text):
            value = float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", "."))
            if math.isfinite(value):
                readings[mark] = value / 100 if cell.endswith("%") else value
    return readings
