"""What a table of samples has besides loads: weights, and what generators have available."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass

from vscopf._grid.network import Network
from vscopf._sheets.load_columns import OF_SAMPLES, PREFIXES, UNIT, Column, Headings
from vscopf._sheets.load_table import Entry, LoadReader
from vscopf._sheets.loads import Loads
from vscopf._sheets.outage_elements import buses_of
from vscopf._sheets.sheet import Sheet

_WEIGHT = re.compile(
    r"(sample|scenario)?(weights?|probability|probabilities|prob|likelihood)(pct)?"
)
_NAME = re.compile("(sample|draw|reali[sz]ation)(name|id|no|number)?")
_GENERATOR = {"gen", "generator", "unit"}
_SOURCE = {*_GENERATOR, "wind", "solar", "sun", "pv", "available", "avail", "availability", "pmax"}
_FILLERS = {"output", "power", "max", "p", "pg", "in", "at", "of", "bus", "row", "farm", "plant"}
_WEATHER = {"speed", "direction", "irradiance"}


@dataclass(frozen=True)
class SampleTable:
    loads: dict[str, Loads]
    weights: list[float] | None
    available: dict[int, list[float]]
    """In MW for each sample, by the generator's row."""


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+|%", unicodedata.normalize("NFKC", heading).lower())


class SampleHeadings(Headings):
    def column(self, heading: str) -> Column:
        words = _words(heading)
        if _WEIGHT.fullmatch("".join(words).replace("%", "")):
            return Column("weight")
        if _NAME.fullmatch("".join(words)):
            return Column("scenario", plain=True)
        load = super().column(heading)
        if load.role or _SOURCE.isdisjoint(words) or _WEATHER.intersection(words):
            return load
        if words in (["unit"], ["generator"], ["gen"]):
            return load  # a label, with no number
        units = [unit for word in words if (unit := UNIT.fullmatch(word))]
        return Column("available", PREFIXES[units[0][1]] if units else None)


class SampleReader(LoadReader):
    def __init__(self, sheet: Sheet, headings: SampleHeadings, network: Network) -> None:
        super().__init__(sheet, headings, network)
        self._values: dict[int, list[float]] = defaultdict(list)  # by column

    def samples(self) -> SampleTable:
        gens: dict[int, int] = {}
        for k in self._having("available"):
            if gens.setdefault(row := self._generator(self._sheet.header[k]), k) != k:
                name = self._network.case._label("gen", row)
                raise self._sheet.error(
                    self._sheet.header_line, f"more than one column is for {name}"
                )
        loads = self.scenarios()
        weights = next((self._values[k] for k in self._having("weight")), None)
        return SampleTable(loads, weights, {row: self._values[k] for row, k in gens.items()})

    def _loads(self, name: str, entries: list[Entry]) -> Loads:
        for k in self._having(*OF_SAMPLES):
            self._values[k].append(self._one_value(name, entries, k))
        return super()._loads(name, entries)

    def _one_value(self, name: str, entries: list[Entry], k: int) -> float:
        """Where a sample has a row for each bus, any of them may give it."""
        sheet, column = self._sheet, self._columns[k]
        found: dict[float, int] = {}
        for entry in entries:
            value = sheet.number(entry.line, entry.cells[k], percent=column.role == "weight")
            if value is not None:
                found.setdefault(value, entry.line)
        what = f"the {sheet.header[k]!r} of sample {name}"
        if not found:
            raise sheet.error(entries[0].line, f"{what} is empty")
        value, line = found.popitem()
        if found:
            raise sheet.error(line, f"{what} differs from that on an earlier row")
        if value < 0:
            raise sheet.error(line, f"{what} is negative ({value:g})")
        return value * (column.factor or 1.0)

    def _generator(self, heading: str) -> int:
        """The row that "gen 3" or "wind at bus 8" means."""

        def refusal(cause: str) -> Exception:
            return self._sheet.error(self._sheet.header_line, f"column {heading!r}: {cause}")

        case, words = self._network.case, _words(heading)
        numbers = [int(word) for word in words if word.isdecimal()]
        others = [w for w in words if not (w.isdecimal() or w in _SOURCE or w in _FILLERS)]
        in_watts = all((unit := UNIT.fullmatch(word)) and unit[2] == "w" for word in others)
        by_bus = "bus" in words
        if len(numbers) != 1 or not in_watts or not (by_bus or _GENERATOR.intersection(words)):
            raise refusal(
                "it names no generator; head available output, in MW, like 'gen 3' (the row, "
                "from 1) or 'wind at bus 8'"
            )
        (number,) = numbers
        if not by_bus:
            if not 1 <= number <= len(case.gen):
                raise refusal(f"the case has no gen {number}; its rows are 1 to {len(case.gen)}")
            return number - 1
        rows = [row for row in range(len(case.gen)) if buses_of(("gen", row), case) == (number,)]
        if len(rows) != 1:
            several = f"gens {', '.join(str(row + 1) for row in rows)}; name one, like 'gen 3'"
            raise refusal(f"bus {number} has {several if rows else 'no generator'}")
        return rows[0]
