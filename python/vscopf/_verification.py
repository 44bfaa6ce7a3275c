"""The core's second computation of a dispatch, and the limits that it names."""

from dataclasses import dataclass

from vscopf import _core
from vscopf._arrays import Complexes
from vscopf._network import Network

TOLERANCE = _core.TOLERANCE
holds_margin = _core.holds_sigma


@dataclass(frozen=True)
class Limit:
    """A limit of one table row (counted from 0), and the value that it applies to.

    `kind` is `vmin`, `vmax` (per unit), `pmin`, `pmax` (MW), `qmin`, `qmax` (MVAr), `flow_from`,
    `flow_to` (MVA), `angle_min`, `angle_max` (degrees), `capability`, `power_factor` or `dc_loss`
    (MVA), or `balance_p`, `balance_q`. `bus` is the number of the bus where it applies.
    """

    kind: str
    table: str
    row: int
    bus: int
    value: float
    limit: float


def branch_flows(network: Network, voltage: Complexes) -> tuple[Complexes, Complexes]:
    return _core.branch_flows(network.grid, voltage)


def power_mismatch(network: Network, voltage: Complexes, outputs: Complexes) -> Complexes:
    return _core.power_mismatch(network.grid, voltage, outputs)


def largest_violation(network: Network, voltage: Complexes, outputs: Complexes) -> float:
    return _core.largest_violation(network.grid, voltage, outputs)


def violated_limits(network: Network, voltage: Complexes, outputs: Complexes) -> list[Limit]:
    """Worst first, by the excess in per unit."""
    return [
        Limit(*limit.fields()) for limit in _core.violated_limits(network.grid, voltage, outputs)
    ]


def binding_limits(network: Network, voltage: Complexes, outputs: Complexes) -> list[Limit]:
    return [
        Limit(*limit.fields()) for limit in _core.binding_limits(network.grid, voltage, outputs)
    ]


def operating_violations(grid: _core.Grid, flow: _core.FlowSolution) -> list[Limit]:
    """Without the power balance, which a power flow holds to its own tolerance."""
    limits = (
        Limit(*limit.fields()) for limit in _core.violated_limits(grid, flow.voltage, flow.outputs)
    )
    return [limit for limit in limits if not limit.kind.startswith("balance")]


def limit_text(limit: Limit) -> str:
    where = f"bus {limit.bus}" if limit.table == "bus" else f"{limit.table} {limit.row + 1}"
    return f"{limit.kind} of {where}: {limit.value:.6g} against {limit.limit:.6g}"
