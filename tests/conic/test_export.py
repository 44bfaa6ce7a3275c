import re
import shutil
import subprocess

import numpy as np
import pytest

import vscopf


@pytest.mark.skipif(not shutil.which("csdp"), reason="needs CSDP")
@pytest.mark.parametrize(
    ("case", "sigma", "lmi", "objective"),
    [
        ("case9", None, "subspace", 5296.6862),
        ("case30", 0.28, "subspace", 578.6457),
        ("paper14", 0.65, "whole", 3330.669),
    ],
)
def test_csdp_solves_the_sdpa_file_to_the_same_optimum(tmp_path, case, sigma, lmi, objective):
    factor = vscopf.export_sdpa(case, tmp_path / "case.dat-s", sigma=sigma, lmi=lmi)
    log = subprocess.run(
        ["csdp", "case.dat-s"], cwd=tmp_path, capture_output=True, text=True
    ).stdout
    found = [factor * float(value) for value in re.findall(r"objective value: *(\S+)", log)]
    assert found == pytest.approx([objective] * 2, rel=1e-5)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_cvxpy_model_takes_constraints_of_the_users_own():
    model = vscopf.cvxpy_model("case14", sigma=0.7)
    model.problem().solve("CLARABEL")
    assert model.cost.value == pytest.approx(8146.566, rel=1e-5)

    model = vscopf.cvxpy_model("case9")
    model.problem(model.pg_mw[1] <= 100, model.vm_squared[4] <= 1.05**2).solve("CLARABEL")
    limited = vscopf.load_case("case9").set_gen_limits(pmax_mw=100, gens=[1])
    expected = vscopf.solve(limited.set_voltage_limits(vmax=1.05, buses=[5]), bound="none")
    assert model.cost.value == pytest.approx(expected.cost, rel=1e-5)
    np.testing.assert_allclose(model.pg_mw.value, expected.pg_mw, atol=0.05)
    np.testing.assert_allclose(model.voltage(), expected.voltage, atol=1e-2)
    real, imaginary = model.w(5, 4)
    product = expected.voltage[4] * np.conj(expected.voltage[3])
    assert real.value + 1j * imaginary.value == pytest.approx(product, abs=1e-2)


def test_cvxpy_model_suits_a_solver_that_takes_whole_matrices():
    pytest.importorskip("cvxopt")
    model = vscopf.cvxpy_model("case9")
    model.problem().solve("CVXOPT", canon_backend="SCIPY")
    assert model.cost.value == pytest.approx(5296.6862, rel=1e-6)
