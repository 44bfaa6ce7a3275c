"""The options of `solve`, checked once and in a form that can be sent to workers."""

from dataclasses import replace

from vscopf._case.case import Case
from vscopf._case.load import CaseSource
from vscopf._grid.stress import Stress
from vscopf._parallel.workers import Host, ItemControl
from vscopf._support.control import Control
from vscopf._workflow.job import Job, Options
from vscopf._workflow.requirements import Requirements
from vscopf._workflow.screening import Execution


def checked(case: CaseSource, options: Options) -> tuple[Job, Options]:
    """Bad input is raised here, and does not become a failure of every item."""
    job = Job(case, options, Control())
    network, tolerance = job.network, float(options.gap_tolerance)
    return job, replace(
        options, pv=network.pv_buses, fixed_voltages=network.fixed_voltages, gap_tolerance=tolerance
    )


def identity(options: Options) -> dict[str, object]:
    """What a resume file is tied to. Those written before there was a choice count as "auto"."""
    chosen = None if options.local_solver == "auto" else options.local_solver
    return {**vars(options), "local_solver": chosen}


def item_job(
    case: Case, options: Options, host: Host, time_limit: float | None = None, warn: bool = True
) -> Job:
    return Job(case, replace(options, threads=host.threads), ItemControl(host, time_limit), warn)


def item_execution(host: Host) -> Execution:
    return Execution(workers=host.threads)


def required_identity(required: Requirements) -> Requirements | None:
    """For a resume file's fingerprint, which leaves out what is None."""
    is_default = required == Requirements(Stress(reactive_limits=True))
    return None if is_default else replace(required, notes=())
