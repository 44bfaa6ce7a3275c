"""The intact grid's loading margin, at the plain OPF and at the dispatch that is returned."""

import math
import time
from dataclasses import replace

import numpy as np

from vscopf import _core
from vscopf._grid.stress import Stress
from vscopf._results.result import Result
from vscopf._support.errors import CaseError
from vscopf._workflow.job import Job

_SHORT_SECONDS = 1.0  # that may be added to any run
_SHARE_OF_RUN = 0.1
_FALLEN = 1e-4


def with_intact_margins(
    job: Job, result: Result, schedule: _core.Schedule, stress: Stress, seconds: float = math.inf
) -> Result:
    """Gives up with a note after `seconds`."""
    network, deadline = job.network, time.perf_counter() + seconds

    def late() -> bool:
        return job.control.stopped() or time.perf_counter() > deadline

    def traced(dispatch: _core.Schedule) -> tuple[float | None, float | None]:
        tracer = _core.tracer_for(network.grid, dispatch, stress.to_core(network))
        margin = _core.trace_required(tracer, _core.Outage(), math.inf, math.inf, late)
        if margin.curve is None or margin.curve.end == "not_found":
            return None, None
        return margin.curve.loading, margin.curve.loading * margin.load * network.case.base_mva

    plain = job.dispatcher.plain_optimum
    after, after_mw = traced(schedule)
    before, before_mw = (None, None) if plain is None else traced(plain[1])
    notes = []
    if None in (after, before) and time.perf_counter() > deadline:
        notes.append("the loading margins were left out to save time; analyze gives them")
    elif (
        result.sigma_required
        and after is not None
        and before is not None
        and after < before - _FALLEN
    ):
        notes.append(
            f"the loading margin fell from {before_mw:.1f} to {after_mw:.1f} MW as sigma_min was "
            "raised; loading_margin (--loading-margin) holds it"
        )
    return replace(
        result,
        loading_margin=after,
        loading_margin_mw=after_mw,
        opf_loading_margin=before,
        opf_loading_margin_mw=before_mw,
        **vars(stress),
        notes=(*result.notes, *notes),
    )


def result_with_margins(job: Job, answer: _core.Answer, stress: Stress) -> Result:
    """For a job that holds σ_min alone, which may lower the loading margin."""
    result = job.result(answer)
    if answer.dispatch is None or answer.sigma_required is None:
        return result
    schedule = _core.Schedule(answer.dispatch.voltage, answer.dispatch.outputs, np.zeros(0))
    allowed = max(_SHORT_SECONDS, _SHARE_OF_RUN * result.seconds["total"])
    try:
        with job.control.stage("screen"):
            result = with_intact_margins(job, result, schedule, stress, allowed)
    except CaseError as error:  # An OPF can be solved where a power flow is not defined.
        result = replace(result, notes=(*result.notes, f"there is no loading margin: {error}"))
    return replace(result, seconds=job.control.seconds())
