"""Tracing the required margins from a dispatch, on the studies' workers."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from vscopf import _core
from vscopf._case.case import Case
from vscopf._grid.limits import operating_violations
from vscopf._grid.network import Network
from vscopf._grid.stress import Stress
from vscopf._parallel.journal import Record
from vscopf._parallel.revisions import Revision
from vscopf._parallel.runner import Runner, Study, check_execution
from vscopf._parallel.workers import Host, Work
from vscopf._sheets.outage_list import Outage
from vscopf._support.arrays import Complexes, Floats
from vscopf._support.control import Control
from vscopf._support.errors import SolverError
from vscopf._workflow.requirements import core_outage

_BATCH = 64


@dataclass(frozen=True)
class Execution:
    executor: Executor | None = None
    workers: int | None = None

    def __post_init__(self) -> None:
        check_execution(self.executor, self.workers)


class Screening:
    """The core's screener. It keeps what it saw at the latest dispatch, for the report."""

    def __init__(
        self,
        network: Network,
        stress: Stress,
        margins: Sequence[tuple[Outage, float]],
        execution: Execution,
        control: Control,
    ) -> None:
        self.margins = list(margins)
        self.best = np.full(len(margins), -math.inf)
        """The highest loading that each margin has reached."""
        self._network, self._stress, self._execution, self._control = (
            network,
            stress,
            execution,
            control,
        )
        self._dispatch = b""
        self._records: dict[int, Record] = {}

    def __call__(
        self, schedule: _core.Schedule, margins: list[int], further: list[float]
    ) -> list[float]:
        if self._dispatch != schedule.voltage.tobytes():
            self._dispatch, self._records = schedule.voltage.tobytes(), {}
        arrays = (schedule.voltage.copy(), schedule.outputs.copy(), schedule.capacitors.copy())
        start = partial(
            _tracing, self._network.case, self._network.fixed_voltages, self._stress, *arrays
        )
        study = Study("screening", self._network.case, {}, Revision(1, 1), start, _BATCH, True)
        runner = Runner(
            study, self._execution.executor, self._execution.workers, None, False, self._control
        )
        found = runner.run(
            {str(k): (*self.margins[k], to) for k, to in zip(margins, further, strict=True)}
        )
        if failed := [record["message"] for record in found if record["status"] == "failed"]:
            raise SolverError(f"the screening of outages failed: {failed[0]}")
        self._records.update(
            (k, r) for k, r in zip(margins, found, strict=True) if r["status"] == "traced"
        )
        reached = [-math.inf if (value := r.get("reached")) is None else value for r in found]
        self.best[margins] = np.maximum(self.best[margins], reached)
        return reached

    def records(self, schedule: _core.Schedule, afresh: bool = False) -> list[Record]:
        """For each margin, what was seen on the way to its target."""
        known = {} if afresh or self._dispatch != schedule.voltage.tobytes() else self._records
        if missing := [k for k in range(len(self.margins)) if k not in known]:
            self(schedule, missing, [self.margins[k][1] for k in missing])
        return [self._records.get(k, {}) for k in range(len(self.margins))]


def _tracing(
    case: Case,
    fixed_voltages: dict[int, float],
    stress: Stress,
    voltage: Complexes,
    outputs: Complexes,
    capacitors: Floats,
    host: Host,
) -> Work:
    network = Network(case, "case", fixed_voltages, warn=False)
    schedule = _core.Schedule(voltage, outputs, capacitors)
    tracer = _core.tracer_for(network.grid, schedule, stress.to_core(network))

    def work(item: tuple[Outage, float, float]) -> Record:
        listed, target, further = item
        outage = core_outage(network, listed)
        margin = _core.trace_required(tracer, outage, target, further, None)
        record: Record = {"status": "traced", "reached": margin.curve and margin.curve.loading}
        if margin.flow.converged:
            limits = operating_violations(tracer.grid_after(outage), margin.today)
            record["limits"] = [[*vars(limit).values()] for limit in limits]
        if (stressed := margin.at_waypoint) is not None:
            excess = np.maximum(stressed.outputs.real - network.injectors.pmax, 0)
            record["vm_min"] = np.abs(stressed.voltage).min()
            record["above_pmax_mw"] = excess[~network.injectors.is_load].sum() * case.base_mva
        return record

    return work
