"""The AC power flow of a case, or of a dispatch that `solve` found."""

import math
from dataclasses import dataclass

import numpy as np

from vscopf import _core
from vscopf._case.load import CaseSource, load_case
from vscopf._grid.limits import Limit, limit_text, operating_violations
from vscopf._grid.network import Network, PvChoice
from vscopf._grid.stress import BusChoice, Stress, checked_stress
from vscopf._results.documents import finite
from vscopf._results.result import Relaxation, Result, WithDispatch
from vscopf._results.tables import (
    BranchTable,
    BusTable,
    GenTable,
    branch_table,
    bus_table,
    gen_table,
)
from vscopf._results.text import Page, facts, number, page
from vscopf._support.errors import ResultError
from vscopf._support.options import non_negative, positive_integer


@dataclass(frozen=True)
class Mismatch:
    """The power that one bus lacks."""

    bus: int
    mw: float
    mvar: float

    def __str__(self) -> str:
        return f"{self.mw:z.4g} MW and {self.mvar:z.4g} MVAr at bus {self.bus}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PowerFlow(WithDispatch):
    """A solved power flow. Unless it `converged`, the values and the tables are None."""

    _kind = "power_flow"

    case_name: str
    converged: bool
    iterations: int
    reactive_limits: bool
    pv_buses: tuple[int, ...]
    """Of the Jacobian behind `sigma_min`."""
    sigma_min: float | None = None
    loss_mw: float | None = None
    violations: tuple[Limit, ...] = ()
    """Worst first."""
    bus: BusTable | None = None
    gen: GenTable | None = None
    branch: BranchTable | None = None
    notes: tuple[str, ...] = ()
    worst_mismatch: Mismatch | None = None
    """If it did not converge: where Newton's method came nearest to a solution."""
    advice: tuple[str, ...] = ()
    """What to try then."""

    def _facts(self) -> list[tuple[str, str | None]]:
        outcome = "converged" if self.converged else "did not converge"
        rows: list[tuple[str, str | None]] = [
            ("case", self.case_name),
            ("power flow", f"{outcome} in {self.iterations} iterations"),
            ("reactive limits", "enforced" if self.reactive_limits else "not enforced"),
        ]
        if self.bus is None:
            mismatch = str(self.worst_mismatch) if self.worst_mismatch else None
            steps = (("" if k else "what to try", step) for k, step in enumerate(self.advice))
            return [*rows, ("worst mismatch", mismatch), *steps]
        vm, bus = min(pair for pair in zip(self.bus.vm, self.bus.id, strict=True) if pair[0] > 0)
        worst = "".join(f", worst {limit_text(v, self._element(v))}" for v in self.violations[:1])
        return [
            *rows,
            ("lowest voltage", f"{vm:.4f} pu at bus {bus}"),
            ("losses", number(self.loss_mw, ".4f", "MW")),
            ("limits violated", f"{len(self.violations)}{worst}"),
            ("sigma_min", number(self.sigma_min)),
        ]

    def _page(self) -> Page:
        return page(facts(self._facts()), notes=self.notes)

    def __repr__(self) -> str:
        values = f"converged {self.converged}, sigma_min {number(self.sigma_min)}"
        return f"<{type(self).__name__} {self.case_name}: {values}>"


def power_flow(
    case: CaseSource | Result,
    *,
    pv: PvChoice | None = None,
    reactive_limits: bool = False,
    tolerance: float = 1e-8,
    max_iterations: int = 30,
) -> PowerFlow:
    """Solve the AC power flow by Newton's method.

    Args:
        case: Anything that `load_case` takes, or a result of `solve` or `max_sigma`.
        pv: The PV buses of the Jacobian behind σ_min; by default a result's own, or else "case".
            The power flow itself always follows the case's bus types.
        reactive_limits: Whether a PV bus gives up its voltage while its generators are at a
            reactive limit.
        tolerance: The largest power mismatch accepted, per unit.
        max_iterations: Of Newton's method.
    """
    network = dispatched_network(case, pv)
    tracer = _core.MarginTracer(
        network.grid,
        checked_stress(network, reactive_limits).to_core(network),
        non_negative("tolerance", tolerance),
        positive_integer("max_iterations", max_iterations),
    )
    return described_flow(network, tracer.margin(_core.Outage(), -math.inf), reactive_limits)


def dispatched_network(source: CaseSource | Result, pv: PvChoice | None) -> Network:
    if isinstance(source, Relaxation):
        raise ResultError("a relaxation is not a dispatch; pass a result of solve")
    if isinstance(source, Result):
        buses = source.pv_buses if pv is None else pv
        return Network(source.to_case(), buses, source.fixed_voltages, warn=False)
    return Network(load_case(source), "case" if pv is None else pv)


def stress_of(
    case: CaseSource | Result,
    network: Network,
    reactive_limits: bool | None,
    pickup: str | None,
    sink: BusChoice,
    source: BusChoice,
) -> Stress:
    """What is not given is as a result was solved for its margins, or else the default."""
    own = Stress(reactive_limits=False)
    if isinstance(case, Result) and case._holds_margins:
        own = Stress(bool(case.reactive_limits), case.pickup or "slack", case.sink, case.source)
    direction = (own.sink, own.source) if sink is None and source is None else (sink, source)
    limits = own.reactive_limits if reactive_limits is None else reactive_limits
    return checked_stress(network, limits, own.pickup if pickup is None else pickup, *direction)


def described_flow(network: Network, margin: _core.Margin, reactive_limits: bool) -> PowerFlow:
    today, solved = margin.today, margin.flow.converged
    return PowerFlow(
        case_name=network.case.name,
        converged=solved,
        iterations=margin.flow.iterations,
        reactive_limits=bool(reactive_limits),
        pv_buses=network.pv_buses,
        sigma_min=finite(network.grid.sigma_min(today.voltage)) if solved else None,
        loss_mw=today.loss * network.case.base_mva if solved else None,
        violations=tuple(operating_violations(network.grid, today)) if solved else (),
        bus=bus_table(network, today.voltage) if solved else None,
        gen=gen_table(network, today.outputs) if solved else None,
        branch=branch_table(network, today.voltage) if solved else None,
        notes=(*network.case.notes, *network.grid.warnings, *_flow_notes(network, margin.flow)),
        worst_mismatch=None if solved else _worst_mismatch(network, margin.flow),
        advice=() if solved else _advice(margin.flow, reactive_limits),
    )


def _worst_mismatch(network: Network, flow: _core.Flow) -> Mismatch | None:
    if flow.worst_bus < 0 or flow.collapsed is not None:
        return None
    power = flow.worst_mismatch * network.case.base_mva
    return Mismatch(int(network.buses.id[flow.worst_bus]), power.real, power.imag)


def _advice(flow: _core.Flow, reactive_limits: bool) -> tuple[str, ...]:
    redispatch = "solve, which chooses outputs and set points itself and names limits in the way"
    if flow.short_curve is None:
        steps = [
            "check the data near the worst mismatch: units, impedances, taps and set points",
            "in power_flow, more max_iterations or a wider tolerance",
        ]
    else:
        percent = math.floor(100 * (1 + flow.short_curve.loading))
        steps = [
            f"less load: with generation lowered alike, {percent} % of it has a power flow",
            "capacitors, which analyze ranks by bus and reinforce sizes",
        ]
    limits = ["without reactive limits, to see whether they are the cause"] * reactive_limits
    return (*steps, *limits, redispatch)


def _flow_notes(network: Network, flow: _core.Flow) -> list[str]:
    notes = []
    if flow.converged and flow.stuck:
        notes.append(
            f"bus {network.buses.id[flow.stuck[0]]} is left at a reactive limit with its voltage "
            "on the wrong side of the set point: holding that would take it past the limit again"
        )
    if not flow.converged and flow.collapsed is not None:
        vm = np.abs(flow.collapsed)
        notes.append(
            f"the only solution found is collapsed, with bus {network.buses.id[vm.argmin()]} at "
            f"{vm.min():.2f} pu, and is no operating point"
        )
    if flow.short_curve is not None:
        notes.append(
            "raised from a lighter load, the grid gets no further than "
            f"{100 * (1 + flow.short_curve.loading):.4g} % of this load"
        )
    return notes
