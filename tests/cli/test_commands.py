import json
import os
import signal
import subprocess
import sys

import pytest

import vscopf
from vscopf._cli.main import main

COMMAND = [sys.executable, "-m", "vscopf"]
SOLVE_KEYS = "status cost lower_bound gap sigma_required sigma_min bus gen branch seconds"


@pytest.fixture
def run(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(line):
        try:
            code = main(line.split())
        except SystemExit as stop:
            code = stop.code
        return code, *capfd.readouterr()

    return call


def test_solve_prints_what_a_planner_needs(run):
    code, out, err = run("solve case30 --margin 5%")
    assert (code, err) == (0, "")
    for part in ("feasible", "579.01", "lower bound", "gap", "0.213609", "0.224289", "Pg (MW)"):
        assert part in out


@pytest.mark.parametrize(
    ("line", "code", "keys"),
    [
        ("solve case9 --sigma 0.61 --pv none --verbose", 0, SOLVE_KEYS),
        ("solve case14 --sigma 0.7", 1, SOLVE_KEYS),
        ("solve case14 --load-scale 4", 1, SOLVE_KEYS),
        ("max-sigma case9 --pv 2 --fix-voltage 2=1.05", 0, SOLVE_KEYS),
        (
            "relax case9 --margin 0.02",
            0,
            "status objective lower_bound eigenvalue_ratio sigma_min bus gen seconds",
        ),
        ("relax case14 --sigma 5", 1, "status objective"),
    ],
)
def test_standard_output_holds_the_json_alone(run, line, code, keys):
    found, out, _ = run(f"{line} --solver native --json -")
    document = json.loads(out, parse_constant=pytest.fail)
    assert (found, document["format_version"]) == (code, 1)
    assert set(keys.split()) <= set(document)
    assert {"assemble", "conic"} <= set(document["seconds"])


def test_info_counts_all_rows(run):
    document = json.loads(run("info case_RTS_GMLC --load-scale 2 --json -")[1])
    keys = ("buses", "gens", "branches", "base_mva", "load_mw", "load_mvar", "gens_in_service")
    assert [document[key] for key in keys] == pytest.approx([73, 158, 120, 100, 17100, 3480, 96])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve missing.m", "missing.m"),
        ("solve case9 --sigma -1", "sigma"),
        ("solve case9 --sigma 1 --margin 5%", "not allowed with"),
        ("solve case9 --margin lots", "--margin"),
        ("solve case9 --pv 2;3", "--pv"),
        ("solve case9 --load-scale nan", "--load-scale"),
        ("solve case9 --solver OSQP", "OSQP"),
        ("solve case9 --out result.txt", "--out"),
        ("solve case9 --json nowhere/result.json", "nowhere"),
        ("solve case9 --warm-start missing.json", "missing.json"),
    ],
)
def test_bad_input_exits_with_two(run, line, message):
    code, out, err = run(line)
    assert (code, out) == (2, "")
    assert message in err


def test_outputs_never_replace_the_input_unasked(run, tmp_path):
    vscopf.load_case("case9").save("mine.m")
    before = (tmp_path / "mine.m").read_bytes()
    for flag in ("--out", "--json"):
        assert run(f"solve mine.m {flag} ./mine.m")[0] == 2
    assert (tmp_path / "mine.m").read_bytes() == before
    assert run("solve mine.m --out mine.m --overwrite-input --csv tables --json r.json")[0] == 0
    assert list(vscopf.load_case("mine.m").gen[:, 1]) == list(vscopf.load_result("r.json").pg_mw)
    assert (tmp_path / "tables" / "gen.csv").exists()


def test_help_and_import_load_no_solver():
    script = (
        "import sys, vscopf._cli.main as cli\n"
        "try: cli.main(['--help'])\n"
        "except SystemExit: print(*{name.partition('.')[0] for name in sys.modules})\n"
        "print(sys.modules['vscopf._local.ipopt']._library.cache_info().currsize)"
    )
    words = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {"solve", "numpy"} <= set(words)
    assert not {"cvxpy", "casadi", "matplotlib", "pandas", "distributed"} & set(words)
    assert words[-1] == "0"


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
@pytest.mark.parametrize(
    ("line", "sign"),
    [
        ("max-sigma pglib_opf_case2383wp_k", "plain OPF"),
        ("relax pglib_opf_case9241_pegase --solver native", "relaxation"),
        ("relax pglib_opf_case1354_pegase --solver CLARABEL", "Clarabel.rs"),
    ],
)
def test_ctrl_c_ends_a_long_solve(line, sign):
    with subprocess.Popen(
        [*COMMAND, *line.split(), "--verbose"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            next(said for said in process.stderr if sign in said)
            process.send_signal(signal.SIGINT)
            rest = process.communicate(timeout=30)[1]
        finally:
            process.kill()
    assert process.returncode == 130
    assert "Traceback" not in rest


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_progress_is_drawn_on_a_terminal():
    import termios

    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    line = [*COMMAND, "solve", "case9", "--solver", "native"]
    subprocess.run(line, stderr=terminal, stdout=subprocess.DEVNULL, check=True)
    assert b"plain OPF" in os.read(screen, 65536)
    os.close(screen)
    os.close(terminal)
