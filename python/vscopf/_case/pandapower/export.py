"""What pandapower's `to_mpc` and `to_ppc` give, as the fields of a plain MATPOWER case."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vscopf._case.case import as_table
from vscopf._case.columns import Branch, Bus, BusType, Gen
from vscopf._case.pandapower.columns import (
    EXTRA_BRANCH_COLUMNS,
    FIRST_EXTRA,
    is_asymmetric,
    move_shunt_parts,
    standard_branch,
    standard_gen,
)
from vscopf._support.arrays import Floats, Integers
from vscopf._support.errors import CaseError

_EXTRA_FIELDS = [f"branch_{name}" for name in EXTRA_BRANCH_COLUMNS]
_LOAD_SHARES = [13, 14, 16, 17]  # Bus columns of constant current and impedance, for P and Q.
_PLACEHOLDER_RATING = 100


def is_pandapower_export(fields: Mapping[str, Any]) -> bool:
    internal = fields.get("internal")
    return isinstance(internal, Mapping) and "branch_is" in internal and "gen_is" in internal


def standard_fields(fields: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The fields, with what is lost under `unmodelled`, and the notes."""
    try:
        return _standard_fields(fields)
    except (IndexError, KeyError, TypeError, ValueError) as error:
        raise CaseError(f"the tables of this pandapower export do not fit: {error}") from error


def _standard_fields(fields: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    wide_bus, wide_gen, wide_branch = (as_table(n, fields[n]) for n in ("bus", "gen", "branch"))
    if not len(wide_branch):
        wide_branch = np.empty((0, Branch.PF))
    bus, branch = wide_bus[:, : Bus.LAM_P].copy(), standard_branch(wide_branch)
    bus[:, [Bus.VMIN, Bus.VMAX]] = bus[:, [Bus.VMIN, Bus.VMAX]].round(9)
    row_of = {number: row for row, number in enumerate(bus[:, Bus.BUS_I].tolist())}
    rows = np.array([row_of[number] for number in wide_gen[:, Gen.GEN_BUS].tolist()], dtype=int)
    gen = standard_gen(wide_gen, bus[rows, Bus.VM])
    slacks = np.ravel(fields["internal"].get("ref_gens", ())).astype(np.int64)
    bus[rows[slacks], Bus.BUS_TYPE] = BusType.REF  # An export for the OPF keeps only one.

    extra = _extra_columns(fields, wide_branch)
    lost = {
        "DC lines": np.size(fields.get("dcline", ())),  # Only their losses are exported.
        "voltage-dependent loads": wide_bus.shape[1] > max(_LOAD_SHARES)
        and wide_bus[:, _LOAD_SHARES].any(),
        "asymmetric impedances": is_asymmetric(extra, branch),
    }
    notes = move_shunt_parts(extra, bus, branch, as_table("baseMVA", fields["baseMVA"]).item())
    if np.size(fields.get("gencost", ())):
        notes.append("pandapower's export with costs omits asymmetric loads and sgens")
    else:
        notes += _power_flow_export_notes(gen, slacks, branch)
    kept = {k: v for k, v in fields.items() if k not in ("internal", "dcline", *_EXTRA_FIELDS)}
    unmodelled = [name for name, present in lost.items() if present]
    return kept | {"bus": bus, "gen": gen, "branch": branch, "unmodelled": unmodelled}, notes


def _extra_columns(fields: Mapping[str, Any], branch: Floats) -> Floats:
    """An export moves them to fields of their own; the tables of a run keep them."""
    count = len(EXTRA_BRANCH_COLUMNS)
    if branch.shape[1] >= FIRST_EXTRA + count:
        return branch[:, FIRST_EXTRA : FIRST_EXTRA + count]
    extra = np.zeros((len(branch), count))
    for column, name in enumerate(_EXTRA_FIELDS):
        if name in fields:
            extra[:, column] = as_table(name, fields[name]).ravel()
    return extra


def _power_flow_export_notes(gen: Floats, slacks: Integers, branch: Floats) -> list[str]:
    """Also lifts the reactive limits of 0 that such an export gives each ext_grid."""
    blocked = slacks[~gen[slacks][:, [Gen.QMIN, Gen.QMAX]].any(axis=1)]
    gen[blocked, Gen.QMIN], gen[blocked, Gen.QMAX] = -np.inf, np.inf
    notes = [
        "pandapower's export without costs omits DC lines and the limits of buses and ext_grids; "
        "load the net or its JSON file to keep them"
    ]
    if doubtful := np.count_nonzero(branch[:, Branch.RATE_A] == _PLACEHOLDER_RATING):
        notes.append(
            f"ratings of {_PLACEHOLDER_RATING} MVA ({doubtful}) may be pandapower's placeholder "
            "for no limit; see Case.set_flow_limits"
        )
    return notes
