"""pandapower's variant of MATPOWER's tables: its stand-ins for no limit, and its extra columns."""

import numpy as np

from vscopf._case.columns import Branch, Gen
from vscopf._case.shunts import move_to_bus_shunts
from vscopf._support.arrays import Floats

EXTRA_BRANCH_COLUMNS = ("r_asym", "x_asym", "g", "g_asym", "b_asym")
"""They follow MATPOWER's results. Each `_asym` is the to end's value less the from end's."""
FIRST_EXTRA = len(Branch)

_GEN_LIMITS = [Gen.PMIN, Gen.PMAX, Gen.QMIN, Gen.QMAX]
_NO_LIMIT = 1e9
_JUST_BELOW_ZERO = -1e-10


def standard_gen(source: Floats, voltages: Floats) -> Floats:
    """`voltages` are those of each row's bus, as pandapower gives an sgen or a load 1 per unit."""
    gen = source[:, : Gen.MU_PMAX].copy()
    gen[:, Gen.VG] = voltages
    gen[:, Gen.MBASE] = np.nan_to_num(gen[:, Gen.MBASE], nan=1)
    limits = gen[:, _GEN_LIMITS].round(9)
    gen[:, _GEN_LIMITS] = np.where(np.abs(limits) < _NO_LIMIT, limits, np.copysign(np.inf, limits))
    # With Pmax exactly 0, MATPOWER would tie Q to P, which pandapower leaves free. Above 0, the
    # row would no longer count as a load.
    gen[(gen[:, Gen.PMIN] < 0) & (gen[:, Gen.PMAX] == 0), Gen.PMAX] = _JUST_BELOW_ZERO
    return gen


def standard_branch(source: Floats) -> Floats:
    branch = source[:, : Branch.PF].copy()
    branch[:, Branch.RATE_A] = np.nan_to_num(branch[:, Branch.RATE_A], nan=0, posinf=0)
    branch[:, [Branch.RATE_B, Branch.RATE_C]] = 0  # pandapower leaves placeholders in these.
    return branch


def is_asymmetric(extra: Floats, branch: Floats) -> bool:
    """Whether a series impedance in service depends on the direction."""
    return bool(extra[branch[:, Branch.BR_STATUS] > 0, :2].any())


def move_shunt_parts(extra: Floats, bus: Floats, branch: Floats, base_mva: float) -> list[str]:
    """Turn what MATPOWER's branch cannot hold into bus shunts, and return the notes."""
    _, _, g, g_asym, b_asym = extra.T
    at_from = g.astype(np.complex128) / 2
    at_to = at_from + (g_asym + 1j * b_asym) / 2
    # A closed switch can join the two ends of a branch. What is left of it is a shunt.
    loops = (branch[:, Branch.F_BUS] == branch[:, Branch.T_BUS]) & (branch[:, Branch.BR_STATUS] > 0)
    r, x, b, ratio, shift = branch[loops][
        :, [Branch.BR_R, Branch.BR_X, Branch.BR_B, Branch.TAP, Branch.SHIFT]
    ].T
    tap = np.where(ratio == 0, 1, ratio) * np.exp(1j * np.radians(shift))
    at_from[loops] += 0.5j * b
    at_to[loops] += 0.5j * b + np.abs(1 - 1 / tap) ** 2 / np.where(tap == 1, 1, r + 1j * x)
    notes = move_to_bus_shunts(bus, branch, at_from, at_to, base_mva)
    branch[loops, Branch.BR_STATUS] = 0
    if loops.any():
        notes.append(f"branches with both ends at one bus ({loops.sum()}) became bus shunts")
    return notes
