"""The packed Hermitian blocks of a conic program, for solvers that know only real ones."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

from vscopf import _core
from vscopf._support.arrays import Flags, Integers


@dataclass(frozen=True)
class BlockGroup:
    """Blocks of one order and kind, and their rows of F. A real block has no imaginary rows."""

    order: int
    real: bool
    count: int
    rows: Integers


def _packed_entries(order: int) -> tuple[Integers, Integers, Flags]:
    """For each packed place: its row, its column, and whether it is an imaginary part."""
    column = np.repeat(np.arange(order), 2 * np.arange(order) + 1)
    row, imaginary = np.divmod(np.arange(order**2) - column**2, 2)
    return row, column, imaginary == 1


def block_groups(program: _core.ConicProgram) -> list[BlockGroup]:
    orders = np.array(program.blocks, dtype=np.int64)
    starts = np.cumsum(orders**2) - orders**2
    used = (np.diff(program.F.indptr) > 0) | (program.g != 0)
    groups = []
    for order in np.unique(orders).tolist():
        rows = starts[orders == order, None] + np.arange(order**2)
        imaginary = _packed_entries(order)[2]
        real = ~used[rows[:, imaginary]].any(axis=1)
        for is_real, chosen in ((True, rows[real][:, ~imaginary]), (False, rows[~real])):
            if len(chosen):
                groups.append(BlockGroup(order, is_real, len(chosen), chosen.ravel()))
    return groups


def real_embedding(order: int, real: bool) -> Any:
    """The sparse map from a packed block S to S itself, or to [[Re, −Im], [Im, Re]], row by row."""
    row, column, imaginary = _packed_entries(order)
    if real:
        row, column, imaginary = row[~imaginary], column[~imaginary], imaginary[~imaginary]
    side = order if real else 2 * order
    weight = np.where(row == column, 0.5, np.sqrt(0.5))
    copies = [(row + order * imaginary, column, weight)]
    if not real:
        copies.append(
            (row + order * ~imaginary, column + order, np.where(imaginary, -weight, weight))
        )
    i, j, values = (np.concatenate(part) for part in zip(*copies, strict=True))
    places = np.tile(np.arange(len(row)), 2 * len(copies))
    entries = (np.tile(values, 2), (np.concatenate([i * side + j, j * side + i]), places))
    return sp.csr_array(entries, shape=(side**2, len(row)))
