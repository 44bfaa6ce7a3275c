"""From the rows of a load table to scenarios."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass

from vscopf._case.columns import Bus
from vscopf._grid.network import Network
from vscopf._sheets.load_columns import NAMING, OF_SAMPLES, POWERS, Headings
from vscopf._sheets.loads import Loads
from vscopf._sheets.sheet import Sheet

_TOTAL = re.compile(r"(?i)(?:(?:grand|sub)[ -]?)?(?:totals?|sum|summe|gesamt|totale|totaal|σ)\W*")
_STATISTIC = re.compile(r"(?i)(?:average|avg|mean|median|count|max(?:imum)?|min(?:imum)?)\W*")
_LARGEST_LIKELY_FACTOR = 2.0


@dataclass(frozen=True)
class Entry:
    line: int
    cells: list[str]
    values: dict[int, float]
    """By column, in MW, MVAr or as a plain scale."""


class LoadReader:
    """What it does not read, or has to assume, is added to the sheet's notes."""

    def __init__(self, sheet: Sheet, headings: Headings, network: Network) -> None:
        self._sheet, self._headings, self._network = sheet, headings, network
        self._columns = headings.layout(sheet)
        self._naming = self._having(*NAMING)
        self._numeric = self._having(*POWERS, "scale")
        self._bus = next(iter(self._having("bus")), None)

    def scenarios(self) -> dict[str, Loads]:
        """In the order of their first rows."""
        sheet = self._sheet
        self._drop_totals()
        if not sheet.rows:
            raise sheet.error(None, "there are no scenarios under the header")
        sheet.settle_decimal_mark(self._having("bus", *POWERS, "scale", *OF_SAMPLES))
        found = {name: self._loads(name, entries) for name, entries in self._entries().items()}
        self._check_percentages()
        self._note_columns()
        return found

    def _loads(self, name: str, entries: list[Entry]) -> Loads:
        return (self._one_row if self._bus is None else self._rows_by_bus)(name, entries)

    def _having(self, *roles: str | None) -> list[int]:
        return [k for k, column in enumerate(self._columns) if column.role in roles]

    def _name(self, cells: list[str]) -> str:
        return " ".join(cells[k] for k in self._naming if cells[k])

    def _note(self, message: str) -> None:
        self._sheet.notes.append(f"{self._sheet.source}: {message}")

    def _drop_totals(self) -> None:
        sheet = self._sheet
        labelling = self._having(*NAMING, "bus", "id")
        parts = {cells[k] for _, cells in sheet.rows for k in labelling}
        names = [self._name(cells) for _, cells in sheet.rows]
        words = [name for name in names if name and not name[0].isdigit()]
        # Among hours, "Max" sums them up; beside "Min" alone, or "Summer", it is a scenario.
        series = len(words) < len(names) and all(
            _TOTAL.fullmatch(word) or _STATISTIC.fullmatch(word) for word in words
        )

        def is_total(label: str) -> bool:
            group, _, last = label.rpartition(" ")  # A spreadsheet's subtotal is "night Total".
            return bool(
                _TOTAL.fullmatch(label)
                or (group in parts and group and _TOTAL.fullmatch(last))
                or (series and _STATISTIC.fullmatch(label))
            )

        totals = {
            line: cells[k] for line, cells in sheet.rows for k in labelling if is_total(cells[k])
        }
        if 0 < len(totals) < len(sheet.rows):
            sheet.rows = [row for row in sheet.rows if row[0] not in totals]
            line, label = next(iter(totals.items()))
            more = f", like {len(totals) - 1} more" * (len(totals) > 1)
            self._note(
                f"{sheet.place(line)} ({label!r}) is left out as a summary of others{more}; "
                "rename it if it is a scenario"
            )

    def _entries(self) -> dict[str, list[Entry]]:
        sheet = self._sheet
        entries = defaultdict(list)
        spellings: dict[str, str] = {}
        for line, cells in sheet.rows:
            if not (name := self._name(cells)):
                raise sheet.error(line, "the scenario has no name; fill it in on every row")
            for k in self._naming if self._having("calendar") else ():
                if not cells[k]:
                    raise sheet.error(line, f"the {sheet.header[k]} is empty; fill in every row")
            word = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
            if (known := spellings.setdefault(word, name)) != name:
                raise sheet.error(line, f"{name!r} is almost {known!r}; spell one scenario one way")
            values = {k: self._value(line, cells[k], k) for k in self._numeric}
            entries[name].append(Entry(line, cells, values))
        return entries

    def _value(self, line: int, cell: str, k: int) -> float:
        sheet, column = self._sheet, self._columns[k]
        value = sheet.number(line, cell, percent=column.role == "scale")
        if column.role == "scale" and (value is None or value < 0):
            raise sheet.error(line, "the scale must be a number that is not negative")
        if value is None:
            raise sheet.error(line, f"the {sheet.header[k]} cell is empty")
        factor = 1.0 if cell.endswith("%") else column.factor or 1.0
        return value / round(1 / factor) if factor < 1 else value * factor  # 70 / 100 is 0.7

    def _one_row(self, name: str, entries: list[Entry]) -> Loads:
        if len(entries) > 1:
            first = self._sheet.place(entries[0].line)
            raise self._sheet.error(
                entries[1].line,
                f"scenario {name} was already given on {first}; if it is another day, or the "
                "clocks went back, add a column such as day or period",
            )
        (entry,), loads = entries, Loads()
        for k, value in entry.values.items():
            column = self._columns[k]
            if column.bus:
                loads.add(column.role, self._headings.buses(column.bus)[0], value)
            elif column.role == "scale":
                loads.scale = value
            else:
                self._spread(loads, entry.line, column.role, value)
        return loads

    def _spread(self, loads: Loads, line: int, role: str | None, total: float) -> None:
        """The system's load, in the case's proportions."""
        network, active = self._network, role == "mw"
        own = network.case.bus[network.buses.row, Bus.PD if active else Bus.QD]
        if own.sum() == 0 or (active and total / own.sum() < 0):
            unit = "MW" if active else "MVAr"
            cause = f"the case's {own.sum():g} {unit} cannot be scaled to {total:g} {unit}"
            raise self._sheet.error(line, f"{cause}; give the load by bus")
        if active:
            loads.scale = float(total / own.sum())
        else:
            shares = (own * total / own.sum()).tolist()
            loads.mvar = dict(zip(network.buses.id.tolist(), shares, strict=True))

    def _rows_by_bus(self, name: str, entries: list[Entry]) -> Loads:
        loads, by_bus = Loads(), defaultdict(list)
        for entry in entries:
            bus = self._bus_of(entry)
            by_bus[bus].append(entry)
            for k, value in entry.values.items():
                loads.add(self._columns[k].role, bus, value)
        all_repeated = len(by_bus) > 1 and min(map(len, by_bus.values())) > 1
        for bus, rows in by_bus.items():
            for later, entry in enumerate(rows):
                for earlier in rows[:later]:
                    self._check_second_load(name, bus, earlier, entry, all_repeated)
        return loads

    def _bus_of(self, entry: Entry) -> int:
        cell = entry.cells[self._bus or 0]
        found = self._headings.buses(cell)
        if not found and not re.search(r"[^\W\deE]", cell):
            number = self._sheet.number(entry.line, cell)
            found = (
                [int(number)] if number is not None and number in self._headings.energised else []
            )
        if len(found) != 1:
            cause = "several buses named" if found else "no energised bus"
            raise self._sheet.error(entry.line, f"the case has {cause} {cell!r}")
        return found[0]

    def _check_second_load(
        self, name: str, bus: int, first: Entry, second: Entry, all_repeated: bool
    ) -> None:
        """Loads at one bus are added up, unless the rows may be a copy or another time's."""
        sheet, ids = self._sheet, self._having("id")
        if any(first.cells[k] != second.cells[k] for k in ids):
            return
        differing = [k for k in self._having(None) if first.cells[k] != second.cells[k]]
        if ids or differing or all_repeated or first.values == second.values:
            column = f"head column {sheet.header[differing[0]]!r}" if differing else "add a column"
            fix = f"{column} 'load id' to add the loads up, or 'period' to keep them apart"
            raise sheet.error(
                second.line,
                f"bus {bus} of scenario {name} was already given on {sheet.place(first.line)}; "
                + ("give each load an id of its own" if ids else fix),
            )
        self._note(f"the loads that a scenario has at bus {bus} are added up")

    def _check_percentages(self) -> None:
        sheet = self._sheet
        for k in self._having("scale"):
            bare = [(n, cells[k]) for n, cells in sheet.rows if not cells[k].endswith("%")]
            sizes = [sheet.number(line, cell) or 0 for line, cell in bare]
            if self._columns[k].factor and 0 < max(sizes, default=0) <= _LARGEST_LIKELY_FACTOR:
                line, cell = bare[sizes.index(max(sizes))]
                raise sheet.error(
                    line,
                    f"{cell} under {sheet.header[k]!r} could be a factor or a percentage; "
                    f"head the column 'scale', or write {cell}%",
                )

    def _note_columns(self) -> None:
        sheet, seen = self._sheet, set()
        for k, (heading, column) in enumerate(zip(sheet.header, self._columns, strict=True)):
            if column.role is None and any(cells[k] for _, cells in sheet.rows):
                self._note(f"column {k + 1} ({heading!r}) is not read")
            elif column.bus:
                (bus,) = self._headings.buses(column.bus)
                if (column.role, bus) in seen:
                    self._note(f"the columns of bus {bus} are added up")
                seen.add((column.role, bus))
            elif heading.lower() == "name" and self._bus is not None and len(self._naming) > 1:
                self._note("'name' is part of the scenario's name; a load's is headed 'load name'")
