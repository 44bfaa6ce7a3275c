"""Which local solver runs."""

from collections.abc import Callable

from vscopf import _core
from vscopf._local import ipopt
from vscopf._support.control import Control

LocalSolver = Callable[[_core.NonlinearProgram, _core.LocalSettings], _core.LocalSolution]


def local_solver(control: Control) -> LocalSolver:
    return lambda program, settings: ipopt.solve_with_ipopt(program, settings, control)
