"""The core's own interior-point method."""

from vscopf import _core
from vscopf._support.control import Control
from vscopf._support.progress import logger

INFEASIBLE = ("ended at a locally infeasible point", "could not restore feasibility")
OUT_OF_ITERATIONS = "ran out of iterations"

_HEADING = "local       objective  violation  dual error   barrier     shift      step"


class NativeSolver:
    """Keeps the last program's symbolic analysis, so it serves one job, one solve at a time."""

    def __init__(self, control: Control) -> None:
        self._verbose = control.verbose
        self._solver = _core.NativeLocalSolver()

    def __call__(
        self, program: _core.NonlinearProgram, settings: _core.LocalSettings
    ) -> _core.LocalSolution:
        solution = self._solver.solve(program, settings, _show if self._verbose else None)
        logger.debug(
            "the native solver %s after %d iterations", solution.status, solution.iterations
        )
        return solution


def _show(at: _core.LocalProgress) -> None:
    if at.iteration == 1:
        print(_HEADING)
    print(
        f"{at.iteration:4d}{'r' if at.restoring else ' '} {at.objective:15.8e} "
        f"{at.violation:10.2e} {at.dual_error:11.2e} {at.barrier:9.2e} {at.shift:9.2e} "
        f"{at.step:9.2e}",
        flush=True,
    )
