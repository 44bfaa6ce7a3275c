"""Optima at which two singular values meet, so that σ_min has no derivative."""

import numpy as np
import pytest

import vscopf
from independent import dense_jacobian, faults
from spies import after_each_local_solve

CASE = "pglib_opf_case24_ieee_rts__sad"


@pytest.fixture(scope="module")
def light_load():
    case = vscopf.load_case(CASE).scale_load(0.62)
    return case, vscopf.max_sigma(case, bound="none")


def test_both_values_end_exactly_on_the_threshold_in_a_few_rounds(light_load, monkeypatch):
    case, peak = light_load
    rounds = []
    after_each_local_solve(
        monkeypatch, lambda _, settings, __: rounds.append(settings.warm is not None)
    )
    sigma = 0.999 * peak.sigma_min
    result = vscopf.solve(case, sigma=sigma, bound="none")
    lowest = np.linalg.svd(dense_jacobian(case, result.voltage), compute_uv=False)[-2:]
    assert faults(case, result) == []
    np.testing.assert_allclose(lowest, sigma, rtol=1e-6)
    assert 0 < sum(rounds) <= 10


def test_price_of_the_margin_matches_finite_differences(light_load):
    case, peak = light_load
    sigma, step = 0.999 * peak.sigma_min, 1e-5
    below, at, above = (vscopf.solve(case, sigma=sigma + h, bound="none") for h in (-step, 0, step))
    assert at.sigma_price == pytest.approx((above.cost - below.cost) / (2 * step), rel=1e-3)
