"""What every threshold on one network shares: the plain OPF's optima, and the relaxations."""

import math

from vscopf import _core
from vscopf._conic.bounds import Bound, Relaxations
from vscopf._conic.choice import ConicSolver
from vscopf._control import Control
from vscopf._errors import SolverError
from vscopf._lazy import lazy
from vscopf._local.starts import flat_start, stored_start
from vscopf._local.steps import LocalSolver, Point, Start
from vscopf._network import Network
from vscopf._recovery import recover_voltage

_PLAIN_BOUND_SECONDS = 1800.0  # predicted, past which bound="auto" goes without
_SAME_OPTIMUM = 1e-6
_SMALL_GRID = 400  # buses, up to which a second start costs too little to skip


class Search:
    def __init__(self, network: Network, control: Control, conic: ConicSolver, bound: str) -> None:
        self.network = network
        self.control = control
        self.bound_choice = bound
        self.relaxations = Relaxations(network, conic, control)
        self.notes: list[str] = []
        self.failure = "was not started"
        """How the last plain local solve that found nothing ended."""
        self.local = LocalSolver(network, control)
        self.cost_scale = self.local.cost_scale
        self.optima: list[Point] = []
        """Cheapest first."""

    def plain_optimum(self, gap_tolerance: float, first: Start | None = None) -> Point | None:
        """The cheapest local optimum of the plain OPF, with a second look if a gap remains."""
        self._solve_plain(first or stored_start(self.network), adaptive=True)
        if not self.optima and self.relaxed_start is not None:
            self._solve_plain(self.relaxed_start)
        if not (self.optima and self.optima[0].converged) and not self.proved_infeasible:
            for start in (flat_start(self.network), stored_start(self.network)):
                if self._solve_plain(start):
                    break
        elif self.optima and len(self.network.buses.id) <= _SMALL_GRID:
            bound, cost = self.plain_bound, self.optima[0].cost
            if bound and cost - bound.outcome.lower_bound > gap_tolerance * abs(cost):
                self._solve_plain(self.relaxed_start)
        return self.optima[0] if self.optima else None

    @property
    def proved_infeasible(self) -> bool:
        return self.plain_bound is not None and self.plain_bound.infeasible

    @lazy
    def plain_bound(self) -> Bound | None:
        if self.bound_choice == "none":
            return None
        if self.bound_choice == "auto" and not self.control.stopped():
            seconds = self.relaxations.round_seconds(with_lmi=False)
            if _PLAIN_BOUND_SECONDS < seconds < math.inf:
                self.notes.append(
                    f"the relaxation was skipped, as it would take about {seconds / 60:.0f} "
                    'minutes; bound="plain" runs it'
                )
                return None
        return self.try_bound(0.0)

    def try_bound(
        self,
        sigma: float,
        near: Point | None = None,
        enough: float = math.inf,
        most_rounds: int = _core.MOST_LMI_ROUNDS,
    ) -> Bound | None:
        if self.control.stopped():
            return None
        voltage = None if near is None else near.voltage
        try:
            return self.relaxations.solve(sigma, voltage, enough=enough, most_rounds=most_rounds)
        except SolverError as error:
            self.notes.append(
                f"the {'LMI' if sigma else 'plain'} relaxation was not solved: {error}"
            )
            return None

    @lazy
    def relaxed_start(self) -> Start | None:
        relaxed = self.plain_bound and self.plain_bound.relaxed
        return Start(recover_voltage(self.network, relaxed), relaxed.outputs) if relaxed else None

    def _solve_plain(self, start: Start | None, adaptive: bool = False) -> bool:
        if start is None or self.control.stopped():
            return False
        self.control.report("plain OPF")
        with self.control.stage("opf"):
            point = self.local.plain(start, adaptive)
        if not point.within_limits:
            self.failure = point.status
            return False
        same = [p for p in self.optima if abs(p.cost - point.cost) <= _SAME_OPTIMUM * abs(p.cost)]
        if not any(known.converged for known in same):
            self.optima = [known for known in self.optima if all(known is not p for p in same)]
            self.optima = sorted([*self.optima, point], key=lambda optimum: optimum.cost)
        return point.converged
