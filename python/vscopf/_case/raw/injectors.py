"""The tables of generators and two-terminal DC lines."""

import math

from vscopf._case.columns import Bus, BusType, DcLine, Gen
from vscopf._case.raw.buses import Buses
from vscopf._case.raw.findings import Findings
from vscopf._case.raw.records import Record
from vscopf._case.raw.sections import RawFile

_Rows = list[list[float]]

_LIMITS_BY_POWER_FACTOR, _FIXED_POWER_FACTOR = 2, 3  # WMOD
_BLOCKED, _POWER_DEMAND, _CURRENT_DEMAND = 0, 1, 2  # MDC


def injector_rows(raw: RawFile, buses: Buses, findings: Findings) -> tuple[_Rows, _Rows]:
    """The generators and the DC lines. A bus where none of them holds a voltage becomes PQ."""
    records = raw.records("generator")
    base_mva = raw.header.number("SBASE")
    gens = [_gen_row(record, buses, base_mva, findings) for record in records]
    held: dict[float, float] = {}
    fixed = set()
    for record, gen in zip(records, gens, strict=True):
        if gen[Gen.GEN_STATUS] and record.integer("WMOD") == _FIXED_POWER_FACTOR:
            fixed.add(gen[Gen.GEN_BUS])
        elif gen[Gen.GEN_STATUS]:
            held[gen[Gen.GEN_BUS]] = gen[Gen.VG]
    dclines = _dcline_rows(raw, buses, held, findings)
    fixed |= {end for line in dclines if line[DcLine.BR_STATUS] for end in line[:2]}
    for number in fixed - held.keys():
        if buses.rows[int(number)][Bus.BUS_TYPE] == BusType.PV:
            buses.rows[int(number)][Bus.BUS_TYPE] = BusType.PQ
            findings.count("type 2 buses with fixed reactive power only ({}) became PQ buses")
    return gens, dclines


def _gen_row(gen: Record, buses: Buses, base_mva: float, findings: Findings) -> list[float]:
    bus = buses.named_by(gen, "I")
    p, setpoint, p_max, p_min = gen.numbers("PG", "VS", "PT", "PB")
    q, q_max, q_min = _reactive_power(gen)
    if gen.in_service and buses.energised(bus):
        _report(gen, bus, findings)
        for fault, found in {"PB above PT": p_min > p_max, "QB above QT": q_min > q_max}.items():
            if found:
                findings.remark(gen.line, f"the generator at bus {bus} has {fault}")
    machine_mva = gen.number("MBASE", base_mva)
    return [bus, p, q, q_max, q_min, setpoint, machine_mva, gen.in_service, p_max, p_min]


def _reactive_power(gen: Record) -> list[float]:
    """The output, and its upper and lower limit."""
    mode = gen.integer("WMOD")
    if mode not in (_LIMITS_BY_POWER_FACTOR, _FIXED_POWER_FACTOR):
        return gen.numbers("QG", "QT", "QB")
    factor = gen.number("WPF")
    if not 0 < abs(factor) <= 1:
        if not gen.in_service:
            return gen.numbers("QG", "QT", "QB")
        raise gen.error(f"WPF at bus {gen.text('I')} is {factor:g}, which is not a power factor")
    q = gen.number("PG") * math.sqrt(1 - factor**2) / factor
    return [q, q, q] if mode == _FIXED_POWER_FACTOR else [gen.number("QG"), abs(q), -abs(q)]


def _report(gen: Record, bus: int, findings: Findings) -> None:
    mode = gen.integer("WMOD")
    findings.not_modelled(f"machines with WMOD = {mode}", not 0 <= mode <= _FIXED_POWER_FACTOR)
    findings.count(
        "wind machines ({}) get their reactive limits from WPF at the scheduled power, and keep "
        "them at any other",
        mode in (_LIMITS_BY_POWER_FACTOR, _FIXED_POWER_FACTOR),
    )
    findings.count(
        "generators that regulate a remote bus ({}) hold the set point at their own",
        gen.integer("IREG") not in (0, bus),
    )
    findings.count(
        "step-up transformers in generator records ({}; RT, XT and GTAP) are left out: output, "
        "limits and set point hold at the generator's bus",
        gen.pair("RT", "XT") or gen.number("GTAP") not in (0, 1),
    )


def _dcline_rows(
    raw: RawFile, buses: Buses, setpoints: dict[float, float], findings: Findings
) -> _Rows:
    """Held at their schedules, as the file gives no range."""
    lines = raw.block("two-terminal DC").filled
    if len(lines) % 3:
        raise lines[-1].error("in two-terminal DC data: each DC line needs three lines")
    rows = []
    for first in range(0, len(lines), 3):
        control = Record(lines[first], "two-terminal DC", raw.revision)
        converters = [Record(lines[first + k], "converter", raw.revision) for k in (1, 2)]
        ends = [buses.named_by(converter, "IBUS") for converter in converters]
        live = control.integer("MDC") != _BLOCKED
        sent, received = _scheduled_power(control)
        # A terminal counts as a generator, and must not overrule the set point of a real one.
        voltages = [setpoints.get(end, buses.rows[end][Bus.VM]) for end in ends]
        flow = [*ends, live, sent, received, 0, 0, *voltages]
        rows.append([*flow, sent, sent, 0, 0, 0, 0, sent - received, 0])
        findings.count("DC lines ({}) are fixed at their scheduled power", live)
        findings.not_modelled("reactive power of DC converters", live)
    return rows


def _scheduled_power(control: Record) -> tuple[float, float]:
    """MW at the rectifier and at the inverter. VSCHD holds RCOMP ohms from the inverter."""
    mode = control.integer("MDC")
    demand = control.number("SETVL", 0 if mode == _BLOCKED else None)
    if mode == _BLOCKED:
        return abs(demand), abs(demand)
    resistance, kv, compounding = control.numbers("RDC", "VSCHD", "RCOMP")
    if mode not in (_POWER_DEMAND, _CURRENT_DEMAND):
        raise control.error(f"MDC is {mode}; it must be 0, 1 or 2")
    if mode == _POWER_DEMAND and not (resistance and kv):
        return abs(demand), abs(demand)
    if kv <= 0:
        raise control.error(f"VSCHD is {kv:g}; it must be positive")
    if mode == _CURRENT_DEMAND:
        current = abs(demand) / 1000
        received = (kv - compounding * current) * current
        return received + resistance * current * current, received
    # A negative demand is the inverter's. It equals (kv + ohms I) I at its end.
    ohms = (resistance if demand > 0 else 0) - compounding
    discriminant = kv * kv + 4 * ohms * abs(demand)
    if discriminant < 0:
        raise control.error(f"the line cannot carry {abs(demand):g} MW at {kv:g} kV")
    current = 2 * abs(demand) / (kv + math.sqrt(discriminant))
    loss = resistance * current * current
    return (demand, demand - loss) if demand > 0 else (loss - demand, -demand)
