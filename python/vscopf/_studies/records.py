"""From the plain records that workers return to typed tables."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar, get_type_hints

import numpy as np

from vscopf._case.case import Case
from vscopf._case.columns import Gen
from vscopf._results.documents import Document, typed
from vscopf._results.result import Result
from vscopf._results.tables import Table
from vscopf._studies.journal import Record
from vscopf._support.arrays import Floats, Integers

T = TypeVar("T", bound=Table)

_SCALARS = (
    "status",
    "message",
    "cost",
    "lower_bound",
    "gap",
    "sigma_required",
    "sigma_min",
    "opf_sigma",
    "stability_cost",
    "notes",
)


def table_of(kind: type[T], records: Sequence[Record]) -> T:
    """What a record lacks is NaN, 0 or empty, by the column's type."""
    columns = {}
    for name, hint in get_type_hints(kind).items():
        missing = {Floats: None, Integers: 0}.get(hint, "")
        columns[name] = typed(hint, [record.get(name, missing) for record in records])
    return kind(**columns)


def formatted(values: Iterable[float], layout: str) -> list[str]:
    return ["-" if np.isnan(value) else format(value, "z" + layout) for value in values]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Dispatches(Document):
    """Many solves of one grid. A matrix has a row for each, all NaN if it found no dispatch."""

    case_name: str
    pv_buses: tuple[int, ...]
    fixed_voltages: dict[int, float]
    cost_unit: str
    pg_mw: Floats
    qg_mvar: Floats
    vg: Floats
    """The voltage magnitude at each generator's bus."""
    notes: tuple[str, ...]


def dispatch_record(result: Result) -> Record:
    record = {name: getattr(result, name) for name in _SCALARS}
    if result.verified:
        gen = result.to_case().gen
        record.update(pg_mw=gen[:, Gen.PG], qg_mvar=gen[:, Gen.QG], vg=gen[:, Gen.VG])
    return record


def dispatch_fields(case: Case, records: Sequence[Record], *notes: str) -> dict[str, Any]:
    absent = [np.nan] * len(case.gen)
    matrices = {
        name: np.array([record.get(name, absent) for record in records], dtype=float)
        for name in ("pg_mw", "qg_mvar", "vg")
    }
    found = (note for record in records for note in record.get("notes", ()))
    return {**matrices, "notes": tuple(dict.fromkeys([*notes, *found]))}
