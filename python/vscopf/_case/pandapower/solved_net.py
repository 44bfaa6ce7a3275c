"""A dispatch written into a copy of its pandapower net, and checked by pandapower's power flow."""

import copy
import warnings
from typing import Any

import numpy as np

from vscopf import _core
from vscopf._case.case import Case
from vscopf._case.columns import Bus, DcLine, Gen
from vscopf._case.labels import Origins
from vscopf._support.arrays import Floats, Integers
from vscopf._support.errors import CaseWarning, ResultError

EDITED = (
    "if the case was edited after it was loaded, or parts of the net were ignored, make the same "
    "changes to the net"
)

_SAME_VOLTAGE, _SAME_POWER = 1e-5, 1e-3  # per unit
_CONSUMERS = ("load", "storage")


def solved_net(
    net: Any, solved: Case, bus_numbers: Integers, added_mvar: Floats | None, cost: float | None
) -> Any:
    """`solved` is the case of this net, with the dispatch in it."""
    import pandapower

    assert solved._origins is not None
    net = copy.deepcopy(net)
    _set_generators(net, solved, solved._origins)
    _set_dc_lines(net, solved.dcline)
    for row, mvar in enumerate(() if added_mvar is None else added_mvar):
        table, index = solved._origins.bus[row]
        if not mvar:
            continue
        if not table:
            raise ResultError(
                f"the net has no bus for the capacitor at {solved._label('bus', row)}"
            )
        pandapower.create_shunt(net, index, q_mvar=-mvar, name="vscopf")
    rows = np.searchsorted(solved.bus[:, Bus.BUS_I], bus_numbers)
    if cause := _voltages_differ(net, solved.bus[rows]) or _outputs_differ(net, solved):
        raise ResultError(f"with this dispatch, runpp {cause}; {EDITED}")
    if (prices := solved.bus[rows][:, [Bus.LAM_P, Bus.LAM_Q]]).any():  # A result may have none.
        net.res_bus["lam_p"], net.res_bus["lam_q"] = prices.T
    net["res_cost"] = cost
    return net


def _set_generators(net: Any, solved: Case, origins: Origins) -> None:
    for (kind, index), row in zip(origins.gen, solved.gen, strict=True):
        table = net[kind]
        values = {"vm_pu": _set_point(solved, row)} if "vm_pu" in table else {}
        if "scaling" in table:
            scaling = values["scaling"] = table.scaling[index] or 1.0
            sign = -1 if kind in _CONSUMERS else 1
            values["p_mw"] = sign * row[Gen.PG] / scaling
            if kind != "gen":
                values["q_mvar"] = sign * row[Gen.QG] / scaling
        for column, value in values.items():
            table.loc[index, column] = value


def _set_point(solved: Case, gen: Floats) -> float:
    """pandapower complains of one that passes its bus's limit, even within the tolerance."""
    bus = solved.bus[np.searchsorted(solved.bus[:, Bus.BUS_I], gen[Gen.GEN_BUS])]
    within = np.clip(gen[Gen.VG], bus[Bus.VMIN], bus[Bus.VMAX])
    return float(within if abs(within - gen[Gen.VG]) <= _core.TOLERANCE else gen[Gen.VG])


def _set_dc_lines(net: Any, dcline: Floats) -> None:
    for index, row in zip(net.dcline.index, dcline, strict=True):
        if row[DcLine.BR_STATUS] > 0:
            way = 1 if net.dcline.p_mw[index] >= 0 else -1
            voltages = row[[DcLine.VF, DcLine.VT]][::way]
            # The sign says which end sends, so it must survive a flow of zero.
            power = way * max(row[DcLine.PF], 1e-12)
            net.dcline.loc[index, ["p_mw", "vm_from_pu", "vm_to_pu"]] = power, *voltages


def _voltages_differ(net: Any, buses: Floats) -> str | None:
    """Runs the power flow. `buses` has the case's row for each bus of the net."""
    import pandapower

    try:
        pandapower.runpp(net, numba=False, max_iteration=30)
    except pandapower.LoadflowNotConverged:
        return "does not converge"
    wanted = buses[:, Bus.VM] * np.exp(1j * np.radians(buses[:, Bus.VA]))
    off = (net.res_bus.vm_pu * np.exp(1j * np.radians(net.res_bus.va_degree)) - wanted).abs()
    if off.max() > _SAME_VOLTAGE:
        return f"is {off.max():.2g} pu off at the bus with index {off.idxmax()}"
    return None


def _outputs_differ(net: Any, solved: Case) -> str | None:
    """By bus, as runpp has its own rules for sharing among those that hold one voltage."""
    assert solved._origins is not None
    off, numbers = np.zeros(len(solved.gen), complex), solved.gen[:, Gen.GEN_BUS]
    for row, (kind, index) in enumerate(solved._origins.gen):
        if kind != "xward":  # whose results are of the whole element
            found = complex(*net[f"res_{kind}"].loc[index, ["p_mw", "q_mvar"]])
            wanted = complex(*solved.gen[row, [Gen.PG, Gen.QG]])
            off[row] = np.nan_to_num(-found if kind in _CONSUMERS else found) - wanted
    shared_with_dc = np.isin(numbers, solved.dcline[:, [DcLine.F_BUS, DcLine.T_BUS]])
    off[shared_with_dc] = off[shared_with_dc].real
    allowed = _SAME_POWER * solved.base_mva
    for row in np.flatnonzero(np.abs(off) > allowed).tolist():
        if (total := abs(off[numbers == numbers[row]].sum())) > allowed:
            return f"is {total:.3g} MVA off at {solved._label('gen', row)}"
    if (shared := np.flatnonzero(np.abs(off.real) > allowed)).size:
        names = " and ".join(solved._label("gen", row) for row in shared.tolist())
        message = f"runpp shares the slack's power among {names} otherwise than the dispatch does"
        warnings.warn(message, CaseWarning, stacklevel=4)
    return None
