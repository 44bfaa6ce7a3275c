"""Which local solver runs."""

from collections.abc import Callable
from functools import partial
from typing import Literal, get_args

from vscopf import _core
from vscopf._local import ipopt, native
from vscopf._support.control import Control
from vscopf._support.errors import SolverError
from vscopf._support.options import one_of
from vscopf._support.progress import logger

LocalChoice = Literal["auto", "native", "ipopt"]
LOCAL_CHOICES = get_args(LocalChoice)
LocalSolver = Callable[[_core.NonlinearProgram, _core.LocalSettings], _core.LocalSolution]

_SMALL_PROGRAM = 2000  # variables, up to which Ipopt gives up within seconds


def local_solver(choice: str, control: Control) -> LocalSolver:
    if one_of("local_solver", choice, LOCAL_CHOICES) == "ipopt":
        return partial(ipopt.solve_with_ipopt, control=control)
    return native.NativeSolver(control) if choice == "native" else _WithFallback(control)


class _WithFallback:
    """The native solver, and then Ipopt where a second opinion is worth its time."""

    def __init__(self, control: Control) -> None:
        self._control = control
        self._native = native.NativeSolver(control)
        self._agreed_infeasible = False

    def __call__(
        self, program: _core.NonlinearProgram, settings: _core.LocalSettings
    ) -> _core.LocalSolution:
        first = self._native(program, settings)
        if first.converged or not self._may_help(first, settings):
            return first
        try:
            second = ipopt.solve_with_ipopt(program, settings, self._control)
        except SolverError as error:
            logger.debug("there is no fallback: %s", error)
            return first
        self._agreed_infeasible |= first.status in native.INFEASIBLE and not second.converged
        return second if second.converged else first

    def _may_help(self, failed: _core.LocalSolution, settings: _core.LocalSettings) -> bool:
        # The core follows a failure of the adaptive barrier with the monotone one, and a round
        # that is too long with a shorter one. Both cost far less than Ipopt.
        if self._control.stopped() or settings.adaptive:
            return False
        if failed.status in native.INFEASIBLE:
            return not self._agreed_infeasible and len(failed.x) <= _SMALL_PROGRAM
        return settings.warm is None or failed.status != native.OUT_OF_ITERATIONS
