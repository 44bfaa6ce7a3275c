"""The checked changes behind the methods of `Case`. Each returns a new table."""

import numpy as np
from numpy.typing import ArrayLike

from vscopf._case.columns import Branch, Bus, Cost, CostModel, Gen
from vscopf._support.arrays import Flags, Floats, Integers
from vscopf._support.errors import CaseError, OptionError


def scale_load(bus: Floats, factor: ArrayLike, buses: ArrayLike | None) -> Floats:
    rows = _bus_rows(bus, buses)
    factors = _numbers("the load factor", factor, len(rows), least=0)
    bus = bus.copy()
    bus[rows, Bus.PD] *= factors
    bus[rows, Bus.QD] *= factors
    return bus


def set_load(bus: Floats, buses: ArrayLike, mw: ArrayLike | None, mvar: ArrayLike | None) -> Floats:
    rows = _bus_rows(bus, _whole_numbers("bus", buses))
    bus = bus.copy()
    _put(bus, rows, Bus.PD, "mw", mw)
    _put(bus, rows, Bus.QD, "mvar", mvar)
    return bus


def set_shunt(
    bus: Floats, buses: ArrayLike, mw: ArrayLike | None, mvar: ArrayLike | None
) -> Floats:
    rows = _bus_rows(bus, _whole_numbers("bus", buses))
    bus = bus.copy()
    _put(bus, rows, Bus.GS, "mw", mw)
    _put(bus, rows, Bus.BS, "mvar", mvar)
    return bus


def add_shunt(bus: Floats, buses: ArrayLike, mw: ArrayLike, mvar: ArrayLike) -> Floats:
    rows = _bus_rows(bus, _whole_numbers("bus", buses))
    bus = bus.copy()
    bus[rows, Bus.GS] += _numbers("mw", mw, len(rows))
    bus[rows, Bus.BS] += _numbers("mvar", mvar, len(rows))
    return bus


def set_voltage_limits(
    bus: Floats, vmin: ArrayLike | None, vmax: ArrayLike | None, buses: ArrayLike | None
) -> Floats:
    rows = _bus_rows(bus, buses)
    bus = bus.copy()
    _put(bus, rows, Bus.VMIN, "vmin", vmin, least=0)
    _put(bus, rows, Bus.VMAX, "vmax", vmax, least=0)
    for row in _crossed(bus, rows, Bus.VMIN, Bus.VMAX):
        number, low, high = bus[row, [Bus.BUS_I, Bus.VMIN, Bus.VMAX]]
        raise OptionError(f"bus {number:.0f}: vmin {low:g} is above vmax {high:g}")
    return bus


def set_gen_limits(
    gen: Floats,
    pmin_mw: ArrayLike | None,
    pmax_mw: ArrayLike | None,
    qmin_mvar: ArrayLike | None,
    qmax_mvar: ArrayLike | None,
    gens: ArrayLike | None,
) -> Floats:
    rows = _rows("gen", len(gen), gens)
    gen = gen.copy()
    for low, high, low_name, high_name, low_value, high_value in (
        (Gen.PMIN, Gen.PMAX, "pmin_mw", "pmax_mw", pmin_mw, pmax_mw),
        (Gen.QMIN, Gen.QMAX, "qmin_mvar", "qmax_mvar", qmin_mvar, qmax_mvar),
    ):
        if low_value is None and high_value is None:
            continue
        _put(gen, rows, low, low_name, low_value, unlimited=-np.inf)
        _put(gen, rows, high, high_name, high_value, unlimited=np.inf)
        for row in _crossed(gen, rows, low, high):
            raise OptionError(
                f"gen row {row + 1} (index {row}, bus {gen[row, Gen.GEN_BUS]:.0f}): "
                f"{low_name} {gen[row, low]:g} is above {high_name} {gen[row, high]:g}"
            )
    return gen


def set_flow_limits(branch: Floats, mva: ArrayLike, branches: ArrayLike | None) -> Floats:
    rows = _rows("branch", len(branch), branches)
    ratings = _numbers("mva", mva, len(rows), least=0, unlimited=np.inf)
    branch = branch.copy()
    branch[rows, Branch.RATE_A] = np.where(np.isinf(ratings), 0, ratings)
    return branch


def set_costs(
    gencost: Floats,
    gen_count: int,
    quadratic: ArrayLike,
    linear: ArrayLike,
    constant: ArrayLike,
    gens: ArrayLike | None,
) -> Floats:
    rows = _rows("gen", gen_count, gens)
    if len(gencost) not in (gen_count, 2 * gen_count):
        if len(rows) < gen_count:
            raise CaseError(
                f"table gencost has {len(gencost)} rows for {gen_count} generators; "
                "set the costs of all generators first"
            )
        gencost = np.zeros((gen_count, 0))
    costs = np.pad(gencost, ((0, 0), (0, max(0, Cost.COST + 3 - gencost.shape[1]))))
    costs[rows, Cost.MODEL] = CostModel.POLYNOMIAL
    costs[rows, Cost.NCOST] = 3
    costs[rows, Cost.COST :] = 0
    costs[rows, Cost.COST] = _numbers("quadratic", quadratic, len(rows), least=0)
    costs[rows, Cost.COST + 1] = _numbers("linear", linear, len(rows))
    costs[rows, Cost.COST + 2] = _numbers("constant", constant, len(rows))
    return costs


def switch_off(table: Floats, name: str, status_column: int, rows: ArrayLike) -> Floats:
    chosen = _rows(name, len(table), _whole_numbers(f"{name} index", rows))
    table = table.copy()
    table[chosen, status_column] = 0
    return table


def _vector(name: str, value: ArrayLike) -> Floats:
    try:
        array = np.asarray(value)
    except ValueError:
        array = np.asarray(None)
    if array.dtype.kind not in "iuf" or array.ndim > 1:
        raise OptionError(f"{name} must be a number or a sequence of numbers, not {value!r:.60}")
    return array.astype(np.float64)


def _numbers(
    name: str, value: ArrayLike, count: int, least: float = -np.inf, unlimited: float = np.nan
) -> Floats:
    """`count` numbers from one or from that many. `unlimited` is the one infinity allowed."""
    numbers = _vector(name, value)
    if numbers.ndim == 1 and len(numbers) != count:
        raise OptionError(f"{name} has {len(numbers)} values; it needs one, or {count}")
    valid: Flags = (np.isfinite(numbers) | (numbers == unlimited)) & (numbers >= least)
    if not valid.all():
        floor = f"; it must be finite and at least {least:g}" if np.isfinite(least) else ""
        raise OptionError(f"{name} cannot be {numbers[~valid][0]:g}{floor}")
    return np.broadcast_to(numbers, count)


def _put(
    table: Floats, rows: Integers, column: int, name: str, value: ArrayLike | None, **bounds: float
) -> None:
    if value is not None:
        table[rows, column] = _numbers(name, value, len(rows), **bounds)


def _crossed(table: Floats, rows: Integers, low: int, high: int) -> Integers:
    crossed: Flags = table[rows, low] > table[rows, high]
    return rows[crossed]


def _whole_numbers(name: str, value: ArrayLike) -> Integers:
    numbers = np.atleast_1d(_vector(f"a {name}", value))
    whole = (np.abs(numbers) < 2.0**63) & (numbers == np.floor(numbers))
    if not whole.all():
        raise OptionError(f"{name} {numbers[~whole][0]:g} is not a whole number")
    unique, counts = np.unique(numbers, return_counts=True)
    if (counts > 1).any():
        raise OptionError(f"{name} {unique[counts > 1][0]:.0f} is given twice")
    return numbers.astype(np.int64)


def _rows(table: str, count: int, chosen: ArrayLike | None) -> Integers:
    if chosen is None:
        return np.arange(count)
    rows = _whole_numbers(f"{table} index", chosen)
    for row in rows[(rows < 0) | (rows >= count)]:
        raise OptionError(f"no {table} has index {row}: the table has {count} rows, indexed from 0")
    return rows


def _bus_rows(bus: Floats, buses: ArrayLike | None) -> Integers:
    if buses is None:
        return np.arange(len(bus))
    row_of = {number: row for row, number in enumerate(bus[:, Bus.BUS_I].tolist())}
    try:
        return np.array([row_of[n] for n in _whole_numbers("bus", buses).tolist()], np.int64)
    except KeyError as error:
        raise OptionError(f"the case has no bus {error}") from None
