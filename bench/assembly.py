"""Assembly of the LMI's coefficients: against vectorised SciPy, and as the grid grows."""

from typing import Any

import numpy as np
import scipy.sparse as sp

import vscopf
from report import Report, timed
from vscopf import _core
from vscopf._network import Network


def scipy_assembly(network: Network, pattern: _core.Pattern) -> tuple[Any, Any]:
    """The same map from Y: the keys r · order + s of U's entries, and their rows on w."""
    n, live, pv = len(network.buses.id), ~network.buses.slack, network.buses.pv
    y, place, half = network.admittance.tocoo(), np.cumsum(live) - 1, int(live.sum())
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


def measure(report: Report, name: str) -> tuple[float, float]:
    """The speed-up, and the seconds for each coefficient."""
    network = Network(vscopf.load_case(name), warn=False)
    pattern = _core.Pattern(network.grid, squared=True)
    # Results are kept, so that a small grid too gets fresh memory each time, as it does in use.
    kept: list[Any] = []
    _, seconds = timed(lambda: kept.append(_core.LmiMap(network.grid, pattern)), repeats=9)
    ours = kept[0]
    _, scipy_seconds = timed(lambda: kept.append(scipy_assembly(network, pattern)), repeats=9)
    keys, rows = kept[-1]
    w = np.random.default_rng(0).normal(size=pattern.size)
    theirs = sp.csr_array((rows @ w, np.divmod(keys, ours.order)), shape=(ours.order,) * 2)
    if abs(sp.triu(ours.evaluate(w)) - theirs).max() > 1e-12 * abs(theirs).max():
        raise SystemExit(f"the two assemblies of {name} differ")
    size = ours.coefficients.nnz
    report.row(
        "LMI assembly",
        case=name,
        coefficients=size,
        core_ms=1e3 * seconds,
        scipy_ms=1e3 * scipy_seconds,
        core_ns_each=1e9 * seconds / size,
    )
    return scipy_seconds / seconds, seconds / size


def main() -> None:
    report = Report(__doc__)
    names = ("case1354pegase", "case2869pegase", "case9241pegase", "case13659pegase")
    (speed_up, small), *_, (_, large) = (measure(report, name) for name in names)
    report.target("at least 5 times SciPy's speed on 1354 buses", speed_up, speed_up >= 5)
    report.target(
        "time for each coefficient, 13659 over 1354 buses, at most 1", large / small, large <= small
    )
    report.finish()


if __name__ == "__main__":
    main()
