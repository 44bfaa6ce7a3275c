import itertools

import pytest

import vscopf
from grids import random_case, reference
from independent import faults

pytestmark = pytest.mark.filterwarnings("ignore::vscopf.CaseWarning")


def label(row):
    return "-".join([row["case"], row["pv"], row.get("sigma", "max")])


@pytest.mark.parametrize("row", reference("margins"), ids=label)
def test_best_known_costs(row):
    case, pv = vscopf.load_case(row["case"]), row["pv"]
    result = vscopf.solve(
        case, sigma=float(row["sigma"]), pv=pv, solver="native", bound="plain", threads=1
    )
    assert result.verified
    assert faults(case, result, pv) == []
    assert result.cost <= float(row["best_known_cost"]) * (1 + 1e-4)
    assert result.opf_cost == pytest.approx(float(row["opf_cost"]), rel=1e-6)
    assert result.opf_sigma == pytest.approx(float(row["opf_sigma"]), rel=1e-4)
    assert result.lower_bound == pytest.approx(float(row["opf_sdp_bound"]), rel=1e-5)


@pytest.mark.parametrize("row", reference("max_sigma"), ids=label)
def test_best_known_sigmas(row):
    case = vscopf.load_case(row["case"])
    result = vscopf.max_sigma(case, pv=row["pv"], bound="none")
    assert result.sigma_min >= float(row["best_known_sigma"]) * (1 - 1e-4)
    assert faults(case, result, row["pv"]) == []


@pytest.mark.parametrize(
    "source",
    [
        "pglib_opf_case5_pjm",
        "pglib_opf_case24_ieee_rts__sad",
        "pglib_opf_case30_as__api",
        *map(random_case, range(6)),
    ],
    ids=str,
)
@pytest.mark.parametrize("pv", ["case", "none"])
def test_cost_rises_all_the_way_to_the_largest_sigma(source, pv):
    case = vscopf.load_case(source)
    peak = vscopf.max_sigma(case, pv=pv, solver="native", bound="plain")
    costs = [peak.opf_cost]
    for share in (0.5, 0.99):
        sigma = peak.opf_sigma + share * (peak.sigma_min - peak.opf_sigma)
        result = vscopf.solve(case, sigma=sigma, pv=pv, solver="native", bound="plain")
        assert faults(case, result, pv) == []
        costs.append(result.cost)
    costs.append(peak.cost)
    assert all(a <= b * (1 + 1e-5) for a, b in itertools.pairwise(costs))
