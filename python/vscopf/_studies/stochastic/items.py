"""What the workers do for one sample: solve it alone, verify its dispatch, or try a plan on it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from vscopf import _core
from vscopf._case.case import Case
from vscopf._grid.network import Network
from vscopf._parallel.journal import Record
from vscopf._parallel.revisions import Revision
from vscopf._parallel.runner import Runner, Study
from vscopf._parallel.workers import Host, Work
from vscopf._results.answers import dispatch_of
from vscopf._results.result import Result
from vscopf._studies.solving import item_execution, item_job
from vscopf._studies.stochastic.samples import Sample
from vscopf._support.arrays import Complexes
from vscopf._support.control import Control
from vscopf._support.errors import SolverError
from vscopf._workflow.job import Options
from vscopf._workflow.requirements import Requirements
from vscopf._workflow.screening import Execution
from vscopf._workflow.solve import cheapest_dispatch

_BATCH = 8


@dataclass(frozen=True)
class Setting:
    """What all samples share, in a form that can be sent to workers."""

    case: Case
    options: Options
    required: Requirements
    sigma: float | None

    def network(self, sample: Sample) -> Network:
        options = self.options
        return Network(sample.applied_to(self.case), options.pv, options.fixed_voltages, warn=False)

    def targets(self, network: Network) -> _core.SampleTargets:
        stress = self.required.stress.to_core(network)
        return _core.SampleTargets(self.sigma or 0.0, self.required.loading_margin, stress)


def run_items(
    name: str,
    setting: Setting,
    start: Callable[[Setting, Host], Work],
    items: Sequence[Any],
    execution: Execution,
    control: Control,
) -> list[Record]:
    """Within a running job. An item that its end cuts off has the status "stopped"."""
    threads = setting.options.local_solver != "ipopt" and setting.options.solver == "native"
    study = Study(name, setting.case, {}, Revision(1, 1), partial(start, setting), _BATCH, threads)
    runner = Runner(study, execution.executor, execution.workers, None, False, control)
    records = runner.run({str(k): item for k, item in enumerate(items)})
    if failed := [record["message"] for record in records if record["status"] == "failed"]:
        raise SolverError(f"{name} failed: {failed[0]}")
    return records


def record_of(network: Network, result: Result) -> Record:
    names = ("status", "message", "cost", "lower_bound", "notes")
    record = {name: getattr(result, name) for name in names}
    if result.verified:
        record["dispatch"] = [part.view(float) for part in dispatch_of(network, result)]
    return record


def schedule_of(record: Record) -> _core.Schedule:
    voltage, outputs = (np.array(part).view(complex) for part in record["dispatch"])
    return _core.Schedule(voltage, outputs)


def solve_alone(setting: Setting, host: Host) -> Work:
    def work(sample: Sample) -> Record:
        job = item_job(sample.applied_to(setting.case), setting.options, host, warn=False)
        execution = item_execution(host)
        result = cheapest_dispatch(job, setting.sigma, None, setting.required, execution)
        return record_of(job.network, result)

    return work


def verify(plan: _core.Plan, setting: Setting, host: Host) -> Work:
    def work(item: tuple[Sample, Complexes, Complexes]) -> Record:
        network = setting.network(item[0])
        dispatch = _core.Schedule(*item[1:])
        check = _core.check_sample(network.grid, setting.targets(network), plan, dispatch)
        return {"status": "checked", "max_violation": check.violation, **_findings(check)}

    return work


def try_plan(plan: _core.Plan, setting: Setting, host: Host) -> Work:
    job = item_job(setting.case, setting.options, host, warn=False)
    targets = setting.targets(job.network)

    def work(sample: Sample) -> Record:
        trial = _core.try_plan(setting.network(sample).grid, plan, targets, job.solvers)
        flags = {n: getattr(trial, n) for n in ("within_band", "at_set_points", "saturated")}
        found = _findings(trial.check) if trial.within_band else {"message": trial.check.fault}
        return {"status": "tried", **flags, **found}

    return work


def _findings(check: _core.SampleCheck) -> Record:
    return {
        "message": check.fault,
        "cost": check.cost,
        "sigma_min": check.sigma_min,
        "loading_margin": check.loading,
    }
