"""The second computation: a dispatch judged from complex voltages and admittances alone."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vscopf._arrays import Complexes, Flags, Floats, Integers
from vscopf._network import InjectorKind, Network

TOLERANCE = 1e-6  # per unit, radians, and relative for σ_min
_BINDING = 1e-5


@dataclass(frozen=True)
class Limit:
    """A limit of one table row (counted from 0), and the value that it applies to.

    `kind` is `vmin`, `vmax` (per unit), `pmin`, `pmax` (MW), `qmin`, `qmax` (MVAr), `flow_from`,
    `flow_to` (MVA), `angle_min`, `angle_max` (degrees), `capability`, `power_factor` or `dc_loss`
    (MVA), or `balance_p`, `balance_q`. `bus` is the number of the bus where it applies.
    """

    kind: str
    table: str
    row: int
    bus: int
    value: float
    limit: float


class _Check(NamedTuple):
    """One kind of limit on many elements, in per unit."""

    kind: str
    where: tuple[str, Integers, Integers]  # the table, its rows, and their buses' indices
    values: Floats
    limits: Floats | float
    excess: Floats
    unit: float
    is_choice: bool | Flags  # not an equality

    def select(self, network: Network, chosen: Flags) -> list[Limit]:
        if not chosen.any():
            return []
        table, rows, at = self.where
        limits = np.broadcast_to(self.limits, self.values.shape)
        columns = (rows, network.buses.id[at], self.values * self.unit, limits * self.unit)
        entries = zip(*(column[chosen].tolist() for column in columns), strict=True)
        return [Limit(self.kind, table, *entry) for entry in entries]


def branch_flows(network: Network, voltage: Complexes) -> tuple[Complexes, Complexes]:
    branch = network.branches
    start, end = voltage[branch.start], voltage[branch.end]
    return (
        start * np.conj(branch.yff * start + branch.yft * end),
        end * np.conj(branch.ytf * start + branch.ytt * end),
    )


def power_mismatch(network: Network, voltage: Complexes, outputs: Complexes) -> Complexes:
    mismatch: Complexes = -network.buses.load - voltage * np.conj(network.admittance @ voltage)
    np.add.at(mismatch, network.injectors.bus, outputs)
    return mismatch


def _checks(network: Network, voltage: Complexes, outputs: Complexes) -> Iterator[_Check]:
    bus, branch, unit = network.buses, network.branches, network.injectors
    base = network.case.base_mva

    def within(
        kinds: tuple[str, str],
        where: tuple[str, Integers, Integers],
        values: Floats,
        lower: Floats | float,
        upper: Floats | float,
        scale: float,
    ) -> Iterator[_Check]:
        for kind, limit, excess in (
            (kinds[0], lower, lower - values),
            (kinds[1], upper, values - upper),
        ):
            yield _Check(kind, where, values, limit, excess, scale, lower != upper)

    buses = ("bus", bus.row, np.arange(len(bus.id)))
    mismatch = power_mismatch(network, voltage, outputs)
    yield from within(("balance_p",) * 2, buses, mismatch.real, 0, 0, base)
    yield from within(("balance_q",) * 2, buses, mismatch.imag, 0, 0, base)
    yield from within(("vmin", "vmax"), buses, np.abs(voltage), bus.vmin, bus.vmax, 1)

    is_gen = unit.kind == InjectorKind.GENERATOR
    for table, k in (("gen", is_gen), ("dcline", ~is_gen)):
        where = (table, unit.row[k], unit.bus[k])
        yield from within(
            ("pmin", "pmax"), where, outputs[k].real, unit.pmin[k], unit.pmax[k], base
        )
        yield from within(
            ("qmin", "qmax"), where, outputs[k].imag, unit.qmin[k], unit.qmax[k], base
        )

    link = network.couplings
    values = link.weights @ np.concatenate([outputs.real, outputs.imag])
    coupled = (("power_factor", "gen"), ("capability", "gen"), ("dc_loss", "dcline"))
    for code, (kind, table) in enumerate(coupled):
        k = link.kind == code
        where = (table, unit.row[link.injector[k]], unit.bus[link.injector[k]])
        yield from within((kind, kind), where, values[k], link.lower[k], link.upper[k], base)

    ends = zip(("flow_from", "flow_to"), (branch.start, branch.end), strict=True)
    for (kind, at), flow in zip(ends, branch_flows(network, voltage), strict=True):
        where = ("branch", branch.row, at)
        yield from within((kind, kind), where, np.abs(flow), -np.inf, branch.rating, base)
    angle = np.angle(voltage[branch.start] * np.conj(voltage[branch.end]))
    where = ("branch", branch.row, branch.start)
    kinds = ("angle_min", "angle_max")
    yield from within(kinds, where, angle, branch.angle_min, branch.angle_max, 180 / np.pi)


def largest_violation(network: Network, voltage: Complexes, outputs: Complexes) -> float:
    if not (np.isfinite(voltage).all() and np.isfinite(outputs).all()):
        return np.inf
    return max(float(check.excess.max(initial=0)) for check in _checks(network, voltage, outputs))


def violated_limits(network: Network, voltage: Complexes, outputs: Complexes) -> list[Limit]:
    """Worst first, by the excess in per unit."""
    found: list[tuple[float, Limit]] = []
    for check in _checks(network, voltage, outputs):
        broken = check.excess > TOLERANCE
        found += zip(check.excess[broken], check.select(network, broken), strict=True)
    return [limit for _, limit in sorted(found, key=lambda pair: -pair[0])]


def binding_limits(network: Network, voltage: Complexes, outputs: Complexes) -> list[Limit]:
    return [
        limit
        for check in _checks(network, voltage, outputs)
        for limit in check.select(network, (check.excess > -_BINDING) & check.is_choice)
    ]


def holds_margin(sigma_min: float, sigma: float) -> bool:
    return sigma_min >= sigma * (1 - TOLERANCE)
