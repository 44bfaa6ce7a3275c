"""The rows of each sheet of an .xlsx file."""

import io
import re
import warnings
from dataclasses import dataclass
from typing import Any

from vscopf._sheets.cells import Number, Row, rows_of_values
from vscopf._support.errors import CaseError
from vscopf._support.extras import import_extra
from vscopf._support.files import PathLike

NO_VALUE = "(a formula with no saved value)"


@dataclass(frozen=True)
class Worksheet:
    title: str
    rows: list[Row]
    visible: bool
    hidden_rows: set[int]


def read_workbook(path: PathLike, data: bytes) -> list[Worksheet]:
    openpyxl = import_extra("openpyxl", "xlsx")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # of styles and drawings that it skips
            written = saved = openpyxl.load_workbook(io.BytesIO(data), keep_links=False)
            if any(cell.data_type == "f" for sheet in written for cell in _cells(sheet)):
                saved = openpyxl.load_workbook(io.BytesIO(data), keep_links=False, data_only=True)
    except Exception as error:  # Its zip and XML readers raise many kinds.
        raise CaseError(
            f"{path} is not an .xlsx workbook that can be read ({error}); save it as .xlsx or CSV"
        ) from None
    return list(map(_worksheet, written.worksheets, saved.worksheets))


def _cells(sheet: Any) -> list[Any]:
    # iter_rows would fill in the whole rectangle up to a formatted cell in the last row or column.
    return [cell for cell in sheet._cells.values() if cell.value is not None]


def _worksheet(written: Any, saved: Any) -> Worksheet:
    cells = _cells(written)
    values: list[list[object]] = [[] for _ in range(max((c.row for c in cells), default=0))]

    def put(row: int, column: int, value: object) -> None:
        line = values[row - 1]
        line += [None] * (column - len(line))
        line[column - 1] = value

    for cell in cells:
        result = saved.cell(cell.row, cell.column)
        unsaved = result.value is None and result.data_type == "n"
        put(cell.row, cell.column, NO_VALUE if unsaved else _value(result))
    for merged in saved.merged_cells.ranges:
        if merged.min_col == merged.max_col:  # such as a scenario's name beside its rows
            value = _value(saved.cell(merged.min_row, merged.min_col))
            for row in range(merged.min_row + 1, min(merged.max_row, len(values)) + 1):
                put(row, merged.min_col, value if any(values[row - 1]) else None)
    hidden = {number for number, row in saved.row_dimensions.items() if row.hidden}
    return Worksheet(saved.title, rows_of_values(values, 1), saved.sheet_state == "visible", hidden)


def _value(cell: Any) -> object:
    # Only a % that is not quoted or escaped shows a hundred times the value.
    if type(cell.value) in (int, float) and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return Number(cell.value, percent=True)
    return cell.value
