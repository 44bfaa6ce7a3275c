import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import vscopf
from independent import faults
from spies import after_each_local_solve
from vscopf._conic.choice import ConicSolver
from vscopf._support.control import Control


def run_out_of_time_after(monkeypatch, kind):
    def then_stop(_, settings, __):
        if (settings.warm is None) == (kind == "plain"):
            monkeypatch.setattr(Control, "remaining", lambda _: 0.0)

    after_each_local_solve(monkeypatch, then_stop)


def test_no_time_at_all():
    result = vscopf.solve("case30", margin=0.05, time_limit=0)
    assert (result.status, result.cost) == ("unreached", None)
    assert "time limit" in result.message


def test_time_limit_keeps_the_dispatch_found_before_it(monkeypatch):
    run_out_of_time_after(monkeypatch, "plain")
    result = vscopf.solve("case30", time_limit=1000)
    assert (result.status, result.lower_bound) == ("feasible", None)
    assert "the time limit was reached" in result.notes


def test_time_limit_in_refinement_gives_the_most_stable_point_so_far(monkeypatch):
    run_out_of_time_after(monkeypatch, "stable")
    result = vscopf.max_sigma("case30", time_limit=1000)
    assert result.opf_sigma < result.sigma_min < 0.23707
    assert faults(vscopf.load_case("case30"), result) == []


def test_a_bound_that_was_cut_short_is_no_worse_than_the_generator_limits_give():
    case = vscopf.load_case("case9")
    least = sum(map(np.polyval, case.gencost[:, 4:], case.gen[:, 9]))
    relaxed = vscopf.relax(case, solver="native", time_limit=0)
    assert relaxed.status == "inaccurate"
    assert relaxed.lower_bound == pytest.approx(least)


def test_stage_times_add_up():
    seconds = vscopf.solve("case30", margin=0.05, solver="native").seconds
    total = seconds.pop("total")
    assert min(seconds[stage] for stage in ("assemble", "conic", "opf", "refine")) > 0
    assert sum(seconds.values()) <= total


def test_solves_on_separate_threads_do_not_disturb_each_other():
    def cost(margin):
        return vscopf.solve("case30", margin=margin, solver="native", bound="plain").cost

    margins = [0.01, 0.03, 0.05, 0.07]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(cost, margins)) == pytest.approx(list(map(cost, margins)), rel=1e-9)


def test_a_solve_does_not_wait_for_the_relaxation_of_another(monkeypatch):
    both_inside, solve = threading.Barrier(2, timeout=20), ConicSolver.__call__

    def meet_then_solve(*arguments, **options):
        both_inside.wait()
        return solve(*arguments, **options)

    monkeypatch.setattr(ConicSolver, "__call__", meet_then_solve)
    with ThreadPoolExecutor(2) as pool:
        results = pool.map(lambda name: vscopf.solve(name, solver="native"), ["case9", "case14"])
        assert [result.status for result in results] == ["optimal", "optimal"]
