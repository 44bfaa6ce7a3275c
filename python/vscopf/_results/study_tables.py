"""The tables of the studies."""

from dataclasses import dataclass

from vscopf._results.tables import Table
from vscopf._support.arrays import Flags, Floats, Integers


def outage_label(element: str, row: int, from_bus: int, to_bus: int) -> str:
    buses = f"bus {from_bus}" if element == "gen" else f"{from_bus}-{to_bus}"
    return f"{element} {row + 1} ({buses})"


@dataclass(frozen=True, eq=False)
class NoseCurve(Table):
    loading: Floats
    """λ: Pd, Qd and Pg are (1 + λ) times the base case's."""
    load_mw: Floats
    vm: Floats
    """At the critical bus."""
    sigma_min: Floats


@dataclass(frozen=True, eq=False)
class SweepTable(Table):
    sigma_required: Floats
    margin: Floats
    """sigma_required / σ₁ − 1."""
    status: tuple[str, ...]
    """As in `solve`, or "failed" if the computation itself broke."""
    cost: Floats
    stability_cost: Floats
    lower_bound: Floats
    gap: Floats
    sigma_min: Floats
    message: tuple[str, ...]
    loading_margin_required: Floats
    loading_margin: Floats
    outage_margin_required: Floats
    outage_margin: Floats
    penalised_cost: Floats
    """Of the SDP alone with a rank penalty, if that was asked for and its voltage holds σ_c."""


@dataclass(frozen=True, eq=False)
class ScenarioTable(Table):
    name: tuple[str, ...]
    load_mw: Floats
    load_mvar: Floats
    status: tuple[str, ...]
    """As in `solve`, or "failed" if the computation itself broke."""
    cost: Floats
    stability_cost: Floats
    lower_bound: Floats
    gap: Floats
    opf_sigma: Floats
    sigma_required: Floats
    sigma_min: Floats
    message: tuple[str, ...]
    loading_margin_required: Floats
    loading_margin: Floats
    outage_margin_required: Floats
    outage_margin: Floats


@dataclass(frozen=True, eq=False)
class OutageTable(Table):
    element: tuple[str, ...]
    """"branch" or "gen"."""
    row: Integers
    from_bus: Integers
    to_bus: Integers
    """A generator's bus is both."""
    status: tuple[str, ...]
    """"solved", "islanded", "diverged", or "failed" if the computation itself broke."""
    sigma_min: Floats
    vm_min: Floats
    violations: Integers
    new_violations: Integers
    cut_off_buses: Integers
    cut_off_load_mw: Floats
    cut_off_gen_mw: Floats
    message: tuple[str, ...]
    loading_margin: Floats
    """λ at the nose after the outage; negative if today's load has no power flow."""
    loading_margin_mw: Floats

    def _labels(self) -> list[str]:
        return list(map(outage_label, self.element, self.row, self.from_bus, self.to_bus))


@dataclass(frozen=True, eq=False)
class ViolationTable(Table):
    """The fields of `Limit`, for the outage in row `outage` of the outage table."""

    outage: Integers
    kind: tuple[str, ...]
    table: tuple[str, ...]
    row: Integers
    bus: Integers
    value: Floats
    limit: Floats
    new: Flags
    """Whether the limit holds before the outage."""
