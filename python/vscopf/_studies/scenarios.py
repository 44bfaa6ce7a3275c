"""One solve for each load scenario of a table."""

from collections import Counter
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from vscopf._case.case import Case
from vscopf._case.load import CaseSource
from vscopf._grid.network import PvChoice
from vscopf._grid.stress import BusChoice, PickupChoice
from vscopf._local.choice import LocalChoice
from vscopf._parallel.journal import Record, fingerprint
from vscopf._parallel.revisions import dispatch_revision
from vscopf._parallel.runner import Runner, Study
from vscopf._parallel.workers import Host, Work
from vscopf._plots.figure import Drawn, Figure
from vscopf._plots.studies import plot_scenarios
from vscopf._results.answers import description
from vscopf._results.study_tables import ScenarioTable
from vscopf._results.tables import table_of
from vscopf._results.text import Page, facts, formatted, grid, page
from vscopf._sheets.load_sources import LoadSource, read_loads
from vscopf._sheets.loads import Loads
from vscopf._sheets.outage_list import OutageSource
from vscopf._studies.records import (
    Dispatches,
    dispatch_fields,
    dispatch_record,
    margin_columns,
)
from vscopf._studies.solving import checked, identity, item_execution, item_job, required_identity
from vscopf._support.files import PathLike
from vscopf._support.options import GAP_TOLERANCE, non_negative, threshold
from vscopf._workflow.job import BoundChoice, Options
from vscopf._workflow.remedy import Mending
from vscopf._workflow.requirements import Requirements, checked_requirements
from vscopf._workflow.solve import cheapest_dispatch

_ALL_ROWS, _SHOWN, _CAUSES = 30, 20, 10


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Scenarios(Dispatches, Drawn):
    """A dispatch for each load scenario, in the table's order."""

    _kind = "scenarios"

    scenarios: ScenarioTable

    def _figure(self) -> Figure:
        return plot_scenarios(self.case_name, self.scenarios, self.cost_unit)

    def _page(self) -> Page:
        table = self.scenarios
        counts = ", ".join(f"{n} {status}" for status, n in Counter(table.status).items())
        columns: dict[str, Any] = {
            "scenario": table.name,
            "load (MW)": table.load_mw,
            "load (MVAr)": table.load_mvar,
            "status": table.status,
            f"cost ({self.cost_unit})": formatted(table.cost, ".4f"),
            "of stability": formatted(table.stability_cost, ".4f"),
            "gap (%)": formatted(100 * table.gap, ".4f"),
            "sigma_min": formatted(table.sigma_min, ".6f"),
            **margin_columns(table),
        }
        heading = facts([("case", self.case_name), ("scenarios", f"{len(table)}: {counts}")])
        unmet = np.flatnonzero(np.isnan(table.cost) & (np.array(table.status) != "stopped"))
        causes = [f"{table.name[k]}: {table.message[k]}" for k in unmet[:_CAUSES]]
        if len(unmet) > _CAUSES:
            causes.append(f"the table's column message has {len(unmet) - _CAUSES} more causes")
        if len(table) <= _ALL_ROWS:
            return page(heading, grid(columns), notes=[*self.notes, *causes])
        order = np.argsort(-np.nan_to_num(table.cost, nan=np.inf), kind="stable")
        order = order[np.argsort(np.array(table.status)[order] == "stopped", kind="stable")]
        columns = {title: np.array(column)[order] for title, column in columns.items()}
        title = "those without a dispatch, then the dearest"
        shown = grid(columns, _SHOWN, title, "--csv, or .scenarios")
        return page(heading, shown, notes=[*self.notes, *causes])

    def __repr__(self) -> str:
        return f"<Scenarios {self.case_name}: {len(self.scenarios)} scenarios>"


def scenarios(
    case: CaseSource,
    loads: LoadSource,
    *,
    sigma: float | None = None,
    margin: float | None = None,
    loading_margin: float | None = None,
    outages: OutageSource | None = None,
    outage_margin: float | None = None,
    except_outages: OutageSource | None = None,
    reactive_limits: bool = True,
    pickup: PickupChoice = "slack",
    sink: BusChoice = None,
    source: BusChoice = None,
    pv: PvChoice = "case",
    fixed_voltages: Mapping[int, float] | None = None,
    solver: str = "native",
    local_solver: LocalChoice = "auto",
    bound: BoundChoice = "plain",
    gap_tolerance: float = GAP_TOLERANCE,
    time_limit: float | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    resume: PathLike | None = None,
    progress: bool | None = None,
) -> Scenarios:
    """Solve the case under each of many loads.

    `loads` is a table: a CSV or .xlsx file, a DataFrame or a Series. Or it lists the scenarios, or
    maps their names to them, each a scale or {bus: (MW, MVAr)}.
    `margin` and `time_limit` apply to each scenario by itself. The other arguments are those of
    `solve` and `sweep`.
    """
    sigma, margin = threshold(sigma, margin)
    time_limit = None if time_limit is None else non_negative("time_limit", time_limit)
    job, solving = checked(
        case, Options(pv, fixed_voltages, solver, bound, gap_tolerance, local_solver=local_solver)
    )
    network = job.network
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
    table, notes = read_loads(loads, network)

    target = {"sigma": sigma, "margin": margin, "time_limit": time_limit}
    start = partial(_scenario_work, network.case, solving, sigma, margin, required, time_limit)
    options = {**identity(solving), **target, "required": required_identity(required)}
    study = Study("scenarios", network.case, options, dispatch_revision(network), start)
    # By content, so that an edited scenario is solved again and a repeated one only once.
    keys = [fingerprint(scenario) for scenario in table.values()]
    items = dict(zip(keys, table.values(), strict=True))
    runner = Runner(study, executor, workers, resume, progress)
    found = dict(zip(items, runner.run(items), strict=True))
    records = []
    for (name, scenario), key in zip(table.items(), keys, strict=True):
        mw, mvar = scenario.columns_of(network.case)[network.buses.row].sum(axis=0)
        records.append({**found[key], "name": name, "load_mw": mw, "load_mvar": mvar})
    result = Scenarios(
        **description(network),
        **dispatch_fields(network.case, records, *notes, *runner.notes),
        **vars(required.stress),
        scenarios=table_of(ScenarioTable, records),
    )
    return runner.finished(result)


def _scenario_work(
    case: Case,
    solving: Options,
    sigma: float | None,
    margin: float | None,
    required: Requirements,
    time_limit: float | None,
    host: Host,
) -> Work:
    def work(loads: Loads) -> Record:
        job = item_job(loads.applied_to(case), solving, host, time_limit)
        execution = item_execution(host)
        dispatch = partial(cheapest_dispatch, job, sigma, margin, required, execution)
        return dispatch_record(Mending(job, dispatch, required, execution, bool(margin)).run())

    return work
