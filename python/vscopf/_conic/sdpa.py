"""A conic program in SDPA's sparse format: minimise cᵀx subject to Σ x_i F_i − F_0 ⪰ 0."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from vscopf import _core
from vscopf._conic.blocks import block_groups, real_embedding


def sdpa_text(program: _core.ConicProgram, cost_scale: float) -> str:
    """The format has no equalities, squares or constants in the objective. An equality becomes two
    inequalities, each square gets an epigraph variable, and the last variable carries the constant.
    """
    n = len(program.linear)
    curved = np.flatnonzero(program.quadratic)
    width = n + len(curved) + 1

    def affine(matrix: Any, offset: Any) -> Any:
        """Rows on (F_0, x): column 0 holds minus the offset."""
        wide = sp.csr_array(matrix, copy=True)
        wide.resize((wide.shape[0], width))
        return sp.hstack([-np.reshape(offset, (-1, 1)), wide], format="csr")

    unit = sp.eye_array(width, format="csr")
    cones, equalities = affine(program.F, program.g), affine(program.A, -program.b)
    scalars = [equalities, -equalities, affine(unit[[width - 1]], -program.constant)]
    blocks: list[tuple[int, Any]] = []  # the side, and the entries row by row
    for group in block_groups(program):
        if group.order == 1:
            scalars.append(cones[group.rows])
            continue
        embedding = real_embedding(group.order, group.real)
        side = group.order * (1 if group.real else 2)
        blocks += [(side, embedding @ cones[rows]) for rows in np.split(group.rows, group.count)]
    for place, variable in enumerate(curved):
        root = np.sqrt(program.quadratic[variable] / 2)
        rows = sp.diags_array([1, root, root, 0]) @ unit[[n + place, variable, variable, variable]]
        blocks.append((2, affine(rows, [0.0, 0.0, 0.0, 1.0])))

    diagonal = sp.vstack(scalars).tocoo()
    lines = [
        f'"The optimum times {cost_scale!r} is the cost.',
        str(width),
        str(len(blocks) + 1),
        " ".join(map(str, [-diagonal.shape[0], *(side for side, _ in blocks)])),
        " ".join(map(repr, [*program.linear.tolist(), *[1.0] * (width - n)])),
        *_entries(1, diagonal.col, diagonal.row, diagonal.row, diagonal.data),
    ]
    for number, (side, block) in enumerate(blocks, start=2):
        entries = block.tocoo()
        row, column = np.divmod(entries.row, side)
        lines += _entries(number, entries.col, row, column, entries.data)
    return "\n".join(lines) + "\n"


def _entries(block: int, matrix: Any, row: Any, column: Any, value: Any) -> list[str]:
    kept = (row <= column) & (value != 0)
    fields = (part[kept].tolist() for part in (matrix, row + 1, column + 1, value))
    return [f"{m} {block} {i} {j} {v!r}" for m, i, j, v in zip(*fields, strict=True)]
