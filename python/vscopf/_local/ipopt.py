"""Ipopt through its C interface, from the shared library in the casadi wheel.

casadi's own interface would take our derivatives only through its slower callback objects, and
offers no way to hand over row scaling.
"""

import ctypes
import functools
import importlib.util
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from vscopf import _core
from vscopf._support.arrays import Floats
from vscopf._support.control import Control
from vscopf._support.errors import SolverError
from vscopf._support.progress import logger

_INT, _REAL, _BOOL, _POINTER = ctypes.c_int, ctypes.c_double, ctypes.c_bool, ctypes.c_void_p
_VECTOR = np.ctypeslib.ndpointer(np.float64, flags="C")
_OBJECTIVE = ctypes.CFUNCTYPE(_BOOL, _INT, _POINTER, _BOOL, _POINTER, _POINTER)
_CONSTRAINTS = ctypes.CFUNCTYPE(_BOOL, _INT, _POINTER, _BOOL, _INT, _POINTER, _POINTER)
_JACOBIAN = ctypes.CFUNCTYPE(_BOOL, _INT, _POINTER, _BOOL, _INT, _INT, *[_POINTER] * 4)
_HESSIAN = ctypes.CFUNCTYPE(
    _BOOL, _INT, _POINTER, _BOOL, _REAL, _INT, _POINTER, _BOOL, _INT, *[_POINTER] * 4
)
_PROGRESS = ctypes.CFUNCTYPE(_BOOL, _INT, _INT, *[_REAL] * 8, _INT, _POINTER)

_STATUSES = {
    0: "converged",
    1: "converged loosely",
    2: "ended at a locally infeasible point",
    3: "stalled",
    4: "diverged",
    5: "was stopped",
    -1: "ran out of iterations",
    -2: "could not restore feasibility",
    -3: "could not compute a step",
    -10: "has too few degrees of freedom",
    -102: "ran out of memory",
}

Options = Mapping[str, str | int | float]

_OPTIONS: Options = {
    "sb": "yes",
    "option_file_name": "",
    "nlp_scaling_method": "user-scaling",
    "tol": 1e-8,
    "constr_viol_tol": 1e-7,
    "acceptable_tol": 1e-5,
    "acceptable_iter": 6,
    "acceptable_constr_viol_tol": 5e-7,
    "acceptable_compl_inf_tol": 1e-6,
    "bound_relax_factor": 1e-9,
    "honor_original_bounds": "no",
    "mumps_permuting_scaling": 0,
    "mumps_mem_percent": 100,
    "min_refinement_steps": 0,
}
_PUSHES = ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push")


@functools.cache
def _library() -> ctypes.CDLL:
    spec = importlib.util.find_spec("casadi")
    folder = Path(spec.origin).parent if spec and spec.origin else None
    names = ("libipopt.so.3", "libipopt.so", "libipopt*.dylib", "libipopt*.dll")
    found = [path for name in names for path in sorted(folder.glob(name))] if folder else []
    if not found:
        raise SolverError('Ipopt was not found; it is an extra: pip install "vscopf[ipopt]"')
    try:
        library = ctypes.CDLL(str(found[0]))
    except OSError as error:
        raise SolverError(f"Ipopt could not be loaded from the casadi wheel: {error}") from error
    sizes = (_INT, _VECTOR, _VECTOR, _INT, _VECTOR, _VECTOR, _INT, _INT, _INT)
    callbacks = (_OBJECTIVE, _CONSTRAINTS, _OBJECTIVE, _JACOBIAN, _HESSIAN)
    signatures: dict[str, tuple[Any, ...]] = {
        "CreateIpoptProblem": (_POINTER, *sizes, *callbacks),
        "FreeIpoptProblem": (None, _POINTER),
        "AddIpoptStrOption": (_BOOL, _POINTER, ctypes.c_char_p, ctypes.c_char_p),
        "AddIpoptNumOption": (_BOOL, _POINTER, ctypes.c_char_p, _REAL),
        "AddIpoptIntOption": (_BOOL, _POINTER, ctypes.c_char_p, _INT),
        "SetIpoptProblemScaling": (_BOOL, _POINTER, _REAL, _POINTER, _VECTOR),
        "SetIntermediateCallback": (_BOOL, _POINTER, _PROGRESS),
        "IpoptSolve": (_INT, _POINTER, _VECTOR, _POINTER, _POINTER, *[_VECTOR] * 3, _POINTER),
    }
    for name, (result, *arguments) in signatures.items():
        getattr(library, name).restype = result
        getattr(library, name).argtypes = arguments
    return library


def _view(address: int, size: int, kind: Any = _REAL) -> Any:
    dtype = np.float64 if kind is _REAL else np.intc
    return np.frombuffer((kind * size).from_address(address), dtype) if size else np.empty(0)


class _Callbacks:
    """Ipopt's view of a program. An exception cannot cross C, so it is kept for afterwards."""

    def __init__(self, program: _core.NonlinearProgram, stopped: Callable[[], bool]) -> None:
        self._program = program
        self._stopped = stopped
        self.iterations = 0
        self.error: Exception | None = None
        self.evaluators = (
            _OBJECTIVE(self._guarded(self._objective)),
            _CONSTRAINTS(self._guarded(self._constraints)),
            _OBJECTIVE(self._guarded(self._gradient)),
            _JACOBIAN(self._guarded(self._jacobian)),
            _HESSIAN(self._guarded(self._hessian)),
        )
        self.progress = _PROGRESS(self._progress)

    def _guarded(self, callback: Callable[..., None]) -> Callable[..., bool]:
        def call(*arguments: Any) -> bool:
            try:
                callback(*arguments)
            except Exception as error:
                self.error = error
            return self.error is None

        return call

    def _objective(self, n: int, x: int, _new: bool, out: int, _data: int) -> None:
        _view(out, 1)[0] = self._program.objective(_view(x, n))

    def _gradient(self, n: int, x: int, _new: bool, out: int, _data: int) -> None:
        _view(out, n)[:] = self._program.gradient(_view(x, n))

    def _constraints(self, n: int, x: int, _new: bool, m: int, out: int, _data: int) -> None:
        _view(out, m)[:] = self._program.constraint_values(_view(x, n))

    def _jacobian(self, *arguments: Any) -> None:
        n, x, _, _, size, rows, columns, out, _ = arguments
        if out:
            _view(out, size)[:] = self._program.jacobian(_view(x, n))
        else:
            _view(rows, size, _INT)[:] = self._program.jacobian_rows
            _view(columns, size, _INT)[:] = self._program.jacobian_columns

    def _hessian(self, *arguments: Any) -> None:
        n, x, _, weight, m, multipliers, _, size, rows, columns, out, _ = arguments
        if out:
            _view(out, size)[:] = self._program.hessian(_view(x, n), weight, _view(multipliers, m))
        else:
            _view(rows, size, _INT)[:] = self._program.hessian_rows
            _view(columns, size, _INT)[:] = self._program.hessian_columns

    def _progress(self, _mode: int, iteration: int, *_: Any) -> bool:
        self.iterations = iteration
        return self.error is None and not self._stopped()


def _row_scaling(program: _core.NonlinearProgram) -> Floats:
    # Ipopt's own rule for rows. Its rule for the objective would rescale warm-start barriers.
    largest = np.full(len(program.row_lower), 100.0)
    np.maximum.at(largest, program.jacobian_rows, np.abs(program.jacobian(program.start)))
    return np.asarray(100 / largest, dtype=float)


def _options(program: _core.NonlinearProgram, settings: _core.LocalSettings) -> Options:
    options = {
        **_OPTIONS,
        "max_iter": settings.most_iterations,
        "mu_strategy": "adaptive" if settings.adaptive else "monotone",
        # Nested dissection for several probes; else minimum degree that sets dense rows aside.
        "mumps_pivot_order": 5 if program.dense_rows > 2 else 6,
    }
    if settings.warm is None:
        return options
    pushes = {f"warm_start_{name}": settings.push for name in _PUSHES}
    return {**options, **pushes, "warm_start_init_point": "yes", "mu_init": settings.barrier}


def solve_with_ipopt(
    program: _core.NonlinearProgram, settings: _core.LocalSettings, control: Control
) -> _core.LocalSolution:
    library = _library()
    x = program.start
    n, m = len(x), len(program.row_lower)
    first = settings.warm or _core.Multipliers(np.zeros(m), np.zeros(n), np.zeros(n))
    found = (first.rows.copy(), first.lower.copy(), first.upper.copy())
    options = {**_options(program, settings), "print_level": 5 if control.verbose else 0}
    callbacks = _Callbacks(program, control.stopped)
    variables, rows = (n, program.lower, program.upper), (m, program.row_lower, program.row_upper)
    sizes = (len(program.jacobian_rows), len(program.hessian_rows))
    problem = library.CreateIpoptProblem(*variables, *rows, *sizes, 0, *callbacks.evaluators)
    if not problem:
        raise SolverError("Ipopt refused the problem")
    try:
        for name, value in options.items():
            if isinstance(value, str):
                taken = library.AddIpoptStrOption(problem, name.encode(), value.encode())
            elif isinstance(value, int):
                taken = library.AddIpoptIntOption(problem, name.encode(), value)
            else:
                taken = library.AddIpoptNumOption(problem, name.encode(), value)
            if not taken:
                raise SolverError(f"Ipopt refused its option {name} = {value}")
        library.SetIpoptProblemScaling(problem, 1.0, None, _row_scaling(program))
        library.SetIntermediateCallback(problem, callbacks.progress)
        code = library.IpoptSolve(problem, x, None, None, *found, None)
    finally:
        library.FreeIpoptProblem(problem)
    if callbacks.error is not None:
        raise callbacks.error
    status = _STATUSES.get(code, f"failed with code {code}")
    logger.debug("Ipopt %s after %d iterations", status, callbacks.iterations)
    multipliers = _core.Multipliers(*found)
    return _core.LocalSolution(
        x, multipliers, code in (0, 1), "ipopt", status, callbacks.iterations
    )
