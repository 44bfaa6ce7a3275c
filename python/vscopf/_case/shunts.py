"""What the converters share: admittances at branch ends, which MATPOWER's branch cannot hold."""

import numpy as np

from vscopf._case.columns import Branch, Bus, BusType
from vscopf._support.arrays import Complexes, Floats


def move_to_bus_shunts(
    bus: Floats, branch: Floats, at_from: Complexes, at_to: Complexes, base_mva: float
) -> list[str]:
    """Add per-unit admittances at the ends of live branches to `bus`, and return the notes.

    `at_from` lies behind the tap, like line charging. The admittance matrix is unchanged.
    """
    order = np.argsort(bus[:, Bus.BUS_I])
    ends = branch[:, [Branch.F_BUS, Branch.T_BUS]]
    rows = order[np.searchsorted(bus[:, Bus.BUS_I], ends, sorter=order)]
    live = (branch[:, Branch.BR_STATUS] > 0) & (bus[rows, Bus.BUS_TYPE] != BusType.NONE).all(axis=1)
    tap = np.where(branch[:, Branch.TAP] == 0, 1, branch[:, Branch.TAP])
    shunts = base_mva * np.column_stack([at_from / tap**2, at_to])[live]
    np.add.at(bus[:, Bus.GS], rows[live], shunts.real)
    np.add.at(bus[:, Bus.BS], rows[live], shunts.imag)
    count = np.count_nonzero(shunts.any(axis=1))
    note = (
        f"iron losses and end shunts of branches ({count}) became bus shunts; they do not count "
        "in the branch's flow, and stay if it is removed"
    )
    return [note] if count else []
