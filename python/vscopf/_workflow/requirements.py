"""The loading margins that a dispatch is to hold."""

from dataclasses import dataclass

import numpy as np

from vscopf import _core
from vscopf._grid.network import InjectorKind, Network
from vscopf._grid.stress import BusChoice, Stress, checked_stress
from vscopf._sheets.outage_list import Outage, OutageSource, read_outages
from vscopf._support.errors import OptionError
from vscopf._support.options import loading


@dataclass(frozen=True)
class Requirements:
    """Checked, and in a form that can be sent to workers."""

    stress: Stress
    loading_margin: float | None = None
    outage_margin: float | None = None
    """None exactly if there are no outages."""
    outages: tuple[Outage, ...] = ()
    notes: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.loading_margin is not None or bool(self.outages)


def checked_requirements(
    network: Network,
    loading_margin: float | None,
    outages: OutageSource | None,
    outage_margin: float | None,
    except_outages: OutageSource | None,
    reactive_limits: bool,
    pickup: str,
    sink: BusChoice,
    source: BusChoice,
) -> Requirements:
    stress = checked_stress(network, reactive_limits, pickup, sink, source)
    intact = None if loading_margin is None else loading("loading_margin", loading_margin)
    after = (intact or 0.0) if outage_margin is None else loading("outage_margin", outage_margin)
    if outages is not None:
        listed, notes = read_outages(outages, except_outages, network)
        return Requirements(stress, intact, after, tuple(listed), tuple(notes))
    for name, given in (("outage_margin", outage_margin), ("except_outages", except_outages)):
        if given is not None:
            raise OptionError(f'{name} needs outages: "all", "branches", "gens", a list or a file')
    return Requirements(stress, intact)


def core_outage(network: Network, outage: Outage) -> _core.Outage:
    gens = network.injectors.row[network.injectors.kind == InjectorKind.GENERATOR]
    branches, injectors = (
        np.searchsorted(rows, [row for element, row in outage if element == kind]).tolist()
        for kind, rows in (("branch", network.branches.row), ("gen", gens))
    )
    return _core.Outage(branches, injectors)


def outage_kinds(network: Network, required: Requirements) -> dict[Outage, str]:
    return {o: _core.outage_kind(network.grid, core_outage(network, o)) for o in required.outages}


def held_margins(required: Requirements, kinds: dict[Outage, str]) -> list[tuple[Outage, float]]:
    """Each outage that can be held with its target, and last the intact grid's."""
    margins = [(o, required.outage_margin or 0.0) for o, kind in kinds.items() if kind == "held"]
    if required.loading_margin is not None:
        margins.append(((), required.loading_margin))
    return margins
