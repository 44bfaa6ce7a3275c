"""Transformers as branches.

In PSS/E each winding is an ideal transformer at its bus, and the impedance lies between them.
The magnetising admittance is at the first winding's bus.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from vscopf._case.columns import Bus
from vscopf._case.raw.branches import TIE_REACTANCE, RawBranch
from vscopf._case.raw.buses import Buses
from vscopf._case.raw.findings import Findings
from vscopf._case.raw.records import Line, Record, as_number
from vscopf._case.raw.sections import RawFile
from vscopf._support.errors import CaseError

_HIGHEST_CODE = {"CW": 3, "CZ": 3, "CM": 2}
_STAT_WITHOUT_WINDING = (4, 2, 3)
_LARGEST_RATIO = 1e6


@dataclass(frozen=True)
class _Winding:
    record: Record
    bus: int
    base_kv: float

    @property
    def nominal(self) -> float:
        """The nominal voltage, per unit of the bus's base voltage."""
        kv = self.record.number("NOMV")
        return kv / self.base_kv if kv > 0 and self.base_kv > 0 else 1


@dataclass(frozen=True)
class _Transformer:
    head: Record
    impedances: Record
    windings: list[_Winding]
    base_mva: float

    def code(self, name: str) -> int:
        code = self.head.integer(name)
        return code if 1 <= code <= _HIGHEST_CODE[name] else 1

    def in_service(self, winding: int) -> bool:
        return self.head.integer("STAT") not in (0, _STAT_WITHOUT_WINDING[winding])

    def ratio(self, winding: _Winding) -> float:
        """Per unit of the bus's base voltage. MATPOWER writes 0 for the nominal ratio."""
        given = winding.record.number("WINDV")
        if self.code("CW") == 2 and given:
            if winding.base_kv <= 0:
                raise winding.record.error(f"WINDV is in kV, but bus {winding.bus} has no BASKV")
            ratio = given / winding.base_kv
        else:
            ratio = (given or 1) * (winding.nominal if self.code("CW") == 3 else 1)
        if not 1 / _LARGEST_RATIO < abs(ratio) < _LARGEST_RATIO:
            raise winding.record.error(f"the ratio at bus {winding.bus} is {ratio:g} per unit")
        return ratio

    def own_mva(self, pair: str) -> float:
        mva = self.impedances.number(f"SBASE{pair}", self.base_mva)
        return mva if mva > 0 else self.base_mva

    def impedance(self, pair: str) -> complex:
        z = self.impedances.pair(f"R{pair}", f"X{pair}")
        if self.code("CZ") == 3:
            z = _from_loss(z.real, z.imag, self.own_mva(pair))
        return z if self.code("CZ") == 1 else z * self.base_mva / self.own_mva(pair)

    def magnetising(self) -> complex:
        y = self.head.pair("MAG1", "MAG2")
        if self.code("CM") == 1:
            return y
        mva = self.own_mva("1-2")
        y = _from_loss(y.real, -abs(y.imag), mva)
        nominal = self.windings[0].nominal
        return y * mva / self.base_mva / nominal / nominal


def _from_loss(watts: float, magnitude: float, mva: float) -> complex:
    real = watts / 1e6 / mva
    imaginary = math.sqrt(max(magnitude * magnitude - real * real, 0))
    return complex(real, math.copysign(imaginary, magnitude))


def transformers(raw: RawFile, buses: Buses, findings: Findings) -> list[RawBranch]:
    """Those with two windings, then a star of three branches for each of the others."""
    block = raw.block("transformer")
    try:
        units = list(_read(block.lines, raw, buses))  # A blank line is a line of defaults.
    except CaseError:
        units = list(_read(block.filled, raw, buses))
    tables = {as_number(line.fields()[0]) for line in raw.block("impedance correction").filled}
    for unit in units:
        _report(unit, raw.revision, tables, findings)
    plain = [_two_windings(unit) for unit in units if len(unit.windings) == 2]
    return plain + [leg for unit in units if len(unit.windings) == 3 for leg in _star(unit, buses)]


def _read(lines: list[Line], raw: RawFile, buses: Buses) -> Iterator[_Transformer]:
    rest = iter(lines)
    for line in rest:
        if line.blank:
            continue
        head = Record(line, "transformer", raw.revision)
        ends = [buses.named_by(head, end) for end in ("IJK" if head.integer("K") else "IJ")]
        kinds = ["transformer impedance"] + ["winding"] * len(ends)
        records = [
            Record(more, kind, raw.revision) for kind, more in zip(kinds, rest, strict=False)
        ]
        if len(records) < len(kinds):
            raise head.error(f"{len(kinds) + 1} lines are needed, but the section ends")
        windings = [
            _Winding(record, bus, buses.rows[bus][Bus.BASE_KV])
            for record, bus in zip(records[1:], ends, strict=True)
        ]
        yield _Transformer(head, records[0], windings, raw.header.number("SBASE"))


def _two_windings(unit: _Transformer) -> RawBranch:
    first, second = unit.windings
    ratio = unit.ratio(second)
    return RawBranch(
        first.record,
        (first.bus, second.bus),
        unit.impedance("1-2") * ratio * ratio,  # A branch has its tap at one end only.
        unit.in_service(0) and unit.in_service(1),
        tap=unit.ratio(first) / ratio,
        shift=first.record.number("ANG"),
        at_from=unit.magnetising(),
    )


def _star(unit: _Transformer, buses: Buses) -> Iterator[RawBranch]:
    vm, va = unit.impedances.numbers("VMSTAR", "ANSTAR")
    star = buses.add_star(
        unit.windings[0].bus, unit.head.text("NAME"), vm, va, unit.head.in_service
    )
    between = [unit.impedance(pair) for pair in ("1-2", "2-3", "3-1")]
    for k, winding in enumerate(unit.windings):
        z = sum(between) / 2 - between[(k + 1) % 3]
        yield RawBranch(
            winding.record,
            (winding.bus, star),
            z if abs(z) >= TIE_REACTANCE else 0,  # What is left when the three cancel is rounding.
            unit.in_service(k),
            tap=unit.ratio(winding),
            shift=winding.record.number("ANG"),
            at_from=unit.magnetising() if k == 0 else 0,
        )


def _report(unit: _Transformer, revision: int, tables: set[float | None], found: Findings) -> None:
    star = len(unit.windings) == 3
    found.count("three-winding transformers ({}) became three branches and a star bus each", star)
    if not unit.head.in_service:
        return
    for name in _HIGHEST_CODE:
        if unit.code(name) != unit.head.integer(name):
            found.remark(unit.head.line, f"{name} = {unit.head.text(name)} is read as 1")
    for pair in ("1-2", "2-3", "3-1") if star else ("1-2",):
        if unit.code("CZ") > 1 and unit.impedances.number(f"SBASE{pair}", 1) <= 0:
            found.remark(unit.impedances.line, f"SBASE{pair} is not positive; SBASE is taken")
    for winding in unit.windings if star else unit.windings[:1]:
        record = winding.record
        found.count(
            "controlled transformers ({}) are fixed at their present tap and shift",
            record.integer("COD") > 0,
        )
        # Writers of revision 34 disagree on whether NODE comes before TAB, as it does in 35.
        readings = [record, Record(record.line, "winding", 35)] if revision == 34 else [record]
        named = {reading.number("TAB") for reading in readings} - {0}
        found.not_modelled("impedance correction", named & tables)
        if named and not named & tables and revision != 34:
            found.remark(record.line, f"the file has no impedance correction table {min(named):g}")
