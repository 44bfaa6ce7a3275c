"""Other starts: across det J = 0, which plain optima can lie beyond, and from the peak."""

import pytest

import vscopf
from independent import dense_side, faults
from spies import after_each_local_solve, job_for

OPTIONS = {"pv": "none", "bound": "none"}


def is_beyond(case, result):
    return dense_side(case, result.voltage, "none") < 0


def says_so(result):
    return any("det J has changed sign" in note for note in result.notes)


@pytest.mark.parametrize(("name", "beyond"), [("case30", False), ("case39", True)])
def test_a_dispatch_beyond_the_singularity_says_so(name, beyond):
    case = vscopf.load_case(name)
    result = vscopf.solve(case, **OPTIONS)
    assert is_beyond(case, result) == says_so(result) == beyond


def test_the_higher_peak_on_the_near_side_is_found():
    case = vscopf.load_case("pglib_opf_case3_lmbd")
    plain, peak = vscopf.solve(case, **OPTIONS), vscopf.max_sigma(case, **OPTIONS)
    assert (is_beyond(case, plain), is_beyond(case, peak), says_so(peak)) == (True, False, False)
    assert faults(case, peak, "none") == []
    assert not vscopf.solve(case, sigma=1.001 * peak.sigma_min, **OPTIONS).verified


def test_the_cheaper_dispatch_on_the_near_side_is_found():
    case = vscopf.load_case("pglib_opf_case60_c")
    plain, result = vscopf.solve(case, **OPTIONS), vscopf.solve(case, sigma=0.4, **OPTIONS)
    assert faults(case, result, "none") == []
    assert (is_beyond(case, plain), is_beyond(case, result), says_so(result)) == (
        True,
        False,
        False,
    )


def test_solve_falls_back_on_the_peak(monkeypatch):
    expected, peaks = vscopf.solve("case30", margin=0.05, **OPTIONS), []

    def fail_after_the_peak(_, __, solution):
        if peaks:
            solution.x = 0 * solution.x

    after_each_local_solve(monkeypatch, fail_after_the_peak)
    dispatcher = job_for("case30", **OPTIONS).dispatcher
    dispatcher.find_optima()
    peaks.append(dispatcher.at_peak().dispatch.cost)
    assert (
        dispatcher.at_threshold(expected.sigma_required).dispatch.cost == peaks[0] > expected.cost
    )


@pytest.mark.parametrize("name", ["case9", "case14", "case_ieee30", "pglib_opf_case5_pjm__sad"])
@pytest.mark.parametrize("share", [0.01, 0.5])
def test_a_distant_warm_start_ends_at_the_same_cost_and_price(name, share):
    peak = vscopf.max_sigma(name, bound="none")
    sigma = peak.opf_sigma + share * (peak.sigma_min - peak.opf_sigma)
    cold, warm = (vscopf.solve(name, sigma=sigma, bound="none", warm_start=w) for w in (None, peak))
    assert warm.cost == pytest.approx(cold.cost, rel=5e-6)
    assert warm.sigma_price == pytest.approx(cold.sigma_price, rel=1e-2)
