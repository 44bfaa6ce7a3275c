"""The limits whose easing mends a problem that has no dispatch."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from vscopf._case.case import Case
from vscopf._case.columns import Branch, Bus, Gen
from vscopf._case.load import CaseSource, load_case
from vscopf._grid.limits import LIMIT_KINDS, Limit
from vscopf._results.tables import LimitTable, table_of
from vscopf._results.text import Grid, grid
from vscopf._support.arrays import Floats
from vscopf._support.errors import ResultError

_COLUMNS = {
    "vmin": Bus.VMIN,
    "vmax": Bus.VMAX,
    "pmin": Gen.PMIN,
    "pmax": Gen.PMAX,
    "qmin": Gen.QMIN,
    "qmax": Gen.QMAX,
    "flow_from": Branch.RATE_A,
    "flow_to": Branch.RATE_A,
    "angle_min": Branch.ANGMIN,
    "angle_max": Branch.ANGMAX,
}
_FINEST = 1e-4  # per unit
_NAMED, _SHOWN = 2, 15


@dataclass(frozen=True, eq=False)
class EasedTable(LimitTable):
    eased: Floats

    def applied_to(self, case: Case) -> Case:
        tables = {name: getattr(case, name).copy() for name in set(self.table)}
        for k, (table, row) in enumerate(zip(self.table, self.row.tolist(), strict=True)):
            if row >= len(tables[table]) or self.bus[k] not in case._buses(table, row):
                raise ResultError(f"{case.name} has no {self.name[k]}")
            tables[table][row, _COLUMNS[self.kind[k]]] = self.eased[k]
        return replace(case, **tables)


@dataclass(frozen=True, eq=False)
class Remedy:
    """With these limits, a dispatch of this cost was verified to meet the requirements."""

    limits: EasedTable
    cost: float
    caveat: str = ""
    """What became of `margin`, which is relative to a plain OPF that these limits change."""

    def applied_to(self, case: CaseSource) -> Case:
        """The case that was solved, with the limits eased."""
        return self.limits.applied_to(load_case(case))

    def _rows(self) -> list[tuple[str, str, str, str]]:
        table = self.limits
        return [
            (f"{LIMIT_KINDS[k].name} of {name}", f"{old:z.7g}", f"{new:z.7g}", LIMIT_KINDS[k].unit)
            for k, name, old, new in zip(
                table.kind, table.name, table.limit, table.eased, strict=True
            )
        ]

    def _grid(self) -> Grid | None:
        if len(rows := self._rows()) <= _NAMED:
            return None
        columns = zip(("limit to ease", "is", "must be", ""), zip(*rows, strict=True), strict=True)
        return grid(dict(columns), _SHOWN, rest="--json, or .remedy.limits")

    def __str__(self) -> str:
        rows = self._rows()
        changes = [f"the {name} from {old} to {new} {unit}" for name, old, new, unit in rows]
        if len(rows) > _NAMED:
            changes = [changes[0], f"{len(rows) - 1} more limits"]
        caveat = f" ({self.caveat})" * bool(self.caveat)
        return f"it is mended by easing {' and '.join(changes)}{caveat}"


def eased_table(case: Case, needed: Sequence[Limit]) -> EasedTable:
    """Each `value` is rounded outwards, to two digits of its distance from the limit."""
    per_unit = {"pu": 1.0, "degrees": math.degrees(1)}

    def unit(limit: Limit) -> float:
        return per_unit.get(LIMIT_KINDS[limit.kind].unit, case.base_mva)

    records: dict[tuple[str, int, int], dict[str, object]] = {}
    for limit in sorted(needed, key=lambda limit: -abs(limit.value - limit.limit) / unit(limit)):
        excess = limit.value - limit.limit
        step = 10.0 ** math.floor(math.log10(max(abs(excess) / 10, _FINEST * unit(limit))))
        step = math.copysign(step, excess)
        eased = round(math.ceil(limit.value / step + 0.1) * step, 12)
        if limit.kind == "pmin" and limit.limit > 0:
            eased = max(eased, 0.0)  # Below that, it would be a load.
        record = {**vars(limit), "name": case._label(limit.table, limit.row), "eased": eased}
        records.setdefault((limit.table, limit.row, _COLUMNS[limit.kind]), record)
    return table_of(EasedTable, list(records.values()))
