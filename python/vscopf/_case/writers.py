"""Writing a case as a MATPOWER .m or .mat file."""

import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from vscopf._case.columns import TABLES, Branch, Bus, Cost, DcLine, Gen
from vscopf._support.arrays import Floats
from vscopf._support.errors import CaseError, OptionError
from vscopf._support.files import PathLike, refuse_input, write_whole

_COLUMNS = dict(zip(TABLES, (Bus, Gen, Branch, Cost, DcLine, Cost), strict=True))
_MATLAB_KEYWORDS = {
    *("break", "case", "catch", "classdef", "continue", "else", "elseif", "end", "for", "function"),
    *("global", "if", "otherwise", "parfor", "persistent", "return", "spmd", "switch", "try"),
    "while",
}
_MATLAB_NAME_LENGTH = 63
_SPELLINGS = {"inf": "Inf", "-inf": "-Inf", "nan": "NaN"}


class Contents(NamedTuple):
    name: str
    notes: tuple[str, ...]
    fields: dict[str, Any]
    """As `Case.to_dict` gives them."""


def save_case(case: Contents, path: PathLike, protected: Path | None) -> None:
    suffix = Path(path).suffix.lower()
    if suffix not in (".m", ".mat"):
        raise OptionError(f"cannot save a case as {path}: the name must end in .m or .mat")
    if unmodelled := case.fields.get("unmodelled"):
        raise CaseError(
            f"{path} would lack what is not modelled: {', '.join(unmodelled)}; "
            "load the case with ignore_unmodelled=True to save the rest"
        )
    refuse_input(path, protected)
    write_whole(path, _m_text(case, Path(path).stem) if suffix == ".m" else _mat_bytes(case))


def _m_text(case: Contents, file_stem: str) -> str:
    lines = [
        f"function mpc = {_function_name(file_stem)}",
        f"% Case {_one_line(case.name)}, written by vscopf.",
        *(f"% Note: {_one_line(note)}" for note in case.notes),
        "",
        "mpc.version = '2';",
        f"mpc.baseMVA = {_number(case.fields['baseMVA'])};",
    ]
    for name, table in case.fields.items():
        if name in TABLES:
            lines += _table_lines(name, table)
    if bus_names := case.fields.get("bus_name"):
        quoted = (_one_line(name).replace("'", "''") for name in bus_names)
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


def _mat_bytes(case: Contents) -> bytes:
    from scipy.io import savemat

    fields = dict(case.fields)
    for name, texts in (("bus_name", fields.get("bus_name")), ("notes", case.notes)):
        if texts:
            fields[name] = np.array(texts, dtype=object)  # A cell array.
    out = io.BytesIO()
    savemat(out, {"mpc": fields}, oned_as="column", do_compression=True)
    return out.getvalue()
