"""The relaxations of one network, each assembled once."""

import math
from dataclasses import dataclass

import numpy as np

from vscopf import _core
from vscopf._arrays import Complexes
from vscopf._conic.choice import ConicSolver
from vscopf._conic.prediction import predict
from vscopf._control import Control
from vscopf._errors import SolverError
from vscopf._network import Network
from vscopf._recovery import Relaxed, read_relaxed


@dataclass(frozen=True)
class Bound:
    outcome: _core.RoundOutcome
    relaxed: Relaxed | None
    with_lmi: bool
    solver: str | None

    @property
    def infeasible(self) -> bool:
        return self.outcome.status == _core.RelaxationStatus.INFEASIBLE


class Relaxations:
    def __init__(self, network: Network, solver: ConicSolver, control: Control) -> None:
        self._network = network
        self._solver = solver
        self._control = control
        self._decompositions: dict[bool, _core.Decomposition] = {}
        self._assembled: dict[bool, _core.RelaxedOpf] = {}

    def _decomposition(self, with_lmi: bool) -> _core.Decomposition:
        if with_lmi not in self._decompositions:
            with self._control.stage("assemble"):
                self._decompositions[with_lmi] = _core.Decomposition(self._network.grid, with_lmi)
        return self._decompositions[with_lmi]

    def cliques(self, with_lmi: bool) -> list[list[int]]:
        return self._decomposition(with_lmi).cliques

    def _orders(self, with_lmi: bool) -> list[int]:
        return [len(clique) for clique in self.cliques(with_lmi)]

    def round_seconds(self, with_lmi: bool) -> float:
        """Predicted; infinite if a round would not fit in memory."""
        orders = self._orders(with_lmi)
        try:
            return predict(orders, self._solver.candidates(orders)[0]).seconds
        except SolverError:
            return math.inf

    def assembled(self, with_lmi: bool) -> _core.RelaxedOpf:
        if with_lmi not in self._assembled:
            decomposition = self._decomposition(with_lmi)
            with self._control.stage("assemble"):
                self._assembled[with_lmi] = _core.RelaxedOpf(self._network.grid, decomposition)
        return self._assembled[with_lmi]

    def program(self, sigma: float, whole_lmi: bool) -> _core.ConicProgram:
        """One program with the relaxation's optimum. On a subspace, that takes solving it."""
        opf = self.assembled(sigma > 0)
        if sigma == 0:
            return opf.plain_program()
        if whole_lmi:
            return opf.whole_program(sigma)
        return opf.subspace_program(sigma, self.solve(sigma).outcome.basis)

    def solve(
        self,
        sigma: float,
        voltage: Complexes | None = None,
        *,
        whole_lmi: bool = False,
        most_rounds: int = _core.MOST_LMI_ROUNDS,
        enough: float = math.inf,
    ) -> Bound:
        """Raises SolverError, before any large allocation, if memory would not suffice."""
        network, with_lmi = self._network, sigma > 0
        self._solver.candidates(self._orders(with_lmi))
        opf = self.assembled(with_lmi)
        hint = np.zeros(0, complex) if voltage is None else voltage
        with self._control.stage("check"):
            outcome = opf.solve(
                network.grid, self._solver, sigma, whole_lmi, most_rounds, enough, hint
            )
        x = outcome.solution.x
        relaxed = read_relaxed(network, opf.model.pattern, x) if len(x) else None
        return Bound(outcome, relaxed, with_lmi, self._solver.used)
