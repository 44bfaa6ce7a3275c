"""pandapower's JSON files.

pandapower's own reader imports the modules that a file names and calls their classes. This one
takes only numbers, text and tables, and leaves a marker in place of any other object.
"""

import json
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from vscopf._case.case import Case
from vscopf._case.pandapower.elements import any_set, is_harmless
from vscopf._case.pandapower.net import from_pandapower
from vscopf._support.errors import CaseError, VscopfError
from vscopf._support.extras import import_extra
from vscopf._support.files import decode_text

_SETTINGS = ("version", "format_version", "f_hz", "sn_mva", "sn_kva", "user_pf_options")
_WIDTHS = (8, 16, 32, 64)
_INTEGERS = {f"{kind}{bits}" for kind in ("int", "uint") for bits in _WIDTHS}
_FLOATS = {"float16", "float32", "float64"}
_NULLABLE = {"boolean", *(f"{kind}{bits}" for kind in ("Int", "UInt") for bits in _WIDTHS)}
# Elements, the column that ties them to a curve, and the table of those curves.
_CURVE_USERS = (
    (("gen", "sgen"), "reactive_capability_curve", "q_capability_characteristic"),
    (("trafo", "trafo3w"), "tap_dependent_impedance", "characteristic"),
)


@dataclass(eq=False)
class _Unread:
    """Stands for an object that is not plain data."""

    kind: str


def read_pandapower_json(path: Path) -> Case:
    try:
        entries = _entries(decode_text(path.read_bytes())[0])
        net, unread = _net(entries)
        unread += _detach_unread_curves(net)
        case = from_pandapower(net)
    except (CaseError, OSError) as error:
        raise CaseError(f"{path}: {error}") from error.__cause__
    except VscopfError:
        raise
    except Exception as error:  # A damaged table can fail anywhere in pandas or pandapower.
        raise CaseError(f"{path}: not a readable pandapower net: {error!r}") from error
    unmodelled = (*case.unmodelled, *unread)
    return replace(case, name=path.stem, source=path.resolve(), unmodelled=unmodelled)


def _entries(text: str) -> dict[str, Any]:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise CaseError(f"not valid JSON, or encrypted: {error}") from None
    if _kind(document) == "pandapowerNet":
        document = _parsed(document["_object"])
    if not isinstance(document, dict) or _kind(document.get("bus")) != "DataFrame":
        raise CaseError("not a pandapower net as to_json has written it since version 1.6")
    return document


def _net(entries: dict[str, Any]) -> tuple[Any, list[str]]:
    """The net in today's format, and the names of the entries that could not be read."""
    pandapower = import_extra("pandapower", "pandapower")
    net, unread = pandapower.create_empty_network(add_stdtypes=False), []
    for name, entry in entries.items():
        if is_harmless(name):
            continue
        if _kind(entry) == "DataFrame":
            net[name] = _table(name, entry)
        elif hasattr(net.get(name), "columns"):
            raise CaseError(f"`{name}` is not a table")
        elif name in _SETTINGS:
            net[name] = _plain(entry)
        elif isinstance(_plain(entry), _Unread):
            unread.append(name)
    for name in ("f_hz", "sn_mva"):
        if not (isinstance(net[name], int | float) and 0 < net[name] < np.inf):
            raise CaseError(f"`{name}` must be a positive number, and is {net[name]!r}")
    pandapower.convert_format(net)
    if _kind(entries.get("controller")) == "DataFrame":  # Only now: converting would use them.
        net["controller"] = _table("controller", entries["controller"])
    return net, unread


def _table(name: str, entry: dict[str, Any]) -> Any:
    import pandas as pd

    try:
        content = _parsed(entry["_object"])
        if entry.get("orient") == "split":
            table = pd.DataFrame(content["data"], content["index"], content["columns"], object)
        else:
            table = pd.DataFrame(dict(content), dtype=object)
        if all(str(label).isdecimal() for label in table.index):
            table.index = table.index.astype(np.int64)
        if "geo" in table:
            table["geo"] = None  # Converting would parse it, and call what it names.
        types = entry.get("dtype") or {}
        for column in table.columns:
            table[column] = _column(table[column], types.get(column))
    except (KeyError, TypeError, ValueError) as error:
        raise CaseError(f"table `{name}` is damaged: {error}") from None
    return table


def _column(cells: Any, stated_type: str | None) -> Any:
    if stated_type in _FLOATS:
        return cells.astype(np.float64)
    if stated_type in _NULLABLE:
        return cells.astype(stated_type)
    if stated_type in _INTEGERS:
        return cells.astype(np.int64)
    cells = cells.copy()
    for row, cell in enumerate(cells):
        if isinstance(cell, dict | list):
            cells.iat[row] = _plain(cell)
    if stated_type == "bool":
        if not cells.isin([True, False]).all():
            raise ValueError(f"column {cells.name} must be true or false")
        return cells.astype(bool)
    return cells if stated_type == "object" else cells.infer_objects()


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(entry) for entry in value]
    if not isinstance(value, dict):
        return value
    kind, content = _kind(value), value.get("_object")
    if kind is None:
        return {key: _plain(entry) for key, entry in value.items()}
    if kind in _INTEGERS:
        return int(content)  # type: ignore[arg-type]
    if kind in _FLOATS:
        return float(content)  # type: ignore[arg-type]
    if kind in ("bool", "bool_"):
        return content in (True, "true")
    if kind in ("array", "tuple", "set", "frozenset"):
        return _plain(content)
    if kind == "Characteristic" and str(value.get("_module")).startswith("pandapower."):
        points = _plain(_parsed(content))  # Straight lines through them.
        return partial(np.interp, xp=points["x_vals"], fp=points["y_vals"])
    return _Unread(kind)


def _detach_unread_curves(net: Any) -> list[str]:
    """Elements fall back on their fixed values. Returns the tables of curves that were needed."""
    needed = []
    for elements, flag, curves in _CURVE_USERS:
        cells = net[curves].to_numpy().ravel() if curves in net else ()
        if any(isinstance(cell, _Unread) for cell in cells):
            users = [net[name] for name in elements if flag in net[name]]
            if any(any_set(table, f"^{flag}$") for table in users):
                needed.append(curves)
            for table in users:
                table[flag] = False
    return needed


def _kind(value: Any) -> str | None:
    return str(value["_class"]) if isinstance(value, dict) and "_class" in value else None


def _parsed(content: Any) -> Any:
    """Objects hold their content as JSON, or as a string of it."""
    return json.loads(content) if isinstance(content, str) else content
