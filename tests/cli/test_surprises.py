import io
import json
import os
import re
import signal
import sys
import threading
import time

import pytest

import vscopf
from vscopf._cli.main import main
from vscopf._parallel.journal import Journal
from vscopf._support.progress import progress_line


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "loads.csv").write_text("hour,scale\n" + "".join(f"{k},0.9{k}\n" for k in range(6)))
    return tmp_path


@pytest.fixture
def ctrl_c_after_two_items(monkeypatch):
    if os.name == "nt":
        pytest.skip("sends SIGINT")
    add, added = Journal.add, []

    def add_and_interrupt(journal, key, record):
        add(journal, key, record)
        added.append(key)
        if len(added) == 2:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            time.sleep(0.3)

    monkeypatch.setattr(Journal, "add", add_and_interrupt)
    monkeypatch.setattr(os, "_exit", lambda code: None)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield added
    signal.signal(signal.SIGINT, before)


def test_a_margin_without_its_per_cent_sign_warns_and_runs_as_given(capsys):
    assert main(["solve", "case9", "--margin", "5", "--json", "-"]) == 1
    out, err = capsys.readouterr()
    assert "--margin 5 means 500 %" in err
    result = json.loads(out)
    assert result["sigma_required"] == pytest.approx(6 * result["opf_sigma"])


@pytest.mark.parametrize("options", ["--margin 0.01", "--margin 1%", "--loading-margin 1.2"])
def test_usual_margins_do_not_warn(options, capsys):
    assert main(f"solve case14 {options} --csv tables".split()) == 0
    assert capsys.readouterr().err == ""


def test_a_csv_file_name_warns_and_is_a_folder(folder, capsys):
    assert main(["solve", "case9", "--csv", "res.csv"]) == 0
    assert "res.csv is a folder" in capsys.readouterr().err
    assert (folder / "res.csv" / "gen.csv").exists()


@pytest.mark.parametrize(
    ("command", "table"),
    [
        ("scenarios case9 loads.csv", "scenarios"),
        ("sweep case14 --sigmas 0.522 0.524 0.526", "points"),
        ("contingency case14", "outages"),
    ],
)
def test_ctrl_c_saves_what_was_done(command, table, ctrl_c_after_two_items, folder, capsys):
    command = [*command.split(), "--workers", "1", "--json", "out.json"]
    assert main([*command, "--csv", "out.csv", "--report", "out.html"]) == 130
    partial = getattr(vscopf.load_result("out.json"), table)
    assert 0 < partial.status.count("stopped") < len(partial)
    assert "stopped" in (folder / "out.csv").read_text()
    assert "interrupted" in (folder / "out.html").read_text()

    resume = re.search(r"--resume (\S+)", capsys.readouterr().err)[1]
    del ctrl_c_after_two_items[3:]
    assert main([*command, "--resume", resume]) == 0
    assert len(ctrl_c_after_two_items) - 3 == partial.status.count("stopped")
    assert "stopped" not in getattr(vscopf.load_result("out.json"), table).status


def test_in_python_the_interrupt_carries_the_result(ctrl_c_after_two_items, folder):
    with pytest.raises(KeyboardInterrupt) as caught:
        vscopf.scenarios("case9", "loads.csv", workers=1)
    assert caught.value.partial.scenarios.status == ("optimal",) * 2 + ("stopped",) * 4
    assert [path.name for path in folder.iterdir()] == ["loads.csv"]


def test_the_clock_runs_while_nothing_is_reported(monkeypatch):
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    deadline = time.monotonic() + 60
    with progress_line("job", True):
        while not re.search(r"\[00:(?!00)", sys.stderr.getvalue()):
            assert time.monotonic() < deadline
            time.sleep(0.05)


def test_ctrl_c_in_the_report_loses_nothing_else(folder, monkeypatch, capsys):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("vscopf._cli.outputs.report", interrupt)
    monkeypatch.setattr(os, "_exit", lambda code: None)
    assert main(["solve", "case9", "--json", "r.json", "--report", "r.html"]) == 130
    assert "optimal" in capsys.readouterr().out
    assert vscopf.load_result("r.json").verified
