"""PSS/E .raw files."""

from pathlib import Path

import numpy as np

from vscopf._case.case import Case
from vscopf._case.columns import Bus, BusType
from vscopf._case.raw.branches import branch_row, lines, switches
from vscopf._case.raw.buses import Buses
from vscopf._case.raw.findings import Findings
from vscopf._case.raw.injectors import injector_rows
from vscopf._case.raw.other_sections import report_other_sections
from vscopf._case.raw.sections import RawFile, split_sections
from vscopf._case.raw.substations import has_split_bus
from vscopf._case.raw.transformers import transformers
from vscopf._case.shunts import move_to_bus_shunts
from vscopf._support.errors import CaseError
from vscopf._support.files import decode_text

_CHANGES = "the file holds changes to another case (IC = 1), not a whole case"


def read_raw(path: Path) -> Case:
    findings = Findings()
    try:
        raw = split_sections(decode_text(path.read_bytes())[0], findings)
        convert = _convert_if_whole if raw.header.integer("IC") else _convert
        return convert(raw, path, findings)
    except (CaseError, OSError) as error:
        raise CaseError(f"{path}: {error}") from error


def _convert_if_whole(raw: RawFile, path: Path, findings: Findings) -> Case:
    """Some programs write IC = 1, which means changes, on a whole case."""
    findings.remark(raw.header.line, "IC = 1 marks changes to a case; they are read as a whole one")
    try:
        case = _convert(raw, path, findings)
    except CaseError as error:
        raise CaseError(f"{error}; it may be that {_CHANGES}") from error
    if not (len(case.gen) and len(case.branch) and BusType.REF in case.bus[:, Bus.BUS_TYPE]):
        raise CaseError(f"{_CHANGES}: it lacks a swing bus, generators or branches")
    return case


def _convert(raw: RawFile, path: Path, findings: Findings) -> Case:
    base_mva = raw.header.number("SBASE")
    if base_mva <= 0:
        raise raw.header.error(f"SBASE is {base_mva:g}; it must be positive")
    report_other_sections(raw, findings)
    buses = Buses(raw, findings)
    branches = [*lines(raw, buses), *transformers(raw, buses, findings), *switches(raw, buses)]
    gens, dclines = injector_rows(raw, buses, findings)
    findings.not_modelled("SUBSTATION DATA", has_split_bus(raw, buses, branches))
    bus = np.array(list(buses.rows.values()), float)
    branch = np.array([branch_row(each, raw, buses, findings) for each in branches], float)
    at_from = np.array([each.at_from * (each.tap or 1) ** 2 for each in branches], complex)
    at_to = np.array([each.at_to for each in branches], complex)
    shunt_notes = move_to_bus_shunts(bus, branch, at_from, at_to, base_mva) if branches else []
    return Case(
        name=path.stem,
        base_mva=base_mva,
        bus=bus,
        gen=np.array(gens, float),
        branch=branch,
        dcline=np.array(dclines, float),
        bus_names=tuple(buses.names),
        unmodelled=tuple(findings.unmodelled),
        notes=(*findings.notes(), *shunt_notes),
        source=path.resolve(),
    )
