"""The limits that the core's verification names."""

from dataclasses import dataclass
from typing import NamedTuple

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


class LimitKind(NamedTuple):
    name: str
    unit: str
    multiplier: str = ""
    """The column of its price."""


LIMIT_KINDS = {
    "vmin": LimitKind("VMIN", "pu", "mu_vmin"),
    "vmax": LimitKind("VMAX", "pu", "mu_vmax"),
    "pmin": LimitKind("PMIN", "MW", "mu_pmin"),
    "pmax": LimitKind("PMAX", "MW", "mu_pmax"),
    "qmin": LimitKind("QMIN", "MVAr", "mu_qmin"),
    "qmax": LimitKind("QMAX", "MVAr", "mu_qmax"),
    "flow_from": LimitKind("rating", "MVA", "mu_sf"),
    "flow_to": LimitKind("rating", "MVA", "mu_st"),
    "angle_min": LimitKind("ANGMIN", "degrees", "mu_angmin"),
    "angle_max": LimitKind("ANGMAX", "degrees", "mu_angmax"),
    "capability": LimitKind("capability curve", "MVA"),
    "power_factor": LimitKind("power factor", "MVA"),
    "dc_loss": LimitKind("losses", "MVA"),
}


def operating_violations(grid: _core.Grid, flow: _core.FlowSolution) -> list[Limit]:
    """Without the power balance, which a power flow holds to its own tolerance."""
    limits = (
        Limit(*limit.fields()) for limit in _core.violated_limits(grid, flow.voltage, flow.outputs)
    )
    return [limit for limit in limits if not limit.kind.startswith("balance")]


def limit_text(limit: Limit, element: str) -> str:
    kind = LIMIT_KINDS[limit.kind]
    return f"{kind.name} of {element}: {limit.value:z.6g} against {limit.limit:z.6g} {kind.unit}"
