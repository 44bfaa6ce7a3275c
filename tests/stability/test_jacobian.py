import numpy as np
import pytest

import vscopf
from grids import appended, random_case, random_voltage
from independent import admittances, dense_jacobian, dense_side, pv_flags
from vscopf._grid.network import Network


def pv_choice(case, seed):
    return ["case", "none", case.bus[1::2, 0].astype(int).tolist()][seed % 3]


@pytest.mark.parametrize("seed", range(6))
def test_jacobian_matches_finite_differences(seed):
    case, voltage = random_case(seed), random_voltage(seed, 9)
    pv, y, kept = pv_choice(case, seed), admittances(case)[0], case.bus[:, 1] != 3

    def equations(v):
        power = v * np.conj(y @ v)
        second = np.where(pv_flags(case, pv), abs(v) ** 2, power.imag)
        return np.concatenate([power.real[kept], second[kept]])

    steps = 1e-6 * np.vstack([np.eye(9)[kept], 1j * np.eye(9)[kept]])
    expected = np.transpose([equations(voltage + h) - equations(voltage - h) for h in steps]) / 2e-6
    found = vscopf.Matrices(case, pv=pv).jacobian(voltage).toarray()
    np.testing.assert_allclose(found, expected, atol=1e-7)
    np.testing.assert_allclose(dense_jacobian(case, voltage, pv), expected, atol=1e-7)


@pytest.mark.parametrize(("seed", "buses"), [*enumerate([4, 5, 9, 30, 80, 200])])
def test_lowest_triplets_match_a_dense_svd(seed, buses):
    case, voltage = random_case(seed, buses), random_voltage(seed, buses)
    pv = pv_choice(case, seed)
    sigma, left, right = vscopf.Matrices(case, pv=pv).lowest_singular_triplets(voltage, 4)
    jacobian = dense_jacobian(case, voltage, pv)
    np.testing.assert_allclose(sigma, np.linalg.svd(jacobian)[1][:-5:-1], rtol=1e-9)
    np.testing.assert_allclose(jacobian @ right, left * sigma, atol=1e-7)
    np.testing.assert_allclose(jacobian.T @ left, right * sigma, atol=1e-6)


def test_side_of_the_singularity_is_the_sign_of_a_dense_determinant():
    found, expected = [], []
    for seed in range(40):
        buses = 5 + seed
        case, voltage = random_case(seed, buses), random_voltage(seed, buses) ** 4
        pv = pv_choice(case, seed)
        found.append(Network(case, pv).grid.singularity_side(voltage))
        expected.append(dense_side(case, voltage, pv))
    assert found == expected
    assert set(found) == {-1, 1}


def test_repeated_singular_values_are_all_found():
    bus = [[k, 1 + 2 * (k == 1), 0, 0, 0, 0, 1, 1, 0, 1, 1, 1.1, 0.9] for k in range(1, 6)]
    branch = [[1, k, 0, 0.5, 0, 0, 0, 0, 0, 0, 1] for k in range(2, 6)]
    star = vscopf.Case(bus=bus, gen=[[1, 0, 0, 9, -9, 1, 100, 1, 9, 0]], branch=branch)
    sigma, left, _ = vscopf.Matrices(star).lowest_singular_triplets(np.ones(5), 5)
    np.testing.assert_allclose(sigma, 2)
    np.testing.assert_allclose(left.T @ left, np.eye(5), atol=1e-12)


@pytest.mark.parametrize("copies", [2, 3])
def test_identical_halves_repeat_every_singular_value(copies):
    half = whole = vscopf.load_case("case57")
    for copy in range(1, copies):
        bus, gen, branch = half.bus[1:].copy(), half.gen[1:].copy(), half.branch.copy()
        for ids in (bus[:, :1], gen[:, :1], branch[:, :2]):
            ids += 100 * copy * (ids != 1)  # The halves share the slack.
        whole = appended(whole, bus=bus, gen=gen, branch=branch, gencost=half.gencost[1:])
    voltage = whole.bus[:, 7] * np.exp(1j * np.radians(whole.bus[:, 8]))
    expected = np.linalg.svd(dense_jacobian(whole, voltage))[1][::-1]
    assert expected[copies - 1] == pytest.approx(expected[0], rel=1e-10)
    for count in range(1, 7):
        sigma, left, _ = vscopf.Matrices(whole).lowest_singular_triplets(voltage, count)
        np.testing.assert_allclose(sigma, expected[:count], rtol=1e-8)
        np.testing.assert_allclose(left.T @ left, np.eye(count), atol=1e-9)


def test_sigma_does_not_change_when_all_angles_turn():
    matrices, voltage = vscopf.Matrices("case30"), random_voltage(0, 30)
    turned, still = (matrices.lowest_singular_triplets(voltage * t)[0] for t in (np.exp(1j), 1))
    assert turned == pytest.approx(still, rel=1e-10)


def test_singular_jacobian_and_wrong_sizes_are_typed_errors():
    matrices = vscopf.Matrices("case9")
    with pytest.raises(vscopf.SolverError, match="singular"):
        matrices.lowest_singular_triplets(np.zeros(9))
    with pytest.raises(vscopf.OptionError, match="9 finite numbers"):
        matrices.jacobian(np.ones(8))
    with pytest.raises(vscopf.OptionError, match="no energised bus 10"):
        matrices.active_power(10)
