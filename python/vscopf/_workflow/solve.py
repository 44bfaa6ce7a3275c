"""The main job: the cheapest verified dispatch that holds σ_c, and the most stable one."""

from collections.abc import Mapping
from functools import partial
from typing import Literal

import numpy as np

from vscopf._case.load import CaseSource, load_case
from vscopf._conic.choice import ConicSolver
from vscopf._control import Control
from vscopf._errors import OptionError
from vscopf._local.steps import Start
from vscopf._network import InjectorKind, Network, PvChoice
from vscopf._options import GAP_TOLERANCE, non_negative, one_of, threshold
from vscopf._results.result import Relaxation, Result
from vscopf._workflow.search import Search
from vscopf._workflow.verdict import Verdict

BoundChoice = Literal["auto", "lmi", "plain", "none"]
BOUND_CHOICES = ("auto", "lmi", "plain", "none")


def solve(
    case: CaseSource,
    *,
    sigma: float | None = None,
    margin: float | None = None,
    pv: PvChoice = "case",
    fixed_voltages: Mapping[int, float] | None = None,
    solver: str = "auto",
    bound: BoundChoice = "auto",
    gap_tolerance: float = GAP_TOLERANCE,
    warm_start: Result | Relaxation | None = None,
    time_limit: float | None = None,
    memory_limit_mb: float | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    verbose: bool = False,
) -> Result:
    """Find the cheapest dispatch with σ_min(J) ≥ σ_c, verify it, and bound its cost from below.

    Args:
        case: Anything that `load_case` takes.
        sigma: σ_c. With neither this nor `margin`, the plain AC-OPF is solved.
        margin: Sets σ_c = (1 + margin) σ₁, where σ₁ is σ_min at the plain OPF's solution.
        pv: The Jacobian's PV buses: "case", "none" or bus numbers.
        fixed_voltages: Magnitudes, per unit by bus number, that replace those buses' limits.
        solver: "auto", "native", or a cvxpy solver that takes PSD cones.
        bound: The relaxation behind the bound. "auto" adds the LMI where it is predicted to be
            quick and the plain bound leaves a gap.
        gap_tolerance: The largest gap that is called optimal.
        warm_start: An earlier result on the same buses and generators.
        time_limit: Seconds, after which the best verified point so far is returned.
        memory_limit_mb: For a conic solve. By default, what the machine has free.
        threads: For a conic solve. By default, chosen by its size.
        progress: Whether to draw a progress line. By default, on a terminal.
        verbose: Whether the solvers print their iterations.
    """
    sigma, margin = threshold(sigma, margin)
    gap_tolerance = non_negative("gap_tolerance", gap_tolerance)
    control = Control(time_limit, verbose)
    search = new_search(case, pv, fixed_voltages, control, solver, bound, threads, memory_limit_mb)
    warm = None if warm_start is None else start_from(search.network, warm_start)

    job = partial(cheapest_dispatch, search, sigma, margin, gap_tolerance, warm)
    return control.run("solve", progress, job)


def cheapest_dispatch(
    search: Search,
    sigma: float | None,
    margin: float | None,
    gap_tolerance: float,
    warm: Start | None = None,
) -> Result:
    # σ₁ must not depend on the warm start, so that only refinement starts from it.
    plain = search.plain_optimum(gap_tolerance, warm if sigma is None and margin is None else None)
    if margin is not None and plain is not None and np.isfinite(plain.sigma_min):
        sigma = (1 + margin) * plain.sigma_min
    return Verdict(search, plain, gap_tolerance).at_threshold(sigma, warm)


def max_sigma(
    case: CaseSource,
    *,
    pv: PvChoice = "case",
    fixed_voltages: Mapping[int, float] | None = None,
    solver: str = "auto",
    bound: BoundChoice = "auto",
    gap_tolerance: float = GAP_TOLERANCE,
    time_limit: float | None = None,
    memory_limit_mb: float | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    verbose: bool = False,
) -> Result:
    """Find the verified dispatch with the largest σ_min, by local search.

    The arguments are those of `solve`. The bound and the gap are on the cost at that σ_min.
    """
    gap_tolerance = non_negative("gap_tolerance", gap_tolerance)
    control = Control(time_limit, verbose)
    search = new_search(case, pv, fixed_voltages, control, solver, bound, threads, memory_limit_mb)

    def job() -> Result:
        return Verdict(search, search.plain_optimum(gap_tolerance), gap_tolerance).at_peak()

    return control.run("max-sigma", progress, job)


def new_search(
    case: CaseSource,
    pv: PvChoice,
    fixed_voltages: Mapping[int, float] | None,
    control: Control,
    solver: str = "auto",
    bound: str = "auto",
    threads: int | None = None,
    memory_limit_mb: float | None = None,
) -> Search:
    one_of("bound", bound, BOUND_CHOICES)
    with control.stage("import"):
        conic = ConicSolver(solver, control, threads, memory_limit_mb)
    with control.stage("load"):
        return Search(Network(load_case(case), pv, fixed_voltages), control, conic, bound)


def start_from(network: Network, earlier: Result | Relaxation) -> Start:
    """An earlier result as a starting point. What was out of service then starts as stored."""
    if not isinstance(earlier, Result | Relaxation):
        raise OptionError(f"warm_start must be an earlier result, not {type(earlier).__name__}")
    bus, gen, case = earlier.bus, earlier.gen, network.case
    if bus is None or gen is None:
        raise OptionError(f"warm_start is {earlier.status}, and has no dispatch to start from")
    if (len(bus), len(gen)) != (len(case.bus), len(case.gen)) or not np.array_equal(
        bus.id[network.buses.row], network.buses.id
    ):
        raise OptionError(
            f"warm_start has {len(bus)} buses and {len(gen)} generators that are not the "
            f"{len(case.bus)} and {len(case.gen)} of {case.name}"
        )
    voltage = bus.voltage()[network.buses.row]
    outputs = network.injectors.output.copy()
    is_gen = network.injectors.kind == InjectorKind.GENERATOR
    rows = network.injectors.row[is_gen]
    outputs[is_gen] = (gen.pg_mw[rows] + 1j * gen.qg_mvar[rows]) / case.base_mva
    return Start(np.where(np.abs(voltage) > 0, voltage, network.buses.voltage), outputs)
