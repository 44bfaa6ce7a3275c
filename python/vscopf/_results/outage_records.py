"""What is recorded of an outage, for `contingency` and for a dispatch that holds margins."""

from collections.abc import Iterable
from dataclasses import fields
from typing import Any

import numpy as np

from vscopf._case.case import Case
from vscopf._grid.limits import Limit, limit_text
from vscopf._grid.network import Network
from vscopf._results.study_tables import ViolationTable
from vscopf._results.tables import net_columns, table_of
from vscopf._support.arrays import Complexes


def identity(case: Case, element: str, row: int) -> dict[str, Any]:
    buses = case._buses(element, row)
    own = {name: column[0] for name, column in net_columns(case, element, [row]).items()}
    ends = {"from_bus": buses[0].astype(np.int64), "to_bus": buses[-1].astype(np.int64)}
    return {"element": element, "row": row, **ends, **own}


def cut_off(network: Network, buses: list[int], outputs: Complexes) -> dict[str, Any]:
    there, is_load = outputs.real * np.isin(network.injectors.bus, buses), network.injectors.is_load
    load = network.buses.load[buses].real.sum() - there[is_load].sum()
    return {
        "status": "islanded",
        "cut_off_buses": len(buses),
        "cut_off_load_mw": load * network.case.base_mva,
        "cut_off_gen_mw": round(there[~is_load].sum() * network.case.base_mva, 5),
    }


def violation_table(
    case: Case, records: list[dict[str, Any]], known: Iterable[Limit]
) -> ViolationTable:
    """Of the records' `limits`. Each record gets its counts, and its worst new one as `message`."""
    old = {(limit.kind, limit.table, limit.row, limit.bus) for limit in known}
    names = [field.name for field in fields(ViolationTable)]
    violations: list[dict[str, Any]] = []
    for outage, record in enumerate(records):
        limits = record.get("limits", [])
        new = [tuple(limit[:4]) not in old for limit in limits]
        record.update(violations=len(limits), new_violations=sum(new))
        if any(new):
            worst = Limit(*limits[new.index(True)])
            record["message"] = limit_text(worst, case._label(worst.table, worst.row))
        violations += (
            dict(zip(names, (outage, *limit, is_new), strict=True))
            for limit, is_new in zip(limits, new, strict=True)
        )
    return table_of(ViolationTable, violations)
