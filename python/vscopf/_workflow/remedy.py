"""Why there is no dispatch: the least easing of limits that gives one, verified."""

from collections.abc import Callable
from dataclasses import dataclass, replace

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
    "power at all; try a lighter load or requirement"
)
_NEXT = "max-loading finds the largest margin that can be had, reinforce the capacitors for more"


@dataclass(frozen=True)
class Mending:
    """`work` dispatches the job. `relative` is whether it takes σ_c from the plain OPF."""

    job: Job
    work: Callable[[], Result]
    required: Requirements
    execution: Execution
    relative: bool = False

    def run(self) -> Result:
        return self.of(self.work())

    def of(self, result: Result) -> Result:
        """The result of the work, with a remedy if it has no dispatch."""
        control = self.job.control
        if result.verified or control.stopped():
            return result
        control.report("what would mend it")
        with control.stage("remedy"):
            mended = self._mended(result)
        missing = "the time limit came before a remedy" if control.stopped() else _NOT_FOUND
        result = mended or replace(result, notes=(*result.notes, missing))
        hints = [_NEXT] * (bool(self.required) and not result.verified)
        return replace(result, notes=(*result.notes, *hints), seconds=control.seconds())

    def _mended(self, failed: Result) -> Result | None:
        job, sigma = self.job, failed.sigma_required
        if (found := self._least_easing(sigma)) is None:
            return None
        known = _core.Schedule(found.dispatch.voltage, found.dispatch.outputs)
        if not found.limits:  # This search has found what the first one missed.
            if job.dispatcher.plain_optimum is None:
                job.find_optima(job.dispatcher.problem.values_at(known.voltage, known.outputs))
                return self.work()
            return self._verified(job, sigma, known)
        case = job.network.case
        limits = eased_table(case, [Limit(*limit.fields()) for limit in found.limits])
        eased = Job(limits.applied_to(case), replace(job.options, bound="none"), job.control, False)
        eased.find_optima()
        if (met := self._verified(eased, sigma, known)) is None or met.cost is None:
            return None
        remedy = Remedy(limits, met.cost, _caveat(sigma) if self.relative else "")
        return replace(failed, remedy=remedy, message=f"{failed.message}; {remedy}")

    def _least_easing(self, sigma: float | None) -> _core.Remedy | None:
        network, plain = self.job.network, self.job.dispatcher.plain_optimum
        margins = held_margins(self.required, outage_kinds(network, self.required))
        return _core.least_easing(
            network.grid,
            [(core_outage(network, outage), target) for outage, target in margins],
            self.required.stress.to_core(network),
            sigma or 0.0,
            np.flatnonzero(np.isin(network.buses.id, list(network.fixed_voltages))).tolist(),
            None if plain is None else plain[1],
            self.job.solvers,
        )

    def _verified(self, job: Job, sigma: float | None, known: _core.Schedule) -> Result | None:
        result = SecureJob(job, self.required, self.execution).cheapest(sigma, fallback=known)
        return result if result.verified else None


def with_plain_remedy(job: Job, work: Callable[[], Result]) -> Result:
    """For work that has no target: it is mended only if the plain OPF has no dispatch."""
    result = work()
    if job.dispatcher.plain_optimum is not None:
        return result
    return Mending(job, work, Requirements(Stress(reactive_limits=True)), Execution()).of(result)


def _caveat(sigma: float | None) -> str:
    if sigma is None:
        return "without the margin on sigma_min, as there is no plain OPF to measure it from"
    return f"then ask for sigma {sigma:.7g}, as a margin would rise with the plain OPF"
