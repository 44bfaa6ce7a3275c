"""The limits that the core's verification names."""

from dataclasses import dataclass

from vscopf import _core

holds_sigma = _core.holds_sigma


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


def operating_violations(grid: _core.Grid, flow: _core.FlowSolution) -> list[Limit]:
    """Without the power balance, which a power flow holds to its own tolerance."""
    limits = (
        Limit(*limit.fields()) for limit in _core.violated_limits(grid, flow.voltage, flow.outputs)
    )
    return [limit for limit in limits if not limit.kind.startswith("balance")]


def limit_text(limit: Limit) -> str:
    where = f"bus {limit.bus}" if limit.table == "bus" else f"{limit.table} {limit.row + 1}"
    return f"{limit.kind} of {where}: {limit.value:.6g} against {limit.limit:.6g}"
