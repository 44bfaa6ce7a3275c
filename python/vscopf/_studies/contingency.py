"""Every single outage of a branch or generator, for one dispatch."""

import math
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from vscopf import _core
from vscopf._case.case import Case
from vscopf._case.load import CaseSource
from vscopf._grid.limits import operating_violations
from vscopf._grid.network import InjectorKind, Network, PvChoice
from vscopf._grid.stress import BusChoice, PickupChoice, Stress
from vscopf._parallel.journal import Record
from vscopf._parallel.revisions import outage_revision
from vscopf._parallel.runner import Runner, Study
from vscopf._parallel.workers import Host, Work
from vscopf._results.outage_records import cut_off, identity, violation_table
from vscopf._results.result import Result
from vscopf._results.study_tables import OutageTable
from vscopf._results.tables import table_of
from vscopf._studies.contingencies import Contingencies
from vscopf._studies.power_flow import described_flow, dispatched_network, stress_of
from vscopf._support.errors import OptionError
from vscopf._support.files import PathLike
from vscopf._support.options import one_of

SORT_CHOICES = ("sigma_min", "loading_margin")
_WORST_FIRST = ("failed", "diverged", "islanded", "solved", "stopped")


def contingency(
    case: CaseSource | Result,
    *,
    pv: PvChoice | None = None,
    reactive_limits: bool | None = None,
    pickup: PickupChoice | None = None,
    sink: BusChoice = None,
    source: BusChoice = None,
    margins: bool = True,
    sort: Literal["sigma_min", "loading_margin"] = "sigma_min",
    executor: Executor | None = None,
    workers: int | None = None,
    resume: PathLike | None = None,
    progress: bool | None = None,
) -> Contingencies:
    """Take out each branch and generator in turn: its loading margin, σ_min and violated limits.

    Set points stay. The arguments up to `reactive_limits` are as in `analyze`, those up to `source`
    as in `solve`, and those from `executor` on as in `sweep`.

    Args:
        margins: Whether to trace each outage's loading margin, which takes most of the time.
        sort: The table's order: by status and σ_min, or by the loading margin.
    """
    by_margin = one_of("sort", sort, SORT_CHOICES) == "loading_margin"
    if by_margin and not margins:
        raise OptionError("the outages cannot be sorted by margins that are not traced")
    network = dispatched_network(case, pv)
    stress = stress_of(case, network, reactive_limits, pickup, sink, source)
    before = _core.MarginTracer(network.grid, stress.to_core(network)).margin(
        _core.Outage(), -math.inf
    )
    intact = described_flow(network, before, stress.reactive_limits)
    start = partial(
        _outage_work, network.case, network.pv_buses, network.fixed_voltages, stress, margins
    )
    options = {
        "problem": (network.pv_buses, network.fixed_voltages, stress.reactive_limits),
        "margins": None if margins else False,
        "stress": None if stress == Stress(stress.reactive_limits) else stress,
    }
    study = Study("contingency", network.case, options, outage_revision(network), start, 32, True)
    runner = Runner(study, executor, workers, resume, progress)

    elements = _elements(network) if intact.converged else []
    found = runner.run({f"{e['element']} {e['row']}": (e["element"], e["index"]) for e in elements})
    records = sorted(({**e, **r} for e, r in zip(elements, found, strict=True)), key=_severity)
    if by_margin:
        records.sort(key=_margin_rank)
    violations = violation_table(network.case, records, intact.violations)
    result = Contingencies(
        case_name=network.case.name,
        sigma_required=case.sigma_required if isinstance(case, Result) else None,
        intact=replace(intact, notes=(*intact.notes, *runner.notes)),
        outages=table_of(OutageTable, records),
        violations=violations,
        pickup=stress.pickup,
        sink=stress.sink,
        source=stress.source,
    )
    return runner.finished(result)


def _elements(network: Network) -> list[Record]:
    unit = network.injectors
    gens = np.flatnonzero(unit.kind == InjectorKind.GENERATOR).tolist()
    groups = (
        ("branch", range(len(network.branches.row)), network.branches.row),
        ("gen", gens, unit.row),
    )
    return [
        {**identity(network.case, name, rows[k]), "index": k}
        for name, indices, rows in groups
        for k in indices
    ]


def _severity(record: Record) -> tuple[float, ...]:
    return (
        _WORST_FIRST.index(record["status"]),
        -record.get("cut_off_load_mw", 0),
        -record.get("cut_off_gen_mw", 0),
        record.get("sigma_min") or 0,
    )


def _margin_rank(record: Record) -> float:
    """An outage with no power flow at any load is the worst; one that splits the grid has none."""
    if (margin := record.get("loading_margin")) is not None:
        return float(margin)
    return -math.inf if record["status"] in ("failed", "diverged") else math.inf


def _outage_work(
    case: Case,
    pv: tuple[int, ...],
    fixed_voltages: dict[int, float],
    stress: Stress,
    margins: bool,
    host: Host,
) -> Work:
    network = Network(case, pv, fixed_voltages, warn=False)
    tracer = _core.MarginTracer(network.grid, stress.to_core(network))
    outputs = tracer.margin(_core.Outage(), -math.inf).today.outputs

    def work(item: tuple[str, int]) -> Record:
        element, index = item
        outage = _core.Outage([index], []) if element == "branch" else _core.Outage([], [index])
        margin = tracer.margin(outage, math.inf if margins else -math.inf)
        if buses := margin.cut_off:
            return cut_off(network, buses, outputs)
        record: Record = {"status": "solved" if margin.flow.converged else "diverged"}
        if (curve := margin.curve) is not None and curve.end != "not_found":
            mw = curve.loading * margin.load * case.base_mva
            record.update(loading_margin=curve.loading, loading_margin_mw=mw)
        if margin.flow.converged:
            after, today = tracer.grid_after(outage), margin.today
            record.update(
                sigma_min=after.sigma_min(today.voltage),
                vm_min=np.abs(today.voltage).min(),
                limits=[[*vars(limit).values()] for limit in operating_violations(after, today)],
            )
        return record

    return work
