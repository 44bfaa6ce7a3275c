"""Lines and switching devices, and the form that all branches share."""

from dataclasses import dataclass

from vscopf._case.raw.buses import Buses
from vscopf._case.raw.findings import Findings
from vscopf._case.raw.records import Record, as_number
from vscopf._case.raw.sections import RawFile

# In place of no impedance. It shifts a voltage by less than the five decimals that a file holds.
TIE_REACTANCE = 1e-6
_SWITCH_REACTANCE = 1e-4  # The format's default.


@dataclass(frozen=True, slots=True)
class RawBranch:
    rated: Record
    """The record with its ratings."""
    ends: tuple[int, int]
    impedance: complex
    in_service: bool
    charging: float = 0
    tap: float = 0
    shift: float = 0
    at_from: complex = 0
    """Admittance beyond the charging, at the bus's side of the tap."""
    at_to: complex = 0


def lines(raw: RawFile, buses: Buses) -> list[RawBranch]:
    branches = []
    for record in raw.records("branch"):
        # Some writers state revision 34 or 35 and keep the older record, which has no name.
        if len(record.fields) < 24 and as_number("".join(record.fields[6:7])) is not None:
            record = Record(record.line, "branch", min(raw.revision, 33))
        half = 0.5j * record.number("B")
        at_from, at_to = record.pair("GI", "BI") + half, record.pair("GJ", "BJ") + half
        shared = max(0, min(at_from.imag, at_to.imag))  # Only what is capacitive at both ends.
        branches.append(
            RawBranch(
                record,
                (buses.named_by(record, "I"), buses.named_by(record, "J")),
                record.pair("R", "X"),
                record.in_service,
                charging=2 * shared,
                at_from=at_from - 1j * shared,
                at_to=at_to - 1j * shared,
            )
        )
    return branches


def switches(raw: RawFile, buses: Buses) -> list[RawBranch]:
    return [
        RawBranch(
            record,
            (buses.named_by(record, "I"), buses.named_by(record, "J")),
            1j * record.number("X", _SWITCH_REACTANCE),
            record.in_service,
        )
        for record in raw.records("system switching device")
    ]


def branch_row(branch: RawBranch, raw: RawFile, buses: Buses, findings: Findings) -> list[float]:
    ratings = branch.rated.numbers("RATE1", "RATE2", "RATE3")
    if branch.in_service and buses.energised(*branch.ends):
        findings.count(
            f"branches with no impedance ({{}}) got a reactance of {TIE_REACTANCE:g} per unit",
            not branch.impedance,
        )
        findings.count(
            "current ratings ({}) became MVA limits at nominal voltage",
            ratings[0] and raw.header.number("XFRRAT" if branch.tap else "NXFRAT") > 0,
        )
        if branch.ends[0] == branch.ends[1]:
            findings.remark(branch.rated.line, f"the branch joins bus {branch.ends[0]} to itself")
        if ratings[0] < 0:
            findings.remark(branch.rated.line, f"the rating at bus {branch.ends[0]} is negative")
    z = branch.impedance or 1j * TIE_REACTANCE
    series = [z.real, z.imag, branch.charging]
    return [*branch.ends, *series, *ratings, branch.tap, branch.shift, branch.in_service]
