"""Load scenarios, from a CSV file or a mapping."""

import math
import re
import unicodedata
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from vscopf._arrays import Floats
from vscopf._case.case import Case
from vscopf._case.columns import Bus
from vscopf._errors import CaseError, CaseWarning, OptionError
from vscopf._files import PathLike
from vscopf._network import Network
from vscopf._options import non_negative
from vscopf._studies.sheet import Sheet

LoadTable = Mapping[Any, float | Mapping[int, tuple[float, float]]]

_HEADINGS = {
    "scenario": "scenario(name|id)?|name|hour|time|timestamp|period|date|datetime",
    "bus": "bus(i|id|no|number)?",
    "mw": "(p|pd|load)?mw|pd?",
    "mvar": "(q|qd|load)?mvar|qd?",
    "scale": "(load)?(scale|factor)",
}


@dataclass
class Loads:
    """The case's loads times `scale`, with those of some buses replaced."""

    scale: float = 1.0
    mw: dict[int, float] = field(default_factory=dict)
    mvar: dict[int, float] = field(default_factory=dict)

    def applied_to(self, case: Case) -> Case:
        case = case.scale_load(self.scale)
        if self.mw:
            case = case.set_load(list(self.mw), mw=list(self.mw.values()))
        if self.mvar:
            case = case.set_load(list(self.mvar), mvar=list(self.mvar.values()))
        return case

    def columns_of(self, case: Case) -> Floats:
        return self.applied_to(case).bus[:, [Bus.PD, Bus.QD]]


def loads_from_mapping(table: LoadTable, network: Network) -> dict[str, Loads]:
    energised = set(network.buses.id.tolist())
    scenarios: dict[str, Loads] = {}
    for name, entry in table.items():
        where = f"loads[{name!r}]"
        if str(name) in scenarios:
            raise OptionError(f"{where}: two scenarios are named {name}")
        loads = scenarios[str(name)] = Loads()
        if not isinstance(entry, Mapping):
            loads.scale = non_negative(where, entry)
            continue
        for bus, power in entry.items():
            if bus not in energised:
                raise OptionError(f"{where}: the case has no energised bus {bus!r}")
            pair = list(power) if hasattr(power, "__iter__") else []
            if len(pair) != 2 or not all(isinstance(x, Real) and math.isfinite(x) for x in pair):
                raise OptionError(f"{where}[{bus}] must be a pair (MW, MVAr), not {power!r}")
            loads.mw[int(bus)], loads.mvar[int(bus)] = map(float, pair)
    return scenarios


def read_loads(path: PathLike, network: Network) -> tuple[dict[str, Loads], list[str]]:
    """The scenarios in the order of their first rows, and notes on what was not read."""
    sheet = Sheet(path, _is_header, "scenario and scale, or scenario, bus, MW and MVAr")
    roles = [_role(heading) for heading in sheet.header]
    for role in ("bus", "mw", "mvar", "scale"):
        if roles.count(role) > 1:
            raise sheet.error(sheet.header_line, f"more than one column gives the {role}")
    by_bus = "bus" in roles
    if by_bus == ("scale" in roles) or by_bus != ("mw" in roles or "mvar" in roles):
        raise sheet.error(sheet.header_line, "give either a scale, or a bus with MW and MVAr")
    numeric = {role: k for k, role in enumerate(roles) if role not in (None, "scenario")}
    sheet.settle_decimal_mark(numeric.values())

    energised = set(network.buses.id.tolist())
    scenarios: dict[str, Loads] = {}
    seen: dict[tuple[str, float | None], int] = {}
    spellings: dict[str, str] = {}
    for line, cells in sheet.rows:
        parts = [cell for cell, role in zip(cells, roles, strict=True) if role == "scenario"]
        if not (name := " ".join(filter(None, parts))):
            raise sheet.error(line, "the scenario has no name; fill it in on every row")
        word = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        if (known := spellings.setdefault(word, name)) != name:
            raise sheet.error(line, f"{name!r} is almost {known!r}; spell one scenario one way")
        values = {
            role: sheet.number(line, cells[k], role == "scale") for role, k in numeric.items()
        }
        bus = values.get("bus")
        if (first := seen.setdefault((name, bus), line)) != line:
            what = f"bus {cells[numeric['bus']]} of " if by_bus else ""
            raise sheet.error(line, f"{what}scenario {name} was already given on line {first}")
        loads = scenarios.setdefault(name, Loads())
        if not by_bus:
            if (scale := values["scale"]) is None or scale < 0:
                raise sheet.error(line, "the scale must be a number that is not negative")
            loads.scale = scale
            continue
        if bus is None or bus not in energised:
            raise sheet.error(line, f"the case has no energised bus {cells[numeric['bus']]!r}")
        for role, column in (("mw", loads.mw), ("mvar", loads.mvar)):
            if role in values:
                if (value := values[role]) is None:
                    raise sheet.error(line, f"the {sheet.header[numeric[role]]} cell is empty")
                column[int(bus)] = value
    if not scenarios:
        raise CaseError(f"{path}: there are no scenarios under the header")

    notes = sheet.notes + [
        f"{path}: column {k + 1} ({heading!r}) is not read"
        for k, heading in enumerate(sheet.header)
        if roles[k] is None and any(cells[k] for _, cells in sheet.rows)
    ]
    for note in notes:
        warnings.warn(note, CaseWarning, stacklevel=3)
    return scenarios, notes


def _role(heading: str) -> str | None:
    word = re.sub(r"[\W_]", "", heading.lower())
    return next((role for role, names in _HEADINGS.items() if re.fullmatch(names, word)), None)


def _is_header(cells: list[str]) -> bool:
    roles = set(map(_role, cells))
    return "scenario" in roles and bool(roles & {"bus", "scale"})
