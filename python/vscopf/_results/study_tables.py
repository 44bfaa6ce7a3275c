"""The tables of the studies."""

from dataclasses import dataclass

from vscopf._case.labels import row_label
from vscopf._results.tables import Table
from vscopf._support.arrays import Flags, Floats, Integers

_MARGINS = ("loading_margin_required", "loading_margin", "outage_margin_required", "outage_margin")


def outage_labels(table: Table) -> list[str]:
    ends = zip(table["element"], table["row"], table["from_bus"], table["to_bus"], strict=True)
    return [
        row_label(element, row, buses[: 1 if element == "gen" else 2], table._origin(k))
        for k, (element, row, *buses) in enumerate(ends)
    ]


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
    _later_columns = (*_MARGINS, "penalised_cost")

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
    _later_columns = _MARGINS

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
    _later_columns = ("loading_margin", "loading_margin_mw")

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
    net_table: tuple[str, ...] | None = None
    net_index: Integers | None = None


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
