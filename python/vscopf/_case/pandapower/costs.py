"""pandapower's cost tables as MATPOWER's.

pandapower's own export negates the quadratic and constant terms of loads, and cannot mix
polynomial with piecewise-linear costs.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from vscopf._case.columns import CostModel
from vscopf._support.arrays import Floats
from vscopf._support.errors import CaseError

Rows = Mapping[tuple[str, int], int]
"""The table row of each element, by its kind and its pandapower index."""

_CONSUMERS = ("load", "storage")  # As generators, their power has the other sign.


def cost_table(net: Any, rows: Rows, count: int) -> Floats:
    """`count` rows for active power, then as many for reactive power if any has a cost."""
    costs: dict[int, list[float]] = {}
    for kind, index, reactive, cost in _costs(net):
        if (kind, index) in rows:
            row = rows[kind, index] + reactive * count
            if row in costs:
                raise CaseError(f"{kind} {index} has more than one cost")
            costs[row] = cost
    if not costs:
        return np.empty((0, 0))
    table = np.zeros((count * (1 + (max(costs) >= count)), max(map(len, costs.values()))))
    table[:, :4] = CostModel.POLYNOMIAL, 0, 0, 1
    for row, cost in costs.items():
        table[row, : len(cost)] = cost
    return table


def _costs(net: Any) -> Iterator[tuple[str, int, bool, list[float]]]:
    for cost in net.poly_cost.itertuples():
        active = cost.cp2_eur_per_mw2, cost.cp1_eur_per_mw, cost.cp0_eur
        reactive = cost.cq2_eur_per_mvar2, cost.cq1_eur_per_mvar, cost.cq0_eur
        sign = -1 if cost.et in _CONSUMERS else 1
        for is_reactive, (c2, c1, c0) in ((False, active), (True, reactive)):
            if c2 or c1 or c0:
                row = [CostModel.POLYNOMIAL, 0, 0, 3, c2, sign * c1, c0]
                yield cost.et, cost.element, is_reactive, row
    for cost in net.pwl_cost.itertuples():
        lower, upper, slope = np.array(cost.points, dtype=float).T
        if (lower[1:] != upper[:-1]).any():
            raise CaseError(f"the cost segments of {cost.et} {cost.element} do not join")
        power = np.append(lower[0], upper)
        value = np.cumsum(np.append(lower[0] * slope[0], (upper - lower) * slope))
        if cost.et in _CONSUMERS:
            power, value = -power[::-1], value[::-1]
        row = [CostModel.PW_LINEAR, 0, 0, len(power), *np.column_stack([power, value]).flat]
        yield cost.et, cost.element, cost.power_type == "q", row
