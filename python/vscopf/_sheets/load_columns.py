"""What the columns of a load table mean."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, replace

from vscopf._grid.network import Network
from vscopf._sheets.cells import cleaned
from vscopf._sheets.sheet import Sheet

EXPECTED = "scenario (or hour, date, ...) and then scale; or MW; or bus and MW; or one for each bus"
NAMING = ("scenario", "time", "calendar")
POWERS = ("mw", "mvar")
OF_SAMPLES = ("weight", "available")  # roles that only a table of samples has

_PLAIN = {
    "scenario": "scenario(name|id)?|name|date|datetime|timestamp",
    "time": "hour|time|period",
    "bus": "bus(i|id|no|number)?",
    "mw": "(p|pd|load)?mw|pd?",
    "mvar": "(q|qd|load)?mvar|qd?",
    "scale": "(load)?(scale|factor)",
}
_OTHER = {
    "calendar": "year|season|month|week|(week)?day|minute|(time)?step|snapshot|interval|he|hr"
    "|(hour|time|timestamp|date|datetime)(ending|beginning|ofday|ofyear|utc|local|h)",
    "bus": "node|busname|busnum",
    "scale": "(load)?(scal(e|ing)(factor)?|factor|multiplier)(pu)?|(load|demand)pu",
    "id": "(load)?id|load(name|no|number)|customer",
    "unclear": "(total|system)?(load|demand|consumption|energy)?[kmg]wh"
    "|(total|system)?(load|demand|power)|value",
}
_PERCENT = re.compile(r"(?:\bin\s*)?(?:%|percent(?:age)?|(?<![a-z])pct)(?:\s*of\s*(?:peak|base))?")
UNIT = re.compile("([kmg]?)(w|var)")
PREFIXES = {"": 1e-6, "k": 1e-3, "m": 1.0, "g": 1e3}
_QUANTITIES = {"p": "mw", "pd": "mw", "active": "mw", "q": "mvar", "qd": "mvar", "reactive": "mvar"}
_FILLERS = {"load", "demand", "power", "in", "at"}
_WHOLE = {"total", "system"}


@dataclass(frozen=True)
class Column:
    role: str | None = None
    factor: float | None = None
    """To MW, MVAr or a plain scale, if the heading gives a unit."""
    bus: str | None = None
    """The one bus that the column is for."""
    plain: bool = False
    """Whether it has one of the main headings, which win over others of the same role."""
    whole: bool = False


class Headings:
    def __init__(self, network: Network) -> None:
        self.energised = set(network.buses.id.tolist())
        self._named: dict[str, list[int]] = defaultdict(list)
        names = network.case.bus_names
        for bus, row in zip(network.buses.id.tolist(), network.buses.row, strict=True):
            if names and names[row].strip():
                self._named[cleaned(names[row]).casefold()].append(bus)

    def buses(self, label: str) -> list[int]:
        """The energised buses with this number, or else this name."""
        if re.fullmatch(r"[0-9]{1,18}([.,]0{1,2})?", label):
            return list(self.energised & {int(re.split("[.,]", label)[0])})
        return self._named.get(label.casefold(), [])

    def column(self, heading: str) -> Column:
        text, percent = _PERCENT.subn(" ", unicodedata.normalize("NFKC", heading).lower())
        word = re.sub(r"[\W_]", "", text)
        role, plain = _role(word, _PLAIN), True
        if role is None:
            role, plain = _role(word, _OTHER), False
        if percent:
            if role == "scale" or word in ("", "load", "demand"):
                return Column("scale", 0.01, plain=plain)
            return Column("unclear" if role or _power(text).role else None)
        if role is not None:
            return Column(role, 1.0 if word.endswith(("mw", "mvar")) else None, plain=plain)
        if (power := _power(text)).role:
            return power
        if heading.casefold() in self._named:
            return Column("mw", bus=heading)
        name, _, unit = heading.rpartition(" ")
        if name.casefold() in self._named and (power := _power(unit.lower())).factor:
            return replace(power, bus=name)
        return Column()

    def rank(self, cells: list[str]) -> int:
        """A title such as "Year,2030", or a scenario called "day", must lose to the header."""
        columns = list(map(self.column, cells))
        plain = {column.role for column in columns if column.plain}
        if plain & {"scenario", "time"} and plain & {"bus", "scale"}:
            return 5
        values = [c for c in columns if c.role in (*POWERS, "bus", "scale", "unclear", "available")]
        if not values:
            return 0
        if not any(column.role in NAMING for column in columns):
            return int(not cells[0])  # pandas gives its index no heading
        if any(column.bus is None or column.factor for column in values):
            return 4
        return 3 if any(self.buses(column.bus or "") for column in values) else 2

    def layout(self, sheet: Sheet) -> list[Column]:
        """A column for each heading, with no role if the table's layout has no use for it."""
        columns = list(map(self.column, sheet.header))
        if not sheet.header[0] and not any(column.role in NAMING for column in columns):
            columns[0] = Column("scenario")
        of_samples = {k: c for k, c in enumerate(columns) if c.role in OF_SAMPLES}
        plain = {column.role for column in columns if column.plain}
        columns = [Column() if c.role in plain and not c.plain else c for c in columns]
        roles = {column.role for column in columns}
        if "scale" in plain:
            columns = [c if c.plain or c.role in NAMING else Column() for c in columns]
        elif "bus" in roles:
            unused = ("unclear", "scale") if plain.intersection(POWERS) else ("unclear",)
            columns = [Column() if c.bus or c.whole or c.role in unused else c for c in columns]
        elif any(column.bus for column in columns):
            columns = [c if c.bus or c.role in (*NAMING, "scale") else Column() for c in columns]
        else:
            columns = [Column() if c.role in ("unclear", "id") else c for c in columns]
        columns = [of_samples.get(k, column) for k, column in enumerate(columns)]
        self._check(sheet, columns)
        return _without_redundant_dates(sheet, columns)

    def _check(self, sheet: Sheet, columns: list[Column]) -> None:
        def refuse(message: str) -> None:
            raise sheet.error(sheet.header_line, message)

        roles = [column.role for column in columns]
        for role in ("bus", *POWERS, "scale", "weight"):
            if sum(column.role == role and not column.bus for column in columns) > 1:
                refuse(f"more than one column gives the {role}")
        powers = "mw" in roles or "mvar" in roles
        for heading in sheet.header:
            if self.column(heading).role != "unclear" or "scale" in roles or "mw" in roles:
                continue
            if not powers or "bus" not in roles or "%" in heading:
                refuse(f"{heading!r} is no power or scale; head it MW, kW, scale or scale (%)")
        loads_stay = "available" in roles and not powers
        if (powers == ("scale" in roles) and not loads_stay) or ("bus" in roles and not powers):
            refuse("give either a scale, or MW and MVAr for the system or by bus")
        if not set(NAMING).intersection(roles):
            refuse(f"the columns must be {EXPECTED}")
        stated = re.search(r"(?i)(?<![a-z])([kg](w|var)|p\.?u)(?![a-z])", " ".join(sheet.titles))
        for heading, column in zip(sheet.header, columns, strict=True):
            if column.bus and len(found := self.buses(column.bus)) != 1:
                cause = "several buses named" if found else "no energised bus"
                refuse(f"column {heading!r}: the case has {cause} {column.bus!r}")
            if stated and column.role in (*POWERS, "available") and column.factor is None:
                refuse(
                    f"the title says {stated[0]}, but {heading!r} would be read in MW or "
                    "MVAr; put the unit in each heading"
                )


def _role(word: str, headings: dict[str, str]) -> str | None:
    return next((role for role, names in headings.items() if re.fullmatch(names, word)), None)


def _power(text: str) -> Column:
    """From words in any order, such as "load (kW)", "Q_5" or "bus 5 MW"."""
    text = re.sub(r"\b([kmg]) (w|var)\b", r"\1\2", text)
    words = re.findall(r"[^\W\d_]+|\d+(?:[.,]\d+)*", text)
    numbers = [word for word in words if word[0].isdigit()]
    units = [unit for word in words if (unit := UNIT.fullmatch(word))]
    roles = {_QUANTITIES[word] for word in words if word in _QUANTITIES}
    roles |= {"mw" if unit[2] == "w" else "mvar" for unit in units}
    known = {*numbers, *(unit[0] for unit in units), *_QUANTITIES, *_FILLERS, *_WHOLE}
    others = set(words) - known - ({"bus", "node"} if numbers else set())
    if others or len(roles) > 1 or len(numbers) > 1 or len(units) > 1 or not (roles or numbers):
        return Column()
    if numbers and words[0] == "load" and not {"bus", "node", "at"}.intersection(words):
        return Column()  # "load 5" counts loads, not buses
    return Column(
        roles.pop() if roles else "mw",
        PREFIXES[units[0][1]] if units else None,
        numbers[0] if numbers else None,
        whole=bool(_WHOLE.intersection(words)),
    )


def _without_redundant_dates(sheet: Sheet, columns: list[Column]) -> list[Column]:
    """A year beside a scenario that has a name or a date of its own only describes it."""

    def distinct(*roles: str) -> int:
        chosen = [k for k, column in enumerate(columns) if column.role in roles]
        return len({tuple(cells[k] for k in chosen) for _, cells in sheet.rows})

    named = any(column.role == "scenario" for column in columns)
    if named and distinct("scenario", "time") == distinct(*NAMING):
        return [Column() if column.role == "calendar" else column for column in columns]
    return columns
