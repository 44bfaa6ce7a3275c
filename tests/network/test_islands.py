from dataclasses import replace

import pytest
from pypower.api import ppoption, runopf, runpf

import vscopf
from grids import appended, edited
from independent import dense_sigma, faults

QUIET = ppoption(VERBOSE=0, OUT_ALL=0)


def solve(case, **options):
    return vscopf.solve(case, solver="native", **options)


def test_islands_are_solved_together_each_with_its_slack():
    first, second = vscopf.load_case("case9"), vscopf.load_case("case14")
    bus, gen, branch = second.bus.copy(), second.gen.copy(), second.branch.copy()
    bus[:, 0] += 100
    gen[:, 0] += 100
    branch[:, :2] += 100
    both = appended(first, bus=bus, gen=gen, branch=branch, gencost=second.gencost)
    result = solve(both, sigma=0.5311)
    assert result.cost == pytest.approx(5296.6862 + 8118.4012, rel=1e-6)
    assert result.sigma_min == pytest.approx(dense_sigma(both, result.voltage), rel=1e-9)
    assert result.lower_bound == pytest.approx(5296.6862 + 8081.5247, rel=1e-4)


def test_isolated_bus_takes_its_load_generator_and_branch_out():
    case = appended(
        "case9",
        bus=[10, 4, 500, 0, 0, 0, 1, 1, 0, 345, 1, 1.1, 0.9],
        gen=[10, 0, 0, 50, -50, 1, 100, 1, 900, 0],
        branch=[4, 10, 0.01, 0.1, 0, 0, 0, 0, 0, 0, 1, -360, 360],
        gencost=[2, 0, 0, 2, 0.1, 77],
    )
    result = solve(case)
    assert result.cost == pytest.approx(5296.6862, rel=1e-7)
    assert (result.voltage[9], result.pg_mw[3], result.branch.pf_mw[9]) == (0, 0, 0)


def test_island_with_nothing_in_it_is_left_dark_with_a_warning():
    case = appended("case9", bus=[10, 1, 0, 0, 0, 0, 1, 1, 0, 345, 1, 1.1, 0.9])
    with pytest.warns(vscopf.CaseWarning, match="island of bus 10"):
        assert solve(case).voltage[9] == 0


def test_a_missing_slack_is_chosen_by_name():
    with pytest.warns(vscopf.CaseWarning, match="has no slack bus; bus 1 is taken"):
        result = solve(edited("case9", "bus", 0, 1, 2))
    assert result.sigma_min == pytest.approx(solve("case9").sigma_min, rel=1e-6)


@pytest.mark.parametrize("degrees", [0, 7])
def test_every_slack_with_a_generator_keeps_its_angle(degrees):
    case = edited("case9", "bus", 1, [1, 8], [3, degrees])
    with pytest.warns(vscopf.CaseWarning, match="buses 1, 2 are slack buses of one island"):
        result, flow = solve(case, margin=0.001), vscopf.power_flow(case)
    assert result.opf_cost == pytest.approx(runopf(case.to_dict(), QUIET)["f"], rel=1e-6)
    assert result.bus.va_deg[:2] == pytest.approx([0, degrees], abs=1e-9)
    assert faults(case, result) == []
    assert result.lower_bound > 5296.68
    assert flow.pg_mw == pytest.approx(runpf(case.to_dict(), QUIET)[0]["gen"][:, 1], abs=1e-5)


def test_slack_without_a_generator_stays_the_jacobians_slack():
    case = vscopf.load_case("case9").remove_gen(0)
    with pytest.warns(vscopf.CaseWarning, match="slack bus 1 has no generator"):
        result = solve(case)
    assert result.sigma_min == pytest.approx(dense_sigma(case, result.voltage), rel=1e-9)


def test_pv_needs_type_two_and_a_live_generator():
    assert solve(edited("case14", "bus", 1, 1, 1).remove_gen(2)).pv_buses == (6, 8)


def test_single_bus_has_an_empty_jacobian():
    nine = vscopf.load_case("case9").set_load(1, 100, 20)
    case = replace(nine, bus=nine.bus[:1], gen=nine.gen[:1], branch=[], gencost=nine.gencost[:1])
    for result in (solve(case, sigma=1), solve(case, margin=0.1), vscopf.max_sigma(case)):
        assert (result.status, result.sigma_min) == ("optimal", None)
        assert result.cost == pytest.approx(0.11 * 100**2 + 5 * 100 + 150)
    assert vscopf.relax(case, sigma=1).objective == pytest.approx(1750)
