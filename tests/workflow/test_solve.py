import logging

import numpy as np
import pytest

import vscopf
from independent import faults
from spies import after_each_local_solve


def test_the_main_job():
    case = vscopf.load_case("case30")
    result = vscopf.solve(case, margin=0.05)
    assert result.status == "feasible"
    assert result.sigma_required == pytest.approx(1.05 * 0.213609, rel=1e-5)
    assert result.cost == pytest.approx(579.01, abs=0.01)
    assert result.bound == "lmi"
    assert 576.9 < result.lower_bound < result.cost
    assert result.gap == pytest.approx(1 - result.lower_bound / result.cost)
    assert result.stability_cost == pytest.approx(result.cost - 576.8923, abs=1e-3)
    assert faults(case, result) == []


def test_gap_tolerance_decides_between_optimal_and_feasible():
    assert vscopf.solve("case30", margin=0.05, gap_tolerance=0.01).status == "optimal"
    assert vscopf.solve("case30").status == "optimal"


def test_a_threshold_that_already_holds_costs_nothing():
    result = vscopf.solve("case14", sigma=0.3, solver="native")
    assert (result.status, result.stability_cost, result.sigma_price) == ("optimal", 0, 0)


def test_the_bound_can_be_chosen():
    def solve(bound):
        return vscopf.solve("case14", sigma=0.54, bound=bound, solver="native")

    none, plain, lmi = map(solve, ("none", "plain", "lmi"))
    assert (none.bound, plain.bound, lmi.bound) == (None, "plain", "lmi")
    assert "no lower bound" in none.message
    assert plain.lower_bound < lmi.lower_bound < none.cost


@pytest.mark.parametrize("solver", ["auto", "native"])
def test_out_of_reach(solver):
    heavy = vscopf.solve(vscopf.load_case("case14").scale_load(4), margin=0.01, solver=solver)
    assert (heavy.status, heavy.bound, heavy.cost) == ("infeasible", "plain", None)
    for sigma, status in ((5, "infeasible"), (0.7, "unreached")):
        result = vscopf.solve("case14", sigma=sigma, solver=solver)
        assert (result.status, result.cost, result.voltage) == (status, None, None)
        assert result.sigma_min == pytest.approx(0.54967, abs=1e-4)
        assert "0.5496" in result.message


def test_without_a_certificate_nothing_is_called_infeasible():
    heavy = vscopf.load_case("case14").scale_load(4)
    assert vscopf.solve(heavy, bound="none").status == "unreached"
    assert vscopf.solve("case14", sigma=5, bound="plain").status == "unreached"


def test_fixed_voltages():
    result = vscopf.solve("paper14", pv=[2, 3], fixed_voltages={2: 1.05, 3: 1.04}, margin=0.005)
    assert result.bus.vm[1:3] == pytest.approx([1.05, 1.04], abs=1e-9)
    assert faults(vscopf.load_case("paper14"), result, [2, 3]) == []
    with pytest.warns(vscopf.CaseWarning, match="bus 2, 1.11, replaces its limits"):
        assert vscopf.solve("case9", fixed_voltages={2: 1.11}).bus.vm[1] == pytest.approx(1.11)


def test_warm_start_reaches_the_same_answer(tmp_path):
    vscopf.solve("case57", margin=0.01, bound="none").save(tmp_path / "first.json")
    heavier = vscopf.load_case("case57").scale_load(1.01)
    earlier = vscopf.load_result(tmp_path / "first.json")
    warm, cold = (
        vscopf.solve(heavier, margin=0.012, bound="none", warm_start=w) for w in (earlier, None)
    )
    assert warm.cost == pytest.approx(cold.cost, rel=1e-6)
    with pytest.raises(vscopf.OptionError, match="warm_start has 57 buses"):
        vscopf.solve("case9", warm_start=earlier)


def test_a_warm_start_is_where_the_solver_starts(monkeypatch):
    earlier, starts = vscopf.solve("case9", bound="none"), []
    after_each_local_solve(monkeypatch, lambda program, *_: starts.append(program.start))
    vscopf.solve("case9", bound="none", warm_start=earlier)
    np.testing.assert_allclose(starts[0][9:21], [*earlier.bus.vm, *earlier.pg_mw / 100], atol=1e-8)


def test_solvers_are_quiet_unless_asked(capfd, caplog):
    with caplog.at_level(logging.INFO, "vscopf"):
        vscopf.solve("case9", margin=0.001)
    assert capfd.readouterr() == ("", "")
    assert "round 1" in caplog.text
    vscopf.solve("case9", verbose=True, solver="native")
    assert "violation  dual error" in capfd.readouterr().out
    vscopf.solve("case9", verbose=True, bound="none", local_solver="ipopt")
    assert "Ipopt" in capfd.readouterr().out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sigma": -0.1}, "sigma must be"),
        ({"sigma": np.nan}, "sigma must be"),
        ({"margin": "5%"}, "margin must be a number"),
        ({"sigma": 0.1, "margin": 0.1}, "not both"),
        ({"pv": "all"}, "pv must be"),
        ({"pv": [99]}, "pv: the case has no energised bus 99"),
        ({"pv": [1.5]}, "not a bus number"),
        ({"fixed_voltages": {2: 0}}, "fixed_voltages: 0 at bus 2"),
        ({"bound": "loose"}, "bound must be one of"),
        ({"time_limit": -1}, "time_limit"),
        ({"threads": 0}, "threads"),
        ({"gap_tolerance": -1}, "gap_tolerance"),
        ({"warm_start": 3}, "warm_start must be"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(vscopf.OptionError, match=message):
        vscopf.solve("case9", **options)
