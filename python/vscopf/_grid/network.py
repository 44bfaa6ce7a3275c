"""The validated network of the core, with its elements as columns in per unit."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from numbers import Real
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from vscopf import _core
from vscopf._case.case import Case
from vscopf._support.arrays import Complexes, Flags, Floats, Integers
from vscopf._support.errors import CaseWarning, OptionError
from vscopf._support.options import non_negative

PvChoice = Literal["case", "none"] | Iterable[int]


class InjectorKind(IntEnum):
    GENERATOR = 0
    DC_FROM = 1
    DC_TO = 2


@dataclass(frozen=True)
class Buses:
    id: Integers
    row: Integers
    island: Integers
    slack: Flags
    pv: Flags
    """In the Jacobian. `regulates` is for power flows."""
    regulates: Flags
    load: Complexes
    voltage: Complexes
    vmin: Floats
    vmax: Floats


@dataclass(frozen=True)
class Branches:
    row: Integers
    yft: Complexes


@dataclass(frozen=True)
class Injectors:
    kind: Integers
    row: Integers
    bus: Integers
    output: Complexes
    is_load: Flags
    pmin: Floats
    pmax: Floats
    qmin: Floats
    qmax: Floats


class Network:
    """Energised buses and what is in service at them. `row` leads back to the case's tables."""

    def __init__(
        self,
        case: Case,
        pv: PvChoice = "case",
        fixed_voltages: Mapping[int, float] | None = None,
        *,
        warn: bool = True,
    ) -> None:
        self.case = case
        self.fixed_voltages = _fixed_voltages(fixed_voltages)
        self.grid = _core.Grid(case._to_core(), _pv_buses(pv), self.fixed_voltages)
        self.buses = Buses(**self.grid.bus_columns())
        self.branches = Branches(**self.grid.branch_columns())
        self.injectors = Injectors(**self.grid.injector_columns())
        for message in self.grid.warnings if warn else ():
            warnings.warn(message, CaseWarning, stacklevel=3)

    @property
    def pv_buses(self) -> tuple[int, ...]:
        return tuple(self.buses.id[self.buses.pv & ~self.buses.slack].tolist())

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of any result on this network should know."""
        return (*self.case.notes, *self.grid.notes)

    @property
    def takes_equipment(self) -> Flags:
        """By bus. A star point or an open line end of a pandapower net does not."""
        origins = self.case._origins
        return np.array([origins is None or origins.bus[row][0] != "" for row in self.buses.row])

    def by_bus_row(self, values: NDArray[Any]) -> NDArray[Any]:
        return _spread(values, self.buses.row, len(self.case.bus))

    def by_branch_row(self, values: NDArray[Any]) -> NDArray[Any]:
        return _spread(values, self.branches.row, len(self.case.branch))

    def by_injector_row(
        self, values: NDArray[Any], kind: InjectorKind = InjectorKind.GENERATOR
    ) -> NDArray[Any]:
        table = self.case.gen if kind == InjectorKind.GENERATOR else self.case.dcline
        chosen = self.injectors.kind == kind
        return _spread(values[chosen], self.injectors.row[chosen], len(table))


def _spread(values: NDArray[Any], rows: Integers, size: int) -> NDArray[Any]:
    spread = np.zeros(size, dtype=values.dtype)
    spread[rows] = values
    return spread


def bus_number(option: str, value: object) -> int:
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if abs(number) < 2**53 and number.is_integer():
            return int(number)
    raise OptionError(f"{option}: {value!r} is not a bus number")


def _pv_buses(pv: PvChoice) -> list[int] | None:
    if isinstance(pv, str) and pv in ("case", "none"):
        return None if pv == "case" else []
    if isinstance(pv, str | bytes) or not isinstance(pv, Iterable):
        raise OptionError(f'pv must be "case", "none" or a list of bus numbers, not {pv!r}')
    return [bus_number("pv", bus) for bus in pv]


def _fixed_voltages(fixed: Mapping[int, float] | None) -> dict[int, float]:
    if fixed is not None and not isinstance(fixed, Mapping):
        raise OptionError("fixed_voltages must map bus numbers to magnitudes in per unit")
    return {
        bus_number("fixed_voltages", bus): non_negative(f"fixed_voltages[{bus}]", magnitude)
        for bus, magnitude in (fixed or {}).items()
    }
