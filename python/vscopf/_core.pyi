"""The C++ core. Vectors here have one entry for each energised bus or each injector, per unit."""

import os
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vscopf._arrays import Complexes, Floats, Integers

_Sparse: TypeAlias = Any

version: str

class CaseData:
    name: str
    base_mva: float
    bus: Floats
    gen: Floats
    branch: Floats
    gencost: Floats
    dcline: Floats
    dclinecost: Floats
    bus_names: list[str]
    unmodelled: list[str]
    def complete_columns(self) -> None: ...

def read_matpower(path: str | os.PathLike[str]) -> CaseData: ...

class Triplets:
    sigma: Floats
    left: Floats
    right: Floats

class Grid:
    admittance: _Sparse
    minimises_losses: bool
    cost_refusal: str
    warnings: list[str]
    def __init__(
        self, data: CaseData, pv: list[int] | None, fixed: dict[int, float], /
    ) -> None: ...
    def bus_columns(self) -> dict[str, Any]: ...
    def branch_columns(self) -> dict[str, Any]: ...
    def injector_columns(self) -> dict[str, Any]: ...
    def plausible_voltage(self) -> Complexes: ...
    def idle_voltage(self) -> Complexes: ...
    def cost(self, outputs: Complexes, /) -> float: ...
    def jacobian(self, voltage: Complexes, /) -> _Sparse: ...
    def sigma_min(self, voltage: Complexes, /) -> float: ...
    def singularity_side(self, voltage: Complexes, /) -> int: ...
    def lowest_triplets(self, voltage: Complexes, wanted: int, /) -> Triplets: ...
    def triplets_within(self, voltage: Complexes, span: Floats, /) -> Triplets: ...

class Outage:
    branches: list[int]
    injectors: list[int]
    def __init__(self, branches: Sequence[int] = ..., injectors: Sequence[int] = ...) -> None: ...

class Stress:
    def __init__(
        self, reactive_limits: bool, sink: list[bool], source: list[bool], by_pmax: bool, /
    ) -> None: ...

class FlowSolution:
    voltage: Complexes
    outputs: Complexes
    loss: float

class Curve:
    end: Literal["nose", "reactive_limit", "not_found", "target"]
    loading: float
    points: list[tuple[float, Complexes]]

class Flow:
    converged: bool
    iterations: int
    stuck: list[int]
    collapsed: Complexes | None
    short_curve: Curve | None

class Margin:
    cut_off: list[int]
    flow: Flow
    today: FlowSolution
    curve: Curve | None
    at_end: FlowSolution
    load: float

class MarginTracer:
    def __init__(
        self, grid: Grid, stress: Stress, tolerance: float = ..., most_iterations: int = ...
    ) -> None: ...
    def grid_after(self, outage: Outage, /) -> Grid: ...
    def margin(
        self,
        outage: Outage,
        target: float,
        keep_points: bool = ...,
        interrupted: Callable[[], bool] | None = ...,
    ) -> Margin: ...

class Limit:
    def fields(self) -> tuple[str, str, int, int, float, float]: ...

TOLERANCE: float

def branch_flows(grid: Grid, voltage: Complexes, /) -> tuple[Complexes, Complexes]: ...
def power_mismatch(grid: Grid, voltage: Complexes, outputs: Complexes, /) -> Complexes: ...
def largest_violation(grid: Grid, voltage: Complexes, outputs: Complexes, /) -> float: ...
def violated_limits(grid: Grid, voltage: Complexes, outputs: Complexes, /) -> list[Limit]: ...
def binding_limits(grid: Grid, voltage: Complexes, outputs: Complexes, /) -> list[Limit]: ...
def holds_sigma(sigma_min: float, required: float, /) -> bool: ...

class Pattern:
    size: int
    def __init__(self, grid: Grid, squared: bool) -> None: ...
    def edges(self) -> tuple[Integers, Integers]: ...
    def real_matrix(self, forms: _Sparse, row: int, /) -> _Sparse: ...
    def injection_forms(self, grid: Grid, /) -> tuple[_Sparse, _Sparse]: ...
    def flow_forms(self, grid: Grid, from_end: bool, /) -> tuple[_Sparse, _Sparse]: ...

class LmiMap:
    order: int
    row: list[int]
    column: list[int]
    coefficients: _Sparse
    def __init__(self, grid: Grid, pattern: Pattern, /) -> None: ...
    def evaluate(self, w: Floats, /) -> _Sparse: ...

class OpfModel:
    pattern: Pattern
    cost_scale: float
    def __init__(self, grid: Grid, /) -> None: ...

class ConicProgram:
    quadratic: Floats
    linear: Floats
    constant: float
    A: _Sparse
    b: Floats
    F: _Sparse
    g: Floats
    blocks: list[int]
    box_lower: Floats
    box_upper: Floats
    def objective_value(self, x: Floats) -> float: ...
    def primal_violation(self, x: Floats) -> float: ...
    def checked_bound(self, y: Floats, z: Floats) -> float: ...
    def proves_infeasible(self, y: Floats, z: Floats) -> bool: ...

class ConicStatus:
    SOLVED: ClassVar[ConicStatus]
    INACCURATE: ClassVar[ConicStatus]
    INFEASIBLE: ClassVar[ConicStatus]
    STOPPED: ClassVar[ConicStatus]
    FAILED: ClassVar[ConicStatus]
    name: str

class ConicIteration:
    primal_objective: float
    dual_objective: float
    complementarity: float
    primal_residual: float
    dual_residual: float

class ConicSolution:
    status: ConicStatus
    x: Floats
    y: Floats
    z: Floats
    iterations: int
    history: list[ConicIteration]

def predict_natively(orders: Sequence[int], /) -> tuple[float, float]: ...
def solve_natively(
    program: ConicProgram,
    threads: int = ...,
    time_limit: float = ...,
    memory_limit: float = ...,
    most_iterations: int = ...,
    interrupted: Callable[[], bool] | None = ...,
) -> ConicSolution: ...
def checks_out(program: ConicProgram, solution: ConicSolution, /) -> bool: ...

class Decomposition:
    cliques: list[list[int]]
    def __init__(self, grid: Grid, with_lmi: bool, /) -> None: ...

class RelaxationStatus:
    SOLVED: ClassVar[RelaxationStatus]
    INACCURATE: ClassVar[RelaxationStatus]
    INFEASIBLE: ClassVar[RelaxationStatus]

class RoundOutcome:
    status: RelaxationStatus
    objective: float
    lower_bound: float
    lmi_sigma: float
    rounds: int
    solution: ConicSolution
    basis: Floats

MOST_LMI_ROUNDS: int

class RelaxedOpf:
    model: OpfModel
    def __init__(self, grid: Grid, decomposition: Decomposition, /) -> None: ...
    def plain_program(self) -> ConicProgram: ...
    def subspace_program(self, sigma: float, basis: Floats, /) -> ConicProgram: ...
    def whole_program(self, sigma: float, /) -> ConicProgram: ...
    def solve(
        self,
        grid: Grid,
        solver: Callable[[ConicProgram], ConicSolution],
        sigma: float,
        whole_lmi: bool,
        most_rounds: int,
        enough: float,
        voltage: Complexes,
    ) -> RoundOutcome: ...

class PolarProgram:
    lower: Floats
    upper: Floats
    start: Floats
    row_lower: Floats
    row_upper: Floats
    jacobian_rows: NDArray[np.intc]
    jacobian_columns: NDArray[np.intc]
    hessian_rows: NDArray[np.intc]
    hessian_columns: NDArray[np.intc]
    def objective(self, x: Floats, /) -> float: ...
    def gradient(self, x: Floats, /) -> Floats: ...
    def constraint_values(self, x: Floats, /) -> Floats: ...
    def jacobian(self, x: Floats, /) -> Floats: ...
    def hessian(self, x: Floats, objective_weight: float, multipliers: Floats, /) -> Floats: ...

class StableOpf:
    program: PolarProgram
    plain_variables: int
    plain_constraints: int
    def __init__(
        self,
        grid: Grid,
        model: OpfModel,
        voltage: Complexes,
        outputs: Complexes,
        cost_weight: float,
        proximity: float = ...,
        probes: Triplets | None = ...,
        sigma: float = ...,
        penalty: float = ...,
        follow: bool = ...,
    ) -> None: ...
    def pressure(self, multipliers: Floats, /) -> Floats: ...
    def multipliers_for(self, pressure: Floats, /) -> tuple[Floats, Floats]: ...
