"""The steps of a stochastic study, and the `Stochastic` that they add up to."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from vscopf import _core
from vscopf._grid.network import InjectorKind, Network
from vscopf._parallel.journal import Record
from vscopf._results.answers import description
from vscopf._results.tables import bus_table, dcline_table, gen_table, table_of
from vscopf._results.trials import Trial, TrialTable, mean_of, trial_of
from vscopf._studies.stochastic import items
from vscopf._studies.stochastic.items import Setting, run_items
from vscopf._studies.stochastic.result import SampleDispatch, ScheduleTable, Stochastic
from vscopf._studies.stochastic.samples import Sample
from vscopf._support.control import Control
from vscopf._workflow.job import Job
from vscopf._workflow.screening import Execution
from vscopf._workflow.solve import cheapest_dispatch

_JOINT_SECONDS = 5.0  # predicted, up to which the relaxation over all samples is solved unasked
_NAMED = 8
_OUT_OF_TIME = "the time limit came before a verified schedule"


class Planning:
    """`job` is on the mean of the samples. Call `find`, `conclude` and `tried`, in that order."""

    def __init__(
        self, job: Job, setting: Setting, samples: list[Sample], band: float, execution: Execution
    ) -> None:
        self._job, self._setting, self._samples = job, setting, samples
        self._band, self._execution = band, execution
        units = job.network.injectors
        self._intermittent = np.flatnonzero(
            (units.kind == InjectorKind.GENERATOR) & np.isin(units.row, list(samples[0].available))
        )
        self._planner([job.network], [1.0])  # It refuses a slack that is not free.
        self._alone: list[Record] = []
        self._planned: _core.Planned | None = None
        self._mean_plan: _core.Plan | None = None
        self._opf_sigma: float | None = None
        self._joint_bound = -math.inf
        self._notes: list[str] = []

    def find(self, margin: float | None, joint_bound: bool | None) -> None:
        job, setting = self._job, self._setting
        mean = cheapest_dispatch(job, setting.sigma, margin, setting.required, Execution(workers=1))
        self._opf_sigma = mean.opf_sigma
        self._setting = setting = replace(setting, sigma=mean.sigma_required)
        if mean.verified:
            dispatch = items.schedule_of(items.record_of(job.network, mean))
            self._mean_plan = self._planner([job.network], [1.0]).find([dispatch]).plan
        self._alone = self._run("each sample alone", items.solve_alone, self._samples, job.control)
        if not all("dispatch" in record for record in self._alone):
            return
        if margin is not None and setting.sigma is None:
            self._notes.append("margin has no meaning: the mean load has no sigma_min to go by")
            return
        with job.control.stage("load"):
            networks = list(map(setting.network, self._samples))
            planner = self._planner(networks, [sample.weight for sample in self._samples])
        self._planned = planned = planner.find(list(map(items.schedule_of, self._alone)))
        if joint_bound is False or setting.options.bound == "none" or not planned.local_solver:
            return
        bound, notes = planner.bound(planned, math.inf if joint_bound else _JOINT_SECONDS)
        self._joint_bound = -math.inf if bound is None else bound
        self._notes += notes
        if bound is None and not notes and not job.control.stopped():
            self._notes.append(
                "the relaxation over all samples was left out to save time; joint_bound runs it"
            )

    def conclude(self, control: Control) -> Stochastic:
        """Verifies each sample, on a clock of its own, so that the time limit cannot cut it off."""
        checks: list[Record] = []
        if (planned := self._planned) is not None:
            pairs = zip(self._samples, planned.dispatches, strict=True)
            work = [(sample, found.voltage.copy(), found.outputs.copy()) for sample, found in pairs]
            checks = self._run("verification", partial(items.verify, planned.plan), work, control)
        verified = bool(checks) and not any(check["message"] for check in checks)
        cost = self._mean(checks, "cost") if verified else None
        separate = self._mean(self._alone, "lower_bound")
        if any(record["status"] == "infeasible" for record in self._alone):
            separate = math.inf
        bounds = {"separate": -math.inf if separate is None else separate}
        bounds["joint"] = self._joint_bound
        status, lower_bound, gap, discarded, best = _core.claim(
            cost,
            list(bounds.values()),
            self._job.dispatcher.problem.cost_scale,
            self._setting.options.gap_tolerance,
        )
        bound: Any = list(bounds)[best] if best >= 0 else None
        samples = self._dispatches(checks) if verified else self._obstacles(checks)
        blocking = [s for s in samples if s.status not in ("verified", "unknown")]
        held = sorted({*planned.held_sigma, *planned.held_loading}) if planned else []
        stress = self._setting.required.stress
        return Stochastic(
            **description(self._job.network),
            status=status,
            message="" if verified else self._why_none(status, blocking),
            cost=cost,
            lower_bound=lower_bound,
            gap=gap,
            bound=bound,
            separate_cost=self._mean(self._alone, "cost"),
            sigma_required=self._setting.sigma,
            opf_sigma=self._opf_sigma,
            loading_margin_required=self._setting.required.loading_margin,
            reactive_limits=stress.reactive_limits,
            sink=stress.sink,
            source=stress.source,
            voltage_band=self._band,
            gen=self._schedule(planned.plan) if planned and verified else None,
            samples=tuple(samples),
            blocking=tuple(sample.name for sample in blocking),
            constrained=tuple(self._samples[k].name for k in held),
            notes=self._all_notes(bound, discarded),
        )

    def tried(self, result: Stochastic, unseen: list[Sample]) -> Stochastic:
        assert self._planned is not None
        if (trial := self._trial("trial", self._planned.plan, unseen)) is None:
            note = "the time limit came before the trial on unseen samples had ended"
            return replace(result, notes=(*result.notes, note))
        result = replace(result, trial=trial)
        plan = self._mean_plan
        if plan is None or not (other := self._trial("trial for the mean load", plan, unseen)):
            cause = "the time limit came" if plan else "no dispatch was found for the mean load"
            return replace(result, notes=(*result.notes, f"there is nothing to compare: {cause}"))
        return replace(
            result,
            mean_load_trial=other,
            mean_load_gen=self._schedule(plan),
            cost_of_caution=mean_of(trial.samples.cost - other.samples.cost, trial.samples.weight),
        )

    def _planner(self, networks: list[Network], weights: list[float]) -> _core.Planner:
        return _core.Planner(
            [network.grid for network in networks],
            weights,
            self._intermittent.tolist(),
            self._band,
            self._setting.targets(self._job.network),
            self._job.solvers,
        )

    def _run(self, name: str, start: Any, work: Sequence[Any], control: Control) -> list[Record]:
        with control.stage(name):
            return run_items(name, self._setting, start, work, self._execution, control)

    def _mean(self, records: list[Record], name: str) -> float | None:
        values = np.array([record.get(name) for record in records], dtype=float)
        mean = float(values @ [sample.weight for sample in self._samples])
        return None if math.isnan(mean) else mean

    def _load_mw(self, sample: Sample) -> float:
        return float(sample.load[self._job.network.buses.row, 0].sum())

    def _described(self, k: int, **found: Any) -> SampleDispatch:
        sample = self._samples[k]
        return SampleDispatch(
            name=sample.name,
            weight=sample.weight,
            load_mw=self._load_mw(sample),
            pd_mw=sample.load[:, 0],
            qd_mvar=sample.load[:, 1],
            available_mw=sample.available,
            separate_cost=self._alone[k].get("cost"),
            **found,
        )

    def _dispatches(self, checks: list[Record]) -> list[SampleDispatch]:
        assert self._planned is not None
        network = self._job.network
        return [
            self._described(
                k,
                **check | {"status": "verified"},
                bus=bus_table(network, found.voltage),
                gen=gen_table(network, found.outputs),
                dcline=dcline_table(network, found.outputs),
            )
            for k, (check, found) in enumerate(zip(checks, self._planned.dispatches, strict=True))
        ]

    def _obstacles(self, checks: list[Record]) -> list[SampleDispatch]:
        """A fault names a sample only at the end of a search that ran its course."""
        cut = self._job.control.stopped()
        searched = self._planned and self._planned.local_solver and not cut
        samples = []
        for k, alone in enumerate(self._alone):
            status, message = "unknown", ""
            if alone["status"] == "infeasible" or (alone["status"] == "unreached" and not cut):
                status, message = alone["status"], alone["message"]
            elif searched and checks[k]["message"]:
                status, message = "conflicting", checks[k]["message"]
            samples.append(self._described(k, status=status, message=message))
        return samples

    def _why_none(self, status: str, blocking: list[SampleDispatch]) -> str:
        if status == "infeasible":
            verdict = "a checked certificate proves that no schedule serves all samples"
        elif self._job.control.stopped():
            verdict = _OUT_OF_TIME
        else:
            verdict = "no schedule was found that serves all samples, nor proved impossible"
        if not blocking:
            return verdict
        names = ", ".join(sample.name for sample in blocking[:_NAMED])
        more = f" and {len(blocking) - _NAMED} more" * (len(blocking) > _NAMED)
        how = "one serves the others" if blocking[0].status == "conflicting" else "even alone"
        return f"{verdict}; in the way: {names}{more} ({how})"

    def _all_notes(self, bound: str | None, discarded: bool) -> tuple[str, ...]:
        notes = [*self._job.network.notes, *self._notes]
        if bound == "separate":
            of_samples = (note for record in self._alone for note in record.get("notes", ()))
            notes += (f"for a sample alone, {n}" for n in of_samples if "stressed state" in n)
        elif bound and self._planned and (stressed := len(self._planned.held_loading)):
            notes.append(f"the relaxation covers {_core.stressed_states_text(stressed)}")
        if discarded:
            notes.append("a bound above the verified cost was discarded")
        return tuple(dict.fromkeys(notes))

    def _schedule(self, plan: _core.Plan) -> ScheduleTable:
        network = self._job.network
        mean = gen_table(network, plan.output)
        fraction = np.full(len(mean), np.nan)
        fraction[network.injectors.row[self._intermittent]] = plan.fraction[self._intermittent]
        return ScheduleTable(
            bus=mean.bus,
            pg_mw=mean.pg_mw,
            share=network.by_injector_row(plan.share),
            vg=network.by_injector_row(plan.magnitude[network.injectors.bus]),
            qg_mvar=mean.qg_mvar,
            fraction=fraction,
        )

    def _trial(self, name: str, plan: _core.Plan, unseen: list[Sample]) -> Trial | None:
        records = self._run(name, partial(items.try_plan, plan), unseen, self._job.control)
        if any(record["status"] == "stopped" for record in records):
            return None
        rows = [
            {**record, "name": s.name, "weight": s.weight, "load_mw": self._load_mw(s)}
            for s, record in zip(unseen, records, strict=True)
        ]
        return trial_of(table_of(TrialTable, rows))
