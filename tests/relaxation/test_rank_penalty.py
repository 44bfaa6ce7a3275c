import numpy as np
import pytest

import vscopf
from independent import dense_sigma


@pytest.mark.parametrize(
    ("name", "sigma", "solver"),
    [
        ("paper14", 0.5236, "native"),
        ("case14", 0.5311, "native"),
        ("case30", 0.2243, "native"),
        ("case9", 0.975, "CLARABEL"),
    ],
)
def test_the_sdp_alone_holds_sigma(name, sigma, solver):
    plain, result = (
        vscopf.relax(name, sigma=sigma, solver=solver, rank_penalty=on) for on in (False, True)
    )
    held = dense_sigma(vscopf.load_case(name), result.voltage)
    assert plain.sigma_min < sigma * (1 - 1e-4) <= held
    assert result.mismatch_mva <= 0.01
    assert result.penalised_cost == pytest.approx(vscopf.solve(name, sigma=sigma).cost, rel=5e-3)
    assert (result.objective, result.lower_bound) == (plain.objective, plain.lower_bound)
    assert "no bound" in result.summary()


def test_a_threshold_out_of_reach_is_not_claimed():
    result = vscopf.relax("case14", sigma=0.6, solver="native", rank_penalty=True)
    assert "ended before" in result.notes[-1]


def test_a_sweep_shows_it_beside_the_tight_bound(tmp_path):
    swept = vscopf.sweep(
        "paper14", sigmas=[0.51, 0.52], bound="tight", rank_penalty=True, workers=1
    )
    assert swept.points.status == ("optimal", "optimal")
    np.testing.assert_allclose(swept.points.penalised_cost, swept.points.cost, rtol=5e-3)
    swept.plot(tmp_path / "sweep.svg")
    assert "rank penalty" in (tmp_path / "sweep.svg").read_text("utf-8")
    with pytest.raises(vscopf.OptionError, match="rank_penalty"):
        vscopf.sweep("paper14", loading_margins=[0.1], rank_penalty=True)
