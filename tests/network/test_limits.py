"""Each kind of limit binds in relaxation, refinement and verification alike."""

from dataclasses import replace

import numpy as np
import pytest
from pypower.api import ppoption, runopf

import vscopf
from grids import appended, edited
from independent import faults

FREE_COST = 5296.6862


def tight(case):
    """The result on a case whose relaxation is exact, so that the bound checks the model too."""
    result = vscopf.solve(case, solver="native")
    assert result.status == "optimal"
    assert not result.notes
    return result


def raised(case):
    """The result on a case where a limit raises the cost, and the bound too."""
    result = vscopf.solve(case, solver="native")
    assert vscopf.relax(case, solver="native").lower_bound <= result.cost * (1 + 1e-6)
    assert result.lower_bound > FREE_COST + 0.1
    assert not result.notes
    return result


def pypower_cost(case):
    solved = runopf(case.to_dict(), ppoption(VERBOSE=0, OUT_ALL=0))
    assert solved["success"]
    return solved["f"]


def angle(result, start, end):
    return result.bus.va_deg[start - 1] - result.bus.va_deg[end - 1]


def binding(result):
    return {(limit.kind, limit.row) for limit in result.binding}


def test_flow_limit_holds_at_both_ends():
    case = edited("case9", "branch", 6, 5, 100)
    result = tight(case)
    assert result.cost == pytest.approx(pypower_cost(case), rel=1e-6)
    assert result.cost > FREE_COST + 10
    assert binding(result) & {("flow_from", 6), ("flow_to", 6)}
    assert faults(case, result) == []


@pytest.mark.parametrize("limits", [(0, 0), (-360, 360), (-400, 400)])
def test_angle_limits_that_are_off(limits):
    result = tight(edited("case9", "branch", slice(None), slice(11, 13), limits))
    assert result.cost == pytest.approx(FREE_COST, rel=1e-7)


@pytest.mark.parametrize(("limits", "expected"), [((-30, 0), 0), ((-1, 1), 1), ((0.5, 0.5), 0.5)])
def test_angle_limits_that_bind(limits, expected):
    result = raised(edited("case9", "branch", 1, slice(11, 13), limits))
    assert angle(result, 4, 5) == pytest.approx(expected, abs=1e-4)


def test_one_sided_angle_limit_is_left_out_of_the_relaxation_only():
    result = vscopf.solve(edited("case9", "branch", 1, slice(11, 13), (-360, 0)), solver="native")
    assert angle(result, 4, 5) == pytest.approx(0, abs=1e-4)
    assert result.lower_bound == pytest.approx(FREE_COST, rel=1e-6)
    assert result.status == "feasible"


def test_infinite_limits_still_give_a_bound_even_when_two_share_a_bus():
    case = appended("case9", gen=[2, 0, 0, 0, 0, 1, 100, 1, 0, 0], gencost=[2, 0, 0, 2, 90, 0])
    case = case.set_gen_limits(pmax_mw=np.inf, qmin_mvar=-np.inf, qmax_mvar=np.inf)
    assert tight(case).cost == pytest.approx(FREE_COST, rel=1e-7)


def test_equal_limits_and_negative_reactance():
    case = edited("case9", "branch", 2, 3, -0.02).set_gen_limits(pmin_mw=70, pmax_mw=70, gens=[2])
    result = vscopf.solve(case, solver="native")
    assert result.pg_mw[2] == pytest.approx(70, abs=1e-6)
    assert result.cost == pytest.approx(pypower_cost(case), rel=1e-6)
    assert faults(case, result) == []


def test_dispatchable_load_keeps_its_power_factor():
    load, worth = [5, 0, 0, 0, -40, 1, 100, 1, 0, -100], [2, 0, 0, 3, 0.1, 35, 0]
    result = tight(appended("case9", gen=load, gencost=worth))
    assert -99 < result.pg_mw[3] < -1
    assert result.qg_mvar[3] == pytest.approx(0.4 * result.pg_mw[3], abs=1e-6)


def test_load_with_two_reactive_limits_keeps_them_with_a_warning():
    case = appended("case9", gen=[5, 0, 0, 40, -40, 1, 100, 1, 0, -50], gencost=[2, 0, 0, 2, 99, 0])
    with pytest.warns(vscopf.CaseWarning, match="table gen, row 4"):
        result = vscopf.solve(case, solver="native")
    assert result.pg_mw[3] < -49
    assert result.qg_mvar[3] > 0


@pytest.mark.parametrize(
    ("curve", "line"),
    [((0, 200, -300, 30, -300, -30), (30, -0.3)), ((0, 200, -20, 300, 40, 300), (-20, 0.3))],
)
def test_capability_curve(curve, line):
    result = raised(edited("case9", "gen", 1, slice(10, 16), curve))
    assert result.qg_mvar[1] == pytest.approx(line[0] + line[1] * result.pg_mw[1], abs=1e-3)
    assert ("capability", 1) in binding(result)


@pytest.mark.parametrize("sent", [30, -30])
def test_dc_line_is_a_lossy_transfer_limited_at_the_sending_end(sent):
    line = [7, 5, 1, 0, 0, 0, 0, 1, 1, sent, sent, 0, 0, 0, 0, 1, 0.02]
    case = replace(vscopf.load_case("case9"), dcline=[line], dclinecost=[[2, 0, 0, 2, 3, 0]])
    result = tight(case)
    taken = 30 if sent > 0 else (-30 + 1) / 0.98
    given = taken - 1 - 0.02 * taken
    assert (result.dcline.pf_mw[0], -result.dcline.pt_mw[0]) == pytest.approx((taken, given))
    shifted = vscopf.load_case("case9").set_load([7, 5], [100 + taken, 90 - given])
    assert result.cost == pytest.approx(pypower_cost(shifted) + 3 * taken, rel=1e-6)


def test_a_lossy_dc_line_that_can_reverse_is_warned_of():
    line = [7, 5, 1, 0, 0, 0, 0, 1, 1, -50, 50, 0, 0, 0, 0, 0, 0.02]
    with pytest.warns(vscopf.CaseWarning, match="dcline, row 1: .* can create power"):
        vscopf.power_flow(replace(vscopf.load_case("case9"), dcline=[line]))


@pytest.mark.parametrize(
    ("shift", "limits"),
    [(178, (150, 210)), (-182, (150, 210)), (178, (-360, 210)), (-178, (-210, -150))],
)
def test_angle_limits_apply_to_the_unwrapped_difference(shift, limits):
    case = edited("case9", "branch", 0, slice(8, 13), (1, shift, 1, *limits))
    result = vscopf.solve(case, solver="native")
    assert (result.status, result.notes) == ("optimal", ())
    assert result.cost == pytest.approx(FREE_COST, rel=1e-7)
    assert vscopf.power_flow(result).violations == ()


def test_an_angle_limit_beyond_half_a_turn_binds():
    result = raised(edited("case9", "branch", 0, slice(8, 13), (1, 179, 1, 150, 181)))
    (limit,) = (limit for limit in result.binding if limit.kind == "angle_max")
    assert limit.value == pytest.approx(181, abs=1e-4)
    assert result.cost == pytest.approx(
        raised(edited("case9", "branch", 0, [11, 12], [-29, 2])).cost, rel=1e-7
    )
