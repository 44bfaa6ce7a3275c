"""The AC power flow of a case, or of a dispatch that `solve` found."""

from dataclasses import dataclass

from vscopf import _core
from vscopf._case.load import CaseSource, load_case
from vscopf._errors import OptionError, ResultError
from vscopf._network import Network, PvChoice
from vscopf._options import non_negative, positive_integer
from vscopf._results.result import Relaxation, Result, WithDispatch
from vscopf._results.tables import (
    BranchTable,
    BusTable,
    GenTable,
    branch_table,
    bus_table,
    gen_table,
)
from vscopf._results.text import facts, number, paragraphs
from vscopf._verification import Limit, violated_limits
from vscopf._workflow.claims import finite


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

    def _facts(self) -> list[tuple[str, str | None]]:
        outcome = "converged" if self.converged else "did not converge"
        rows: list[tuple[str, str | None]] = [
            ("case", self.case_name),
            ("power flow", f"{outcome} in {self.iterations} iterations"),
            ("reactive limits", "enforced" if self.reactive_limits else "not enforced"),
        ]
        if self.bus is None:
            return rows
        vm, bus = min(pair for pair in zip(self.bus.vm, self.bus.id, strict=True) if pair[0] > 0)
        worst = f", worst {limit_text(self.violations[0])}" if self.violations else ""
        return [
            *rows,
            ("lowest voltage", f"{vm:.4f} pu at bus {bus}"),
            ("losses", number(self.loss_mw, ".4f", "MW")),
            ("limits violated", f"{len(self.violations)}{worst}"),
            ("sigma_min", number(self.sigma_min)),
        ]

    def summary(self) -> str:
        return paragraphs(facts(self._facts()), notes=self.notes)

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
        reactive_limits: Whether a PV bus turns PQ once its generators reach a reactive limit.
        tolerance: The largest power mismatch accepted, per unit.
        max_iterations: Of Newton's method.
    """
    network, options = dispatched_network(case, pv), flow_options(reactive_limits)
    options.tolerance = non_negative("tolerance", tolerance)
    options.max_iterations = positive_integer("max_iterations", max_iterations)
    return described_flow(network, _core.solve_flow(network.grid, options), options)


def dispatched_network(source: CaseSource | Result, pv: PvChoice | None) -> Network:
    if isinstance(source, Relaxation):
        raise ResultError("a relaxation is not a dispatch; pass a result of solve")
    if isinstance(source, Result):
        buses = source.pv_buses if pv is None else pv
        return Network(source.to_case(), buses, source.fixed_voltages, warn=False)
    return Network(load_case(source), "case" if pv is None else pv)


def flow_options(reactive_limits: bool) -> _core.PowerFlowOptions:
    if reactive_limits not in (True, False):
        raise OptionError(f"reactive_limits must be True or False, not {reactive_limits!r}")
    options = _core.PowerFlowOptions()
    options.reactive_limits = bool(reactive_limits)
    return options


def described_flow(
    network: Network, flow: _core.Flow, options: _core.PowerFlowOptions
) -> PowerFlow:
    voltage, outputs, solved = flow.voltage, flow.outputs, flow.converged
    return PowerFlow(
        case_name=network.case.name,
        converged=solved,
        iterations=flow.iterations,
        reactive_limits=options.reactive_limits,
        pv_buses=network.pv_buses,
        sigma_min=finite(network.grid.sigma_min(voltage)) if solved else None,
        loss_mw=flow.loss * network.case.base_mva if solved else None,
        violations=tuple(operating_violations(network, flow)) if solved else (),
        bus=bus_table(network, voltage) if solved else None,
        gen=gen_table(network, outputs) if solved else None,
        branch=branch_table(network, voltage) if solved else None,
        notes=(*network.case.notes, *network.grid.warnings),
    )


def operating_violations(network: Network, flow: _core.Flow) -> list[Limit]:
    """Without the power balance, which the power flow holds to its own tolerance."""
    limits = violated_limits(network, flow.voltage, flow.outputs)
    return [limit for limit in limits if not limit.kind.startswith("balance")]


def limit_text(limit: Limit) -> str:
    where = f"bus {limit.bus}" if limit.table == "bus" else f"{limit.table} {limit.row + 1}"
    return f"{limit.kind} of {where}: {limit.value:.6g} against {limit.limit:.6g}"
