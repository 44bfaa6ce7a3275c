"""The largest loading margin that redispatch gives, and the least capacitors that give more."""

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from vscopf import _core
from vscopf._case.columns import Bus
from vscopf._case.load import CaseSource
from vscopf._grid.network import Network, PvChoice
from vscopf._grid.stress import BusChoice, PickupChoice, chosen_buses
from vscopf._local.choice import LocalChoice
from vscopf._results.result import Result
from vscopf._sheets.outage_list import OutageSource
from vscopf._support.control import Control
from vscopf._support.errors import OptionError
from vscopf._support.options import GAP_TOLERANCE, non_negative
from vscopf._workflow.job import BoundChoice, Job, Options
from vscopf._workflow.remedy import with_plain_remedy
from vscopf._workflow.requirements import Requirements, checked_requirements
from vscopf._workflow.screening import Execution
from vscopf._workflow.secure import SecureJob


def max_loading(
    case: CaseSource,
    *,
    outages: OutageSource | None = None,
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
    time_limit: float | None = None,
    memory_limit_mb: float | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: bool | None = None,
    verbose: bool = False,
) -> Result:
    """Find the verified dispatch with the largest loading margin, by local search.

    With `outages`, that is the margin after the worst of them. The arguments are those of `solve`.
    The bound and the gap are on the cost at that margin.
    """
    options = Options(
        pv, fixed_voltages, solver, bound, gap_tolerance, threads, memory_limit_mb, local_solver
    )
    job, execution = Job(case, options, Control(time_limit, verbose)), Execution(executor, workers)
    required = checked_requirements(
        job.network, None, outages, None, except_outages, reactive_limits, pickup, sink, source
    )

    def work() -> Result:
        job.find_optima()
        return largest_margin(job, required, execution)

    return job.control.run("max-loading", progress, partial(with_plain_remedy, job, work))


def largest_margin(job: Job, required: Requirements, execution: Execution) -> Result:
    only = (
        replace(required, loading_margin=None, outage_margin=0.0)
        if required.outages
        else replace(required, loading_margin=0.0)
    )
    secure = SecureJob(job, only, execution)
    if not secure.holds_anything:
        raise OptionError("outages: each splits the grid or takes the slack, so none has a margin")
    return secure.largest()


def reinforce(
    case: CaseSource,
    *,
    loading_margin: float | None = None,
    outages: OutageSource | None = None,
    outage_margin: float | None = None,
    except_outages: OutageSource | None = None,
    reactive_limits: bool = True,
    pickup: PickupChoice = "slack",
    sink: BusChoice = None,
    source: BusChoice = None,
    candidates: BusChoice = None,
    max_mvar: float | None = None,
    pv: PvChoice = "case",
    fixed_voltages: Mapping[int, float] | None = None,
    solver: str = "auto",
    local_solver: LocalChoice = "auto",
    bound: BoundChoice = "auto",
    gap_tolerance: float = GAP_TOLERANCE,
    time_limit: float | None = None,
    memory_limit_mb: float | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: bool | None = None,
    verbose: bool = False,
) -> Result:
    """Find the least capacitors that meet the margins, and the cheapest dispatch with them.

    The capacitors are always on, and are sized by local search. The other arguments are those of
    `solve`. The bound, the gap and the plain OPF are those of the grid with the capacitors.

    Args:
        candidates: The buses that may get one: numbers, "area:N" or "zone:N". By default, PQ buses.
        max_mvar: The largest at one bus.
    """
    options = Options(
        pv, fixed_voltages, solver, bound, gap_tolerance, threads, memory_limit_mb, local_solver
    )
    job, execution = Job(case, options, Control(time_limit, verbose)), Execution(executor, workers)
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
    if not required:
        raise OptionError("reinforce needs a requirement: loading_margin, or outages")
    network, base = job.network, job.network.case.base_mva
    buses = _candidates(network, candidates)
    largest = math.inf if max_mvar is None else non_negative("max_mvar", max_mvar) / base

    def work() -> Result:
        job.find_optima()
        sizing = SecureJob(job, required, execution)
        if (sized := sizing.least_capacitors(buses, largest)) is None:
            return sizing.without_capacitors()
        sizes = sized.capacitors if len(sized.capacitors) else np.zeros(len(network.buses.id))
        added = network.by_bus_row(sizes) * base
        with_them = network.case.add_shunt(network.case.bus[:, Bus.BUS_I], mvar=added)
        reinforced = Job(with_them, options, job.control, warn=False)
        reinforced.find_optima()
        known = _core.Schedule(sized.voltage, sized.outputs)
        result = SecureJob(reinforced, required, execution).cheapest(None, fallback=known)
        bus = result.bus and replace(result.bus, added_mvar=added)
        aided = ["the plain OPF, the bound and the redispatch are of the grid with the capacitors"]
        notes = (*result.notes, *aided * bool(added.any()))
        total = float(added.sum())
        return replace(result, bus=bus, added_mvar=total, notes=notes, _case=network.case)

    return job.control.run("reinforce", progress, work)


def _candidates(network: Network, choice: BusChoice) -> list[int]:
    bus = network.buses
    chosen = (
        ~bus.regulates & network.takes_equipment
        if choice is None
        else np.isin(bus.id, chosen_buses("candidates", choice, network))
    )
    if not chosen.any():
        raise OptionError("candidates: the case has no PQ bus, so name the buses")
    return [int(index) for index in np.flatnonzero(chosen)]
