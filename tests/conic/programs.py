"""Seeded random conic programs whose answer is known by construction."""

import numpy as np
import scipy.sparse as sp

from vscopf import _core


def pack(matrix):
    packed = []
    for column in range(len(matrix)):
        above = np.sqrt(2) * matrix[:column, column].astype(complex)
        packed += [*above.view(float), matrix[column, column].real]
    return packed


def complementary_pair(rng, order):
    """S and Z, semidefinite with S Z = 0."""
    shape = (order, order)
    basis = np.linalg.qr(rng.normal(size=shape) + 1j * rng.normal(size=shape))[0]
    in_s, size = rng.random(order) < 0.6, rng.uniform(0.5, 2, order)
    return [pack(basis * (size * side) @ basis.conj().T) for side in (in_s, ~in_s)]


def random_program(seed, feasible=True, variables=None):
    """A program and its optimum, which is infinite if it is infeasible."""
    rng = np.random.default_rng(seed)
    blocks = rng.choice([1, 1, 2, 2, 3, 4, 6], rng.integers(4, 14)).tolist()
    pairs = [complementary_pair(rng, order) for order in blocks]
    s, z = (np.concatenate(side) for side in zip(*pairs, strict=True))
    n = variables or int(rng.integers(3, 5 + len(s) // 3))
    equalities = n // 3
    f = rng.normal(size=(len(s), n)) * (rng.random((len(s), n)) < 0.4)
    a, x, y = rng.normal(size=(equalities, n)), rng.uniform(-1, 1, n), rng.normal(size=equalities)
    quadratic = rng.uniform(0, 2, n) * (rng.random(n) < (0.9 if variables else 0.4))
    b, g = a @ x, s - f @ x
    linear = a.T @ y + f.T @ z - quadratic * x
    if not feasible:
        # Make (y, z) a ray: Aᵀy + Fᵀz = 0 and bᵀy − gᵀz = 1.
        z = z + np.concatenate([pack(np.eye(order)) for order in blocks])
        f -= np.outer(z, a.T @ y + f.T @ z) / (z @ z)
        g += z * (b @ y - g @ z - 1) / (z @ z)
        linear = a.T @ rng.normal(size=equalities) + f.T @ z + f.T @ (z + s)
    program = _core.ConicProgram()
    program.quadratic, program.linear, program.constant = quadratic, linear, 3.0
    program.A, program.b = sp.csr_matrix(a), b
    program.F, program.g, program.blocks = sp.csr_matrix(f), g, blocks
    program.box_lower, program.box_upper = np.full(n, -10.0), np.full(n, 10.0)
    return program, x @ (quadratic * x) / 2 + linear @ x + 3 if feasible else np.inf
