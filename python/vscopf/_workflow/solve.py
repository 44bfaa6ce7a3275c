"""The main job: the cheapest verified dispatch that holds σ_c, and the most stable one."""

from collections.abc import Mapping
from concurrent.futures import Executor
from functools import partial

import numpy as np

from vscopf import _core
from vscopf._case.load import CaseSource
from vscopf._grid.network import PvChoice
from vscopf._grid.stress import BusChoice, PickupChoice, Stress
from vscopf._local.choice import LocalChoice
from vscopf._results.answers import dispatch_of
from vscopf._results.result import Relaxation, Result
from vscopf._sheets.outage_list import OutageSource
from vscopf._support.control import Control
from vscopf._support.errors import OptionError
from vscopf._support.options import GAP_TOLERANCE, threshold
from vscopf._workflow.intact_margin import result_with_margins
from vscopf._workflow.job import BoundChoice, Job, Options
from vscopf._workflow.remedy import Mending, with_plain_remedy
from vscopf._workflow.requirements import Requirements, checked_requirements
from vscopf._workflow.screening import Execution
from vscopf._workflow.secure import SecureJob


def solve(
    case: CaseSource,
    *,
    sigma: float | None = None,
    margin: float | None = None,
    loading_margin: float | None = None,
    outages: OutageSource | None = None,
    outage_margin: float | None = None,
    except_outages: OutageSource | None = None,
    reactive_limits: bool = True,
    pickup: PickupChoice = "slack",
    sink: BusChoice = None,
    source: BusChoice = None,
    pv: PvChoice = "case",
    fixed_voltages: Mapping[int, float] | None = None,
    solver: str = "auto",
    local_solver: LocalChoice = "auto",
    bound: BoundChoice = "auto",
    gap_tolerance: float = GAP_TOLERANCE,
    warm_start: Result | Relaxation | None = None,
    remedy: bool = True,
    time_limit: float | None = None,
    memory_limit_mb: float | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: bool | None = None,
    verbose: bool = False,
) -> Result:
    """Find the cheapest dispatch that stays clear of collapse, verify it, and bound its cost.

    Args:
        case: Anything that `load_case` takes.
        sigma: σ_c, the least σ_min(J). With no requirement at all, the plain AC-OPF is solved.
        margin: Sets σ_c = (1 + margin) σ₁, where σ₁ is σ_min at the plain OPF's solution.
        loading_margin: The share by which the intact grid's load must be able to grow.
        outages: "all", "branches", "gens", a list such as [("branch", 9), ("gen", 1)], or a file.
        outage_margin: The loading margin after each of them. By default `loading_margin`, or 0.
        except_outages: Left out of that list.
        reactive_limits: Whether generators keep to them as the load grows.
        pickup: Who replaces a lost generator: the "slack", or all others by their "pmax".
        sink: Whose load grows: bus numbers, "area:N" or "zone:N". By default, every load.
        source: Whose generators share the growth by PMAX. With neither, each Pg grows as loads do.
        pv: The Jacobian's PV buses: "case", "none" or bus numbers.
        fixed_voltages: Magnitudes, per unit by bus number, that replace those buses' limits.
        solver: "auto", "native", or a cvxpy solver that takes PSD cones.
        local_solver: "native" or "ipopt". "auto" is the first, and falls back on the second.
        bound: The relaxation behind the bound. "auto" adds the LMI where it is predicted to be
            quick and the plain bound leaves a gap. "tight" works to close the gap, on small grids.
        gap_tolerance: The largest gap that is called optimal.
        warm_start: An earlier result on the same buses and generators.
        remedy: Whether, without a dispatch, to look for the limits whose easing would give one.
        time_limit: Seconds, after which the best verified point so far is returned.
        memory_limit_mb: For a conic solve. By default, what the machine has free.
        threads: For a conic solve. By default, chosen by its size.
        executor: Traces the outages. By default local threads do, if there are enough outages.
        workers: How many local threads to use for that.
        progress: Whether to draw a progress line. By default, on a terminal.
        verbose: Whether the solvers print their iterations.
    """
    sigma, margin = threshold(sigma, margin)
    options = Options(
        pv, fixed_voltages, solver, bound, gap_tolerance, threads, memory_limit_mb, local_solver
    )
    job = Job(case, options, Control(time_limit, verbose))
    warm = None if warm_start is None else _start_from(job, warm_start)
    required = checked_requirements(
        job.network,
        loading_margin,
        outages,
        outage_margin,
        except_outages,
        reactive_limits,
        pickup,
        sink,
        source,
    )
    execution = Execution(executor, workers)
    work = partial(cheapest_dispatch, job, sigma, margin, required, execution, warm)
    mending = Mending(job, work, required, execution, relative=bool(margin))
    return job.control.run("solve", progress, mending.run if remedy else work)


def cheapest_dispatch(
    job: Job,
    sigma: float | None,
    margin: float | None,
    required: Requirements,
    execution: Execution,
    warm: _core.Values | None = None,
) -> Result:
    # σ₁ must not depend on the warm start, so that only refinement starts from it.
    job.find_optima(warm if sigma is None and margin is None and not required else None)
    plain = job.dispatcher.plain_optimum
    if margin is not None and plain is not None and np.isfinite(plain[0]):
        sigma = (1 + margin) * plain[0]
    if required:
        return SecureJob(job, required, execution).cheapest(sigma, warm)
    return result_with_margins(job, job.dispatcher.at_threshold(sigma, warm), required.stress)


def max_sigma(
    case: CaseSource,
    *,
    pv: PvChoice = "case",
    fixed_voltages: Mapping[int, float] | None = None,
    solver: str = "auto",
    local_solver: LocalChoice = "auto",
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
    options = Options(
        pv, fixed_voltages, solver, bound, gap_tolerance, threads, memory_limit_mb, local_solver
    )
    job = Job(case, options, Control(time_limit, verbose))

    def work() -> Result:
        job.find_optima()
        return result_with_margins(job, job.dispatcher.at_peak(), Stress(reactive_limits=True))

    return job.control.run("max-sigma", progress, partial(with_plain_remedy, job, work))


def _start_from(job: Job, earlier: Result | Relaxation) -> _core.Values:
    """An earlier result as a starting point. What was out of service then starts as stored."""
    if not isinstance(earlier, Result | Relaxation):
        raise OptionError(f"warm_start must be an earlier result, not {type(earlier).__name__}")
    network = job.network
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
    voltage, outputs = dispatch_of(network, earlier)
    voltage = np.where(np.abs(voltage) > 0, voltage, network.buses.voltage)
    return job.dispatcher.problem.values_at(voltage, outputs)
