"""`local_solver`: both give one answer, and "auto" falls back only where that can help."""

import json

import pytest

import vscopf
from vscopf import _core
from vscopf._cli.main import main
from vscopf._local import choice, ipopt, native


@pytest.fixture
def ipopt_runs(monkeypatch):
    runs, solve = [], ipopt.solve_with_ipopt

    def counted(*arguments, **keywords):
        runs.append(solve(*arguments, **keywords))
        return runs[-1]

    monkeypatch.setattr(ipopt, "solve_with_ipopt", counted)
    return runs


@pytest.fixture
def hurried_native_solver(monkeypatch):
    solve = native.NativeSolver.__call__
    settings = _core.LocalSettings()
    settings.most_iterations = 1
    monkeypatch.setattr(
        native.NativeSolver, "__call__", lambda self, program, _: solve(self, program, settings)
    )


@pytest.mark.parametrize("case", ["case14", "case39"])
def test_both_solvers_give_the_same_dispatch_and_prices(case):
    ours, theirs = (
        vscopf.solve(case, margin=0.01, bound="none", local_solver=name)
        for name in ("auto", "ipopt")
    )
    assert (ours.local_solver, theirs.local_solver) == ("native", "ipopt")
    assert ours.cost == pytest.approx(theirs.cost, rel=1e-7)
    assert ours.bus.price_p == pytest.approx(theirs.bus.price_p, rel=1e-4)
    assert ours.sigma_price == pytest.approx(theirs.sigma_price, rel=1e-3)


@pytest.mark.usefixtures("hurried_native_solver")
def test_only_auto_falls_back(ipopt_runs):
    alone = vscopf.solve("case9", bound="none", local_solver="native")
    assert (alone.status, alone.local_solver, ipopt_runs) == ("unreached", None, [])
    assert "the native solver ran out of iterations" in alone.message
    helped = vscopf.solve("case9", bound="none")
    assert (helped.status, helped.local_solver) == ("feasible", "ipopt")


@pytest.mark.usefixtures("hurried_native_solver")
def test_auto_does_without_an_ipopt_that_is_missing(monkeypatch):
    def missing():
        raise vscopf.SolverError("Ipopt was not found")

    monkeypatch.setattr(ipopt, "_library", missing)
    assert vscopf.solve("case9", bound="none").status == "unreached"
    with pytest.raises(vscopf.SolverError, match="not found"):
        vscopf.solve("case9", bound="none", local_solver="ipopt")


@pytest.mark.parametrize("small", [True, False])
def test_ipopt_is_asked_once_about_an_infeasible_case_if_it_is_small(
    small, ipopt_runs, monkeypatch
):
    if not small:
        monkeypatch.setattr(choice, "_SMALL_PROGRAM", 10)
    result = vscopf.solve(vscopf.load_case("case9").scale_load(4), bound="none")
    assert "locally infeasible" in result.message
    assert [run.converged for run in ipopt_runs] == [False] * small


@pytest.mark.parametrize(
    "job",
    [
        lambda **chosen: vscopf.max_sigma("case9", bound="none", **chosen),
        lambda **chosen: vscopf.relax("case9", margin=0.001, solver="native", **chosen),
        lambda **chosen: vscopf.sweep("case9", points=2, workers=1, **chosen),
        lambda **chosen: vscopf.scenarios("case9", [1.0], workers=1, **chosen),
    ],
)
def test_every_job_takes_the_choice(job, ipopt_runs):
    job()
    assert not ipopt_runs
    job(local_solver="ipopt")
    assert ipopt_runs
    with pytest.raises(vscopf.OptionError, match="local_solver must be one of"):
        job(local_solver="mips")


def test_the_command_line_takes_the_choice(tmp_path):
    path = tmp_path / "result.json"
    main(["solve", "case9", "--bound", "none", "--local-solver", "ipopt", "--json", str(path)])
    assert json.loads(path.read_text())["local_solver"] == "ipopt"
    assert vscopf.load_result(path).local_solver == "ipopt"
