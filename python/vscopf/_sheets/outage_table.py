"""Outages from the rows of a sheet: a user's table, a plain list, or the table of a result."""

import contextlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator

from vscopf._sheets.cells import Number, readings
from vscopf._sheets.outage_elements import Element, Elements, EntryError, Outage, label
from vscopf._sheets.outage_text import KINDS, is_pair, is_spelled, kind_of, spelled_outage
from vscopf._sheets.sheet import Sheet, read_sheet
from vscopf._support.files import PathLike

EXPECTED = "element and row, or from_bus and to_bus (or write one outage a line, as branch:10)"
FROM_ZERO = "the rows given count from 0, and those in this message from 1"

_NUMBER = "(number|num|no|nr|id|i)?"
_ROLES = {
    "element": "element|(element|equipment|device|outage)?(type|kind)|equipment|device",
    "row": f"row{_NUMBER}",
    **{kind: f"({words})(row)?{_NUMBER}|{kind}e?s" for kind, words in KINDS.items()},
    "from_bus": f"(from(bus|node)?|fbus|busfrom){_NUMBER}|bus1",
    "to_bus": f"(to(bus|node)?|tbus|busto){_NUMBER}|bus2",
    "bus": f"(gen|generator)?(bus|node){_NUMBER}",
    "circuit": f"(circuit|ckt|cct){_NUMBER}",
    "contingency": f"(contingency|contingencies|ctg|group)(name|label|{_NUMBER})",
    "outage": f"outages?(name|label|{_NUMBER})",
    "name": "name|label",
}
_NAMING = ("contingency", "outage", "name")  # the first that a table has joins its lines
_RESULT_COLUMNS = {"element", "row", "frombus", "tobus", "status"}
_RESULT_SIGNS = {"status", "sigmamin", "vmmin", "newviolations", "loadingmargin", "loadingmarginmw"}


def read_outage_file(path: PathLike, elements: Elements) -> tuple[list[Outage], list[str]]:
    sheet = read_sheet(path, _rank, EXPECTED, _is_entry)
    if not any(sheet.header):
        return _plain_list(sheet, elements), sheet.notes
    for title in filter(is_spelled, sheet.titles_above):
        raise sheet.error(sheet.header_line, f"{title!r} stands above the header; move it below")
    return TableReader(sheet, elements).outages(), sheet.notes


def _word(heading: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", heading).lower())


def _role(heading: str) -> str | None:
    word = _word(heading)
    return next((role for role, words in _ROLES.items() if re.fullmatch(words, word)), None)


def _entry(cells: list[str]) -> list[str]:
    """The filled cells of a plain list's line, where a kind and its row may stand apart."""
    filled = [cell for cell in cells if cell]
    apart = len(filled) == 2 and filled[0].isalpha() and is_spelled(" ".join(filled))
    return [" ".join(filled)] if apart else filled


def _is_entry(cells: list[str]) -> bool:
    return is_spelled(_entry(cells)[0])


def _rank(cells: list[str]) -> int:
    """A header, then a plain list's first line, then a heading that may be a title."""
    roles = set(map(_role, cells)) - {None}
    if _is_entry(cells):
        return 2
    if roles.issubset(_NAMING) and sum(map(bool, cells)) == 1:
        return len(roles)
    return len(roles) + 2 * bool(roles)


@contextlib.contextmanager
def _at_line(sheet: Sheet, line: int, remark: str = "") -> Iterator[None]:
    try:
        yield
    except EntryError as error:
        raise sheet.error(line, f"{error} ({remark})" if remark else str(error)) from None


def _plain_list(sheet: Sheet, elements: Elements) -> list[Outage]:
    outages = []
    for line, cells in sheet.rows:
        text, *more = _entry(cells)
        if text.startswith("#"):
            continue
        # A title, unless it may be a first entry that is misspelt.
        if line < sheet.header_line and not re.fullmatch(r"[^\d ]*[ :]*\d[\d#-]*(\+.*)?", text):
            if more or not _role(text):
                title = " ".join([text, *more])
                sheet.notes.append(f"{sheet.source}: {title!r} is taken for a title")
            continue
        for cell in filter(re.compile(r"\d").search, more):  # With no number, it is a remark.
            message = f"{cell!r} follows {text!r}; write one outage a line, and join elements"
            raise sheet.error(line, f"{message} that are lost together with +")
        with _at_line(sheet, line):
            outages.append(spelled_outage(text, elements))
        if (
            more
            and (note := f"{sheet.source}: remarks beside outages are not read") not in sheet.notes
        ):
            sheet.notes.append(note)
    return outages


class TableReader:
    """Rows count from 1 in a file, unless a result wrote it, and from 0 `in_python`."""

    def __init__(self, sheet: Sheet, elements: Elements, in_python: bool = False) -> None:
        self._sheet, self._elements = sheet, elements
        words = set(map(_word, sheet.header))
        self._of_result = words >= _RESULT_COLUMNS
        self._from_zero = in_python or self._of_result
        self._columns = self._find_columns()
        cut_down = words >= {"element", "row"} and words & _RESULT_SIGNS
        if cut_down and not self._from_zero and not {"from_bus", "bus"} & set(self._columns):
            raise sheet.error(
                sheet.header_line,
                "this may be part of a result's table, whose rows count from 0; keep its columns "
                "from_bus, to_bus and status, or only element and row for rows from 1",
            )

    def _find_columns(self) -> dict[str, int]:
        sheet, columns = self._sheet, dict[str, int]()
        for k, heading in enumerate(sheet.header):
            if (role := _role(heading)) in columns:
                both = f"{sheet.header[columns[role]]!r} and {heading!r}"
                raise sheet.error(sheet.header_line, f"columns {both} mean the same; keep one")
            if role:
                columns[role] = k
        naming = [columns.pop(role) for role in _NAMING if role in columns]
        spelled = [k for k in naming if any(is_spelled(cells[k]) for _, cells in sheet.rows)]
        if spelled and not columns:
            naming.remove(columns.setdefault("element", spelled[-1]))
        if not columns.keys() - {"circuit"}:
            raise sheet.error(sheet.header_line, f"the columns must be {EXPECTED}")
        if naming:
            columns["name"] = naming[0]
        unread = [
            repr(heading) if heading else f"number {k + 1}"
            for k, heading in enumerate(sheet.header)
            if k not in columns.values() and any(cells[k] for _, cells in sheet.rows)
        ]
        if unread and not self._of_result:
            sheet.notes.append(f"{sheet.source}: these columns are not read: {', '.join(unread)}")
        return columns

    def outages(self) -> list[Outage]:
        sheet, loads = self._sheet, self._elements.loads
        lines = [
            (line, {role: cells[k] for role, k in self._columns.items() if cells[k]})
            for line, cells in sheet.rows
            if not (cells[0].startswith("#") and not any(cells[1:]))
        ]
        groups: dict[str | int, set[Element]] = {}
        for (line, cells), key in zip(lines, self._group_keys(lines), strict=True):
            counted = self._from_zero and cells.keys() & {"row", *KINDS}
            with _at_line(sheet, line, FROM_ZERO if counted else ""):
                groups.setdefault(key, set()).update(self._lost(cells))
        outages = [tuple(sorted(group)) for group in groups.values()]
        # `contingency` takes out dispatchable loads too.
        if self._of_result and (left := [each for each in outages if loads.issuperset(each)]):
            names = ", ".join(label(each, self._elements.case) for each in left)
            sheet.notes.append(f"{sheet.source}: dispatchable loads are left out: {names}")
            return [each for each in outages if each not in left]
        return outages

    def _group_keys(self, lines: list[tuple[int, dict[str, str]]]) -> Iterator[str | int]:
        names = ["" if self._of_result else cells.get("name", "") for _, cells in lines]
        repeated = any(name and n > 1 for name, n in Counter(map(str.casefold, names)).items())
        for (line, _), name, above in zip(lines, names, ["", *names], strict=False):
            if above and not name and not repeated:
                raise self._sheet.error(
                    line, f"there is no name, so this may or may not belong to {above!r}; add one"
                )
            yield name.casefold() or line

    def _lost(self, cells: dict[str, str]) -> Outage:
        element = cells.get("element", "")
        if element.lower() == "several":
            return spelled_outage(cells.get("name", ""), self._elements)
        if cells.keys() == {"name"} and is_spelled(cells["name"]):
            return spelled_outage(cells["name"], self._elements)
        kinds = [kind for kind in KINDS if kind in cells]
        if len(kinds) > 1 or (kinds and "row" in cells):
            raise EntryError("there are two rows; give each element a line of its own")
        row_cell = cells.get(kinds[0] if kinds else "row")
        if is_spelled(element):
            if row_cell:
                raise EntryError(f"both {element!r} and the row {row_cell} are given; keep one")
            return self._spelled(element, cells)
        if element:
            kinds.append(kind_of(element))
        if len(set(kinds)) > 1:
            raise EntryError(f"a {kinds[1]} has its row in the column for a {kinds[0]}")
        if row_cell and kinds and is_pair(row_cell):
            circuit = f"#{_whole(cells.pop('circuit'), 'circuit')}" if "circuit" in cells else ""
            return self._spelled(f"{kinds[0]} {row_cell}{circuit}", cells)
        row = _whole(row_cell, "row") - (not self._from_zero) if row_cell else None
        return (self._found(kinds[0] if kinds else None, row, cells),)

    def _spelled(self, text: str, cells: dict[str, str]) -> Outage:
        outage = spelled_outage(text, self._elements)
        if cells.keys() & {"from_bus", "to_bus", "bus", "circuit"}:
            return tuple(self._found(kind, row, cells) for kind, row in outage)
        return outage

    def _found(self, kind: str | None, row: int | None, cells: dict[str, str]) -> Element:
        given = {r: _whole(cells[r], "bus") for r in ("from_bus", "to_bus", "bus") if r in cells}
        buses = tuple(given.values())
        if kind is None and given.keys() == {"from_bus"}:
            raise EntryError("to_bus is missing; for a generator, say so in a column element")
        if kind is None and not buses and row is not None:
            raise EntryError("the row may be a branch's or a gen's; say which in a column element")
        if row is None and not buses:
            raise EntryError("neither a row nor buses are given")
        kind = kind or ("gen" if given.keys() == {"bus"} else "branch")
        if kind == "gen":
            buses = tuple(set(buses))
            if len(buses) > 1:
                raise EntryError("a generator has one bus, but several are given")
        elif buses and len(buses) != 2:
            raise EntryError("a branch needs two buses, in from_bus and to_bus")
        circuit = _whole(cells["circuit"], "circuit") if "circuit" in cells else None
        return self._elements.find(kind, row, buses, circuit, allow_load=self._of_result)


def _whole(cell: str, what: str) -> int:
    # PSS/E quotes its circuits. A cell that was stored as a number must stay one.
    text = cell if isinstance(cell, Number) else unicodedata.normalize("NFKC", cell).strip("'# ")
    found = {int(value) for value in readings(text).values() if value.is_integer()}
    if len(found) > 1:
        raise EntryError(f"{cell} could be {min(found)} or {max(found)}; write the digits alone")
    if not found or cell.endswith("%"):
        hint = "; circuits count from 1, in the order of the case's rows" * (what == "circuit")
        raise EntryError(f"{cell!r} is not a {what} number{hint}")
    return found.pop()
