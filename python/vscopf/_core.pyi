"""The C++ core. Vectors here have one entry for each energised bus or each injector, per unit."""

import os
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vscopf._support.arrays import Complexes, Floats, Integers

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
    notes: list[str]
    def __init__(
        self, data: CaseData, pv: list[int] | None, fixed: dict[int, float], /
    ) -> None: ...
    def bus_columns(self) -> dict[str, Any]: ...
    def branch_columns(self) -> dict[str, Any]: ...
    def injector_columns(self) -> dict[str, Any]: ...
    def recovered_voltage(self, w: _Sparse, /) -> Complexes: ...
    def jacobian(self, voltage: Complexes, /) -> _Sparse: ...
    def sigma_min(self, voltage: Complexes, /) -> float: ...
    def singularity_side(self, voltage: Complexes, /) -> int: ...
    def lowest_triplets(self, voltage: Complexes, wanted: int, /) -> Triplets: ...

class Outage:
    branches: list[int]
    injectors: list[int]
    def __init__(self, branches: Sequence[int] = ..., injectors: Sequence[int] = ...) -> None: ...

class Stress:
    def __init__(
        self, reactive_limits: bool, sink: list[bool], source: list[bool], by_pmax: bool, /
    ) -> None: ...
    def check(self, grid: Grid, sink: str, source: str, /) -> None: ...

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
    worst_bus: int
    worst_mismatch: complex
    stuck: list[int]
    collapsed: Complexes | None
    short_curve: Curve | None

class Margin:
    cut_off: list[int]
    flow: Flow
    today: FlowSolution
    curve: Curve | None
    at_end: FlowSolution
    at_waypoint: FlowSolution | None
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
    solver: str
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

class State: ...
class Variable: ...
class Values: ...

class Problem:
    cost_scale: float
    def add_opf(self, grid: Grid, /) -> State: ...
    def active_output(self, state: State, injector: int, /) -> Variable: ...
    def link(
        self, terms: Sequence[tuple[Variable, float]], lower: float, upper: float, /
    ) -> None: ...
    def stored_values(self) -> Values: ...
    def values_at(self, voltage: Complexes, outputs: Complexes, /) -> Values: ...

class Bound:
    status: Literal["solved", "inaccurate", "infeasible"]
    objective: float
    lower_bound: float
    cost: float
    with_lmi: bool
    lmi_sigma: float
    rounds: int
    solver: str
    solution: ConicSolution

class ConicForm:
    pattern: Pattern
    cost_scale: float
    def base_state(self, problem: Problem, x: Floats, /) -> tuple[_Sparse, Complexes]: ...

class Relaxations:
    def cliques(self, with_lmi: bool, /) -> list[list[int]]: ...
    def assembled(self, with_lmi: bool, /) -> ConicForm: ...
    def program(self, sigma: float, whole_lmi: bool, /) -> ConicProgram: ...
    def solve(
        self, sigma: float, whole_lmi: bool = ..., voltage: Complexes | None = ...
    ) -> Bound: ...
    def solve_penalised(
        self, sigma: float, whole_lmi: bool, voltage: Complexes, penalty: float, last: Bound, /
    ) -> Bound: ...

class Tightener:
    bound: float
    contraction: float
    def __init__(
        self,
        problem: Problem,
        form: ConicForm,
        sigma: float,
        cutoff: float,
        voltage: Complexes,
        outputs: Complexes,
        /,
    ) -> None: ...
    def round(self) -> bool: ...
    def split(self) -> bool: ...
    def excess(self, voltage: Complexes, outputs: Complexes, /) -> float: ...

class NonlinearProgram:
    lower: Floats
    upper: Floats
    start: Floats
    row_lower: Floats
    row_upper: Floats
    jacobian_rows: NDArray[np.intc]
    jacobian_columns: NDArray[np.intc]
    hessian_rows: NDArray[np.intc]
    hessian_columns: NDArray[np.intc]
    dense_rows: int
    def objective(self, x: Floats, /) -> float: ...
    def gradient(self, x: Floats, /) -> Floats: ...
    def constraint_values(self, x: Floats, /) -> Floats: ...
    def jacobian(self, x: Floats, /) -> Floats: ...
    def hessian(self, x: Floats, objective_weight: float, multipliers: Floats, /) -> Floats: ...

def polar_program(
    problem: Problem,
    start: Values,
    cost_weight: float,
    proximity: float = ...,
    probes: Triplets | None = ...,
    sigma: float = ...,
    penalty: float = ...,
    follow: bool = ...,
) -> NonlinearProgram: ...

class Multipliers:
    rows: Floats
    lower: Floats
    upper: Floats
    def __init__(self, rows: Floats, lower: Floats, upper: Floats, /) -> None: ...

class LocalSettings:
    most_iterations: int
    adaptive: bool
    warm: Multipliers | None
    barrier: float
    push: float
    def __init__(self) -> None: ...

class LocalSolution:
    x: Floats
    multipliers: Multipliers
    converged: bool
    solver: str
    status: str
    iterations: int
    def __init__(
        self,
        x: Floats,
        multipliers: Multipliers,
        converged: bool,
        solver: str,
        status: str,
        iterations: int,
        /,
    ) -> None: ...

class LocalProgress:
    iteration: int
    restoring: bool
    objective: float
    violation: float
    dual_error: float
    barrier: float
    shift: float
    step: float

class NativeLocalSolver:
    def __init__(self) -> None: ...
    def solve(
        self,
        program: NonlinearProgram,
        settings: LocalSettings,
        observe: Callable[[LocalProgress], None] | None = None,
    ) -> LocalSolution: ...

# Factors, the coefficients of the cosine and the sine, and the two angles if there are any.
_Terms: TypeAlias = Sequence[tuple[Sequence[int], float, float, Sequence[int]]]

# A variable is (lower, upper, start, node), and a row (lower, upper, node, terms).
def program_of_terms(
    variables: Sequence[tuple[float, float, float, int]],
    objective: _Terms,
    rows: Sequence[tuple[float, float, int, _Terms]],
    /,
) -> NonlinearProgram: ...

class Solvers:
    def __init__(
        self,
        *,
        local: Callable[[NonlinearProgram, LocalSettings], LocalSolution],
        conic: Callable[[ConicProgram], ConicSolution],
        predict: Callable[[list[int]], float],
        recover: Callable[[_Sparse], Complexes],
        interrupted: Callable[[], bool],
        report: Callable[[str], None],
        enter_stage: Callable[[str], None],
        leave_stage: Callable[[], None],
        bound: int,
        gap_tolerance: float,
        side_by_side: bool,
        threads: int,
    ) -> None: ...

_Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unreached"]

# The status, the bound, the gap, and whether a bound above the cost was discarded.
def claim(
    cost: float | None, bounds: Sequence[float], cost_scale: float, gap_tolerance: float, /
) -> tuple[_Status, float | None, float | None, bool, int]: ...

class MuColumns:
    bus: Floats
    gen: Floats
    branch: Floats
    dcline: Floats

class VerifiedDispatch:
    voltage: Complexes
    outputs: Complexes
    cost: float
    violation: float
    binding: list[Limit]
    local_solver: Literal["native", "ipopt", ""]
    prices: Complexes | None
    mu: MuColumns | None
    sigma_price: float | None

class Answer:
    status: _Status
    message: str
    notes: list[str]
    dispatch: VerifiedDispatch | None
    sigma_required: float | None
    sigma_min: float | None
    opf_cost: float | None
    opf_sigma: float | None
    sigma_ceiling: float | None
    lower_bound: float | None
    gap: float | None
    bound: Literal["plain", "capped", "lmi", "tight", ""]
    conic_solver: str

class Dispatcher:
    problem: Problem
    relaxations: Relaxations
    failure: str
    plain_optimum: tuple[float, Schedule] | None  # with its σ_min
    def __init__(self, problem: Problem, solvers: Solvers, /) -> None: ...
    def find_optima(self, first: Values | None = ...) -> None: ...
    def prove_infeasible(self) -> bool: ...
    def at_threshold(self, sigma: float | None, warm: Values | None = ...) -> Answer: ...
    def at_peak(self) -> Answer: ...

class Schedule:
    voltage: Complexes
    outputs: Complexes
    capacitors: Floats
    def __init__(
        self, voltage: Complexes, outputs: Complexes, capacitors: Floats = ..., /
    ) -> None: ...

class SecureAnswer(Answer):
    reached: list[float]
    traced_to: list[float]
    prices: list[float]
    binding: list[int]
    only_together: bool

class SecureDispatcher:
    def __init__(
        self,
        plain: Dispatcher,
        margins: list[tuple[Outage, float]],
        stress: Stress,
        screener: Callable[[Schedule, list[int], list[float]], list[float]],
        /,
    ) -> None: ...
    def cheapest(
        self, sigma: float | None, warm: Values | None, fallback: Schedule | None, /
    ) -> SecureAnswer: ...
    def largest(self) -> SecureAnswer: ...
    def least_capacitors(self, candidates: list[int], largest: float, /) -> Schedule | None: ...

class IntactMargins:
    after: float | None
    after_mw: float | None
    before: float | None
    before_mw: float | None
    notes: list[str]

def intact_margins(
    grid: Grid,
    dispatch: Schedule,
    plain: Schedule | None,
    stress: Stress,
    raised_sigma: bool,
    interrupted: Callable[[], bool],
    seconds: float | None,
    /,
) -> IntactMargins: ...
def spare_seconds(run_seconds: float, /) -> float: ...
def obstacles(grid: Grid, blocking: list[tuple[Outage, float]], only_together: bool, /) -> str: ...
def outage_kind(grid: Grid, outage: Outage, /) -> Literal["held", "islanded", "slack_lost"]: ...
def cut_off_buses(grid: Grid, outage: Outage, /) -> list[int]: ...
def growing_load(grid: Grid, outputs: Complexes, stress: Stress, /) -> float: ...
def tracer_for(grid: Grid, schedule: Schedule, stress: Stress, /) -> MarginTracer: ...
def trace_required(
    tracer: MarginTracer,
    outage: Outage,
    target: float,
    further: float,
    interrupted: Callable[[], bool] | None,
    /,
) -> Margin: ...

class MarginSensitivity:
    to_capacitor: Floats
    to_shedding: Floats

def margin_sensitivity(tracer: MarginTracer, curve: Curve, /) -> MarginSensitivity | None: ...
def loadings_at_upper_limits(tracer: MarginTracer, curve: Curve, /) -> Floats: ...
def qv_curve(
    tracer: MarginTracer, today: Flow, bus: int, interrupted: Callable[[], bool], /
) -> list[tuple[float, float]]: ...

class Remedy:
    limits: list[Limit]
    dispatch: Schedule

def least_easing(
    grid: Grid,
    margins: list[tuple[Outage, float]],
    stress: Stress,
    sigma: float,
    fixed: list[int],
    start: Schedule | None,
    solvers: Solvers,
    /,
) -> Remedy | None: ...

class Plan:
    output: Complexes
    share: Floats
    fraction: Floats
    magnitude: Floats

class Planned:
    plan: Plan
    dispatches: list[Schedule]
    local_solver: Literal["", "native", "ipopt"]
    held_sigma: list[int]
    held_loading: list[int]

class SampleTargets:
    def __init__(self, sigma: float, loading: float | None, stress: Stress, /) -> None: ...

class SampleCheck:
    cost: float
    violation: float
    sigma_min: float
    loading: float
    fault: str

class Trial:
    at_set_points: bool
    within_band: bool
    saturated: bool
    check: SampleCheck

class Planner:
    def __init__(
        self,
        grids: list[Grid],
        weights: list[float],
        intermittent: list[int],
        band: float,
        targets: SampleTargets,
        solvers: Solvers,
        /,
    ) -> None: ...
    def find(self, separate: list[Schedule], /) -> Planned: ...
    def bound(self, planned: Planned, most_seconds: float, /) -> tuple[float | None, list[str]]: ...

def check_sample(
    grid: Grid, targets: SampleTargets, plan: Plan, dispatch: Schedule, /
) -> SampleCheck: ...
def try_plan(grid: Grid, plan: Plan, targets: SampleTargets, solvers: Solvers, /) -> Trial: ...
def stressed_states_text(states: int, /) -> str: ...
