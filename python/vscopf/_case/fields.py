"""A case from the fields of a MATPOWER struct or a PYPOWER dict.

src/cpp/case/fields.cpp holds the same rules for .m files.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vscopf._case.case import Case, as_table
from vscopf._case.columns import TABLES, Branch, Gen
from vscopf._case.labels import place
from vscopf._case.pandapower.export import is_pandapower_export, standard_fields
from vscopf._support.arrays import Floats
from vscopf._support.errors import CaseError

# Read, or descriptive, or the results of an earlier run.
_HARMLESS = {
    *TABLES,
    *("version", "baseMVA", "bus_name", "areas", "bus_geo", "bus_coords", "order", "om", "x"),
    *("mu", "var", "lin", "nle", "nli", "nln", "qdc", "nlc", "cost", "raw"),
}
# These change the problem even when they hold only single numbers or text.
_EXTENSIONS = {
    *("A", "l", "u", "N", "H", "Cw", "fparm", "z0", "zl", "zu", "if", "reserves", "softlims"),
    *("userfcn", "user_constraints", "sys_wide_zip_loads"),
}


def case_from_fields(fields: Mapping[str, Any], name: str = "case") -> Case:
    for key in ("bus", "gen", "branch", "baseMVA"):
        if key not in fields:
            raise CaseError(f"not a MATPOWER case: it does not set `{key}`")
    notes: list[str] = []
    if is_pandapower_export(fields):
        fields, notes = standard_fields(fields)
    tables = {key: as_table(key, fields.get(key)) for key in TABLES}
    if _is_version_1(fields.get("version"), tables["gen"]):
        no_curve = [0.0] * (Gen.MU_PMAX - Gen.PC1)
        tables["gen"] = _to_version_2(tables["gen"], "gen", Gen.PC1, no_curve, (4,))
        tables["branch"] = _to_version_2(
            tables["branch"], "branch", Branch.ANGMIN, [-360, 360], (4, 6)
        )
    unmodelled = {str(key) for key, value in fields.items() if _changes_problem(key, value)}
    return Case(
        **tables,  # type: ignore[arg-type]
        name=name,
        base_mva=fields["baseMVA"],
        bus_names=_texts(fields.get("bus_name")),
        unmodelled=tuple(sorted(unmodelled.union(_texts(fields.get("unmodelled"))))),
        notes=tuple(notes),
    )


def _is_version_1(version: object, gen: Floats) -> bool:
    if version is None:
        return bool(gen.shape[1] < Gen.MU_PMAX)
    spelling = "".join(_texts(version)).removesuffix(".0")
    if spelling not in ("1", "2"):
        raise CaseError(f"case format version {spelling} is not 1 or 2")
    return spelling == "1"


def _to_version_2(
    table: Floats, name: str, inputs: int, inserted: list[float], result_widths: tuple[int, ...]
) -> Floats:
    """Version 1 has its results right after the inputs, where version 2 has more inputs."""
    rest = table[:, inputs:]
    if rest.shape[1] in result_widths:
        return np.hstack([table[:, :inputs], np.tile(inserted, (len(table), 1)), rest])
    # MATPOWER would drop these columns, though they look like version 2 limits.
    for row, column in np.argwhere(~np.isin(rest, (0, -360, 360))):
        raise CaseError(
            f"table {name}, row {row + 1}: column {inputs + column + 1} has no meaning in a "
            "version 1 case; set version to '2' to use it "
            f"({place(table[row, : 2 if name == 'branch' else 1])})"
        )
    return table


def _texts(value: object) -> tuple[str, ...]:
    if value is None:
        return ()
    entries = np.ravel(np.asarray(value, dtype=object))
    return tuple("".join(map(str, np.ravel(entry))) for entry in entries)


def _changes_problem(key: str, value: object) -> bool:
    """Any table of numbers that is not known to be harmless may."""
    if key in _HARMLESS or value is None:
        return False
    if isinstance(value, Mapping):
        return any(_changes_problem(key, entry) for entry in value.values())
    if hasattr(value, "nnz"):  # A sparse matrix.
        return 0 not in np.shape(value)  # type: ignore[call-overload]
    entries = np.ravel(np.asarray(value, dtype=object))
    if key in _EXTENSIONS:
        return entries.size > 0
    if entries.size == 1:
        return isinstance(entries[0], Mapping) and _changes_problem(key, entries[0])
    return not all(isinstance(entry, str) or np.size(entry) == 0 for entry in entries)
