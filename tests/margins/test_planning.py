"""`reinforce`, and loading margins in the studies and on the command line."""

import json

import numpy as np
import pytest

import vscopf
from independent import faults
from margins.retrace import unmet
from vscopf._cli.main import main

RTS = {"case": "case24_ieee_rts", "outages": "branches", "outage_margin": 0.05, "solver": "native"}


def test_the_least_capacitors():
    result = vscopf.reinforce(**RTS)
    assert 45.1 < result.added_mvar <= 45.2
    assert result.bus.id[result.bus.added_mvar > 0].tolist() == [6]
    reinforced = result.to_case()
    assert reinforced.bus[5, 5] == pytest.approx(-100 + result.added_mvar)
    assert faults(reinforced, result) == unmet(result, most_outages=5) == []


def test_candidates_and_a_largest_size():
    case = vscopf.load_case("case14")
    free = vscopf.reinforce(case, loading_margin=1.8, bound="none")
    limited = vscopf.reinforce(
        case,
        loading_margin=1.8,
        candidates=[4, 9, 10, 14],
        max_mvar=12,
        bound="none",
    )
    assert set(limited.bus.id[limited.bus.added_mvar > 0]) <= {4, 9, 10, 14}
    assert limited.bus.added_mvar.max() <= 12 + 1e-6
    assert limited.added_mvar > free.added_mvar > 0
    assert unmet(limited) == unmet(free) == []


def test_no_capacitor_is_added_where_redispatch_does():
    result = vscopf.reinforce("case14", loading_margin=1.344, bound="none")
    assert result.added_mvar == 0
    assert result.cost == pytest.approx(8299.5943, rel=1e-6)


def test_capacitors_that_cannot_do_say_so():
    result = vscopf.reinforce(**RTS, max_mvar=1)
    assert (result.status, result.added_mvar) == ("unreached", None)
    assert "no capacitors" in result.message
    assert "in the way: branch 10 (6-10) (at best -2.4" in result.message
    with pytest.raises(vscopf.OptionError, match="needs a requirement"):
        vscopf.reinforce("case9")


def test_a_sweep_of_the_margin_after_outages(tmp_path):
    study = vscopf.sweep("case14", outages="all", points=3, workers=1)
    points = study.points
    assert study.over == "outage_margin"
    np.testing.assert_allclose(points.outage_margin_required, [0.1294, 0.5649, 1.0004], atol=2e-4)
    assert points.cost[:2] == pytest.approx([8081.52, 8404.1], abs=0.2)
    assert (np.diff(points.lower_bound) > 100).all()
    study.plot(tmp_path / "cost.svg")
    assert "required outage margin" in (tmp_path / "cost.svg").read_text()


def test_a_sweep_of_given_margins_resumes_and_may_be_out_of_reach(tmp_path):
    options = {"loading_margins": [3, 1.344], "resume": tmp_path / "sweep.jsonl", "workers": 1}
    first, again = (vscopf.sweep("case14", **options) for _ in range(2))
    assert first.points.status == ("optimal", "infeasible")
    assert first.points.cost[0] == pytest.approx(8299.5943, rel=1e-6)
    assert again.to_dict() == first.to_dict()
    with pytest.raises(vscopf.ResultError, match="another study"):
        vscopf.sweep("case14", **options, reactive_limits=False)


def test_a_sweep_of_sigma_holds_a_fixed_margin():
    points = vscopf.sweep("case14", sigmas=[0.53, 0.54], loading_margin=1.3, workers=1).points
    assert (points.loading_margin >= 1.3 - 1e-6).all()
    assert (points.sigma_min >= points.sigma_required * (1 - 1e-6)).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"over": "outage_margin"}, "needs outages"),
        ({"sigmas": [0.5], "loading_margins": [1]}, "not both"),
        ({"over": "loading_margin", "loading_margin": 1}, "cannot be fixed"),
        ({"loading_margins": [-2]}, "above -1"),
    ],
)
def test_a_sweep_that_contradicts_itself_is_refused(options, message):
    with pytest.raises(vscopf.OptionError, match=message):
        vscopf.sweep("case9", **options)


def test_each_scenario_holds_the_margins():
    table = vscopf.scenarios(
        "case14", {"light": 0.8, "today": 1}, outages="all", outage_margin=0.565
    ).scenarios
    assert table.cost[1] == pytest.approx(8404.2121, rel=1e-6)
    assert (table.outage_margin >= 0.565 - 1e-6).all()


def test_the_commands(tmp_path, capsys):
    def run(line, code=0):
        assert main([*line.split(), "--json", "-"]) == code
        return json.loads(capsys.readouterr().out)

    fixed = "--solver native --outages branches"
    assert run(f"solve case39 {fixed} --outage-margin 20%")["cost"] == pytest.approx(
        42149.6, abs=0.05
    )
    assert run(f"solve case24_ieee_rts {fixed} --outage-margin 5%", 1)["status"] == "infeasible"
    best = run("max-loading case9 --no-reactive-limits --bound none")
    assert best["loading_margin"] == pytest.approx(2.1974, abs=1e-4)
    added = run(f"reinforce case24_ieee_rts {fixed} --outage-margin 5% --out {tmp_path}/new.m")
    assert vscopf.load_case(tmp_path / "new.m").bus[5, 5] == pytest.approx(
        added["added_mvar"] - 100
    )
    assert run("sweep case9 --loading-margins 205% 2.1")["over"] == "loading_margin"
    assert run("analyze case30 --sink area:3 --source 1,2")["curve"]["load_mw"][0] == pytest.approx(
        48.5
    )
    shared = run("contingency case14 --pickup pmax --sort loading-margin")["outages"][
        "loading_margin"
    ]
    assert shared != run("contingency case14 --sort loading-margin")["outages"]["loading_margin"]
