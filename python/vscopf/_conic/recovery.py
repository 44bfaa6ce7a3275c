"""From the relaxation's W back to voltages, and how far W is from rank one."""

from typing import Any

import numpy as np

from vscopf._grid.network import Network
from vscopf._support.arrays import Complexes, Floats

_MOST_COMPLETED_BUSES = 600


def recover_voltage(network: Network, w: Any) -> Complexes:
    """|V| = √W_ii, and angles by admittance-weighted least squares on the branches' arg W_ij."""
    return network.grid.recovered_voltage(w)


def spectrum(network: Network, w: Any, cliques: list[list[int]]) -> Floats:
    """W's eigenvalues, largest first.

    Only W's cliques are solved for. On a small grid of one island they are completed to the whole
    matrix of largest determinant; otherwise the clique furthest from rank one stands in.
    """
    if len(network.buses.id) <= _MOST_COMPLETED_BUSES and not network.buses.island.any():
        return np.linalg.eigvalsh(_completed(w.toarray(), cliques))[::-1].astype(float)
    blocks = (w[clique][:, clique].toarray() for clique in cliques)
    spectra = [np.linalg.eigvalsh(block)[::-1].astype(float) for block in blocks]
    return min(spectra, key=eigenvalue_ratio)


def eigenvalue_ratio(eigenvalues: Floats) -> float:
    """The largest over the second largest, which counts as no less than rounding error."""
    second = abs(eigenvalues[1]) if len(eigenvalues) > 1 else 0.0
    return float(eigenvalues[0] / max(second, np.finfo(float).eps * eigenvalues[0], 1e-300))


def _completed(matrix: Complexes, cliques: list[list[int]]) -> Complexes:
    # A clique comes before its parent, so in reverse each meets what is known in one separator.
    known = np.zeros(len(matrix), dtype=bool)
    for clique in map(np.array, reversed(cliques)):
        shared, new = clique[known[clique]], clique[~known[clique]]
        outside = np.setdiff1d(np.flatnonzero(known), shared)
        if len(shared) and len(outside):
            inverse = np.linalg.pinv(matrix[np.ix_(shared, shared)], rcond=1e-10, hermitian=True)
            block = matrix[np.ix_(new, shared)] @ inverse @ matrix[np.ix_(shared, outside)]
            matrix[np.ix_(new, outside)], matrix[np.ix_(outside, new)] = block, block.conj().T
        known[new] = True
    return matrix
