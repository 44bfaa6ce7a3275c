"""Assembly of the LMI's coefficients: against vectorised SciPy, and as the grid grows."""

from typing import Any

import numpy as np
import scipy.sparse as sp

import vscopf
from report import Report, timed
from vscopf import _core
from vscopf._grid.network import Network


def scipy_assembly(network: Network, pattern: _core.Pattern) -> tuple[Any, Any]:
    """The same map from Y: the keys r · order + s of U's entries, and their rows on w."""
    n, live, pv = len(network.buses.id), ~network.buses.slack, network.buses.pv
    y, place, half = network.grid.admittance.tocoo(), np.cumsum(live) - 1, int(live.sum())
    p, q, held = live[y.row], live[y.row] & ~pv[y.row], np.flatnonzero(live & pv)
    # Each entry of H_r gives (H_r V)_bus the coefficient h on V_other.
    r = np.concatenate([*[place[y.row[p]]] * 2, *[half + place[y.row[q]]] * 2, half + place[held]])
    bus = np.concatenate([y.row[p], y.col[p], y.row[q], y.col[q], held])
    other = np.concatenate([y.col[p], y.row[p], y.col[q], y.row[q], held])
    turned = 1j * y.data[q]
    h = np.concatenate([y.data[p], y.data[p].conj(), turned, turned.conj(), np.full(len(held), 2)])
    terms = sp.csr_array((h * live[bus], (bus, r * n + other)), shape=(n, 2 * half * n))
    terms.eliminate_zeros()
    (r, other), h, sizes = np.divmod(terms.indices, n), terms.data, np.diff(terms.indptr)

    partners = np.repeat(sizes, sizes)
    left = np.repeat(np.arange(len(h)), partners)
    offsets = np.repeat(terms.indptr[:-1], sizes) - (np.cumsum(partners) - partners)
    right = np.arange(len(left)) + offsets[left]
    upper = r[left] <= r[right]
    left, right = left[upper], right[upper]
    product, first, second = h[left] * h[right].conj(), other[left], other[right]

    low, high = pattern.edges()
    edge = np.searchsorted(
        low * n + high, np.minimum(first, second) * n + np.maximum(first, second)
    )
    column, apart = np.where(first == second, first, n + 2 * edge), first != second
    keys, entry = np.unique(r[left].astype(np.int64) * 2 * half + r[right], return_inverse=True)
    values = np.concatenate([product.real, (np.sign(first - second) * product.imag)[apart]])
    places = (np.concatenate([entry, entry[apart]]), np.concatenate([column, column[apart] + 1]))
    return keys, sp.csr_array((values, places), shape=(len(keys), pattern.size))


class Contest:
    """The least time of each assembly on one case."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.network = Network(vscopf.load_case(name), warn=False)
        self.pattern = _core.Pattern(self.network.grid, squared=True)
        self.core_seconds = self.scipy_seconds = np.inf
        # Results are kept, so that a small grid too gets fresh memory each time, as it does in use.
        self.kept: list[tuple[_core.LmiMap, Any]] = []

    def run(self) -> None:
        ours, seconds = timed(lambda: _core.LmiMap(self.network.grid, self.pattern))
        self.core_seconds = min(self.core_seconds, seconds)
        theirs, seconds = timed(lambda: scipy_assembly(self.network, self.pattern))
        self.scipy_seconds = min(self.scipy_seconds, seconds)
        self.kept.append((ours, theirs))

    def outcome(self, report: Report) -> tuple[float, float]:
        """The speed-up, and the seconds for each coefficient."""
        ours, (keys, rows) = self.kept[0]
        w = np.random.default_rng(0).normal(size=self.pattern.size)
        theirs = sp.csr_array((rows @ w, np.divmod(keys, ours.order)), shape=(ours.order,) * 2)
        if abs(sp.triu(ours.evaluate(w)) - theirs).max() > 1e-12 * abs(theirs).max():
            raise SystemExit(f"the two assemblies of {self.name} differ")
        size = ours.coefficients.nnz
        report.row(
            "LMI assembly",
            case=self.name,
            coefficients=size,
            core_ms=1e3 * self.core_seconds,
            scipy_ms=1e3 * self.scipy_seconds,
            core_ns_each=1e9 * self.core_seconds / size,
        )
        return self.scipy_seconds / self.core_seconds, self.core_seconds / size


def main() -> None:
    report = Report(__doc__)
    contests = [Contest("case1354pegase"), Contest("case13659pegase")]
    for contest in 15 * contests:  # in turns, so that a slow spell of the machine hits both
        contest.run()
    (speed_up, small), (_, large) = (contest.outcome(report) for contest in contests)
    report.target("at least 5 times SciPy's speed on 1354 buses", speed_up, speed_up >= 5)
    report.target(
        "time for each coefficient, 13659 over 1354 buses, at most 1", large / small, large <= small
    )
    report.finish()


if __name__ == "__main__":
    main()
