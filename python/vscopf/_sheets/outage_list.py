"""A list of outages from whatever the user has: a word, a list, a result's table, or a file."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Set
from numbers import Real
from typing import Any, Protocol

from vscopf._grid.network import Network
from vscopf._sheets.cells import cleaned, rows_of_values
from vscopf._sheets.outage_elements import Element, Elements, EntryError, Outage, label, spelling
from vscopf._sheets.outage_table import EXPECTED, FROM_ZERO, TableReader, read_outage_file
from vscopf._sheets.outage_text import is_spelled, kind_of, spelled_outage
from vscopf._sheets.sheet import Sheet
from vscopf._support.errors import CaseError, OptionError
from vscopf._support.files import PathLike
from vscopf._support.options import is_list

__all__ = ["Element", "Outage", "OutageSource", "label", "read_outages", "spelling"]


class _Table(Protocol):
    def columns(self) -> Mapping[str, Any]: ...


OutageSource = PathLike | Iterable[Any] | _Table

_SETS = {"all": ("branch", "gen"), "branches": ("branch",), "gens": ("gen",)}
_FORMS = (
    '"all", "branches", "gens", a list such as "branch:10,gen:2" or [("branch", 9), ("gen", 1)], '
    "a result's table of outages, or the path of a CSV or .xlsx file"
)
_MOST_NAMED = 10


def read_outages(
    outages: OutageSource, except_outages: OutageSource | None, network: Network
) -> tuple[list[Outage], list[str]]:
    """The outages in the order given, each once, and notes on what was assumed or not read."""
    listed, notes = _read("outages", outages, Elements(network))
    if not listed and _is_path(outages):
        raise CaseError(f"{outages}: the file lists no outage")
    if not listed:
        raise OptionError("outages: the list is empty")
    kept = dict.fromkeys(listed)
    if len(kept) < len(listed):
        repeats = [outage for outage, n in Counter(listed).items() if n > 1]
        notes.append(f"outages: repeated, and taken once: {_named(repeats, network)}")
    if except_outages is None:
        return list(kept), notes

    excepted, more = _read("except_outages", except_outages, Elements(network, any_status=True))
    absent = [outage for outage in dict.fromkeys(excepted) if outage not in kept]
    if absent:
        more.append(f"except_outages: not in the list of outages: {_named(absent, network)}")
    for outage in excepted:
        kept.pop(outage, None)
    if not kept:
        raise OptionError("except_outages leaves none of the outages")
    return list(kept), notes + more


def _named(outages: list[Outage], network: Network) -> str:
    names = ", ".join(label(outage, network.case) for outage in outages[:_MOST_NAMED])
    return names + f" and {len(outages) - _MOST_NAMED} more" * (len(outages) > _MOST_NAMED)


def _is_path(source: object) -> bool:
    if not isinstance(source, str):
        return isinstance(source, os.PathLike)
    if cleaned(source).lower() in _SETS:
        return False
    return os.path.isfile(source) or bool(re.search(r"[/\\]|\.[^\W\d]\w*$", source))


def _read(option: str, source: Any, elements: Elements) -> tuple[list[Outage], list[str]]:
    if _is_path(source):
        return read_outage_file(source, elements)
    if hasattr(source, "columns"):
        sheet = _sheet(option, source)
        return TableReader(sheet, elements, in_python=True).outages(), sheet.notes
    if isinstance(source, str):
        return _from_text(option, source, elements), []
    if not is_list(source):
        raise OptionError(f"{option} must be {_FORMS}, not {source!r:.60}")
    entries = sorted(source, key=repr) if isinstance(source, Set) else list(source)
    outages = []
    for entry in [tuple(entries)] if _is_element(entries) else entries:
        if isinstance(entry, str):
            outages += _from_text(option, entry, elements)
            continue
        parts = list(entry) if is_list(entry) else [entry]
        if not parts:
            raise OptionError(f"{option}: an outage has no elements")
        together = [entry] if _is_element(parts) else parts
        outages.append(tuple(sorted({e for p in together for e in _lost(option, p, elements)})))
    return outages, []


def _is_element(parts: list[Any]) -> bool:
    """As ("branch", 9) is, and a list of elements or of their spellings is not."""
    if len(parts) < 2 or not isinstance(parts[0], str) or is_spelled(parts[0]):
        return False
    return cleaned(parts[0]).lower() not in _SETS or isinstance(parts[1], Real)


def _from_text(option: str, text: str, elements: Elements) -> list[Outage]:
    outages = []
    for item in filter(None, map(cleaned, re.split(r"[,;\n]", text))):
        if item.lower() in _SETS:
            outages += elements.singly(_SETS[item.lower()])
        elif item == text and not re.search(r"[\d:]", item):
            raise OptionError(f"{option} must be {_FORMS}, not {text!r}")
        else:
            outages.append(_lost(option, item, elements))
    return outages


def _lost(option: str, entry: Any, elements: Elements) -> Outage:
    remark = ""
    try:
        if isinstance(entry, str):
            return spelled_outage(entry, elements)
        word, *values = (list(entry) if is_list(entry) else []) or [None]
        numbers = [int(value) for value in values if _is_whole(value)]
        if isinstance(word, str) and len(numbers) == len(values):
            kind = kind_of(word)
            if len(numbers) == 1:
                remark = f" ({FROM_ZERO})"
                return (elements.find(kind, numbers[0]),)
            if kind == "branch" and len(numbers) in (2, 3):
                return (elements.find(kind, None, tuple(numbers[:2]), *numbers[2:]),)
        raise EntryError(
            'an element is ("branch", row), ("gen", row), ("branch", from_bus, to_bus) or '
            '("branch", from_bus, to_bus, circuit), in whole numbers'
        )
    except EntryError as error:
        where = "" if str(error).startswith(repr(entry)) else f", {entry!r}"
        raise OptionError(f"{option}{where}: {error}{remark}") from None


def _is_whole(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and value % 1 == 0


def _sheet(option: str, table: Any) -> Sheet:
    if callable(table.columns):
        columns = table.columns()
        values = [list(columns), *zip(*columns.values(), strict=True)]
    else:
        frame = table.reset_index() if any(table.index.names) else table
        cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
        values = [list(frame.columns), *cells]
    rows = rows_of_values(values, -1)
    if not rows or rows[0][0] != -1:
        raise OptionError(f"{option}: the columns must be {EXPECTED}")
    return Sheet(option, rows, fault=OptionError)
