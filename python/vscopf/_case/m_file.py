"""MATPOWER .m files."""

import re
from collections.abc import Iterator
from pathlib import Path

from vscopf import _core
from vscopf._arrays import Floats
from vscopf._case.case import TABLES, Case
from vscopf._case.columns import Branch, Bus, Cost, DcLine, Gen

_COLUMNS = dict(zip(TABLES, (Bus, Gen, Branch, Cost, DcLine, Cost), strict=True))
_MATLAB_KEYWORDS = {
    *("break", "case", "catch", "classdef", "continue", "else", "elseif", "end", "for", "function"),
    *("global", "if", "otherwise", "parfor", "persistent", "return", "spmd", "switch", "try"),
    "while",
}
_MATLAB_NAME_LENGTH = 63
_SPELLINGS = {"inf": "Inf", "-inf": "-Inf", "nan": "NaN"}


def read_m(path: Path) -> Case:
    data = _core.read_matpower(path)
    shared = (*TABLES, "name", "base_mva", "bus_names", "unmodelled")
    return Case(**{name: getattr(data, name) for name in shared}, source=path.resolve())


def m_text(case: Case, file_stem: str) -> str:
    lines = [
        f"function mpc = {_function_name(file_stem)}",
        f"% Case {_one_line(case.name)}, written by vscopf.",
        *(f"% Note: {_one_line(note)}" for note in case.notes),
        "",
        "mpc.version = '2';",
        f"mpc.baseMVA = {_number(case.base_mva)};",
    ]
    for name, table in case.to_dict().items():
        if name in TABLES:
            lines += _table_lines(name, table)
    if case.bus_names:
        quoted = (_one_line(name).replace("'", "''") for name in case.bus_names)
        lines += ["", "mpc.bus_name = {", *(f"\t'{name}';" for name in quoted), "};"]
    return "\n".join(lines) + "\n"


def _table_lines(name: str, table: Floats) -> Iterator[str]:
    yield ""
    yield "\t".join(["%", *list(_COLUMNS[name].__members__)[: table.shape[1]]])
    if len(table) == 0:
        yield f"mpc.{name} = zeros(0, {table.shape[1]});"
        return
    yield f"mpc.{name} = ["
    for row in table.tolist():
        yield "\t" + "\t".join(map(_number, row)) + ";"
    yield "];"


def _number(value: float) -> str:
    """The fewest digits that read back to the same double."""
    digits = repr(value).removesuffix(".0")
    return _SPELLINGS.get(digits, digits)


def _one_line(text: str) -> str:
    """A line break would end a text or a comment, and what follows would be code."""
    return re.sub(r"[\x00-\x1f\x7f\x85\u2028\u2029]", " ", text)


def _function_name(file_stem: str) -> str:
    name = re.sub(r"\W", "_", file_stem, flags=re.ASCII)
    if not name[:1].isalpha() or name in _MATLAB_KEYWORDS:
        name = f"case_{name}"
    return name[:_MATLAB_NAME_LENGTH]
