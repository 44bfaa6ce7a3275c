"""The plain records that workers return of their dispatches."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from vscopf._case.case import Case
from vscopf._case.columns import Gen
from vscopf._parallel.journal import Record
from vscopf._results.documents import Document
from vscopf._results.result import Result
from vscopf._results.study_tables import ScenarioTable, SweepTable
from vscopf._results.text import formatted
from vscopf._support.arrays import Floats

_SCALARS = (
    "status",
    "message",
    "cost",
    "lower_bound",
    "gap",
    "sigma_required",
    "sigma_min",
    "opf_cost",
    "opf_sigma",
    "stability_cost",
    "notes",
    "loading_margin_required",
    "loading_margin",
    "outage_margin_required",
    "outage_margin",
)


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
    reactive_limits: bool | None = None
    """With `pickup`, `sink` and `source`: what the loading margins mean."""
    pickup: str | None = None
    sink: tuple[int, ...] | None = None
    source: tuple[int, ...] | None = None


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


def margin_columns(table: SweepTable | ScenarioTable) -> dict[str, list[str]]:
    """For a summary: the traced margins that any row has."""
    margins = {"loading margin (%)": table.loading_margin, "after outages (%)": table.outage_margin}
    return {
        title: formatted(100 * m, ".2f") for title, m in margins.items() if not np.isnan(m).all()
    }
