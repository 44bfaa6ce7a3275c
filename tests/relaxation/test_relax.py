import cvxpy as cp
import numpy as np
import pytest

import vscopf
from grids import random_case, reference
from independent import dense_sigma, gen_rows

ROWS = reference("relaxation")
# bench/solvers.py runs Clarabel on the rest.
QUICK_ROWS = [*ROWS[:5], *ROWS[6:8], *ROWS[9:11]]


def label(value):
    return f"{value['case']}-{value['pv']}-{value['sigma']}" if isinstance(value, dict) else None


@pytest.mark.parametrize(
    ("row", "solver"),
    [*((row, "native") for row in ROWS), *((row, "CLARABEL") for row in QUICK_ROWS)],
    ids=label,
)
def test_reference_optima(row, solver):
    result = vscopf.relax(
        row["case"], sigma=float(row["sigma"]), pv=row["pv"], solver=solver, threads=1
    )
    assert (result.status, result.solver) == ("solved", solver)
    assert result.objective == pytest.approx(float(row["objective"]), rel=1e-5)
    assert result.lower_bound == pytest.approx(float(row["objective"]), rel=1e-5)
    if recovered := row["sigma_min_of_recovered_voltage"]:
        assert result.sigma_min == pytest.approx(float(recovered), abs=5e-4)


def test_the_sdp_does_not_hold_the_margin_and_solve_does():
    case = vscopf.load_case("paper14")
    relaxed, solved = vscopf.relax(case, sigma=0.5236), vscopf.solve(case, sigma=0.5236)
    assert relaxed.lmi_sigma >= 0.5236 * (1 - 1e-5)
    assert relaxed.eigenvalue_ratio > 1e3
    assert relaxed.sigma_min == pytest.approx(0.4986, abs=1e-4)
    assert relaxed.sigma_min == pytest.approx(dense_sigma(case, relaxed.voltage))
    assert "below what is required" in relaxed.summary()
    assert dense_sigma(case, solved.voltage) >= 0.5236


@pytest.mark.parametrize("solver", ["native", "CLARABEL"])
def test_whole_lmi_has_the_optimum_of_the_rounds(solver):
    result = vscopf.relax("paper14", sigma=0.65, lmi="whole", solver=solver)
    assert result.rounds == 1
    assert result.lower_bound == pytest.approx(3330.669, rel=1e-5)


def literal_optimum(case, sigma):
    """The paper's real 2n × 2n SDP, with its LMI as the double sum over A_l A_jᵀ."""
    matrices, base = vscopf.Matrices(case), case.base_mva
    n, gen = len(case.bus), case.gen[case.gen[:, 7] > 0]
    w, p, q = cp.Variable((2 * n, 2 * n), PSD=True), cp.Variable(len(gen)), cp.Variable(len(gen))

    def trace(matrix):
        return cp.trace(matrix.toarray() @ w)

    rules = [
        p >= gen[:, 9] / base,
        p <= gen[:, 8] / base,
        q >= gen[:, 4] / base,
        q <= gen[:, 3] / base,
    ]
    for row, bus in enumerate(case.bus):
        here = 1.0 * (gen_rows(case)[case.gen[:, 7] > 0] == row)
        rules += [
            here @ p - bus[2] / base == trace(matrices.active_power(bus[0])),
            here @ q - bus[3] / base == trace(matrices.reactive_power(bus[0])),
            trace(matrices.squared_voltage(bus[0])) >= bus[12] ** 2,
            trace(matrices.squared_voltage(bus[0])) <= bus[11] ** 2,
        ]
    for row in np.flatnonzero(case.branch[:, 10]):
        for end in ("from", "to"):
            flow = [trace(matrices.active_flow(row, end)), trace(matrices.reactive_flow(row, end))]
            rules.append(cp.norm(cp.hstack(flow)) <= case.branch[row, 5] / base)
    a = np.array([matrices.jacobian_coefficient(j).toarray() for j in range(2 * n)])
    products = np.einsum("lac,jbc->ablj", a, a).reshape(-1, 4 * n * n) / sigma**2
    u = cp.reshape(products @ cp.vec(w, order="C"), a.shape[1:], order="C")
    rules.append((u + u.T) / 2 >> np.eye(a.shape[1]))
    c2, c1, c0 = case.gencost[case.gen[:, 7] > 0, 4:].T
    cost = c2 @ cp.square(base * p) + c1 @ (base * p) + c0.sum()
    return 1000 * cp.Problem(cp.Minimize(cost / 1000), rules).solve("CLARABEL")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", [0, 1])
def test_sparse_hermitian_model_is_the_papers_real_sdp(seed):
    case = random_case(seed, buses=5)
    plain = vscopf.relax(case, solver="native")
    sigma = 1.2 * plain.sigma_min
    result = vscopf.relax(case, sigma=sigma, solver="native")
    assert result.objective > plain.objective * (1 + 1e-4)
    assert result.objective == pytest.approx(literal_optimum(case, sigma), rel=1e-5)


@pytest.mark.parametrize("solver", ["native", "CLARABEL"])
def test_infeasible_relaxations(solver):
    heavy = vscopf.load_case("case14").scale_load(4)
    for result in (
        vscopf.relax("case14", sigma=5, solver=solver),
        vscopf.relax(heavy, solver=solver),
    ):
        assert (result.status, result.objective, result.voltage) == ("infeasible", None, None)


def test_recovery_of_an_exact_relaxation_is_the_opf_solution():
    relaxed, solved = vscopf.relax("case14", solver="native"), vscopf.solve("case14", bound="none")
    np.testing.assert_allclose(relaxed.voltage, solved.voltage, atol=1e-4)
    assert relaxed.mismatch_mva < 1e-2
    assert len(relaxed.eigenvalues) == 14
    assert relaxed.eigenvalues[0] == pytest.approx(np.sum(solved.bus.vm**2), rel=1e-4)
    assert vscopf.relax("pglib_opf_case5_pjm").eigenvalue_ratio < 1e3 < relaxed.eigenvalue_ratio


def test_margin_is_taken_from_the_plain_opf():
    assert vscopf.relax("case30", margin=0.05, solver="native").sigma_required == pytest.approx(
        1.05 * 0.213609, rel=1e-5
    )
