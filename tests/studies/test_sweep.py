from dataclasses import replace

import numpy as np
import pytest

import vscopf
from independent import dense_sigma
from power_flow.oracles import pypower_flow, voltage_of
from vscopf._studies.sweep import _share_findings


@pytest.fixture(scope="module")
def swept():
    return vscopf.sweep("case14", points=5, workers=1)


def test_it_runs_from_the_plain_opf_to_the_peak(swept):
    points = swept.points
    assert points.cost[0] == pytest.approx(8081.525, abs=1e-2)
    np.testing.assert_allclose(points.sigma_required, np.linspace(0.520732, 0.54967, 5), rtol=1e-4)
    assert (np.diff(points.cost) > 0).all()
    unclamped = vscopf.relax("case14", solver="native").lower_bound
    np.testing.assert_allclose(points.lower_bound, unclamped, rtol=1e-7)
    np.testing.assert_allclose(points.gap, 1 - points.lower_bound / points.cost, atol=1e-12)


def test_each_dispatch_holds_its_threshold_in_pypower(swept):
    case = vscopf.load_case("case14")
    for k, required in enumerate(swept.points.sigma_required):
        gen = case.gen.copy()
        gen[:, 1], gen[:, 5] = swept.pg_mw[k], swept.vg[k]
        solved = pypower_flow(replace(case, gen=gen))
        np.testing.assert_allclose(solved["gen"][:, 2], swept.qg_mvar[k], atol=1e-3)
        assert dense_sigma(case, voltage_of(solved)) >= required * (1 - 1e-6)


def test_warm_starts_cost_no_more_than_a_solve(swept):
    alone = vscopf.solve("case14", sigma=swept.points.sigma_required[2], bound="none")
    assert swept.points.cost[2] <= alone.cost * (1 + 1e-5)


def test_given_thresholds_are_sorted_and_may_be_out_of_reach():
    study = vscopf.sweep("paper14", sigmas=[0.6, 0.5236, 0.1], workers=1)
    np.testing.assert_allclose(study.points.cost, [3327.3786, 3329.0984, np.nan], rtol=1e-5)
    assert study.points.status[2] == "unreached"
    assert np.isnan(study.pg_mw[2]).all()


def test_an_infeasible_case_has_one_point():
    study = vscopf.sweep(vscopf.load_case("case9").scale_load(5))
    assert study.points.status == ("infeasible",)
    assert "certificate" in study.summary()


def test_dispatches_pass_down_and_bounds_and_proofs_pass_up():
    def point(status, cost, bound):
        dispatch = dict.fromkeys(
            ("cost", "stability_cost", "sigma_min", "pg_mw", "qg_mvar", "vg"), cost
        )
        return {**dispatch, "status": status, "lower_bound": bound, "gap": None, "message": status}

    records = [
        point("unreached", None, 90.0),
        point("feasible", 120.0, 100.0),
        {"status": "failed"},
        point("feasible", 100.0, 95.0),
        point("unreached", None, 95.0),
        point("infeasible", None, None),
        point("unreached", None, 95.0),
    ]
    _share_findings(records, 1e-4)
    assert [(r["status"], r.get("cost"), r.get("lower_bound")) for r in records] == [
        ("feasible", 100, 90),
        ("optimal", 100, 100),
        ("failed", None, None),
        ("optimal", 100, 100),
        ("unreached", None, 100),
        ("infeasible", None, None),
        ("infeasible", None, None),
    ]


def test_a_bound_that_a_shared_dispatch_refutes_is_not_used():
    dispatch = dict.fromkeys(("cost", "stability_cost", "sigma_min", "pg_mw", "qg_mvar", "vg"), 100)
    records = [
        {**dispatch, "status": "feasible", "lower_bound": b, "message": ""} for b in (110.0, 90.0)
    ]
    _share_findings(records, 1e-4)
    assert [(r["status"], r["lower_bound"]) for r in records] == [
        ("feasible", None),
        ("feasible", 90),
    ]
    assert "discarded" in records[1]["message"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"points": 1}, "at least 2"),
        ({"points": 3, "sigmas": [0.5]}, "not both"),
        ({"sigmas": 0.5}, "sigmas must be a list"),
        ({"pv": [99]}, "bus 99"),
        ({"executor": 4}, "concurrent.futures.Executor"),
        ({"workers": 0}, "workers"),
    ],
)
def test_bad_options_are_raised_and_do_not_become_failed_points(options, message):
    with pytest.raises(vscopf.OptionError, match=message):
        vscopf.sweep("case9", **options)
