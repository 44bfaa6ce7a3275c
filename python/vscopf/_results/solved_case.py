"""A dispatch written back into its case, so that a power flow reproduces it."""

from dataclasses import replace
from enum import IntEnum

import numpy as np

from vscopf._case.case import Case
from vscopf._case.columns import Branch, Bus, DcLine, Gen
from vscopf._results.tables import BranchTable, BusTable, DcLineTable, GenTable, Table
from vscopf._support.arrays import Floats, Integers
from vscopf._support.errors import ResultError


def solved_case(
    case: Case, bus: BusTable, gen: GenTable, branch: BranchTable, dcline: DcLineTable
) -> Case:
    if not (
        np.array_equal(case.bus[:, Bus.BUS_I], bus.id)
        and np.array_equal(case.gen[:, Gen.GEN_BUS], gen.bus)
        and np.array_equal(case.branch[:, Branch.F_BUS], branch.from_bus)
        and np.array_equal(case.dcline[:, DcLine.F_BUS], dcline.from_bus)
    ):
        raise ResultError(
            f"the result's buses, generators and branches are not those of {case.name}"
        )
    by_id = np.argsort(bus.id)

    def magnitude(ids: Integers, stored: Floats) -> Floats:
        """At de-energised buses the stored value stays."""
        found = bus.vm[by_id[np.searchsorted(bus.id, ids, sorter=by_id)]]
        return np.where(found > 0, found, stored)

    buses = _inputs(case.bus, Bus.LAM_P, Bus.MU_VMIN + 1)
    buses[:, Bus.VM], buses[:, Bus.VA] = magnitude(bus.id, buses[:, Bus.VM]), bus.va_deg
    if bus.added_mvar is not None:
        buses[:, Bus.BS] += bus.added_mvar
    if bus.price_p is not None and bus.price_q is not None:
        buses[:, Bus.LAM_P], buses[:, Bus.LAM_Q] = bus.price_p, bus.price_q

    gens = _inputs(case.gen, Gen.MU_PMAX, Gen.MU_PMAX)
    gens[:, Gen.PG], gens[:, Gen.QG] = gen.pg_mw, gen.qg_mvar
    gens[:, Gen.VG] = magnitude(gen.bus, gens[:, Gen.VG])

    branches = _inputs(case.branch, Branch.PF, Branch.QT + 1)
    branches[:, Branch.PF], branches[:, Branch.QF] = branch.pf_mw, branch.qf_mvar
    branches[:, Branch.PT], branches[:, Branch.QT] = branch.pt_mw, branch.qt_mvar

    links = _inputs(case.dcline, DcLine.MU_PMIN, DcLine.MU_PMIN)
    links[:, DcLine.PF], links[:, DcLine.PT] = dcline.pf_mw, -dcline.pt_mw
    links[:, DcLine.QF], links[:, DcLine.QT] = -dcline.qf_mvar, -dcline.qt_mvar
    links[:, DcLine.VF] = magnitude(dcline.from_bus, links[:, DcLine.VF])
    links[:, DcLine.VT] = magnitude(dcline.to_bus, links[:, DcLine.VT])
    return replace(
        case,
        bus=_with_mu(buses, bus, Bus),
        gen=_with_mu(gens, gen, Gen),
        branch=_with_mu(branches, branch, Branch),
        dcline=_with_mu(links, dcline, DcLine),
    )


def _with_mu(values: Floats, table: Table, names: type[IntEnum]) -> Floats:
    """Widened to hold the table's multipliers, if it has them."""
    mu = {names[n.upper()]: column for n, column in table.columns().items() if n.startswith("mu_")}
    if not mu:
        return values
    widened = _inputs(values, values.shape[1], len(names))
    for place, column in mu.items():
        widened[:, place] = column
    return widened


def _inputs(table: Floats, inputs: int, width: int) -> Floats:
    """The input columns, then zeros: results that the file came with would now be stale."""
    copy = np.zeros((len(table), width))
    copy[:, :inputs] = table[:, :inputs]
    return copy
