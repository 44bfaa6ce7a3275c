"""The options of `solve`, checked once and in a form that can be sent to workers."""

from collections.abc import Mapping
from dataclasses import dataclass

from vscopf._case.case import Case
from vscopf._case.load import CaseSource
from vscopf._control import Control
from vscopf._network import Network, PvChoice
from vscopf._options import non_negative
from vscopf._studies.workers import Host, ItemControl
from vscopf._workflow.search import Search
from vscopf._workflow.solve import new_search


@dataclass(frozen=True)
class Solving:
    pv: tuple[int, ...]
    fixed_voltages: dict[int, float]
    solver: str
    bound: str
    gap_tolerance: float

    def search(self, case: Case, host: Host, time_limit: float | None = None) -> Search:
        control = ItemControl(host, time_limit)
        return new_search(
            case, self.pv, self.fixed_voltages, control, self.solver, self.bound, host.threads
        )


def checked_problem(
    case: CaseSource,
    pv: PvChoice,
    fixed_voltages: Mapping[int, float] | None,
    solver: str,
    bound: str,
    gap_tolerance: float,
) -> tuple[Network, Solving]:
    """Bad input is raised here, and does not become a failure of every item."""
    gap_tolerance = non_negative("gap_tolerance", gap_tolerance)
    network = new_search(case, pv, fixed_voltages, Control(), solver, bound).network
    return network, Solving(network.pv_buses, network.fixed_voltages, solver, bound, gap_tolerance)
