from dataclasses import replace

import numpy as np
import pytest

import vscopf
from grids import random_case
from power_flow.oracles import grown, limited_flow, pypower_flow


def test_the_best_buses_of_case39_lead_the_summary():
    analysis = vscopf.analyze("case39")
    assert analysis.sensitivity.bus[:3].tolist() == [7, 6, 5]
    assert str(analysis).split("\n\n")[1].splitlines()[2].split()[0] == "7"


@pytest.mark.parametrize(
    ("case", "options", "end"),
    [
        ("case39", {}, "nose"),
        ("case39", {"reactive_limits": True}, "reactive_limit"),
        ("case14", {"reactive_limits": True}, "nose"),
        ("case30", {"sink": [7, 8, 21], "source": [2, 13]}, "nose"),
        ("case9", {"sink": [5], "reactive_limits": True}, "nose"),
        (random_case(1), {}, "nose"),
    ],
)
def test_sensitivities_against_finite_differences(case, options, end):
    case, step = vscopf.load_case(case), 0.05
    analysis = vscopf.analyze(case, **options)
    assert analysis.limited_by == end

    def slope(edit):
        ahead, behind = (vscopf.analyze(edit(h), **options) for h in (step, -step))
        return (ahead.loading_margin_mw - behind.loading_margin_mw) / (2 * step)

    for row in list(analysis.sensitivity)[:: len(case.bus) // 6]:
        bus = row["bus"]
        capacitor = slope(lambda h, bus=bus: case.add_shunt(bus, mvar=h))
        assert row["mw_per_mvar"] == pytest.approx(capacitor, rel=2e-3, abs=2e-3)
        if (load := case.bus[case.bus[:, 0] == bus, 2][0]) > 0:
            shed = slope(lambda h, bus=bus, load=load: case.scale_load(1 - h / load, bus))
            assert row["mw_per_mw_shed"] == pytest.approx(shed, rel=2e-3, abs=2e-3)
        else:
            assert np.isnan(row["mw_per_mw_shed"])


@pytest.mark.parametrize("reactive_limits", [True, False])
def test_both_margins_are_given(reactive_limits):
    analysis = vscopf.analyze(vscopf.solve("case14"), reactive_limits=reactive_limits)
    margins = analysis.margin_with_limits, analysis.margin_without_limits
    assert margins == pytest.approx((0.95, 3.41), abs=0.005)
    assert analysis.loading_margin == margins[not reactive_limits]
    assert "95.11 %" in str(analysis)
    assert "341.29 %" in str(analysis)


@pytest.mark.parametrize("name", ["case14", "case30", "case39"])
def test_pypower_reaches_each_reactive_limit_where_it_is_listed(name):
    case = vscopf.load_case(name)
    analysis = vscopf.analyze(case)
    reserves, end = analysis.reserves, analysis.margin_with_limits
    reached = [row for row in reserves if row["limit_loading"] < end - 1e-3]
    assert len(reached) >= 4
    assert [row["limit_loading"] for row in reached] == sorted(
        reserves.limit_loading[: len(reached)]
    )
    state = (case.bus, {})
    for row in reached:
        for offset, on_limit in ((-2e-4, False), (2e-4, True)):
            state = limited_flow(grown(case, row["limit_loading"] + offset), *state)
            assert (state[1].get(row["bus"]) == 3) == on_limit
    today = vscopf.power_flow(case, reactive_limits=True).qg_mvar
    np.testing.assert_allclose(reserves.reserve_mvar, (case.gen[:, 3] - today)[reserves.row])
    for row in reached:
        assert row["used_mvar"] == pytest.approx(row["reserve_mvar"], abs=1e-3)


def test_pv_curves_are_pypowers_voltages():
    case = vscopf.load_case("case14")
    curves = vscopf.analyze(case, buses=[4, 12]).pv_curves
    assert set(curves.bus) == {4, 12}
    for point in list(curves)[::5]:
        if point["loading"] < 0.9 * curves.loading.max():
            solved = pypower_flow(grown(case, point["loading"]))
            assert solved["bus"][point["bus"] - 1, 7] == pytest.approx(point["vm"], abs=1e-7)


@pytest.mark.parametrize("reactive_limits", [False, True])
def test_the_qv_curve_ends_where_pypower_does(reactive_limits):
    case = vscopf.load_case("case14")
    analysis = vscopf.analyze(case, buses=[2, 14], reactive_limits=reactive_limits)
    curve, sides = analysis.qv_curves, {} if reactive_limits else None
    assert set(curve.bus) == {14}
    assert "no QV curve: 2" in analysis.notes[-1]
    lowest = curve.q_mvar.argmin()
    assert 0 < lowest < len(curve) - 1

    def flow(mvar, start):
        return limited_flow(case.set_load(14, mvar=5 - mvar), *start)

    state = (case.bus, sides)
    for k in range(len(curve) - 1, lowest + 2, -3):
        state = flow(curve.q_mvar[k], state)
        assert state[0][13, 7] == pytest.approx(curve.vm[k], abs=1e-6)
    assert flow(1.002 * curve.q_mvar[lowest], state) is None


def test_a_load_beyond_the_nose_gets_its_mismatch_and_advice_that_works():
    case = vscopf.load_case("case14").scale_load(5)
    analysis = vscopf.analyze(case)
    assert not analysis.converged
    assert analysis.worst_mismatch.bus in case.bus[:, 0]
    assert "80 % of it" in analysis.advice[0]
    assert pypower_flow(grown(case, -0.2)) is not None
    assert "worst mismatch" in str(vscopf.power_flow(case))
    more = vscopf.analyze(case.add_shunt(analysis.sensitivity.bus[0], mvar=1))
    gain = more.margin_without_limits_mw - analysis.margin_without_limits_mw
    assert gain == pytest.approx(analysis.sensitivity.mw_per_mvar[0], rel=0.01)


def test_the_worst_mismatch_is_at_the_faulty_bus():
    solved = vscopf.solve("case9").to_case()
    bus = solved.bus.copy()
    bus[6, 2:4] += 1e5, 2e4
    mismatch = vscopf.power_flow(replace(solved, bus=bus), max_iterations=1).worst_mismatch
    assert mismatch.bus == 7
    assert (mismatch.mw, mismatch.mvar) == pytest.approx((1e5, 2e4), rel=0.2)


def test_a_curve_that_limits_cut_short_has_points_enough_to_draw():
    loading = vscopf.analyze("case39", reactive_limits=True).curve.loading
    assert 0 < np.diff(loading).min() < np.diff(loading).max() < loading[-1] / 20
