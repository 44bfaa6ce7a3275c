"""The intact grid's loading margin, at the plain OPF and at the dispatch that is returned."""

from dataclasses import replace

from vscopf import _core
from vscopf._grid.stress import Stress
from vscopf._results.result import Result
from vscopf._workflow.job import Job


def with_intact_margins(
    job: Job,
    result: Result,
    schedule: _core.Schedule,
    stress: Stress,
    seconds: float | None = None,
) -> Result:
    """Gives up with a note after `seconds`."""
    network, plain = job.network, job.dispatcher.plain_optimum
    margins = _core.intact_margins(
        network.grid,
        schedule,
        None if plain is None else plain[1],
        stress.to_core(network),
        bool(result.sigma_required),
        job.control.stopped,
        seconds,
    )
    return replace(
        result,
        loading_margin=margins.after,
        loading_margin_mw=margins.after_mw,
        opf_loading_margin=margins.before,
        opf_loading_margin_mw=margins.before_mw,
        **vars(stress),
        notes=(*result.notes, *margins.notes),
    )


def result_with_margins(job: Job, answer: _core.Answer, stress: Stress) -> Result:
    """For a job that holds σ_min alone, which may lower the loading margin."""
    result = job.result(answer)
    if answer.dispatch is None or answer.sigma_required is None:
        return result
    schedule = _core.Schedule(answer.dispatch.voltage, answer.dispatch.outputs)
    allowed = _core.spare_seconds(result.seconds["total"])
    with job.control.stage("screen"):
        result = with_intact_margins(job, result, schedule, stress, allowed)
    return replace(result, seconds=job.control.seconds())
