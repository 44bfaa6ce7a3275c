"""What a loading margin means: whose load grows, who supplies it, and within which limits."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from vscopf import _core
from vscopf._case.columns import Bus
from vscopf._grid.network import Network, bus_number
from vscopf._support.errors import OptionError
from vscopf._support.options import one_of

BusChoice = str | int | Iterable[str | int] | None
PickupChoice = Literal["slack", "pmax"]
PICKUP_CHOICES = ("slack", "pmax")

_REGIONS = {"area": Bus.BUS_AREA, "zone": Bus.ZONE}


@dataclass(frozen=True)
class Stress:
    reactive_limits: bool
    pickup: str = "slack"
    sink: tuple[int, ...] | None = None
    """Bus numbers, as is `source`."""
    source: tuple[int, ...] | None = None

    def to_core(self, network: Network) -> _core.Stress:
        def flags(buses: tuple[int, ...] | None) -> list[bool]:
            return [] if buses is None else list(map(bool, np.isin(network.buses.id, buses)))

        return _core.Stress(
            self.reactive_limits, flags(self.sink), flags(self.source), self.pickup == "pmax"
        )


def checked_stress(
    network: Network,
    reactive_limits: object,
    pickup: object = "slack",
    sink: BusChoice = None,
    source: BusChoice = None,
) -> Stress:
    if reactive_limits not in (True, False):
        raise OptionError(f"reactive_limits must be True or False, not {reactive_limits!r}")
    stress = Stress(
        bool(reactive_limits),
        one_of("pickup", pickup, PICKUP_CHOICES),
        _buses("sink", sink, network),
        _buses("source", source, network),
    )
    stress.to_core(network).check(network.grid, repr(sink), repr(source))
    return stress


def chosen_buses(option: str, choice: BusChoice, network: Network) -> tuple[int, ...]:
    """Energised buses, given by their numbers and by `area:N` or `zone:N`."""
    entries = choice.split(",") if isinstance(choice, str) else choice
    ids, found = network.buses.id, set[int]()
    for entry in entries if isinstance(entries, Iterable) else [entries]:
        text = entry.strip().lower() if isinstance(entry, str) else ""
        if region := re.fullmatch(r"(area|zone)\s*:?\s*(-?\d+)", text):
            members = ids[
                network.case.bus[network.buses.row, _REGIONS[region[1]]] == int(region[2])
            ]
            if not len(members):
                raise OptionError(
                    f"{option}: the case has no energised bus in {region[1]} {region[2]}"
                )
            found.update(members.tolist())
            continue
        if (number := bus_number(option, int(text) if text.isdecimal() else entry)) not in ids:
            raise OptionError(f"{option}: the case has no energised bus {number}")
        found.add(number)
    if not found:
        raise OptionError(f"{option} is empty; give bus numbers, area:N or zone:N")
    return tuple(sorted(found))


def _buses(option: str, choice: BusChoice, network: Network) -> tuple[int, ...] | None:
    return None if choice is None else chosen_buses(option, choice, network)
