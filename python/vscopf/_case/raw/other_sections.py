"""The sections that give no rows: each is harmless, noted or listed as not modelled."""

from vscopf._case.raw.findings import Findings
from vscopf._case.raw.records import Record
from vscopf._case.raw.sections import RawFile


def report_other_sections(raw: RawFile, findings: Findings) -> None:
    for area in raw.records("area"):
        findings.count("area interchange schedules ({}) are not enforced", area.number("PDES"))
    for transfer in raw.records("inter-area transfer"):
        findings.count(
            "scheduled transfers between areas ({}) are not enforced", transfer.number("PTRAN")
        )
    in_use = {
        "VSC DC LINE": any(line.integer("MDC", 1) for line in raw.records("VSC DC line")[::3]),
        "MULTI-TERMINAL DC": _has_live_dc_grid(raw.records("multi-terminal DC")),
        "FACTS DEVICE": any(device.integer("MODE") for device in raw.records("FACTS device")),
        "GNE DEVICE": raw.block("GNE device").filled,
        "INDUCTION MACHINE": any(motor.in_service for motor in raw.records("induction machine")),
    }
    for section, used in in_use.items():
        findings.not_modelled(f"{section} DATA", used)


def _has_live_dc_grid(records: list[Record]) -> bool:
    row = 0
    while row < len(records):
        if records[row].integer("MDC"):
            return True
        row += 1 + sum(abs(records[row].integer(count)) for count in ("NCONV", "NDCBS", "NDCLN"))
    return False
