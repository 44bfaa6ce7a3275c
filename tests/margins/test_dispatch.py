"""What `solve` holds, bounds and reports when loading margins are required."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

import vscopf
from grids import appended, edited, random_case
from independent import faults
from margins.retrace import after, growth, unmet
from power_flow.oracles import grown, is_the_margin, limited_flow, pypower_flow
from spies import after_each_local_solve
from vscopf._support.control import Control

pytestmark = pytest.mark.filterwarnings("ignore::vscopf.CaseWarning")


def solve(case, **options):
    return vscopf.solve(case, **{"solver": "native", **options})


def half_way(case, **options):
    """The target between the plain OPF's margin and the largest, and the dispatch for it."""
    name = "outage_margin" if "outages" in options else "loading_margin"
    plain = solve(case, **options, **{name: -0.9}, bound="none")
    best = vscopf.max_loading(case, **options, bound="none")
    target = (getattr(plain, name) + getattr(best, name)) / 2
    return target, solve(case, **options, **{name: target})


@pytest.fixture(scope="module")
def case39():
    return solve("case39", outages="branches", outage_margin=0.2)


def test_the_summary_gives_the_outage_that_binds(case39):
    lines = [" ".join(line.split()) for line in case39.summary().splitlines()]
    assert "outage margin, worst 20.00 % (1250.9 MW)" in lines
    assert any(line.startswith("branch 35 (21-22) 20.00 1250.9") for line in lines)
    assert case39.cost == pytest.approx(42149.6, abs=0.05)
    assert 0 < case39.gap < 2e-3


def test_a_result_reads_back_whole(case39, tmp_path):
    case39.save(tmp_path / "result.json")
    assert vscopf.load_result(tmp_path / "result.json").summary() == case39.summary()
    case39.to_csv(tmp_path)
    again = solve("case39", outages=tmp_path / "outages.csv", outage_margin=0.2, bound="none")
    assert again.outages.name == case39.outages.name


def test_what_is_not_held_is_reported(case39):
    table, dispatch = case39.outages, case39.to_case()
    split = table.name.index("branch:27")
    assert (table.status[split], table.cut_off_load_mw[split]) == ("islanded", pytest.approx(680))
    assert np.isnan(table.loading_margin[split])

    k = table.status.index("binding")
    grid = after(dispatch, table.name[k])
    today = limited_flow(grid, grid.bus, {})[0]
    found = case39.outage_violations
    low = found.row[(found.outage == k) & (np.array(found.kind) == "vmin")]
    assert sorted(low) == np.flatnonzero(today[:, 7] < today[:, 12]).tolist()
    assert table.violations[k] == np.count_nonzero(found.outage == k) > 0

    k = table.name.index("branch:3")
    grid = grown(after(dispatch, table.name[k]), 0.2)
    assert table.at_least[k]
    assert table.vm_min[k] == pytest.approx(
        limited_flow(grid, grid.bus, {})[0][:, 7].min(), abs=1e-6
    )


def test_outputs_above_pmax_at_the_target_are_reported():
    result = solve("case9", loading_margin=1.9, reactive_limits=False)
    solved = pypower_flow(grown(result.to_case(), 1.9))
    excess = np.maximum(solved["gen"][:, 1] - solved["gen"][:, 8], 0).sum()
    assert result.stressed_above_pmax_mw == pytest.approx(excess, abs=1e-3)
    assert result.stressed_vm_min == pytest.approx(solved["bus"][:, 7].min(), abs=1e-6)
    assert excess > 100


def test_losing_the_slack_is_reported_and_not_held():
    table = solve("case14", outages="gens", outage_margin=0.1, bound="none").outages
    assert table.status == ("slack_lost", "met", "met", "met", "met")
    alone = solve("case14", outages=[("gen", 0)], bound="none")
    assert (alone.verified, alone.outage_margin) == (True, None)


@pytest.mark.parametrize(
    "options", [{"loading_margin": 0.36}, {"outages": "branches", "outage_margin": 0.25}]
)
def test_the_price_of_margin_matches_finite_differences(options):
    name, step = list(options)[-1], 1e-4
    below, at, above = (
        solve("case39", **{**options, name: options[name] + h}, bound="none")
        for h in (-step, 0, step)
    )
    assert at.margin_price == pytest.approx((above.cost - below.cost) / (200 * step), rel=2e-3)
    assert at.outages is None or np.nansum(at.outages.price) == pytest.approx(at.margin_price)


@pytest.mark.parametrize("seed", range(6))
def test_random_grids_half_way(seed):
    case = random_case(seed)
    options = [{}, {"outages": "all"}, {"outages": "gens", "pickup": "pmax"}][seed % 3]
    _, result = half_way(case, reactive_limits=seed < 4, **options)
    assert faults(case, result) == unmet(result) == []
    assert result.lower_bound >= result.opf_cost * (1 - 1e-3)


@pytest.mark.parametrize(
    "options",
    [
        {"sink": [7, 8, 21, 30]},
        {"source": "area:3"},
        {"sink": "area:3", "source": [1, 2], "outages": [("gen", 1), ("gen", 2)], "pickup": "pmax"},
        {"outages": [[("branch", 9), ("gen", 2)], ("branch", 35)]},
    ],
    ids=str,
)
def test_the_direction_of_growth_and_the_pickup(options):
    target, result = half_way("case30", **options)
    assert result.cost > result.opf_cost + 0.01
    assert result.opf_cost <= result.lower_bound * (1 + 1e-6)
    grid = result.to_case()
    if result.outages is not None:
        grid = after(
            grid, result.outages.name[np.nanargmin(result.outages.loading_margin)], result.pickup
        )
    assert is_the_margin(grid, target, True, growth(result.sink, result.source))


def test_analyze_and_contingency_keep_to_what_a_result_was_solved_for():
    options = {"sink": "area:3", "pickup": "pmax"}
    _, result = half_way("case30", outages="gens", **options)
    analysis, study = vscopf.analyze(result), vscopf.contingency(result, sort="loading_margin")
    assert analysis.loading_margin_mw == pytest.approx(result.loading_margin_mw, rel=1e-6)
    assert analysis.loading_margin_mw == pytest.approx(48.5 * analysis.loading_margin)
    assert analysis.plain.loading_margin == pytest.approx(result.opf_loading_margin, rel=1e-5)
    gens = (np.array(study.outages.element) == "gen") & (study.outages.row > 0)
    assert study.outages.loading_margin[gens].min() == pytest.approx(result.outage_margin, abs=1e-6)
    assert not vscopf.analyze(result, reactive_limits=False).reactive_limits


@pytest.mark.parametrize("sink", [None, [9, 14]])
def test_dispatchable_load_that_is_shed_is_reported(sink):
    load = [14, -14.9, -5, 0, -5, 1, 100, 1, 0, -14.9]
    case = appended(
        vscopf.load_case("case14").set_load(14, 0, 0), gen=load, gencost=[2, 0, 0, 2, 60, 0]
    )
    assert solve(case, loading_margin=0, sink=sink).shed_mw == 0
    target = vscopf.max_loading("case14", sink=sink, bound="none").loading_margin + 0.02
    result = solve(case, loading_margin=target, sink=sink)
    assert result.shed_mw == pytest.approx(14.9 + result.pg_mw[5], abs=1e-3)
    assert result.shed_mw > 0.1
    assert "load shed" in result.summary()
    fixed = (
        vscopf.load_case(result.to_case())
        .remove_gen(5)
        .set_load(14, -result.pg_mw[5], -result.qg_mvar[5])
    )
    assert is_the_margin(fixed, target, True, growth(sink, None))
    assert result.gap < 1e-2


def test_sigma_and_a_margin_together():
    case = vscopf.load_case("pglib_opf_case57_ieee")
    sigma, margin, both = (
        solve(case, **o)
        for o in (
            {"margin": 0.01},
            {"loading_margin": 0.4},
            {"margin": 0.01, "loading_margin": 0.4},
        )
    )
    assert (sigma.opf_loading_margin_mw, sigma.loading_margin_mw) == pytest.approx(
        (271, 117), abs=1
    )
    assert any("loading margin fell from 270.6 to 11" in note for note in sigma.notes)
    assert faults(case, both) == unmet(both) == []
    assert margin.sigma_min < both.sigma_required
    assert both.cost > max(sigma.cost, margin.cost)


def test_margins_are_left_out_of_a_sigma_solve_when_they_would_take_long(monkeypatch):
    monkeypatch.setattr("vscopf._core.spare_seconds", lambda _: 0)
    result = solve("case14", margin=0.01)
    assert (result.verified, result.loading_margin) == (True, None)
    assert "left out to save time" in result.notes[-1]


def test_a_target_out_of_reach_names_what_stands_in_the_way():
    options = {"outages": "branches", "outage_margin": 0.05}
    result = solve("case24_ieee_rts", **options)
    assert (result.status, result.cost) == ("infeasible", None)
    assert "branch 10 (6-10) (at best -2.89 %); --except-outages branch:10 " in result.message
    assert [
        n for n, s in zip(result.outages.name, result.outages.status, strict=True) if s == "unmet"
    ] == ["branch:10"]
    assert solve("case24_ieee_rts", **options, bound="none").status == "unreached"
    assert solve("case24_ieee_rts", **options, except_outages="branch:10").verified
    intact = solve("case14", loading_margin=3)
    assert (intact.status, intact.loading_margin) == ("infeasible", pytest.approx(1.7377, abs=1e-3))


def test_cvxpy_gives_the_same_bound():
    native, clarabel = (
        solve("case14", outages="all", outage_margin=0.565, solver=s)
        for s in ("native", "CLARABEL")
    )
    assert clarabel.solver == "CLARABEL"
    assert clarabel.lower_bound == pytest.approx(native.lower_bound, rel=1e-5)


def test_a_margin_is_not_taken_on_the_problems_word(monkeypatch):
    plain = []

    def return_the_plain_dispatch(_, __, solution):
        plain.append(solution.x.copy())
        if len(solution.x) > len(plain[0]):
            solution.x = np.concatenate(
                [plain[0][:28], solution.x[28:56], plain[0][28:], solution.x[66:]]
            )

    after_each_local_solve(monkeypatch, return_the_plain_dispatch)
    assert solve("case14", loading_margin=1.3, bound="none").status == "unreached"


def test_several_slacks_and_piecewise_linear_costs():
    for case in (edited("case9", "bus", 1, [1, 8], [3, 5]), "case30pwl"):
        target, result = half_way(case)
        assert result.loading_margin == pytest.approx(target, abs=1e-4)
        assert unmet(result) == []
        assert result.lower_bound > 0.99 * result.cost


def test_time_running_out_verifies_nothing(monkeypatch):
    def stop(program, *_):
        if len(program.start) > 100:
            monkeypatch.setattr(Control, "remaining", lambda _: 0.0)

    after_each_local_solve(monkeypatch, stop)
    result = solve("case39", outages="branches", outage_margin=0.2, time_limit=100, bound="none")
    assert (result.status, result.cost) == ("unreached", None)
    assert "time limit" in result.message


def test_screening_gives_the_same_on_any_workers(case39):
    options = {"outages": "branches", "outage_margin": 0.2, "bound": "none"}
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        for where in ({"workers": 2}, {"executor": pool}):
            table = solve("case39", **options, **where).outages
            np.testing.assert_allclose(
                table.loading_margin, case39.outages.loading_margin, atol=1e-7
            )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"loading_margin": -1}, "loading_margin must be finite and above -1"),
        ({"outages": "all", "outage_margin": np.inf}, "outage_margin must be"),
        ({"outage_margin": 0.1}, "outage_margin needs outages"),
        ({"outages": [("branch", 99)]}, "99"),
        ({"sink": []}, "sink is empty"),
        ({"sink": [1]}, "sink: there is no load"),
        ({"sink": "area:7"}, "no energised bus in area 7"),
        ({"sink": "north"}, "'north' is not a bus number"),
        ({"source": [5]}, "source: there is no generator"),
        ({"pickup": "all"}, "pickup must be one of"),
        ({"reactive_limits": "yes"}, "reactive_limits must be"),
        ({"workers": 0}, "workers"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(vscopf.OptionError, match=message):
        solve("case9", **options)


def test_an_outage_whose_power_flow_lies_far_from_the_intact_one():
    options = {"outages": ["branch:116"], "outage_margin": -0.99, "bound": "none"}
    result = vscopf.solve("pglib_opf_case300_ieee", **options)
    case, margin = result.to_case().remove_branch(115), result.outage_margin
    below, above = (limited_flow(grown(case, margin + h), case.bus, {}) for h in (-1e-4, 1e-3))
    assert below is not None
    assert above is None
