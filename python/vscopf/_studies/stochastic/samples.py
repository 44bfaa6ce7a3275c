"""The samples of a stochastic study: from a table, or drawn about the case's loads."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from vscopf._case.case import Case
from vscopf._case.columns import Bus, Gen
from vscopf._grid.network import InjectorKind, Network
from vscopf._grid.stress import chosen_buses
from vscopf._sheets.sample_table import SampleTable
from vscopf._support.arrays import Floats
from vscopf._support.errors import OptionError
from vscopf._support.options import non_negative, share, whole_number

Spread = float | Mapping[int | str, float]


@dataclass(frozen=True)
class Sample:
    name: str
    weight: float
    load: Floats
    """Pd and Qd for each bus row."""
    available: dict[int, float] = field(default_factory=dict)
    """In MW, by the generator's row."""

    def applied_to(self, case: Case) -> Case:
        bus, gen = case.bus.copy(), case.gen.copy()
        bus[:, [Bus.PD, Bus.QD]] = self.load
        gen[list(self.available), Gen.PMAX] = list(self.available.values())
        return replace(case, bus=bus, gen=gen)


def mean_of(samples: Sequence[Sample]) -> Sample:
    weights = np.array([sample.weight for sample in samples])
    available = {
        row: float(weights @ [sample.available[row] for sample in samples])
        for row in samples[0].available
    }
    load = np.tensordot(weights, [sample.load for sample in samples], 1)
    return Sample("mean", 1.0, load, available)


def normalised(samples: Sequence[Sample], which: str = "the samples") -> list[Sample]:
    if not (largest := max(sample.weight for sample in samples)):
        raise OptionError(f"the weights of {which} are all 0")
    total = sum(sample.weight / largest for sample in samples)
    return [replace(sample, weight=sample.weight / largest / total) for sample in samples]


class Distribution:
    """Each bus's load is the case's times 1 + spread × z, and no less than 0. The z are standard
    normal, with one correlation between any two."""

    def __init__(self, network: Network, spread: Spread, correlation: float) -> None:
        self._load = network.case.bus[:, [Bus.PD, Bus.QD]]
        self._correlation = share("correlation", correlation)
        self._spread = np.zeros(len(self._load))
        if not isinstance(spread, Mapping):
            self._spread[:] = share("spread", spread)
            return
        for place, value in spread.items():
            chosen = np.isin(network.case.bus[:, Bus.BUS_I], chosen_buses("spread", place, network))
            self._spread[chosen] = share(f"spread[{place!r}]", value)

    def draw(self, count: int, seed: np.random.SeedSequence, prefix: str = "") -> list[Sample]:
        z = np.random.default_rng(seed).standard_normal((count, 1 + len(self._load)))
        mixed = np.sqrt(self._correlation) * z[:, :1] + np.sqrt(1 - self._correlation) * z[:, 1:]
        factors = np.maximum(1 + self._spread * mixed, 0)
        return [
            Sample(f"{prefix}{k + 1}", 1 / count, factor[:, None] * self._load)
            for k, factor in enumerate(factors)
        ]


def held_out(
    samples: Sequence[Sample], holdout: float, seed: np.random.SeedSequence
) -> tuple[list[Sample], list[Sample]]:
    """Those to plan for, and those to try the plan on, each in the table's order."""
    if not share("holdout", holdout):
        return normalised(samples), []
    count = round(holdout * len(samples))
    if not 0 < count < len(samples):
        side = "none to plan for" if count else "none to try the schedule on"
        raise OptionError(f"holdout: {holdout:g} of {len(samples)} samples leaves {side}")
    unseen = set(np.random.default_rng(seed).permutation(len(samples))[:count].tolist())
    return (
        normalised(
            [s for k, s in enumerate(samples) if k not in unseen], "the samples that are kept"
        ),
        normalised([samples[k] for k in sorted(unseen)], "the samples that are held out"),
    )


def with_keywords(
    table: SampleTable,
    weights: Iterable[float] | Mapping[object, float] | None,
    available: Mapping[int, Iterable[float]] | None,
) -> SampleTable:
    def column(name: str, given: object) -> list[float]:
        if isinstance(given, Mapping):
            by_name = {str(key): value for key, value in given.items()}
            if odd := sorted(set(by_name) ^ set(table.loads)):
                raise OptionError(f"{name} and the samples do not both have {odd[0]!r}")
            given = [by_name[sample] for sample in table.loads]
        values = list(given) if isinstance(given, Iterable) else []
        if len(values) != len(table.loads):
            raise OptionError(f"{name} must have a number for each of {len(table.loads)} samples")
        return [non_negative(f"{name}[{k}]", value) for k, value in enumerate(values)]

    if weights is not None and table.weights is not None:
        raise OptionError("weights are given twice: the table has a column of them")
    if not isinstance(available, Mapping | None):
        raise OptionError("available must map generator rows to their MW in each sample")
    columns = dict(table.available)
    for key, values in (available or {}).items():
        if (row := whole_number("a generator's row in available", key)) in columns:
            raise OptionError(f"available[{row}] is given twice: the table has a column for it")
        columns[row] = column(f"available[{row}]", values)
    given = table.weights if weights is None else column("weights", weights)
    return SampleTable(table.loads, given, columns)


def from_table(table: SampleTable, network: Network) -> tuple[Case, list[Sample], list[str]]:
    """The case to apply the samples to, the samples, and notes on what had to give way."""
    case, units, notes = network.case, network.injectors, []
    generating = units.row[(units.kind == InjectorKind.GENERATOR) & ~units.is_load]
    available = {}
    for row, values in table.available.items():
        if row >= len(case.gen):
            raise OptionError(
                f"available: no gen has index {row}; the table has {len(case.gen)} rows, from 0"
            )
        name, (pmax, pmin) = case._label("gen", row), case.gen[row, [Gen.PMAX, Gen.PMIN]]
        if row not in generating or pmax <= 0:
            raise OptionError(f"{name} is no generator in service with a PMAX above 0")
        if max(values) > pmax:
            notes.append(
                f"{name} has up to {max(values):g} MW available, cut to its PMAX of {pmax:g}"
            )
        if not 0 <= pmin <= min(values):
            notes.append(f"{name} gives a share of what is available, so its PMIN is taken as 0")
            case = case.set_gen_limits(pmin_mw=0, gens=row)
        available[row] = np.minimum(values, pmax).tolist()
    samples = [
        Sample(
            name,
            1.0 if table.weights is None else table.weights[k],
            loads.columns_of(case),
            {row: values[k] for row, values in available.items()},
        )
        for k, (name, loads) in enumerate(table.loads.items())
    ]
    return case, samples, notes
