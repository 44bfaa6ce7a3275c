"""The matrices of the method as SciPy sparse arrays, in the notation of Wang, Cui, Wang and Gu.

With X = (Re V, Im V) and W = X Xᵀ, each quantity is tr(M W) for a symmetric 2n × 2n matrix M.
The n buses are the energised ones, in the case's order: see `Matrices.bus_ids`.
"""

from typing import Any, Literal

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from vscopf import _core
from vscopf._case.load import CaseSource, load_case
from vscopf._grid.network import Network, PvChoice
from vscopf._support.arrays import Complexes, Floats, Integers
from vscopf._support.errors import OptionError
from vscopf._support.lazy import lazy
from vscopf._support.options import one_of, positive_integer


class Matrices:
    """Buses are given by their number, and branches by their row, counted from 0."""

    def __init__(self, case: CaseSource, *, pv: PvChoice = "case") -> None:
        self._network = Network(load_case(case), pv)
        self._grid = self._network.grid
        self._pattern = _core.Pattern(self._grid, squared=False)
        self._injections = self._pattern.injection_forms(self._grid)
        self._flows = {
            end: self._pattern.flow_forms(self._grid, end == "from") for end in ("from", "to")
        }

    @property
    def bus_ids(self) -> Integers:
        return self._network.buses.id.copy()

    def admittance(self) -> Any:
        """Y, per unit."""
        return sp.csr_array(self._grid.admittance, copy=True)

    def active_power(self, bus: int) -> Any:
        """Y_i: the active power injected at a bus."""
        return self._real(self._injections[0], self._bus_index(bus))

    def reactive_power(self, bus: int) -> Any:
        """Ȳ_i: the reactive power injected at a bus."""
        return self._real(self._injections[1], self._bus_index(bus))

    def squared_voltage(self, bus: int) -> Any:
        """M_i: |V|² at a bus."""
        return self._real(sp.eye_array(self._pattern.size, format="csr"), self._bus_index(bus))

    def active_flow(self, branch: int, end: Literal["from", "to"] = "from") -> Any:
        """H_kf or H_kt: the active power into one end of a branch."""
        return self._flow(branch, end, 0)

    def reactive_flow(self, branch: int, end: Literal["from", "to"] = "from") -> Any:
        """H̄_kf or H̄_kt: the reactive power into one end of a branch."""
        return self._flow(branch, end, 1)

    def jacobian(self, voltage: ArrayLike) -> Any:
        """J. Over the buses that are not slack, rows are P, then Q or |V|²; columns follow X."""
        return sp.csr_array(self._grid.jacobian(self._voltage(voltage)))

    def jacobian_coefficient(self, j: int) -> Any:
        """A_j, where J = Σ X_j A_j and j counts from 0."""
        n = len(self.bus_ids)
        unit = np.zeros(n, complex)
        part, place = divmod(_index("entry of X", j, np.arange(2 * n)), n)
        unit[place] = 1j**part
        coefficient = self.jacobian(unit)
        coefficient.eliminate_zeros()
        return coefficient

    def lowest_singular_triplets(
        self, voltage: ArrayLike, count: int = 1
    ) -> tuple[Floats, Floats, Floats]:
        """(σ, U, V) with J V = U diag(σ), lowest first."""
        found = self._grid.lowest_triplets(self._voltage(voltage), positive_integer("count", count))
        return found.sigma.copy(), found.left.copy(), found.right.copy()

    def lmi(self, hermitian_w: Any) -> Any:
        """Σ W_lj A_l A_jᵀ, from the Hermitian n × n W, dense or sparse. At V Vᴴ it is J Jᵀ."""
        n = len(self.bus_ids)
        w = sp.csr_array(hermitian_w) if sp.issparse(hermitian_w) else np.asarray(hermitian_w)
        if w.shape != (n, n):
            raise OptionError(f"W must be {n} x {n}, and has shape {w.shape}")
        pattern, lmi = self._lmi
        off_diagonal = np.ascontiguousarray(w[pattern.edges()], dtype=complex)
        return sp.csr_array(
            lmi.evaluate(np.concatenate([w.diagonal().real, off_diagonal.view(float)]))
        )

    @lazy
    def _lmi(self) -> tuple[_core.Pattern, _core.LmiMap]:
        pattern = _core.Pattern(self._grid, squared=True)
        return pattern, _core.LmiMap(self._grid, pattern)

    def _real(self, forms: Any, row: int) -> Any:
        return sp.csr_array(self._pattern.real_matrix(forms[[row]], 0))

    def _flow(self, branch: int, end: str, part: int) -> Any:
        forms = self._flows[one_of("end", end, ("from", "to"))][part]
        return self._real(
            forms, _index("branch in service in row", branch, self._network.branches.row)
        )

    def _bus_index(self, bus: int) -> int:
        return _index("energised bus", bus, self._network.buses.id)

    def _voltage(self, voltage: ArrayLike) -> Complexes:
        """One value for each energised bus; a result's, for each bus row, is taken too."""
        values = np.asarray(voltage, dtype=complex)
        if values.shape == (len(self._network.case.bus),):
            values = values[self._network.buses.row]
        if values.shape != self.bus_ids.shape or not np.isfinite(values).all():
            raise OptionError(
                f"voltage must be {len(self.bus_ids)} finite numbers, and has shape {values.shape}"
            )
        return values


def _index(what: str, key: int, keys: Integers) -> int:
    if not np.isscalar(key) or key not in keys:
        raise OptionError(f"there is no {what} {key!r}")
    return int(np.argmax(keys == key))
