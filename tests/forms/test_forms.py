import numpy as np
import pytest

import vscopf
from grids import random_case, random_voltage
from independent import admittances, dense_jacobian


@pytest.mark.parametrize("seed", range(4))
def test_quadratic_forms_give_powers_and_voltages(seed):
    case, v = random_case(seed), random_voltage(seed, 9)
    matrices, x = vscopf.Matrices(case), np.concatenate([v.real, v.imag])
    y, y_from, y_to, ends = admittances(case)

    def value(matrix):
        assert (matrix != matrix.T).nnz == 0
        return x @ matrix @ x

    for row, bus in enumerate(matrices.bus_ids):
        power = value(matrices.active_power(bus)) + 1j * value(matrices.reactive_power(bus))
        assert power == pytest.approx(v[row] * np.conj(y @ v)[row], abs=1e-12)
        assert value(matrices.squared_voltage(bus)) == pytest.approx(abs(v[row]) ** 2)
    for row in np.flatnonzero(case.branch[:, 10]):
        for side, (end, current) in enumerate([("from", y_from @ v), ("to", y_to @ v)]):
            flow = value(matrices.active_flow(row, end)) + 1j * value(
                matrices.reactive_flow(row, end)
            )
            assert flow == pytest.approx(v[ends[row, side]] * np.conj(current[row]), abs=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_lmi_at_rank_one_is_j_times_its_transpose(seed):
    buses = 5 + 3 * seed
    case, v = random_case(seed, buses), random_voltage(seed, buses)
    pv = np.random.default_rng(seed).choice(case.bus[:, 0], seed % 5, replace=False).tolist()
    jacobian = dense_jacobian(case, v, pv)
    found = vscopf.Matrices(case, pv=pv).lmi(np.outer(v, v.conj())).toarray()
    np.testing.assert_allclose(found, jacobian @ jacobian.T, atol=1e-9)


def test_lmi_at_higher_rank_is_the_double_sum_over_coefficients():
    matrices = vscopf.Matrices(random_case(3, 6))
    voltages = np.array([random_voltage(seed, 6) for seed in range(3)])
    stacked = np.hstack([voltages.real, voltages.imag])
    coefficients = np.array([matrices.jacobian_coefficient(j).toarray() for j in range(12)])
    expected = np.einsum("lj,lac,jbc->ab", stacked.T @ stacked, coefficients, coefficients)
    np.testing.assert_allclose(
        matrices.lmi(voltages.T @ voltages.conj()).toarray(), expected, atol=1e-8
    )
