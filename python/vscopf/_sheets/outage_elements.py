"""The elements that an outage can take out: finding them in a case, and naming them."""

from collections import defaultdict

from vscopf._case.case import Case
from vscopf._case.labels import place
from vscopf._grid.network import InjectorKind, Network

Element = tuple[str, int]  # "branch" or "gen", and its row from 0
Outage = tuple[Element, ...]  # sorted, and lost together


class EntryError(Exception):
    """What is wrong with one entry of a list. Its reader adds where that stands."""


def spelling(outage: Outage) -> str:
    """As on the command line: "branch:10+gen:2"."""
    return "+".join(f"{kind}:{row + 1}" for kind, row in outage)


def label(outage: Outage, case: Case) -> str:
    """For reading: "branch 10 (6-8) + gen 2 (bus 2)"."""
    return " + ".join(case._label(*element) for element in outage)


def buses_of(element: Element, case: Case) -> tuple[int, ...]:
    return tuple(map(int, case._buses(*element)))


class Elements:
    """Those of one network. Exceptions from a list may be out of service: `any_status`."""

    def __init__(self, network: Network, any_status: bool = False) -> None:
        self.case, self._any_status = network.case, any_status
        units = network.injectors
        gens = units.kind == InjectorKind.GENERATOR
        self.loads = {("gen", row) for row in units.row[gens & units.is_load].tolist()}
        self._in_service = {
            *(("branch", row) for row in network.branches.row.tolist()),
            *(("gen", row) for row in units.row[gens & ~units.is_load].tolist()),
        }
        self._counts = {"branch": len(self.case.branch), "gen": len(self.case.gen)}
        self._at: dict[tuple[int, ...], list[Element]] = defaultdict(list)
        for kind, count in self._counts.items():
            for element in ((kind, row) for row in range(count)):
                if element not in self.loads:
                    self._at[tuple(sorted(buses_of(element, self.case)))].append(element)

    def singly(self, kinds: tuple[str, ...]) -> list[Outage]:
        return [(element,) for element in sorted(self._in_service) if element[0] in kinds]

    def find(
        self,
        kind: str,
        row: int | None = None,
        buses: tuple[int, ...] = (),
        circuit: int | None = None,
        *,
        allow_load: bool = False,
    ) -> Element:
        """By its row from 0, or its buses and circuit. All that is given must agree."""
        if row is None:
            element = self._by_buses(buses, circuit)
        else:
            element = self._by_row(kind, row, buses, circuit)
        if self._any_status or element in self._in_service:
            return element
        if element not in self.loads:
            raise EntryError(f"{label((element,), self.case)} is out of service")
        if not allow_load:
            name = label((element,), self.case)
            raise EntryError(f"{name} is a dispatchable load, not a generator")
        return element

    def _by_row(self, kind: str, row: int, buses: tuple[int, ...], circuit: int | None) -> Element:
        count = self._counts[kind]
        if not 0 <= row < count:
            raise EntryError(f"the case has no {kind} {row + 1}; its rows are 1 to {count}")
        element = (kind, row)
        name, own = label((element,), self.case), buses_of(element, self.case)
        if buses and sorted(buses) != sorted(own):
            there = self._at.get(tuple(sorted(buses)))
            hint = f", where the case has {self._rows(there)}" if there else ""
            raise EntryError(f"{name} is not at {place(buses)}{hint}")
        if circuit is not None and self._by_buses(own, circuit) != element:
            raise EntryError(f"{name} is not circuit {circuit} at {place(own)}")
        return element

    def _by_buses(self, buses: tuple[int, ...], circuit: int | None) -> Element:
        there, where = self._at.get(tuple(sorted(buses)), []), place(buses)
        if not there:
            what = "generator at" if len(buses) == 1 else "branch between buses"
            raise EntryError(f"the case has no {what} {where}")
        if circuit is None and len(there) == 1:
            return there[0]
        if len(buses) == 1 and len(there) > 1:
            raise EntryError(f"{where} has {self._rows(there)}; name one by its row")
        if circuit is not None and 1 <= circuit <= len(there):
            return there[circuit - 1]
        if len(there) == 1:
            raise EntryError(f"{where} has no circuit {circuit}, only {self._rows(there)}")
        choices = " or ".join(
            f"{where}#{k} ({self._rows([element])})" for k, element in enumerate(there, 1)
        )
        problem = "parallel circuits" if circuit is None else f"no circuit {circuit}"
        raise EntryError(f"{where} has {problem}; name one: {choices}")

    def _rows(self, elements: list[Element]) -> str:
        return " and ".join(
            f"{kind} {row + 1}" + ", out of service" * ((kind, row) not in self._in_service)
            for kind, row in elements
        )
