"""Why there is no dispatch: the least easing of limits that gives one, verified."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from vscopf import _core
from vscopf._grid.limits import Limit
from vscopf._grid.stress import Stress
from vscopf._results.remedy import Remedy, eased_table
from vscopf._results.result import Result
from vscopf._workflow.job import Job
from vscopf._workflow.requirements import Requirements, core_outage, held_margins, outage_kinds
from vscopf._workflow.screening import Execution
from vscopf._workflow.secure import SecureJob

_NOT_FOUND = (
    "no easing of the limits was found to mend it, so the grid may not be able to carry this "
    "power at all; lighten the load or the requirement"
)
_NEXT = (
    "max-loading finds the largest margin that can be had, and reinforce the capacitors for more"
)


def with_remedy(
    job: Job, work: Callable[[], Result], required: Requirements, execution: Execution
) -> Result:
    """The result of `work`, which dispatches the job, with a remedy if it has no dispatch."""
    return _remedied(job, work, work(), required, execution)


def with_plain_remedy(job: Job, work: Callable[[], Result]) -> Result:
    """For work that has no target: it is mended only if the plain OPF has no dispatch."""
    result = work()
    if job.dispatcher.plain_optimum is not None:
        return result
    return _remedied(job, work, result, Requirements(Stress(reactive_limits=True)), Execution())


def _remedied(
    job: Job,
    work: Callable[[], Result],
    result: Result,
    required: Requirements,
    execution: Execution,
) -> Result:
    if result.verified or job.control.stopped():
        return result
    job.control.report("what would mend it")
    with job.control.stage("remedy"):
        result = _mended(job, work, result, required, execution)
    hints = [_NEXT] * (bool(required) and not result.verified)
    return replace(result, notes=(*result.notes, *hints), seconds=job.control.seconds())


def _mended(
    job: Job,
    work: Callable[[], Result],
    failed: Result,
    required: Requirements,
    execution: Execution,
) -> Result:
    network, plain, sigma = job.network, job.dispatcher.plain_optimum, failed.sigma_required
    margins = held_margins(required, outage_kinds(network, required))
    found = _core.least_easing(
        network.grid,
        [(core_outage(network, o), target) for o, target in margins],
        required.stress.to_core(network),
        sigma or 0.0,
        np.flatnonzero(np.isin(network.buses.id, list(network.fixed_voltages))).tolist(),
        None if plain is None else plain[1],
        job.solvers,
    )
    if found is not None:
        known = _core.Schedule(found.dispatch.voltage, found.dispatch.outputs, np.zeros(0))
        if found.limits:
            limits = eased_table(network.case, [Limit(*limit.fields()) for limit in found.limits])
            options = replace(job.options, bound="none")
            eased = Job(limits.applied_to(network.case), options, job.control, warn=False)
            eased.find_optima()
            cost = SecureJob(eased, required, execution).cheapest(sigma, fallback=known).cost
            if cost is not None:
                remedy = Remedy(limits, cost)
                return replace(failed, remedy=remedy, message=f"{failed.message}; {remedy}")
        elif plain is None:  # No limit had to give: this search found what the first one missed.
            job.find_optima(job.dispatcher.problem.values_at(known.voltage, known.outputs))
            return work()
        elif (met := SecureJob(job, required, execution).cheapest(sigma, None, known)).verified:
            return met
    note = "the time limit came before a remedy" if job.control.stopped() else _NOT_FOUND
    return replace(failed, notes=(*failed.notes, note))
