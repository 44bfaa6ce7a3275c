import math
import warnings

import pytest

import vscopf
from grids import reference
from vscopf._cli.main import main
from vscopf._support.control import Control

ROWS = [row for row in reference("margins") if row["case"] in ("paper14", "case9")]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['case']}-{row['sigma']}")
def test_small_reference_rows_are_proved_optimal(row):
    result = vscopf.solve(row["case"], sigma=float(row["sigma"]), pv=row["pv"], bound="tight")
    assert result.status == "optimal"
    assert result.lower_bound <= float(row["best_known_cost"]) * (1 + 1e-7)


def test_the_command(capsys):
    assert main(["solve", "case30", "--margin", "5%", "--bound", "tight"]) == 0
    assert {"optimal", "(tight"} <= set(capsys.readouterr().out.split())


def test_threads_change_nothing():
    one, two = (
        vscopf.solve("case9", sigma=0.6102, pv="none", bound="tight", gap_tolerance=1e-6, threads=n)
        for n in (1, 2)
    )
    assert (one.bound, one.lower_bound) == ("tight", two.lower_bound)


def test_a_stop_leaves_a_valid_bound(monkeypatch, caplog):
    caplog.set_level("INFO", "vscopf")
    monkeypatch.setattr(
        Control, "remaining", lambda _: 0.0 if "tightening, round 3" in caplog.text else math.inf
    )
    result = vscopf.solve("case14", sigma=0.4345, pv="none", bound="tight")
    assert (result.status, result.bound) == ("feasible", "tight")
    assert "the time limit was reached" in result.notes
    assert result.opf_cost + 10 < result.lower_bound < 8213.08


def test_a_long_run_is_announced():
    with pytest.raises(UserWarning, match="s a round"), warnings.catch_warnings():
        warnings.filterwarnings("error", "bound=")
        vscopf.solve("case300", margin=0.01, bound="tight")


def test_a_gap_without_any_threshold_is_closed():
    case = "pglib_opf_case5_pjm"
    assert vscopf.solve(case, bound="plain").gap > 0.05
    result = vscopf.solve(case, bound="tight")
    assert (result.status, result.cost) == ("optimal", pytest.approx(17551.89, abs=0.01))


def test_a_loading_margin_is_bounded_more_tightly():
    plain, tight = (
        vscopf.solve("pglib_opf_case3_lmbd", loading_margin=1.87, bound=bound)
        for bound in ("plain", "tight")
    )
    assert tight.gap < plain.gap / 2
    assert not any("discarded" in note for note in tight.notes)


def test_a_threshold_above_the_peak_is_proved_out_of_reach():
    assert vscopf.solve("case14", sigma=0.56).status == "unreached"
    result = vscopf.solve("case14", sigma=0.56, bound="tight")
    assert (result.status, result.bound) == ("infeasible", "tight")
    assert "sigma_min >= 0.56" in result.message


def test_the_peak_gets_a_ceiling():
    result = vscopf.max_sigma("case14", bound="tight", gap_tolerance=1)
    assert result.sigma_min < result.sigma_ceiling < 1.01 * result.sigma_min
    assert "proved out of reach" in result.summary()
    assert vscopf.max_sigma("case14").sigma_ceiling is None
