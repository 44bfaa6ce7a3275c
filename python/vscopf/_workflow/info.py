"""What was read from a case."""

from dataclasses import dataclass, replace

from vscopf._case.case import Case
from vscopf._case.columns import Bus
from vscopf._grid.network import InjectorKind, Network, PvChoice
from vscopf._results.documents import Document
from vscopf._results.text import Page, facts, page
from vscopf._support.errors import CaseError


@dataclass(frozen=True)
class Info(Document):
    """Counts and sums are over all rows, in service or not, unless their name says otherwise."""

    _kind = "info"

    case_name: str
    buses: int
    gens: int
    branches: int
    dclines: int
    base_mva: float
    load_mw: float
    load_mvar: float
    buses_in_service: int
    gens_in_service: int
    branches_in_service: int
    capacity_in_service_mw: float
    slack_buses: tuple[int, ...]
    pv_buses: tuple[int, ...]
    notes: tuple[str, ...]

    def _page(self) -> Page:
        rows = [
            ("case", self.case_name),
            ("base", f"{self.base_mva:g} MVA"),
            ("buses", f"{self.buses} ({self.buses_in_service} energised, {len(self.pv_buses)} PV)"),
            ("generators", f"{self.gens} ({self.gens_in_service} in service)"),
            ("branches", f"{self.branches} ({self.branches_in_service} in service)"),
            ("DC lines", str(self.dclines) if self.dclines else None),
            ("load", f"{self.load_mw:.8g} MW, {self.load_mvar:.8g} MVAr"),
            ("capacity", f"{self.capacity_in_service_mw:.8g} MW in service"),
            ("slack buses", ", ".join(map(str, self.slack_buses))),
        ]
        return page(facts(rows), notes=self.notes)


def info(case: Case, pv: PvChoice) -> Info:
    try:
        network = Network(replace(case, unmodelled=()), pv, warn=False)
    except CaseError as error:
        if not case.unmodelled:
            raise
        names = ", ".join(case.unmodelled)
        raise CaseError(
            f"the case has data that is not modelled: {names}. Without it, {error}"
        ) from None
    generators = network.injectors.kind == InjectorKind.GENERATOR
    obstacles = [f"{name} is not modelled" for name in case.unmodelled] + [
        network.grid.cost_refusal
    ]
    return Info(
        case_name=case.name,
        buses=len(case.bus),
        gens=len(case.gen),
        branches=len(case.branch),
        dclines=len(case.dcline),
        base_mva=case.base_mva,
        load_mw=float(case.bus[:, Bus.PD].sum()),
        load_mvar=float(case.bus[:, Bus.QD].sum()),
        buses_in_service=len(network.buses.id),
        gens_in_service=int(generators.sum()),
        branches_in_service=len(network.branches.row),
        capacity_in_service_mw=float(network.injectors.pmax[generators].sum() * case.base_mva),
        slack_buses=tuple(network.buses.id[network.buses.slack].tolist()),
        pv_buses=network.pv_buses,
        notes=(
            *network.notes,
            *(f"solve will refuse this case: {why}" for why in obstacles if why),
        ),
    )
