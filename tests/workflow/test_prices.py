import numpy as np
import pytest

import vscopf

MATPOWER_CASE14 = [
    *(36.7238, 38.3596, 40.5749, 40.1902, 39.6608, 39.7337, 40.1715),
    *(40.1699, 40.1662, 40.3178, 40.1554, 40.3791, 40.5755, 41.1975),
]


def solve(case, **options):
    return vscopf.solve(case, bound="none", **options)


def test_prices_are_matpowers():
    np.testing.assert_allclose(solve("case14").bus.price_p, MATPOWER_CASE14, atol=1e-3)
    congested = solve("case30")
    expected = [3.6617, 5.3827, 4.1058, 4.0508]
    np.testing.assert_allclose(congested.bus.price_p[[0, 7, 27, 29]], expected, atol=1e-3)
    assert {"flow_from", "vmax"} <= {limit.kind for limit in congested.binding}


@pytest.mark.parametrize(
    ("name", "pv", "sigma"), [("case14", "case", 0.5311), ("case30", "none", 0.2223)]
)
def test_prices_under_the_margin_match_finite_differences(name, pv, sigma):
    case = vscopf.load_case(name)
    result, (mw, mvar) = solve(case, sigma=sigma, pv=pv), case.bus[13, 2:4]

    def slope(step, cost):
        return (cost(step) - cost(-step)) / (2 * step)

    by_mw = slope(0.02, lambda h: solve(case.set_load(14, mw + h), sigma=sigma, pv=pv).cost)
    by_mvar = slope(
        0.02, lambda h: solve(case.set_load(14, mvar=mvar + h), sigma=sigma, pv=pv).cost
    )
    by_sigma = slope(2e-5, lambda h: solve(case, sigma=sigma + h, pv=pv).cost)
    assert result.bus.price_p[13] == pytest.approx(by_mw, rel=2e-3)
    assert result.bus.price_q[13] == pytest.approx(by_mvar, rel=2e-3)
    assert result.sigma_price == pytest.approx(by_sigma, rel=2e-3)
