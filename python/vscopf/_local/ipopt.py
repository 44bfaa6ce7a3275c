"""Ipopt through its C interface, from the shared library in the casadi wheel.

casadi's own interface would take our derivatives only through its slower callback objects, and
offers no way to hand over row scaling.
"""

import ctypes
import functools
import importlib.util
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from vscopf import _core
from vscopf._arrays import Floats
from vscopf._errors import SolverError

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


@dataclass(frozen=True)
class Multipliers:
    rows: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class IpoptSolution:
    x: Floats
    multipliers: Multipliers
    converged: bool
    status: str
    iterations: int


@functools.cache
def _library() -> ctypes.CDLL:
    spec = importlib.util.find_spec("casadi")
    folder = Path(spec.origin).parent if spec and spec.origin else None
    names = ("libipopt.so.3", "libipopt.so", "libipopt*.dylib", "libipopt*.dll")
    found = [path for name in names for path in sorted(folder.glob(name))] if folder else []
    if not found:
        raise SolverError("Ipopt was not found; it comes with the casadi wheel: pip install casadi")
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

    def __init__(self, program: _core.PolarProgram, stopped: Callable[[], bool]) -> None:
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


def _row_scaling(program: _core.PolarProgram) -> Floats:
    # Ipopt's own rule for rows. Its rule for the objective would rescale warm-start barriers.
    largest = np.full(len(program.row_lower), 100.0)
    np.maximum.at(largest, program.jacobian_rows, np.abs(program.jacobian(program.start)))
    return np.asarray(100 / largest, dtype=float)


def solve_locally(
    program: _core.PolarProgram,
    options: Options,
    stopped: Callable[[], bool],
    warm: Multipliers | None = None,
) -> IpoptSolution:
    library = _library()
    x = program.start
    n, m = len(x), len(program.row_lower)
    first = warm or Multipliers(np.zeros(m), np.zeros(n), np.zeros(n))
    found = Multipliers(first.rows.copy(), first.lower.copy(), first.upper.copy())
    callbacks = _Callbacks(program, stopped)
    variables, rows = (n, program.lower, program.upper), (m, program.row_lower, program.row_upper)
    sizes = (len(program.jacobian_rows), len(program.hessian_rows))
    problem = library.CreateIpoptProblem(*variables, *rows, *sizes, 0, *callbacks.evaluators)
    if not problem:
        raise SolverError("Ipopt refused the problem")
    fixed: Options = {
        "sb": "yes",
        "option_file_name": "",
        "nlp_scaling_method": "user-scaling",
        "warm_start_init_point": "yes" if warm else "no",
    }
    try:
        for name, value in {**fixed, **options}.items():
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
        code = library.IpoptSolve(
            problem, x, None, None, found.rows, found.lower, found.upper, None
        )
    finally:
        library.FreeIpoptProblem(problem)
    if callbacks.error is not None:
        raise callbacks.error
    status = _STATUSES.get(code, f"failed with code {code}")
    return IpoptSolution(x, found, code in (0, 1), status, callbacks.iterations)
