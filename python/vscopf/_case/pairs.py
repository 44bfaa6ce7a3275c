"""Branches by the buses that they join."""

from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vscopf._case.columns import Branch
from vscopf._case.labels import place, row_label
from vscopf._support.arrays import Floats
from vscopf._support.errors import OptionError
from vscopf._support.options import is_list

Pairs = Sequence[int] | Iterable[Sequence[int]]


def branch_rows(branch: Floats, rows: ArrayLike | None, between: Any) -> ArrayLike | None:
    """The rows that one of the two arguments names."""
    if between is None:
        return rows
    if rows is not None:
        raise OptionError("give the branches by row or by between, not both")
    entries = list(between) if is_list(between) else [between]
    pairs = entries if all(map(is_list, entries)) else [entries]
    return [_row(branch, list(pair)) for pair in pairs]


def _row(branch: Floats, pair: list[Any]) -> int:
    if len(pair) not in (2, 3) or not all(isinstance(number, Real) for number in pair):
        raise OptionError(f"between takes (bus, bus) or (bus, bus, circuit), not {pair!r:.60}")
    ends = branch[:, [Branch.F_BUS, Branch.T_BUS]]
    rows: list[int] = np.flatnonzero((np.sort(ends) == sorted(pair[:2])).all(axis=1)).tolist()
    if not rows:
        raise OptionError(f"the case has no branch between buses {pair[0]} and {pair[1]}")
    circuit = pair[2] if len(pair) == 3 else 1 if len(rows) == 1 else None
    if circuit is not None and circuit in range(1, len(rows) + 1):
        return rows[int(circuit) - 1]
    choices = " or ".join(
        f"({pair[0]}, {pair[1]}, {k}) for {row_label('branch', row, ends[row])}"
        for k, row in enumerate(rows, 1)
    )
    problem = "parallel circuits" if circuit is None else f"no circuit {circuit}"
    raise OptionError(f"{place(pair[:2])} has {problem}; name one: {choices}")
