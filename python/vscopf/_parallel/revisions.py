"""Which records of earlier releases still hold. Raise a revision when its records change."""

from dataclasses import dataclass

import numpy as np

from vscopf._case.columns import Branch, Bus, BusType
from vscopf._grid.network import Network


@dataclass(frozen=True)
class Revision:
    current: int
    oldest_valid: int
    reason: str = ""
    """Why older records do not hold."""
    identity_changed: bool = False
    """Whether revision 1 may have had other tables or PV buses for the same input."""


def outage_revision(network: Network) -> Revision:
    reason = "the power flow was corrected, and outages have loading margins"
    return Revision(2, 2, reason, _identity_changed(network))


def dispatch_revision(network: Network) -> Revision:
    limits = network.case.branch[network.branches.row]
    lower, upper = limits[:, Branch.ANGMIN], limits[:, Branch.ANGMAX]
    wide = ((lower > -360) & (abs(lower) > 180)) | ((upper < 360) & (abs(upper) > 180))
    reason = ""
    if _several_references(network):
        reason = "every reference bus of an island now holds its angle"
    elif wide.any():
        reason = "angle limits beyond 180 degrees were corrected"
    elif _loads_at_pv_buses(network):
        reason = "dispatchable loads no longer hold a voltage"
    return Revision(2, 2 if reason else 1, reason, _identity_changed(network))


def _several_references(network: Network) -> bool:
    supplied = np.unique(network.injectors.bus)
    types = network.case.bus[network.buses.row[supplied], Bus.BUS_TYPE]
    islands = network.buses.island[supplied[types == BusType.REF]]
    return len(set(islands)) < len(islands)


def _loads_at_pv_buses(network: Network) -> bool:
    """Whether a bus that is not of type 1 has dispatchable loads and nothing else."""
    unit = network.injectors
    buses = np.setdiff1d(unit.bus[unit.is_load], unit.bus[~unit.is_load])
    return bool((network.case.bus[network.buses.row[buses], Bus.BUS_TYPE] != BusType.PQ).any())


def _identity_changed(network: Network) -> bool:
    """The PSS/E and pandapower conversions were corrected; their notes mark the latter."""
    case = network.case
    from_psse = case.source is not None and case.source.suffix.lower() == ".raw"
    return (
        from_psse or bool(case.notes) or _several_references(network) or _loads_at_pv_buses(network)
    )
