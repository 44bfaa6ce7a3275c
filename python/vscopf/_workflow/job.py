"""One network, and the solvers and clock that the core is to dispatch it with."""

import math
import os
import threading
import warnings
from collections import defaultdict
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from vscopf import _core
from vscopf._case.load import CaseSource, load_case
from vscopf._conic.choice import ConicSolver
from vscopf._conic.prediction import NATIVE, predict
from vscopf._conic.recovery import recover_voltage
from vscopf._grid.network import Network, PvChoice
from vscopf._local.choice import local_solver
from vscopf._results.answers import result_of
from vscopf._results.result import Result
from vscopf._support.control import Control
from vscopf._support.options import GAP_TOLERANCE, non_negative, one_of

BoundChoice = Literal["auto", "lmi", "plain", "none", "tight"]
BOUND_CHOICES = ("auto", "lmi", "plain", "none", "tight")  # in the core's order
_USUAL_ROUNDS = 10
_LONG_SECONDS = 120


@dataclass(frozen=True)
class Options:
    """As in `solve`, and unchecked."""

    pv: PvChoice = "case"
    fixed_voltages: Mapping[int, float] | None = None
    solver: str = "auto"
    bound: str = "auto"
    gap_tolerance: float = GAP_TOLERANCE
    threads: int | None = None
    memory_limit_mb: float | None = None
    local_solver: str = "auto"


class Job:
    def __init__(
        self, case: CaseSource, options: Options, control: Control, warn: bool = True
    ) -> None:
        self.control, self.options = control, options
        bound = BOUND_CHOICES.index(one_of("bound", options.bound, BOUND_CHOICES))
        gap_tolerance = non_negative("gap_tolerance", options.gap_tolerance)
        with control.stage("import"):
            conic = ConicSolver(options.solver, control, options.threads, options.memory_limit_mb)
        with control.stage("load"):
            self.network = Network(load_case(case), options.pv, options.fixed_voltages, warn=warn)
            problem = _core.Problem()
            problem.add_opf(self.network.grid)
        stages, self._conic, self._wants_bound = _Stages(control), conic, options.bound != "none"
        self.solvers = _core.Solvers(
            local=local_solver(options.local_solver, control),
            conic=conic,
            predict=conic.predicted_seconds,
            recover=partial(recover_voltage, self.network),
            interrupted=control.stopped,
            report=lambda step: control.report(step),  # It is set when the job runs.
            enter_stage=stages.enter,
            leave_stage=stages.leave,
            bound=bound,
            gap_tolerance=gap_tolerance,
            threads=options.threads or 0,
            side_by_side=options.threads != 1,
        )
        self.dispatcher = _core.Dispatcher(problem, self.solvers)
        if options.bound == "tight" and warn:
            self._warn_if_tightening_is_long(options.threads or os.cpu_count() or 1)

    def _warn_if_tightening_is_long(self, threads: int) -> None:
        case, cliques = self.network.case, self.dispatcher.relaxations.cliques(False)
        solves = 2 * len(case.bus) + 6 * len(case.branch)
        seconds = solves * predict([len(clique) for clique in cliques], NATIVE).seconds / threads
        if _USUAL_ROUNDS * seconds > _LONG_SECONDS and math.isinf(self.control.remaining()):
            warnings.warn(
                f'bound="tight" is predicted to take about {seconds:,.0f} s a round on this case, '
                f"and often needs {_USUAL_ROUNDS}; with time_limit it stops with a valid bound",
                stacklevel=4,
            )

    def find_optima(self, first: _core.Values | None = None) -> None:
        """Of the plain OPF. cvxpy is imported meanwhile, if the bound will need it."""
        if self._wants_bound and self._conic.needs_import():
            self._conic.import_for(
                [len(clique) for clique in self.dispatcher.relaxations.cliques(False)]
            )
        self.dispatcher.find_optima(first)

    def result(self, answer: _core.Answer, holds_margins: bool = False) -> Result:
        constrained = holds_margins or answer.sigma_required is not None
        optimum = self.dispatcher.plain_optimum if constrained else None
        with self.control.stage("verify"):
            result = result_of(self.network, answer, None if optimum is None else optimum[1])
        return replace(result, seconds=self.control.seconds())


class _Stages:
    """The control's stages, for a caller that cannot use `with`."""

    def __init__(self, control: Control) -> None:
        self._control = control
        self._open: dict[int, list[AbstractContextManager[None]]] = defaultdict(list)  # by thread

    def enter(self, name: str) -> None:
        stage = self._control.stage(name)
        self._open[threading.get_ident()].append(stage)
        stage.__enter__()

    def leave(self) -> None:
        self._open[threading.get_ident()].pop().__exit__(None, None, None)
