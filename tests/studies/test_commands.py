import csv
import json
import subprocess
import sys

import pytest

from vscopf._cli.main import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "loads.csv").write_text("scenario,scale\n$low$,0.9\nhigh,1.1\n")
    return tmp_path


@pytest.fixture
def document(capsys):
    def run(command, code=0):
        assert main([*command.split(), "--json", "-"]) == code
        return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)

    return run


def test_analyze_has_the_promised_keys(document):
    analysis = document("analyze case14")
    assert analysis["format_version"] == 1
    assert analysis["loading_margin"] == pytest.approx(3.060253, abs=1e-5)
    assert analysis["weak_buses"][0] == 14
    assert document("analyze case14 --pv none")["sigma_min"] < analysis["sigma_min"]
    assert document("analyze case14 --load-scale 1.5")["loading_margin"] < 2


def test_a_threshold_solves_first(document):
    study = document("contingency case9 --sigma 0.6 --pv none")
    assert study["sigma_required"] == 0.6
    assert study["intact"]["sigma_min"] == pytest.approx(0.6, rel=1e-4)
    assert document("analyze case9 --sigma 0.6 --load-scale 5", code=1)["status"] == "infeasible"


@pytest.mark.parametrize(
    "command", ["analyze case9", "contingency case9", "sweep case9", "scenarios case9 loads.csv"]
)
def test_a_load_that_cannot_be_served_exits_with_1(command, document):
    assert document(f"{command} --load-scale 10", code=1)["kind"] == command.split()[0]


@pytest.mark.parametrize(
    ("command", "column", "label"),
    [
        ("analyze case9 --margin 2% --pv none", "loading", "PV curves"),
        ("contingency case9", "sigma_min", "branch 9 (9-4)"),
        ("sweep case9 --points 3", "lower_bound", "margin over the plain OPF (%)"),
        ("scenarios case9 loads.csv --margin 1% --pv none", "cost", "low"),
    ],
)
def test_each_study_prints_draws_and_tabulates(command, column, label, folder, capsys):
    pytest.importorskip("matplotlib")
    assert main([*command.split(), "--plot", "plot.svg", "--csv", "table.csv"]) == 0
    assert capsys.readouterr().out.split()[:2] == ["case", "case9"]
    assert label in (folder / "plot.svg").read_text(encoding="utf-8")
    with (folder / "table.csv").open() as file:
        assert float(list(csv.DictReader(file))[-1][column]) > 0


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("paper --pv case", "--pv does not apply"),
        ("paper --load-scale 1.1", "--load-scale does not apply"),
        ("paper --only table9", "table9"),
        ("sweep case9 --plot plot.doc", ".png, .svg or .pdf"),
        ("sweep case9 --resume missing/resume.jsonl", "folder does not exist"),
        ("scenarios case9 missing.csv", "cannot read missing.csv"),
        ("scenarios case9 loads.csv --csv loads.csv", "choose another name"),
        ("contingency case9 --resume a.json --json a.json", "--resume and --json"),
    ],
)
def test_bad_input_exits_with_2(command, message, capsys):
    assert main(command.split()) == 2
    assert message in capsys.readouterr().err


def test_the_command_line_loads_no_heavy_package():
    code = "import sys, vscopf._cli.main; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "vscopf._cli.studies" in loaded
    assert not {"cvxpy", "casadi", "matplotlib", "pandas", "distributed", "loky"} & set(loaded)
