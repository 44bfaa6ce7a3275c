"""Which conic solver runs, and what happens when its answer does not check out."""

import contextlib
import importlib
import math
import sys
import threading
import warnings
from collections.abc import Sequence

from vscopf import _core
from vscopf._conic.prediction import NATIVE, available_memory, predict
from vscopf._conic.solver_options import keeps_time_limit
from vscopf._support.control import Control
from vscopf._support.errors import OptionError, SolverError
from vscopf._support.options import non_negative, positive_integer
from vscopf._support.progress import logger

_DEFAULT_CVXPY_SOLVER = "CLARABEL"
_QUICK_SECONDS = 1.0
_IMPORT_SECONDS = 5.0
_SECOND_OPINION_SECONDS = 120.0


def solver_name(solver: object) -> str:
    if not isinstance(solver, str):
        raise OptionError(f'solver must be "auto", "native" or a cvxpy solver, not {solver!r}')
    if solver.lower() in ("auto", NATIVE):
        return solver.lower()
    from vscopf._conic.cvxpy_route import require_psd_solver

    require_psd_solver(solver.upper())
    return solver.upper()


class ConicSolver:
    """Solves programs within the user's limits."""

    def __init__(
        self, solver: str, control: Control, threads: int | None, memory_limit_mb: float | None
    ) -> None:
        self.name = solver_name(solver)
        keeps_time = self.name in ("auto", NATIVE) or keeps_time_limit(self.name)
        if math.isfinite(control.remaining()) and not keeps_time:
            message = f"{self.name} cannot be stopped: time_limit is checked only between its runs"
            warnings.warn(message, stacklevel=2)
        self._control = control
        self._threads = 0 if threads is None else positive_integer("threads", threads)
        self._memory_limit = (
            None
            if memory_limit_mb is None
            else 1e6 * non_negative("memory_limit_mb", memory_limit_mb)
        )

    def memory(self) -> float:
        return available_memory() if self._memory_limit is None else self._memory_limit

    def candidates(self, orders: Sequence[int]) -> list[str]:
        """The solvers to try, in order. Raises SolverError if none fits in memory."""
        names = [self.name]
        if self.name == "auto":
            seconds = predict(orders, _DEFAULT_CVXPY_SOLVER).seconds
            names = [NATIVE]
            start_up = 0 if "cvxpy" in sys.modules else _IMPORT_SECONDS
            if seconds <= min(_SECOND_OPINION_SECONDS, self._control.remaining() - start_up):
                names.insert(seconds > _QUICK_SECONDS, _DEFAULT_CVXPY_SOLVER)
        allowed = self.memory()
        fitting = [name for name in names if predict(orders, name).memory <= allowed]
        if not fitting:
            needed, name = min((predict(orders, name).memory, name) for name in names)
            raise SolverError(
                f"the conic solve would need about {needed / 1e6:,.0f} MB of memory with solver "
                f"{name}, and {allowed / 1e6:,.0f} MB are available"
            )
        return fitting

    def needs_import(self) -> bool:
        return self.name == "auto" and "cvxpy" not in sys.modules

    def import_for(self, orders: Sequence[int]) -> None:
        """Starts to import cvxpy on another thread, if these blocks would go to it first."""
        with contextlib.suppress(SolverError):
            if self.candidates(orders)[0] != NATIVE:
                threading.Thread(
                    target=importlib.import_module, args=("vscopf._conic.cvxpy_route",)
                ).start()

    def predicted_seconds(self, orders: Sequence[int]) -> float:
        return predict(orders, self.candidates(orders)[0]).seconds

    def __call__(self, program: _core.ConicProgram) -> _core.ConicSolution:
        tried: list[tuple[float, _core.ConicSolution]] = []
        for name in self.candidates(program.blocks):
            self._control.report(f"relaxation, {name}")
            solution = self._solve(program, name)
            solution.solver = name
            if _core.checks_out(program, solution):
                return solution
            logger.info("the bound from %s did not check out (%s)", name, solution.status.name)
            tried.append((program.checked_bound(solution.y, solution.z), solution))
            if self._control.stopped():
                break
        return max(tried, key=lambda entry: (entry[0], len(entry[1].x)))[1]

    def _solve(self, program: _core.ConicProgram, name: str) -> _core.ConicSolution:
        control = self._control
        if name != NATIVE:
            with control.stage("import"):
                from vscopf._conic.cvxpy_route import solve_with_cvxpy
            with control.stage("conic"):
                return solve_with_cvxpy(program, name, control, self._threads)
        with control.stage("conic"):
            try:
                solution = _core.solve_natively(
                    program, self._threads, memory_limit=self.memory(), interrupted=control.stopped
                )
            except MemoryError:
                raise SolverError("the native solver ran out of memory") from None
        for number, step in enumerate(solution.history if control.verbose else ()):
            print(
                f"{number:3d}  primal {step.primal_objective:.8e}  dual {step.dual_objective:.8e}"
                f"  residuals {step.primal_residual:.1e} {step.dual_residual:.1e}"
            )
        return solution
