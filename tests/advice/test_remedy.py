import json
import re

import numpy as np
import pytest
from pypower.api import ppoption, runopf

import vscopf
from grids import edited, random_case
from independent import faults
from margins.retrace import unmet
from spies import after_each_local_solve
from vscopf._cli.main import main

CASE9 = vscopf.load_case("case9")


def solve(case, **options):
    return vscopf.solve(case, solver="native", local_solver="native", **options)


def assert_mends(case, **required):
    failed = solve(case, **required)
    assert not failed.verified
    assert str(failed.remedy) in failed.message
    eased = failed.remedy.applied_to(case)
    mended = solve(eased, **required, bound="none")
    assert mended.verified
    assert faults(eased, mended) + unmet(mended) == []
    assert mended.cost == pytest.approx(failed.remedy.cost, rel=1e-5)
    return failed.remedy.limits


def test_case30_is_mended_by_one_rating_and_not_by_much_less():
    case = vscopf.load_case("case30").scale_load(1.1)
    (limit,) = assert_mends(case)
    assert (limit["name"], limit["limit"]) == ("branch 10 (6-8)", 32)
    assert 32 < limit["eased"] <= 40
    rated = case.set_flow_limits(limit["eased"], between=(6, 8))
    assert runopf(rated.to_dict(), ppoption(VERBOSE=0, OUT_ALL=0))["success"]
    less = case.set_flow_limits(limit["eased"] - 0.2, between=(6, 8))
    assert not solve(less, remedy=False).verified


@pytest.mark.parametrize(
    ("case", "kind"),
    [
        (CASE9.set_gen_limits(pmax_mw=100), "pmax"),
        (CASE9.set_gen_limits(pmin_mw=130).set_flow_limits(0), "pmin"),
        (CASE9.set_gen_limits(pmin_mw=-20, gens=1).set_load(5, mw=-300), "pmin"),
        (CASE9.set_gen_limits(qmin_mvar=60), "qmin"),
        (CASE9.set_gen_limits(qmax_mvar=-70), "qmax"),
        (CASE9.set_voltage_limits(1.2, 1.3, buses=5).set_voltage_limits(vmax=1, buses=4), "vm"),
        (edited(edited("case9", "branch", 0, 11, -9), "branch", 0, 12, -3), "angle_max"),
    ],
)
def test_each_kind_of_limit_is_eased(case, kind):
    assert any(found.startswith(kind) for found in assert_mends(case).kind)


def test_a_lack_of_capacity_is_made_up_to_the_losses():
    limits = assert_mends(CASE9.set_gen_limits(pmax_mw=100))
    assert 15 < (limits.eased - limits.limit).sum() < 19


@pytest.mark.parametrize(
    ("case", "required"),
    [
        ("case14", {"sigma": 0.56}),
        ("case14", {"loading_margin": 2}),
        ("case24_ieee_rts", {"outages": "branch:6-10", "outage_margin": 0.02}),
    ],
)
def test_a_requirement_out_of_reach(case, required):
    assert_mends(vscopf.load_case(case), **required)


@pytest.mark.parametrize("seed", range(4))
def test_random_overloads(seed):
    assert_mends(random_case(seed).scale_load(2).set_flow_limits(25))


def test_a_relative_margin_is_accounted_for():
    remedy = solve(CASE9, margin=0.05).remedy
    sigma = float(re.search(r"ask for sigma ([\d.]+)", str(remedy))[1])
    assert sigma == pytest.approx(1.05 * solve(CASE9).sigma_min)
    assert solve(remedy.applied_to(CASE9), sigma=sigma).verified
    assert "without the margin on sigma_min" in solve(CASE9.scale_load(2.8), margin=0.02).message


def test_fixed_voltages_stay():
    fixed = {4: 1.1, 5: 0.95}
    limits = solve(CASE9, fixed_voltages=fixed).remedy.limits
    assert not np.isin(limits.bus[np.array(limits.table) == "bus"], list(fixed)).any()


def test_a_load_that_no_limit_explains():
    result = solve(CASE9.scale_load(20))
    assert result.remedy is None
    assert "no easing of the limits was found" in result.notes[-1]


def test_other_jobs_give_the_cause_too():
    case = vscopf.load_case("case30")
    heavy = case.scale_load(1.1)
    assert "(6-8)" in vscopf.max_sigma(heavy).message
    assert "(6-8)" in vscopf.max_loading(heavy).message
    assert "(6-8)" in str(vscopf.scenarios(case, [1, 1.1]))


def test_a_stored_remedy_fits_its_case_alone(capsys):
    assert main(["solve", "case30", "--load-scale", "1.1", "--json", "-"]) == 1
    remedy = vscopf.load_result(json.loads(capsys.readouterr().out)).remedy
    assert remedy.applied_to("case30").branch[9, 5] == remedy.limits.eased[0]
    with pytest.raises(vscopf.ResultError, match="case9 has no branch 10"):
        remedy.applied_to("case9")
    assert main(["solve", "case30", "--load-scale", "1.1", "--no-remedy"]) == 1
    assert "mended" not in capsys.readouterr().out


def test_a_dispatch_that_only_the_elastic_search_finds_is_returned(monkeypatch):
    sizes = []

    def spoil_until_a_larger_program(program, settings, solution):
        sizes.append(len(solution.x))
        if max(sizes) == sizes[0]:
            solution.x = 0.5 * solution.x

    expected = solve(CASE9, margin=0.001)
    after_each_local_solve(monkeypatch, spoil_until_a_larger_program)
    assert solve(CASE9, margin=0.001, remedy=False).status == "unreached"
    result = solve(CASE9, margin=0.001)
    assert (result.verified, result.remedy) == (True, None)
    assert result.sigma_required == pytest.approx(expected.sigma_required, rel=1e-4)
