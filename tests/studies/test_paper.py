import json
import sys
from dataclasses import replace

import numpy as np
import pytest

import vscopf
from vscopf._cli.main import main
from vscopf._plots.paper import FIGURES
from vscopf._studies.paper import experiments


@pytest.fixture(scope="module")
def reproduction():
    """Every part, on fewer thresholds and PV scenarios."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(experiments, "_WIDE_MARGINS", (0.3,))
        patch.setattr(experiments, "_REACTIVE_MARGINS", (0.306,))
        patch.setattr(experiments, "_REACHABLE_POINTS", 2)
        patch.setattr(experiments, "_PV_MARGINS", ())
        patch.setattr(
            experiments.published, "PV_SCENARIOS", experiments.published.PV_SCENARIOS[2:3]
        )
        patch.setattr(experiments.System, "largest_margin", lambda system: 0.005)
        return vscopf.paper()


def rows(reproduction, part):
    columns = reproduction.tables[part]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def test_the_14_bus_system_reproduces(reproduction):
    assert np.abs(reproduction.tables["table1"]["difference"]).max() < 1e-3
    table = rows(reproduction, "table4")
    published = [row for row in table if row["system"] == "14-bus" and row["paper"] is not None]
    assert published
    for row in published:
        assert row["ours"] == pytest.approx(row["paper"], abs=5e-3, rel=0)


def test_what_does_not_reproduce_shows_as_a_difference(reproduction):
    table = {(row["system"], row["quantity"]): row for row in rows(reproduction, "table4")}
    assert table["118-bus", "cost, SDP"]["difference"] == pytest.approx(46157 - 54167.86, abs=2)


def test_the_heavy_loads_are_infeasible_as_stated(reproduction):
    assert {"widened" in name for name in reproduction.tables["heavy"]["system"]} == {True, False}
    for row in rows(reproduction, "heavy"):
        short = row["load_mw"] > row["capacity_mw"]
        assert short == ("widened" not in row["system"]) == (row["status"] == "infeasible")


def test_solve_holds_the_margin_and_the_sdp_does_not(reproduction):
    asked = [row for row in rows(reproduction, "sigma") if row["margin"] > 0]
    assert all(row["sdp_sigma_min"] < row["sigma_required"] for row in asked)
    held = [row for row in asked if row["solve_cost"] is not None]
    assert len(held) == 3
    for row in held:
        assert row["solve_sigma_min"] >= row["sigma_required"] * (1 - 1e-6)
        assert row["solve_cost"] >= row["sdp_cost"] * (1 - 1e-6)


def test_tables_and_figures_are_saved(reproduction, tmp_path):
    pytest.importorskip("matplotlib")
    alike = {"fig3", "fig6", "fig7"}  # drawn as fig2 is
    tables = {part: t for part, t in reproduction.tables.items() if part not in alike}
    replace(reproduction, tables=tables).save(tmp_path / "new")
    saved = {p.stem for p in (tmp_path / "new").glob("*.csv")}
    assert saved == set(experiments.EXPERIMENTS) - alike
    assert {p.stem for p in (tmp_path / "new").glob("*.png")} == set(FIGURES) - alike


def test_without_matplotlib_the_data_is_still_written(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert main(["paper", "--only", "fig2", "--out", str(tmp_path)]) == 0
    assert "vscopf[plot]" in capsys.readouterr().out
    assert list(json.loads((tmp_path / "paper.json").read_text())["tables"]) == ["fig2"]
    assert not list(tmp_path.glob("*.png"))
