import numpy as np
import pytest
import scipy.sparse as sp

from grids import random_case, random_voltage
from vscopf import _core
from vscopf._grid.network import Network


def program_for(seed, probes, follow):
    network = Network(random_case(seed, 6), ["case", "none"][seed % 2])
    grid, voltage = network.grid, random_voltage(seed, 6)
    triplets = grid.lowest_triplets(voltage, probes) if probes else None
    problem = _core.Problem()
    problem.add_opf(grid)
    start = problem.values_at(voltage, network.injectors.output)
    return _core.polar_program(problem, start, 1e-3, 2.0, triplets, 1.0, 5.0, follow)


@pytest.mark.parametrize(
    ("seed", "probes", "follow"),
    [(0, 0, False), (1, 1, False), (2, 3, False), (3, 1, True), (4, 2, True)],
)
def test_derivatives_match_finite_differences(seed, probes, follow):
    program, rng = program_for(seed, probes, follow), np.random.default_rng(seed)
    n, m = len(program.start), len(program.row_lower)
    x, multipliers = program.start + 0.05 * rng.normal(size=n), rng.normal(size=m)

    def differences(function):
        return np.transpose([function(x + h) - function(x - h) for h in 1e-6 * np.eye(n)]) / 2e-6

    def jacobian(at):
        places = (program.jacobian_rows, program.jacobian_columns)
        return sp.coo_array((program.jacobian(at), places), shape=(m, n)).toarray()

    places = (program.hessian_rows, program.hessian_columns)
    hessian = sp.coo_array((program.hessian(x, 0.7, multipliers), places), shape=(n, n)).toarray()
    expected = differences(lambda at: 0.7 * program.gradient(at) + multipliers @ jacobian(at))
    np.testing.assert_allclose(program.gradient(x), differences(program.objective), atol=1e-6)
    np.testing.assert_allclose(jacobian(x), differences(program.constraint_values), atol=1e-5)
    np.testing.assert_allclose(hessian, np.tril(expected), atol=1e-4)


@pytest.mark.parametrize(("probes", "follow"), [(3, False), (1, True), (3, True)])
def test_singular_triplets_of_the_other_jacobian_satisfy_the_probe_equations(probes, follow):
    program = program_for(4, probes, follow)
    added = slice(len(program_for(4, 0, False).row_lower), None)
    values = program.constraint_values(program.start)
    np.testing.assert_allclose(values[added], program.row_lower[added], atol=2e-4)
