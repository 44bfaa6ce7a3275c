"""Hands a conic program to a cvxpy solver.

The solver gets the dual, whose variables are the multipliers; x comes back as the dual value of
its one equality. On grids of a thousand buses the primal form ends in numerical errors.
"""

import math
import signal
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp
from cvxpy.reductions.solvers.defines import SOLVER_MAP_CONIC

from vscopf import _core
from vscopf._conic.blocks import BlockGroup, block_groups, real_embedding
from vscopf._conic.solver_options import solver_options
from vscopf._support.control import Control
from vscopf._support.errors import OptionError
from vscopf._support.progress import logger

_SCS_INTERRUPTED = -5
_STATUSES = {
    cp.OPTIMAL: _core.ConicStatus.SOLVED,
    cp.OPTIMAL_INACCURATE: _core.ConicStatus.INACCURATE,
    cp.USER_LIMIT: _core.ConicStatus.STOPPED,
}


def require_psd_solver(name: str) -> None:
    def takes_psd(solver: str) -> bool:
        cones = getattr(SOLVER_MAP_CONIC.get(solver), "SUPPORTED_CONSTRAINTS", ())
        return any("PSD" in cone.__name__ for cone in cones)

    installed = cp.installed_solvers()
    if name in installed and takes_psd(name):
        return
    if name in installed or (name in SOLVER_MAP_CONIC and not takes_psd(name)):
        problem = "does not take semidefinite (PSD) cones"
    else:
        problem = "is not installed" if name in SOLVER_MAP_CONIC else "is unknown"
    usable = ", ".join(["auto", "native", *filter(takes_psd, installed)])
    raise OptionError(f"solver {name!r} {problem}; choose one of {usable}")


def cone_constraint(group: BlockGroup, packed: cp.Expression) -> cp.Constraint:
    """One batched constraint on the packed entries of a group: far quicker to compile than many."""
    if group.order == 1:
        return packed >= 0
    if group.order == 2 and not group.real:
        entries = cp.reshape(packed, (group.count, 4), order="C")
        half = math.sqrt(0.5)
        rotated = entries @ np.array([[half, 0, 0], [0, 1, 0], [0, 0, 1], [-half, 0, 0]])
        return cp.SOC(entries @ np.array([half, 0, 0, half]), rotated, axis=1)
    side = group.order * (1 if group.real else 2)
    embedding = sp.kron(sp.eye_array(group.count), real_embedding(group.order, group.real), "csr")
    return cp.PSD(cp.reshape(embedding @ packed, (group.count, side, side), order="C"))


def _multipliers(group: BlockGroup) -> tuple[cp.Expression, cp.Constraint]:
    """A group's packed multipliers, and the cone that they come from."""
    if group.real or group.order <= 2:
        packed = cp.Variable(len(group.rows))
        return packed, cone_constraint(group, packed)
    # Any real symmetric matrix of twice the order, not one of the embedding's shape: that is the
    # exact dual of the embedded block, and without it Clarabel stalls on a thousand buses.
    side = 2 * group.order
    folding = real_embedding(group.order, real=False).T @ real_embedding(side, real=True)
    free = cp.Variable(group.count * folding.shape[1])
    cone = cone_constraint(replace(group, order=side, real=True), free)
    return sp.kron(sp.eye_array(group.count), folding, "csr") @ free, cone


def _as_taken_by(name: str, cone: cp.Constraint) -> list[cp.Constraint]:
    """cvxpy 1.9 scrambles a batch for the solvers that take whole matrices, such as CVXOPT."""
    if isinstance(cone, cp.PSD) and cp.PSD in SOLVER_MAP_CONIC[name].SUPPORTED_CONSTRAINTS:
        return [cp.PSD(cone.expr[k]) for k in range(cone.expr.shape[0])]
    return [cone]


class _Dual:
    def __init__(self, program: _core.ConicProgram, name: str) -> None:
        self._program = program
        groups = block_groups(program)
        self._rows = np.concatenate([group.rows for group in groups] or [np.zeros(0, int)])
        self._equalities = len(program.b)
        parts = [_multipliers(group) for group in groups]
        self._cones = [each for _, cone in parts for each in _as_taken_by(name, cone)]
        self._multipliers = cp.hstack([cp.Variable(self._equalities), *(z for z, _ in parts)])
        self._slope = sp.vstack([program.A, program.F[self._rows]]).T @ self._multipliers
        self._value = np.concatenate([program.b, -program.g[self._rows]]) @ self._multipliers

    def optimum(self) -> cp.Problem:
        program = self._program
        curved = np.flatnonzero(program.quadratic)
        slope, value = self._slope, self._value
        if len(curved):
            root = cp.Variable(len(curved))  # √quadratic · x
            places = (curved, np.arange(len(curved)))
            shape = (len(program.linear), len(curved))
            slope = slope - sp.csr_array((np.sqrt(program.quadratic[curved]), places), shape) @ root
            value = value - cp.sum_squares(root) / 2
        return cp.Problem(cp.Minimize(-value), [slope == program.linear, *self._cones])

    def ray(self) -> cp.Problem:
        """cvxpy does not pass on a solver's proof that the dual is unbounded, so find one."""
        bounded = cp.norm_inf(self._multipliers) <= 1
        return cp.Problem(cp.Minimize(-self._value), [self._slope == 0, bounded, *self._cones])

    def read_multipliers(self, solution: _core.ConicSolution) -> None:
        found = self._multipliers.value
        if found is not None:
            z = np.zeros(len(self._program.g))
            z[self._rows] = found[self._equalities :]
            solution.y, solution.z = found[: self._equalities], z


def _run(
    problem: cp.Problem, name: str, verbose: bool, options: Callable[[], dict[str, Any]]
) -> str:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # accuracy is checked, not taken on trust
            # In steps: compiling counts against the time limit, and SCS's own status is needed.
            data, chain, inverse = problem.get_problem_data(
                name, verbose=verbose, canon_backend=cp.SCIPY_CANON_BACKEND, solver_opts=options()
            )
            answer = chain.solve_via_data(problem, data, verbose=verbose, solver_opts=options())
            if name in ("SCS", "DIFFCP") and answer["info"].get("status_val") == _SCS_INTERRUPTED:
                signal.raise_signal(signal.SIGINT)  # for the handler that SCS had displaced
                raise KeyboardInterrupt
            problem.unpack_results(answer, chain, inverse)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a Rust panic is no Exception
        logger.info("%s failed: %s", name, error)
        return str(cp.SOLVER_ERROR)
    seconds = problem.compilation_time
    logger.debug("cvxpy compiled in %.3f s", seconds, extra={"compile_seconds": seconds})
    return str(problem.status)


def solve_with_cvxpy(
    program: _core.ConicProgram, name: str, control: Control, threads: int
) -> _core.ConicSolution:
    def run(problem: cp.Problem, **more: float) -> str:
        def options() -> dict[str, Any]:
            return solver_options(name, control, threads, program.blocks) | more

        return _run(problem, name, control.verbose, options)

    dual = _Dual(program, name)
    problem = dual.optimum()
    status = run(problem)
    if status == cp.SOLVER_ERROR and name == "CLARABEL" and not control.stopped():
        # Free multipliers leave zero pivots, for which its default is sometimes too little.
        status = run(problem, static_regularization_constant=1e-6)
    solution = _core.ConicSolution()
    if status in _STATUSES and problem.constraints[0].dual_value is not None:
        solution.status = _STATUSES[status]
        solution.x = np.atleast_1d(problem.constraints[0].dual_value)
        solution.iterations = problem.solver_stats.num_iters or 0
        dual.read_multipliers(solution)
    elif not control.stopped() and run(dual.ray()) in _STATUSES:
        dual.read_multipliers(solution)
        if program.proves_infeasible(solution.y, solution.z):
            solution.status = _core.ConicStatus.INFEASIBLE
    return solution
