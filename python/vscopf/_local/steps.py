"""Single local solves of one network's OPF, each ending in a checked operating point."""

from dataclasses import dataclass, field, replace

import numpy as np

from vscopf import _core
from vscopf._arrays import Complexes, Floats
from vscopf._control import Control
from vscopf._local.ipopt import IpoptSolution, Multipliers, Options, solve_locally
from vscopf._network import Network
from vscopf._progress import logger
from vscopf._verification import TOLERANCE, largest_violation

_OPTIONS: Options = {
    "tol": 1e-8,
    "constr_viol_tol": 1e-7,
    "acceptable_tol": 1e-5,
    "acceptable_iter": 6,
    "acceptable_constr_viol_tol": 5e-7,
    "acceptable_compl_inf_tol": 1e-6,
    "bound_relax_factor": 1e-9,
    "honor_original_bounds": "no",
    "max_iter": 400,
    "mumps_pivot_order": 6,  # minimum degree that sets dense rows aside
    "mumps_permuting_scaling": 0,
    "mumps_mem_percent": 100,
    "min_refinement_steps": 0,
}


@dataclass(frozen=True)
class Start:
    voltage: Complexes
    outputs: Complexes


@dataclass(frozen=True)
class Point(Start):
    """Where a local solve ended. `cost`, `violation` and `sigma_min` are recomputed there."""

    cost: float
    violation: float
    sigma_min: float
    converged: bool
    status: str
    multipliers: Multipliers
    """Of the plain OPF's constraints, for an objective in $/h."""
    pressure: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    """P such that P Pᵀ is the multiplier of the stability constraint, strongest column first."""
    seen_sigma: float = np.inf
    """σ_min as the probes saw it, up to the target."""

    @property
    def within_limits(self) -> bool:
        return self.violation <= TOLERANCE

    @property
    def prices(self) -> Complexes:
        """d cost / d load at each bus, active + j reactive, in $/h per unit."""
        active, reactive = self.multipliers.rows[: 2 * len(self.voltage)].reshape(2, -1)
        prices: Complexes = -(active + 1j * reactive)
        return prices

    @property
    def elasticity(self) -> float:
        """d cost / d ln σ, in $/h."""
        return 2 * float(np.sum(self.pressure**2))


@dataclass(frozen=True)
class Goal:
    """Minimise cost + penalty · max(1, (sigma / σ_min)²), in $/h."""

    sigma: float
    penalty: float

    def merit(self, cost: float, sigma_min: float) -> float:
        return cost + self.penalty * max(1.0, (self.sigma / max(sigma_min, 1e-100)) ** 2)


@dataclass(frozen=True)
class Probes:
    triplets: _core.Triplets
    follow: bool
    """Whether they move with the singular vectors, or stay fixed."""


class LocalSolver:
    def __init__(self, network: Network, control: Control) -> None:
        self.network = network
        self.control = control
        self._model = _core.OpfModel(network.grid)
        self.cost_scale = self._model.cost_scale

    def plain(self, start: Start, adaptive: bool = False, proximity: float = 0.0) -> Point:
        """Ipopt's adaptive barrier is the quicker one, and its monotone barrier the surer."""
        weight = 100 / self.cost_scale
        problem = _core.StableOpf(
            self.network.grid, self._model, start.voltage, start.outputs, weight, weight * proximity
        )
        options = {"mu_strategy": "adaptive" if adaptive else "monotone"}
        return self._point(problem, self._solve(problem, options, None), weight)

    def scaled_voltages(self, optimum: Point, factor: float) -> Point:
        """A dispatch drawn towards `factor` times the optimum's voltages, within their limits."""
        bus = self.network.buses
        magnitude = np.clip(factor * np.abs(optimum.voltage), bus.vmin, bus.vmax)
        start = Start(magnitude * np.exp(1j * np.angle(optimum.voltage)), optimum.outputs)
        pull = 100 * max(abs(optimum.cost), self.cost_scale) / len(magnitude)
        return replace(self.plain(start, proximity=pull), converged=False)

    def resume(self, start: Start, optimum: Point) -> Point:
        """Any start as a point to refine from, borrowing a plain optimum's multipliers."""
        if isinstance(start, Point):
            return start
        return replace(
            optimum,
            voltage=start.voltage,
            outputs=start.outputs,
            cost=self.network.grid.cost(start.outputs),
            violation=largest_violation(self.network, start.voltage, start.outputs),
            sigma_min=self.network.grid.sigma_min(start.voltage),
            converged=False,
        )

    def stable(
        self,
        start: Point,
        goal: Goal,
        probes: Probes,
        distance: float,
        proximity: float,
        cautious: bool,
    ) -> Point:
        """Solve with the stability constraint on `probes`, from a start whose σ_min is about
        `distance`, relatively, from the answer's."""
        buses, left = len(start.voltage), probes.triplets.left
        weight = 100 / max(self.cost_scale, goal.penalty / buses / 10)
        problem = _core.StableOpf(
            self.network.grid,
            self._model,
            start.voltage,
            start.outputs,
            weight,
            weight * proximity,
            probes.triplets,
            goal.sigma,
            weight * goal.penalty,
            probes.follow,
        )
        old = start.multipliers
        pressure = np.zeros(left.shape[1])
        if start.pressure.size:
            pressure = np.sum((left.T @ start.pressure) ** 2, axis=1)
        rows, lower = problem.multipliers_for(weight * pressure)
        warm = Multipliers(
            np.concatenate([weight * old.rows, rows]),
            np.concatenate([weight * old.lower, lower]),
            np.concatenate([weight * old.upper, np.zeros_like(lower)]),
        )
        options: Options = {
            **_barrier_options(distance, weight * goal.penalty / buses, cautious),
            "mumps_pivot_order": 5 if left.shape[1] > 1 else 6,
            "max_iter": 60 if probes.follow else 120,
        }
        solution = self._solve(problem, options, warm)
        point = self._point(problem, solution, weight)
        if not point.within_limits:
            return point
        strength, mixture = np.linalg.eigh(problem.pressure(solution.multipliers.rows) / weight)
        directions = (left @ mixture * np.sqrt(np.maximum(strength, 0)))[:, ::-1]
        seen = goal.sigma / np.sqrt(max(solution.x[problem.plain_variables], 1e-200))
        # A multiplier that is not semidefinite means that a bound on L, not the margin, held it.
        converged = point.converged and bool(strength[0] >= -1e-4 * abs(strength[-1]))
        return replace(point, pressure=directions, seen_sigma=float(seen), converged=converged)

    def _solve(
        self, problem: _core.StableOpf, options: Options, warm: Multipliers | None
    ) -> IpoptSolution:
        chosen = {**_OPTIONS, "print_level": 5 if self.control.verbose else 0, **options}
        solution = solve_locally(problem.program, chosen, self.control.stopped, warm)
        logger.debug("Ipopt %s after %d iterations", solution.status, solution.iterations)
        return solution

    def _point(self, problem: _core.StableOpf, solution: IpoptSolution, weight: float) -> Point:
        network, found = self.network, solution.multipliers
        n, units = len(network.buses.id), len(network.injectors.bus)
        angle, magnitude, p, q, _ = np.split(solution.x, np.cumsum([n, n, units, units]))
        voltage, outputs = magnitude * np.exp(1j * angle), p + 1j * q
        violation = largest_violation(network, voltage, outputs)
        return Point(
            voltage=voltage,
            outputs=outputs,
            cost=network.grid.cost(outputs),
            violation=violation,
            sigma_min=network.grid.sigma_min(voltage) if violation <= TOLERANCE else 0.0,
            converged=solution.converged,
            status=solution.status,
            multipliers=Multipliers(
                found.rows[: problem.plain_constraints] / weight,
                found.lower[: problem.plain_variables] / weight,
                found.upper[: problem.plain_variables] / weight,
            ),
        )


def _barrier_options(distance: float, penalty_a_bus: float, cautious: bool) -> Options:
    """A warm start crawls along its bounds unless the barrier matches the gain still to come."""
    barrier = float(np.clip((10 if cautious else 0.1) * distance, 1e-7, 0.1))
    pushes = ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push")
    return {
        "mu_strategy": "adaptive" if barrier > 1e-5 and not cautious else "monotone",
        "mu_init": barrier * (max(penalty_a_bus, 1.0) if cautious else 1.0),
        **{f"warm_start_{name}": min(barrier, 1e-3) for name in pushes},
    }
