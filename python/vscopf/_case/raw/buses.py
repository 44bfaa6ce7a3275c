"""The bus table, with its loads and shunts."""

from vscopf._case.columns import Bus, BusType
from vscopf._case.raw.findings import Findings
from vscopf._case.raw.records import Record
from vscopf._case.raw.sections import RawFile
from vscopf._support.errors import CaseError

_STAR_LIMITS = (1.5, 0.5)  # The star point is not a real bus.


class Buses:
    def __init__(self, raw: RawFile, findings: Findings) -> None:
        self.rows: dict[int, list[float]] = {}
        self.names: list[str] = []
        lines: dict[int, int] = {}
        for record in raw.records("bus"):
            number = record.integer("I")
            if number in lines:
                raise record.error(f"bus {number} is already on line {lines[number]}")
            lines[number] = record.line.number
            self.rows[number] = _bus_row(record, findings)
            self.names.append(record.text("NAME"))
        if not self.rows:
            raise CaseError("the file has no bus data")
        self._last_in_file = self._last = max(self.rows)
        self._add_loads(raw, findings)
        self._add_shunts(raw, findings)

    def named_by(self, record: Record, field: str) -> int:
        number = abs(record.integer(field))  # A minus only marks the metered end.
        if number not in self.rows or number > self._last_in_file:
            raise record.error(f"{field} names the unknown bus {number}")
        return number

    def energised(self, *numbers: int) -> bool:
        return all(self.rows[number][Bus.BUS_TYPE] != BusType.NONE for number in numbers)

    def add_star(self, like: int, name: str, vm: float, va: float, live: bool) -> int:
        self._last += 1
        kind = BusType.PQ if live else BusType.NONE
        area, kv, zone = (self.rows[like][c] for c in (Bus.BUS_AREA, Bus.BASE_KV, Bus.ZONE))
        self.rows[self._last] = [
            self._last,
            kind,
            0,
            0,
            0,
            0,
            area,
            vm,
            va,
            kv,
            zone,
            *_STAR_LIMITS,
        ]
        self.names.append(name)
        return self._last

    def _add(self, record: Record, column: Bus, power: complex) -> None:
        row = self.rows[self.named_by(record, "I")]
        if record.in_service:
            row[column] += power.real
            row[column + 1] += power.imag

    def _add_loads(self, raw: RawFile, findings: Findings) -> None:
        for load in raw.records("load"):
            # YQ is a susceptance, so it is negative where QL and IQ are positive.
            current, admittance = load.pair("IP", "IQ"), load.pair("YP", "YQ").conjugate()
            local = load.pair("DGENP", "DGENQ") if load.integer("DGENF") else 0
            self._add(load, Bus.PD, load.pair("PL", "QL") + current + admittance - local)
            if load.in_service:
                findings.not_modelled("voltage-dependent loads", current or admittance)
                findings.count("distributed generation is subtracted from its loads ({})", local)

    def _add_shunts(self, raw: RawFile, findings: Findings) -> None:
        for shunt in raw.records("fixed shunt"):
            self._add(shunt, Bus.GS, shunt.pair("GL", "BL"))
        for shunt in raw.records("switched shunt"):
            self._add(shunt, Bus.GS, 1j * shunt.number("BINIT"))
            findings.count(
                "switched shunts ({}) are fixed at their present value", shunt.in_service
            )


def _bus_row(record: Record, findings: Findings) -> list[float]:
    number, kind = record.integer("I"), abs(record.integer("IDE"))  # -2: at a reactive limit.
    if number < 1:
        raise record.error(f"the bus number {number} is not positive")
    if kind not in list(BusType):
        raise record.error(f"IDE of bus {number} is {kind}; it must be 1, 2, 3 or 4")
    if kind != BusType.NONE and record.number("NVLO") > record.number("NVHI"):
        findings.remark(record.line, f"bus {number} has NVLO above NVHI")
    rest = record.numbers("GL", "BL", "AREA", "VM", "VA", "BASKV", "ZONE", "NVHI", "NVLO")
    return [number, kind, 0, 0, *rest]
