"""A table under its header, from CSV as spreadsheets save it, an .xlsx file, or Python values."""

import contextlib
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path

from vscopf._sheets.cells import Row, cleaned, readings
from vscopf._sheets.workbook import NO_VALUE, read_workbook
from vscopf._support.errors import CaseError, VscopfError
from vscopf._support.files import PathLike, decode_text

_DELIMITERS = ",;\t|"
_MOST_TITLE_ROWS = 50

HeaderRank = Callable[[list[str]], int]  # 0 or False for no header; the first of the highest wins
EntryTest = Callable[[list[str]], bool]  # whether the row that won starts a list with no header


class Sheet:
    """The rows under `rows[header]`, each as wide as that; or all, if that row `is_entry`."""

    def __init__(
        self,
        source: str,
        rows: list[Row],
        header: int = 0,
        delimiter: str | None = None,
        fault: type[VscopfError] = CaseError,
        is_entry: EntryTest | None = None,
    ) -> None:
        self.source = source
        self.notes: list[str] = []
        self.titles_above = [cell for _, cells in rows[:header] for cell in cells if cell]
        self.titles = list(self.titles_above)
        self.header_line, self.header = rows[header]
        self._delimiter, self._fault = delimiter, fault
        self._mark: str | None = None
        headless = is_entry is not None and is_entry(self.header)
        if headless:
            self.header = []
        if delimiter is None or headless:
            # Cells keep their columns, so one with no heading is no mistake.
            self.header += [""] * (max(len(cells) for _, cells in rows) - len(self.header))
        width = len(self.header)
        self.rows: list[Row] = []
        for line, cells in rows if headless else rows[header + 1 :]:
            if any(cells[width:]):
                hint = "; a decimal comma needs quotes, or ; between cells" * (delimiter == ",")
                raise self.error(line, f"there are more cells than the header's {width}{hint}")
            if (cells := (cells + [""] * width)[:width]) != self.header:
                self.rows.append((line, cells))

    def place(self, line: int) -> str:
        return f"{'line' if self._delimiter else 'row'} {line}"

    def error(self, line: int | None, message: str) -> VscopfError:
        """Rows of Python values count from 0, and their header has a negative number."""
        where = "" if line is None or line < 0 else f", {self.place(line)}"
        return self._fault(f"{self.source}{where}: {message}")

    def settle_decimal_mark(self, columns: Iterable[int]) -> None:
        """By the first number that can be read in only one way."""
        chosen = list(columns)
        for cell in (cells[k] for _, cells in self.rows for k in chosen):
            if len(found := readings(cell)) == 1:
                self._mark = next(iter(found))
                return

    def number(self, line: int, cell: str, percent: bool = False) -> float | None:
        """None for an empty cell."""
        if not cell:
            return None
        found = readings(cell) if percent or not cell.endswith("%") else {}
        mark = self._mark
        if mark is None and (len(set(found.values())) == 1 or self._delimiter == ","):
            mark = "." if "," not in cell else None
        if mark is None and found:
            choices = " or ".join(f"{value:g}" for value in found.values())
            fix = f"{cell}0 or {re.sub('[.,]', '', cell)}"
            raise self.error(line, f"{cell} could be {choices}; write it as {fix}")
        if mark not in found:
            hint = f" with the decimal mark {mark!r} of the other cells" * bool(found)
            raise self.error(line, f"{cell!r} is not a number{hint}")
        return found[mark]


def read_sheet(
    path: PathLike, rank: HeaderRank, expected: str, is_entry: EntryTest | None = None
) -> Sheet:
    """`expected` names the columns, for the message when no row is a header."""
    try:
        data = Path(path).expanduser().read_bytes()
    except (OSError, ValueError) as error:
        raise CaseError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise CaseError(f"{path} is an .xls or an encrypted workbook; save it as .xlsx or CSV")
    read = _from_workbook if data.startswith(b"PK\x03\x04") else _from_text
    if (sheet := read(path, data, rank, is_entry)) is None:
        raise CaseError(f"{path}: no header row was found; it must name the columns {expected}")
    return sheet


def _best_header(rows: Iterable[Row], rank: HeaderRank) -> tuple[int, int]:
    """Its rank and its index."""
    ranks = [0]
    with contextlib.suppress(CaseError):  # perhaps of a wrong delimiter
        for _, cells in islice(rows, _MOST_TITLE_ROWS):
            ranks.append(rank(cells))
    return max(ranks), ranks.index(max(ranks)) - 1


def _from_workbook(
    path: PathLike, data: bytes, rank: HeaderRank, is_entry: EntryTest | None
) -> Sheet | None:
    filled = [page for page in read_workbook(path, data) if page.rows]
    tables = [page for page in filled if page.visible and _best_header(page.rows, rank)[0]]
    if not tables:
        return None
    if len(tables) > 1:
        titles = " and ".join(repr(page.title) for page in tables)
        raise CaseError(f"{path}: sheets {titles} each hold a table; hide all but one")
    (page,) = tables
    header = _best_header(page.rows, rank)[1]
    sheet = Sheet(f"{path}, sheet {page.title!r}", page.rows, header, is_entry=is_entry)
    sheet.titles.append(page.title)
    for line, cells in [(sheet.header_line, sheet.header), *sheet.rows]:
        if NO_VALUE in cells:
            raise sheet.error(line, "a formula has no saved value; save it from a spreadsheet")
    sheet.notes += [f"{path}: sheet {p.title!r} is not read" for p in filled if p is not page]
    if hidden := sum(line in page.hidden_rows for line, _ in sheet.rows):
        sheet.notes.append(f"{sheet.source}: hidden rows ({hidden}) are read too")
    return sheet


def _from_text(
    path: PathLike, data: bytes, rank: HeaderRank, is_entry: EntryTest | None
) -> Sheet | None:
    text, guessed = decode_text(data)
    if "\0" in text:
        raise CaseError(f"{path} is not text that can be read; save it as CSV in UTF-8")
    text = text.rstrip("\x1a")
    headers = {mark: _best_header(_text_rows(path, text, mark), rank) for mark in _DELIMITERS}
    delimiter = max(headers, key=lambda mark: headers[mark][0])
    rows, (found, index) = list(_text_rows(path, text, delimiter)), headers[delimiter]
    if not found:
        return None
    sheet = Sheet(str(path), rows, index, delimiter, is_entry=is_entry)
    if guessed:
        sheet.notes.append(f"{path} is not UTF-8, and was read as Windows-1252")
    return sheet


def _text_rows(path: PathLike, text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            if any(cells := list(map(cleaned, row))):
                yield reader.line_num, cells
    except csv.Error as error:
        raise CaseError(f"{path}, line {reader.line_num}: {error}") from None
