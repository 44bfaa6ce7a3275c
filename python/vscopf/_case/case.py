"""A grid as MATPOWER's tables."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vscopf import _core
from vscopf._case import edits
from vscopf._case.columns import TABLES, Branch, Gen
from vscopf._case.labels import Origins, row_label
from vscopf._case.pairs import Pairs, branch_rows
from vscopf._case.writers import Contents, save_case
from vscopf._support.arrays import Floats
from vscopf._support.errors import CaseError, OptionError
from vscopf._support.files import PathLike


def _no_rows() -> Floats:
    return np.empty((0, 0))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Case:
    """A grid as MATPOWER's version 2 tables, in their units and row order.

    The tables are read-only; each edit returns a new case. Buses are given by their number, and
    generators and branches by their row, counted from 0. In place of rows, `between` gives a branch
    as (bus, bus) or, among parallel ones, (bus, bus, circuit from 1); or a list of those.
    """

    bus: Floats
    gen: Floats
    branch: Floats
    gencost: Floats = field(default_factory=_no_rows)
    dcline: Floats = field(default_factory=_no_rows)
    dclinecost: Floats = field(default_factory=_no_rows)
    name: str = "case"
    base_mva: float = 100.0
    bus_names: tuple[str, ...] = ()
    """Empty, or one for each bus row."""
    unmodelled: tuple[str, ...] = ()
    """Tables of the source that change the problem and are not modelled; they block solving."""
    notes: tuple[str, ...] = ()
    """What a conversion could not carry over, or was ignored on request."""
    source: Path | None = None
    """The file that the case was read from."""
    _origins: Origins | None = None

    def __post_init__(self) -> None:
        store = partial(object.__setattr__, self)
        data = _core.CaseData()
        for name in TABLES:
            setattr(data, name, as_table(name, getattr(self, name)))
        data.complete_columns()
        for name in TABLES:
            table = np.array(getattr(data, name))
            table.flags.writeable = False
            store(name, table)
        base = as_table("baseMVA", self.base_mva)
        if base.size != 1:
            raise CaseError("baseMVA must be one number")
        store("base_mva", base.item())
        store("name", _as_text(self.name))
        for name in ("bus_names", "unmodelled", "notes"):
            store(name, tuple(map(_as_text, getattr(self, name))))
        if len(self.bus_names) not in (0, len(self.bus)):
            raise CaseError(f"bus_name has {len(self.bus_names)} names for {len(self.bus)} buses")
        origins = vars(self._origins).items() if self._origins else ()
        if any(len(rows) != len(getattr(self, name)) for name, rows in origins):
            store("_origins", None)

    def __repr__(self) -> str:
        sizes = f"{len(self.bus)} buses, {len(self.gen)} generators, {len(self.branch)} branches"
        return f"<Case {self.name}: {sizes}>"

    def __reduce__(self) -> tuple[Any, ...]:
        # Through the constructor, as unpickled arrays would be writeable.
        return partial(type(self), **{f.name: getattr(self, f.name) for f in fields(self)}), ()

    def _buses(self, table: str, row: int) -> Floats:
        buses: Floats = getattr(self, table)[row, : 1 if table in ("bus", "gen") else 2]
        return buses

    def _label(self, table: str, row: int) -> str:
        origin = getattr(self._origins, table)[row] if self._origins else None
        return row_label(table, row, self._buses(table, row), origin)

    def _to_core(self) -> _core.CaseData:
        data = _core.CaseData()
        for name in (*TABLES, "name", "base_mva", "bus_names", "unmodelled"):
            setattr(data, name, getattr(self, name))
        return data

    def to_dict(self) -> dict[str, Any]:
        """A PYPOWER dict with its own copies of the tables."""
        tables = {
            name: getattr(self, name).copy()
            for name in TABLES
            if name in ("bus", "gen", "branch") or len(getattr(self, name))
        }
        lists = {"bus_name": self.bus_names, "unmodelled": self.unmodelled}
        texts = {name: list(entries) for name, entries in lists.items() if entries}
        return {"version": "2", "baseMVA": self.base_mva, **tables, **texts}

    def save(self, path: PathLike, *, overwrite_input: bool = False) -> None:
        """Write a MATPOWER .m or .mat file that reads back to the same numbers.

        The file that the case came from is replaced only with `overwrite_input`.
        """
        contents = Contents(self.name, self.notes, self.to_dict())
        save_case(contents, path, None if overwrite_input else self.source)

    def scale_load(self, factor: ArrayLike, buses: ArrayLike | None = None) -> Case:
        """Multiply Pd and Qd at `buses` (default: all) by `factor`, one number or one a bus."""
        return replace(self, bus=edits.scale_load(self.bus, factor, buses))

    def set_load(
        self, bus: ArrayLike, mw: ArrayLike | None = None, mvar: ArrayLike | None = None
    ) -> Case:
        """Set Pd and Qd at one bus or several. What is None stays."""
        return replace(self, bus=edits.set_load(self.bus, bus, mw, mvar))

    def set_shunt(
        self, bus: ArrayLike, mw: ArrayLike | None = None, mvar: ArrayLike | None = None
    ) -> Case:
        """Set GS and BS, at 1 per unit: the MW drawn, and the MVAr given. What is None stays."""
        return replace(self, bus=edits.set_shunt(self.bus, bus, mw, mvar))

    def add_shunt(self, bus: ArrayLike, mw: ArrayLike = 0.0, mvar: ArrayLike = 0.0) -> Case:
        """Add to GS and BS. A capacitor has a positive `mvar`, and a reactor a negative one."""
        return replace(self, bus=edits.add_shunt(self.bus, bus, mw, mvar))

    def set_voltage_limits(
        self,
        vmin: ArrayLike | None = None,
        vmax: ArrayLike | None = None,
        buses: ArrayLike | None = None,
    ) -> Case:
        """Set the limits, per unit, at `buses` (default: all). What is None stays."""
        return replace(self, bus=edits.set_voltage_limits(self.bus, vmin, vmax, buses))

    def set_costs(
        self,
        quadratic: ArrayLike = 0.0,
        linear: ArrayLike = 0.0,
        constant: ArrayLike = 0.0,
        gens: ArrayLike | None = None,
    ) -> Case:
        """Give the rows `gens` (default: all) the cost quadratic P² + linear P + constant.

        P is in MW. Costs of reactive power stay.
        """
        costs = edits.set_costs(self.gencost, len(self.gen), quadratic, linear, constant, gens)
        return replace(self, gencost=costs)

    def set_gen_limits(
        self,
        *,
        pmin_mw: ArrayLike | None = None,
        pmax_mw: ArrayLike | None = None,
        qmin_mvar: ArrayLike | None = None,
        qmax_mvar: ArrayLike | None = None,
        gens: ArrayLike | None = None,
    ) -> Case:
        """Set the limits of the rows `gens` (default: all). What is None stays; ±inf is none."""
        gen = edits.set_gen_limits(self.gen, pmin_mw, pmax_mw, qmin_mvar, qmax_mvar, gens)
        return replace(self, gen=gen)

    def set_flow_limits(
        self, mva: ArrayLike, branches: ArrayLike | None = None, *, between: Pairs | None = None
    ) -> Case:
        """Set the rating of the rows `branches` (default: all). 0 and inf mean no limit."""
        rows = branch_rows(self.branch, branches, between)
        return replace(self, branch=edits.set_flow_limits(self.branch, mva, rows))

    def remove_branch(self, row: ArrayLike | None = None, *, between: Pairs | None = None) -> Case:
        """Take one branch or several out of service. The rows keep their place."""
        if (rows := branch_rows(self.branch, row, between)) is None:
            raise OptionError("remove_branch needs a row, or between=(bus, bus)")
        return replace(self, branch=edits.switch_off(self.branch, "branch", Branch.BR_STATUS, rows))

    def remove_gen(self, row: ArrayLike) -> Case:
        """Take one generator or several out of service. The rows keep their place."""
        return replace(self, gen=edits.switch_off(self.gen, "gen", Gen.GEN_STATUS, row))


def _as_text(value: object) -> str:
    """A file name may hold bytes that are not Unicode, which the core cannot take."""
    return str(value).encode("utf-8", "replace").decode()


def as_table(name: str, value: object) -> Floats:
    try:
        array = np.asarray(() if value is None else value)
        if array.dtype.kind in "cSU" or array.ndim > 2:
            raise ValueError(f"found {array.ndim} dimensions of {array.dtype.name}")
        table = np.atleast_2d(array.astype(np.float64, order="C", copy=False))
    except (TypeError, ValueError, OverflowError) as error:
        raise CaseError(f"{name} must hold real numbers in rows of one length: {error}") from None
    return table if table.size else _no_rows()
