"""Time limits and Ctrl-C, for the solvers that cvxpy runs."""

import ctypes
import signal
import threading
import time

import cvxpy
import pytest
import scs
from cvxpy.reductions.solvers.defines import SOLVER_MAP_CONIC

import vscopf
from spies import job_for
from vscopf._conic.cvxpy_route import solve_with_cvxpy
from vscopf._conic.solver_options import keeps_time_limit, solver_options
from vscopf._support.control import Control

PSD_SOLVERS = [
    name
    for name, solver in SOLVER_MAP_CONIC.items()
    if any("PSD" in cone.__name__ for cone in solver.SUPPORTED_CONSTRAINTS)
]


@pytest.fixture
def default_ctrl_c():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def program(name):
    return job_for(name).dispatcher.relaxations.program(0, False)


@pytest.mark.parametrize("name", PSD_SOLVERS)
def test_a_solver_gets_the_time_limit_or_a_warning_says_so(name, monkeypatch):
    if not keeps_time_limit(name):
        monkeypatch.setattr(cvxpy, "installed_solvers", lambda: [name])
        with pytest.warns(UserWarning, match=f"{name} cannot be stopped"):
            vscopf.solve("case9", solver=name, time_limit=0)
    elif name != "CVXOPT":
        monkeypatch.setattr(Control, "_elapsed", lambda _: 10.0)
        assert "12.5" in str(solver_options(name, Control(22.5), 1, [2]))
        assert "time" not in str(solver_options(name, Control(), 1, [2])).lower()


@pytest.mark.parametrize("name", ["CLARABEL", "SCS", "CVXOPT"])
def test_a_solver_with_no_time_left_does_not_finish(name):
    if name not in cvxpy.installed_solvers():
        pytest.skip(f"{name} is not installed")
    small = program("case9")
    whole, cut = (solve_with_cvxpy(small, name, Control(limit), 1) for limit in (None, 0))
    assert vscopf._core.checks_out(small, whole)
    assert cut.iterations < whole.iterations or not len(cut.x)


def test_ctrl_c_that_scs_catches_is_raised(monkeypatch, default_ctrl_c):
    solve = scs.solve

    def interrupted(*problem, **options):
        answer = solve(*problem, **options | {"max_iters": 1})
        answer["info"]["status_val"] = scs.SIGINT
        return answer

    monkeypatch.setattr(scs, "solve", interrupted)
    with pytest.raises(KeyboardInterrupt):
        vscopf.solve("case9", solver="SCS")


def test_a_real_ctrl_c_inside_scs_is_raised(monkeypatch, default_ctrl_c):
    solve, solving = scs.solve, []

    def endless(*problem, **options):
        solving.append(threading.current_thread())
        threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
        never = {"eps_abs": 0, "eps_rel": 0, "max_iters": 10**9, "time_limit_secs": 1.5}
        try:
            return solve(*problem, **options | never)
        finally:
            monkeypatch.undo()

    monkeypatch.setattr(scs, "solve", endless)
    with pytest.raises(KeyboardInterrupt):
        vscopf.solve("case9", solver="SCS")
    solving[0].join()


def test_ctrl_c_is_taken_back_from_a_solver_that_would_swallow_it(default_ctrl_c):
    pointer, control = ctypes.c_void_p, Control(60)
    current = ctypes.PYFUNCTYPE(pointer, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
    install = ctypes.PYFUNCTYPE(pointer, ctypes.c_int, pointer)(("PyOS_setsig", ctypes.pythonapi))

    def solver():
        install(signal.SIGINT, int(signal.SIG_IGN))
        while current(signal.SIGINT) == signal.SIG_IGN and not control.stopped():
            time.sleep(0.01)
        signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        control.run("test", False, solver)
