import os
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import vscopf
from vscopf._cli.main import main

FULL = "/dev/full"
needs_full_disk = pytest.mark.skipif(not os.path.exists(FULL), reason=f"needs {FULL}")


def run(line, **streams):
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONUNBUFFERED"}
    command = [sys.executable, "-m", "vscopf", *line.split()]
    return subprocess.run(command, text=True, env=environment, check=False, **streams)


@needs_full_disk
@pytest.mark.parametrize("line", ["info case9", "info case9 --json -", "--help"])
def test_standard_output_on_a_full_disk(line):
    with open(FULL, "w") as full:
        done = run(line, stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 2
    assert done.stderr.startswith("vscopf: error: cannot write standard output: ")
    assert done.stderr.count("\n") == 1


@needs_full_disk
def test_the_exit_code_survives_when_nothing_can_be_written():
    with open(FULL, "w") as full:
        assert run("info case9", stdout=full, stderr=full).returncode == 2


@needs_full_disk
@pytest.mark.parametrize(
    "line",
    [
        "info case9 --json full.json",
        "analyze case9 --csv full.csv",
        "analyze case9 --plot full.svg",
        "contingency case9 --resume full.jsonl",
        "solve case9 --bound none --out full.m",
        "solve case9 --bound none --out full.mat",
    ],
)
def test_files_on_a_full_disk(line, tmp_path, monkeypatch, capsys):
    if "--plot" in line:
        pytest.importorskip("matplotlib")
    monkeypatch.chdir(tmp_path)
    os.symlink(FULL, name := line.split()[-1])
    assert main(line.split()) == 2
    assert name in capsys.readouterr().err


@pytest.mark.parametrize("suffix", ["svg", "png", "pdf"])
def test_any_name_can_be_drawn(tmp_path, suffix):
    pytest.importorskip("matplotlib")
    case = replace(vscopf.load_case("case9"), name="a\x1bb\x00")
    path = tmp_path / f"picture.{suffix}"
    vscopf.scenarios(case, {"c\x07d\uffff\udc80 $": 1}, bound="none").plot(path)
    if suffix == "svg":
        ElementTree.parse(path)
        assert "a\ufffdb\ufffd" in path.read_text("utf-8")


@needs_full_disk
def test_a_warning_that_cannot_be_written_leaves_the_exit_code():
    with open(FULL, "w") as full:
        line = "solve case9 --loading-margin 2 --time-limit 0"
        heard = run(line, capture_output=True)
        unheard = run(line, stdout=subprocess.PIPE, stderr=full)
    assert "warning: --loading-margin 2 means 200 %" in heard.stderr
    assert unheard.returncode == heard.returncode
