"""The relaxation as a cvxpy problem in primal form, for users to extend."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse as sp

from vscopf import _core
from vscopf._conic.blocks import BlockGroup, block_groups
from vscopf._conic.recovery import recover_voltage
from vscopf._grid.network import InjectorKind, Network
from vscopf._support.arrays import Complexes
from vscopf._support.errors import OptionError, ResultError

if TYPE_CHECKING:
    import cvxpy


class CvxpyModel:
    """Made by `cvxpy_model`. `pg_mw`, `qg_mvar` and `vm_squared` have one entry a table row."""

    def __init__(
        self,
        network: Network,
        opf: _core.Problem,
        model: _core.ConicForm,
        program: _core.ConicProgram,
    ) -> None:
        import cvxpy as cp

        from vscopf._conic.cvxpy_route import cone_constraint

        self._network, self._pattern = network, model.pattern
        self._base_state = partial(model.base_state, opf)
        n, units = len(network.buses.id), len(network.injectors.bus)
        sizes = {"w_diagonal": n, "w_edges": model.pattern.size - n, "p": units, "q": units}
        sizes["auxiliary"] = len(program.linear) - sum(sizes.values())
        named = {name: cp.Variable(size, name=name) for name, size in sizes.items() if size}
        self._x = x = cp.hstack(list(named.values()))

        gens = np.flatnonzero(network.injectors.kind == InjectorKind.GENERATOR)
        to_gens = _placement(network.injectors.row[gens], gens, (len(network.case.gen), units))
        to_buses = _placement(network.buses.row, np.arange(n), (len(network.case.bus), n))
        self.pg_mw: cvxpy.Expression = network.case.base_mva * to_gens @ named["p"]
        self.qg_mvar: cvxpy.Expression = network.case.base_mva * to_gens @ named["q"]
        self.vm_squared: cvxpy.Expression = to_buses @ named["w_diagonal"]

        scaled = program.linear @ x + program.constant
        if len(curved := np.flatnonzero(program.quadratic)):
            scaled += cp.sum_squares(cp.multiply(np.sqrt(program.quadratic[curved] / 2), x[curved]))
        self.cost: cvxpy.Expression = model.cost_scale * scaled
        """In $/h."""
        self.constraints: list[cvxpy.Constraint] = [program.A @ x == program.b] + [
            cone_constraint(group, program.F[group.rows] @ x + program.g[group.rows])
            for batch in block_groups(program)
            for group in _safe_for_any_solver(batch)
        ]
        self._cost_scale = model.cost_scale

    def problem(self, *more: "cvxpy.Constraint") -> "cvxpy.Problem":
        """Minimise the cost, scaled for the solver's sake; read `cost.value` afterwards."""
        import cvxpy as cp

        return cp.Problem(cp.Minimize(self.cost / self._cost_scale), [*self.constraints, *more])

    def w(self, bus: int, other: int) -> tuple["cvxpy.Expression", "cvxpy.Expression"]:
        """Re and Im of V_bus conj(V_other), for two buses that a branch joins."""
        ids = self._network.buses.id
        low, high = (ids[end] for end in self._pattern.edges())
        for sign, first, second in ((1, bus, other), (-1, other, bus)):
            for edge in np.flatnonzero((low == first) & (high == second)):
                return self._x[len(ids) + 2 * edge], sign * self._x[len(ids) + 2 * edge + 1]
        raise OptionError(f"W has no entry for buses {bus} and {other}")

    def voltage(self) -> Complexes:
        """The voltage recovered from the solved problem, for each bus row. It is not verified."""
        if self._x.value is None:
            raise ResultError("the problem has no solution yet")
        w, _ = self._base_state(self._x.value)
        return self._network.by_bus_row(recover_voltage(self._network, w))


def _safe_for_any_solver(group: BlockGroup) -> list[BlockGroup]:
    """cvxpy 1.9 scrambles a batch of PSD cones for CVXOPT, which then reports "infeasible"."""
    if group.order == 1 or (group.order == 2 and not group.real):  # not PSD cones to cvxpy
        return [group]
    return [replace(group, count=1, rows=rows) for rows in np.split(group.rows, group.count)]


def _placement(rows: Any, columns: Any, shape: tuple[int, int]) -> Any:
    return sp.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)
