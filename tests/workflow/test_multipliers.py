"""The MU_* columns: against PYPOWER, and as slopes of the cost."""

from dataclasses import replace

import numpy as np
import pytest
from pypower.api import ppoption, runopf

import vscopf
from grids import appended, edited
from vscopf._case.columns import Branch, Bus, DcLine, Gen

COLUMNS = {"bus": Bus, "gen": Gen, "branch": Branch, "dcline": DcLine}


def solve(case, **options):
    return vscopf.solve(case, bound="none", **options)


def changed(case, *edits):
    for edit in edits:
        case = edited(case, *edit)
    return case


def mu_of(case, table):
    return {c.name: getattr(case, table)[:, c] for c in COLUMNS[table] if c.name.startswith("MU_")}


def saving(case, table, row, columns, step, **options):
    """By raising these limits, per unit of theirs."""
    stored = getattr(case, table)[row, columns]
    low, high = (
        solve(edited(case, table, row, columns, stored + h), **options).cost for h in (-step, step)
    )
    return (low - high) / (2 * step)


@pytest.mark.parametrize(
    ("name", "edits", "binding"),
    [
        ("case30", [], {"MU_VMAX", "MU_SF", "MU_ST"}),
        (
            "case9",
            [("gen", 1, Gen.PMAX, 100), ("gen", 2, Gen.PMIN, 120), ("gen", 2, Gen.QMIN, 10)],
            {"MU_PMAX", "MU_PMIN", "MU_QMIN"},
        ),
        ("case9", [("bus", 8, Bus.VMIN, 1.074)], {"MU_VMIN"}),
        ("case9", [("gen", 2, Gen.QMAX, -30)], {"MU_QMAX"}),
        (
            "case9",
            [("branch", 3, Branch.ANGMAX, 2), ("branch", 6, Branch.ANGMIN, -3.5)],
            {"MU_ANGMIN", "MU_ANGMAX"},
        ),
    ],
)
def test_multipliers_are_pypowers(name, edits, binding):
    case = changed(vscopf.load_case(name), *edits)
    tight = {f"PDIPM_{what}TOL": 1e-9 for what in ("GRAD", "COMP", "COST")}
    theirs = runopf(case.to_dict(), ppoption(VERBOSE=0, OUT_ALL=0, **tight))
    assert theirs["success"]
    solved, seen = solve(case).to_case(), set()
    for table in ("bus", "gen", "branch"):
        for label, column in mu_of(solved, table).items():
            expected = theirs[table][:, COLUMNS[table][label]]
            np.testing.assert_allclose(column, expected, rtol=1e-3, atol=1e-4, err_msg=label)
            seen |= {label} if column.max() > 1e-3 else set()
    assert binding <= seen


def test_a_capability_curve_counts_towards_both_limits():
    case = edited("case9", "gen", 1, slice(Gen.PC1, Gen.RAMP_AGC), [0, 200, -300, 100, -300, -80])
    gen = solve(case).gen
    by_q = saving(case, "gen", 1, [Gen.QC1MAX, Gen.QC2MAX], 0.05)
    assert by_q > 1e-3
    assert (gen.mu_qmax[1], gen.mu_pmax[1]) == pytest.approx((by_q, 0.9 * by_q), rel=1e-3)


def test_multipliers_under_a_threshold_are_slopes():
    case = changed(vscopf.load_case("case14"), ("branch", 0, Branch.RATE_A, 110))
    options = {"sigma": solve(case, margin=0.005).sigma_required}
    result = solve(case, **options)
    assert result.sigma_price > 0
    for table, name, limit, step in [
        ("bus", "mu_vmax", Bus.VMAX, 1e-5),
        ("branch", "mu_sf", Branch.RATE_A, 0.05),
        ("gen", "mu_qmin", Gen.QMIN, -0.02),
    ]:
        column = getattr(result, table)[name]
        slope = np.sign(step) * saving(case, table, column.argmax(), limit, step, **options)
        assert column.max() == pytest.approx(slope, rel=5e-3)
        assert slope > 1e-3


def test_multipliers_under_a_loading_margin_are_todays():
    case = vscopf.load_case("case30")
    options = {"loading_margin": solve(case, loading_margin=0).loading_margin + 0.02}
    result = solve(case, **options)
    assert result.margin_price > 0
    both, row = result.branch.mu_sf + result.branch.mu_st, result.branch.mu_sf.argmax()
    assert both[row] == pytest.approx(
        saving(case, "branch", row, Branch.RATE_A, 5e-3, **options), rel=1e-2
    )


@pytest.mark.parametrize(("mw", "sign"), [(60, 1), (160, -1)])
def test_equal_limits_are_priced_on_the_side_that_holds(mw, sign):
    case = edited("case9", "gen", 1, [Gen.PMAX, Gen.PMIN], mw)
    gen, slope = solve(case).gen, saving(case, "gen", 1, [Gen.PMAX, Gen.PMIN], 0.1)
    expected = (sign * slope, 0)[::sign]
    assert (gen.mu_pmax[1], gen.mu_pmin[1]) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("ends", "limits", "name"),
    [
        ([7, 5], [0, 2], "mu_pmax"),
        ([7, 5], [80, 90], "mu_pmin"),
        ([5, 7], [-2, 0], "mu_pmin"),
        ([5, 7], [-90, -80], "mu_pmax"),
    ],
)
def test_dc_line_multipliers_are_slopes(ends, limits, name):
    line = [*ends, 1, 0, 0, 0, 0, 1, 1, *limits, 20, 30, -30, -20, 0, 0]
    case = replace(vscopf.load_case("case9"), dcline=[[*line[:2], 0, *line[3:]], line])
    solved = mu_of(solve(case).to_case(), "dcline")
    assert solved[name.upper()][1] > 0
    for label, column in solved.items():
        slope = saving(case, "dcline", 1, DcLine[label[3:]], 0.1)
        expected = [0, -slope if "MIN" in label else slope]
        np.testing.assert_allclose(column, expected, rtol=1e-3, atol=2e-4, err_msg=label)


def test_multipliers_keep_their_rows_and_survive_files(tmp_path):
    case = appended("case9", bus=[999, 4, 0, 0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9])
    case = replace(case, bus=case.bus[::-1])
    case = changed(case, ("gen", 1, Gen.GEN_STATUS, 0), ("gen", 2, Gen.PMIN, 220))
    result = solve(case)
    at_limit = {(limit.kind, limit.row) for limit in result.binding}
    for table, kind in [(result.bus, "vmax"), (result.gen, "pmin")]:
        rows = np.flatnonzero(table[f"mu_{kind}"])
        assert len(rows)
        assert {(kind, row) for row in rows} <= at_limit
    result.save(tmp_path / "solved.m")
    from_json = vscopf.load_result(result.to_dict()).to_case(case)
    for read in (vscopf.load_case(tmp_path / "solved.m"), from_json):
        np.testing.assert_array_equal(read.gen[:, Gen.MU_PMIN], result.gen.mu_pmin)


def test_without_prices_there_are_no_multipliers():
    result = vscopf.max_loading("case9", bound="none")
    assert (result.bus.price_p, result.bus.mu_vmax, result.gen.mu_pmax) == (None, None, None)
    assert result.to_case().gen.shape[1] == Gen.MU_PMAX
