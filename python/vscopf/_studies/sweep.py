"""The cost of stability, from the plain OPF's σ_min or margin to the largest that can be held."""

import math
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np

from vscopf import _core
from vscopf._case.case import Case
from vscopf._case.load import CaseSource
from vscopf._grid.network import PvChoice
from vscopf._grid.stress import BusChoice, PickupChoice
from vscopf._local.choice import LocalChoice
from vscopf._parallel.journal import Record
from vscopf._parallel.revisions import dispatch_revision
from vscopf._parallel.runner import Runner, Study
from vscopf._parallel.workers import Host, Work
from vscopf._plots.figure import Drawn, Figure
from vscopf._plots.studies import plot_sweep
from vscopf._results.answers import description
from vscopf._results.study_tables import SweepTable
from vscopf._results.tables import table_of
from vscopf._results.text import Page, facts, formatted, grid, page
from vscopf._sheets.outage_list import OutageSource
from vscopf._studies.records import (
    Dispatches,
    dispatch_fields,
    dispatch_record,
    margin_columns,
)
from vscopf._studies.solving import checked, identity, item_execution, item_job, required_identity
from vscopf._support.errors import OptionError
from vscopf._support.files import PathLike
from vscopf._support.options import GAP_TOLERANCE, loading, non_negative, one_of, positive_integer
from vscopf._workflow.job import BoundChoice, Job, Options
from vscopf._workflow.planning import largest_margin
from vscopf._workflow.relax import PENALTY_FELL_SHORT, relaxation
from vscopf._workflow.requirements import Requirements, checked_requirements
from vscopf._workflow.secure import SecureJob

Axis = Literal["sigma", "loading_margin", "outage_margin"]
AXES = ("sigma", "loading_margin", "outage_margin")

_DISPATCH = (
    "cost",
    "stability_cost",
    "sigma_min",
    "pg_mw",
    "qg_mvar",
    "vg",
    "loading_margin",
    "outage_margin",
)
_ALWAYS_MET = -0.99


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Sweep(Dispatches, Drawn):
    """Verified dispatches at rising levels of one requirement, with their bounds."""

    _kind = "sweep"

    opf_cost: float | None
    opf_sigma: float | None
    points: SweepTable
    over: Axis = "sigma"

    def _figure(self) -> Figure:
        return plot_sweep(self.case_name, self.points, self.cost_unit, self.over, self.opf_sigma)

    def _page(self) -> Page:
        points = self.points
        levels = {
            "sigma required": formatted(points.sigma_required, ".6f"),
            "margin (%)": formatted(100 * points.margin, ".2f"),
        }
        if self.over != "sigma":
            levels = {"required (%)": formatted(100 * points[f"{self.over}_required"], ".2f")}
        columns = {
            **levels,
            "status": points.status,
            f"cost ({self.cost_unit})": formatted(points.cost, ".4f"),
            "of stability": formatted(points.stability_cost, ".4f"),
            "lower bound": formatted(points.lower_bound, ".4f"),
            "gap (%)": formatted(100 * points.gap, ".4f"),
            **margin_columns(points),
        }
        notes = dict.fromkeys([*self.notes, *filter(None, points.message)])
        return page(
            facts([("case", self.case_name)]), grid(columns, rest="--csv, or .points"), notes=notes
        )

    def __repr__(self) -> str:
        return f"<Sweep {self.case_name}: {len(self.points)} points>"


def sweep(
    case: CaseSource,
    *,
    points: int | None = None,
    sigmas: Iterable[float] | None = None,
    loading_margins: Iterable[float] | None = None,
    outage_margins: Iterable[float] | None = None,
    over: Axis | None = None,
    sigma: float | None = None,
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
    rank_penalty: bool = False,
    executor: Executor | None = None,
    workers: int | None = None,
    resume: PathLike | None = None,
    progress: bool | None = None,
) -> Sweep:
    """Solve at many levels of one requirement. Other arguments are as in `solve`, and hold at each.

    Args:
        points: How many levels, evenly spaced from the plain OPF's to the largest. By default, 20.
        sigmas: The levels themselves, in place of `points`; or `loading_margins`, `outage_margins`.
        over: What `points` are levels of: "sigma", "loading_margin" or "outage_margin". By default
            the last if there are `outages` and no margin for them, and otherwise "sigma".
        rank_penalty: Whether to give the cost of `relax` with a rank penalty at each σ_c as well.
        executor: Runs the work. By default local workers do, if there is enough of it.
        workers: How many local workers to use; 1 keeps the work in this process.
        resume: A file that finished items are added to, and that a rerun takes them from.
    """
    given = dict(zip(AXES, (sigmas, loading_margins, outage_margins), strict=True))
    fixed = dict(zip(AXES, (sigma, loading_margin, outage_margin), strict=True))
    axis, levels = _axis_and_levels(given, fixed, over, points, outages is not None)
    count = 20 if points is None else positive_integer("points", points)
    if count < 2:
        raise OptionError("points must be at least 2, for the two ends")
    job, solving = checked(
        case, Options(pv, fixed_voltages, solver, bound, gap_tolerance, local_solver=local_solver)
    )
    network, required = (
        job.network,
        checked_requirements(
            job.network,
            loading_margin,
            outages,
            outage_margin,
            except_outages,
            reactive_limits,
            pickup,
            sink,
            source,
        ),
    )
    plan = _Plan(
        axis,
        None if sigma is None else non_negative("sigma", sigma),
        required,
        outage_margin is None,
        rank_penalty,
    )
    if rank_penalty and (axis != "sigma" or required):
        raise OptionError("rank_penalty is for a sweep over sigma with no other requirement")
    options = {
        **identity(solving),
        "over": None if axis == "sigma" else axis,
        "sigma": sigma,
        "required": required_identity(required),
        "rank_penalty": rank_penalty or None,
    }
    start = partial(_sweep_work, network.case, solving, plan)
    study = Study("sweep", network.case, options, dispatch_revision(network), start, batch_size=5)
    runner = Runner(study, executor, workers, resume, progress)

    def at(thresholds: list[float]) -> list[Record]:
        found = runner.run({repr(level): level for level in thresholds})
        return [{**r, f"{axis}_required": s} for r, s in zip(found, thresholds, strict=True)]

    (plain,) = runner.run({"plain": None})
    measure = "sigma_min" if axis == "sigma" else axis
    lowest = plain.get(measure)
    if levels is not None:
        records = at(levels)
    elif lowest is None or (axis == "sigma" and not lowest):
        records = [{**plain, f"{axis}_required": lowest}]
    else:
        records = [{**plain, f"{axis}_required": lowest}]
        (peak,) = runner.run({"peak": math.inf})
        if peak.get("cost") is None or peak.get(measure) is None:
            records.append(dict(peak))
        elif peak[measure] - lowest > _core.TOLERANCE * abs(peak[measure]):
            *between, highest = np.linspace(lowest, peak[measure], count)[1:].tolist()
            records += [*at(between), *(at([highest]) if plan.holds_others else [dict(peak)])]
        else:
            records[0]["message"] = "no dispatch more stable than the plain OPF's was found"
    _share_findings(records, solving.gap_tolerance, job.dispatcher.problem.cost_scale)
    first = plain.get("opf_sigma")
    for record in records:
        if first and record.get("sigma_required") is not None:
            record["margin"] = record["sigma_required"] / first - 1
    result = Sweep(
        **description(network),
        **dispatch_fields(network.case, records, *runner.notes),
        opf_cost=plain.get("opf_cost", plain.get("cost")),
        opf_sigma=first,
        points=table_of(SweepTable, records),
        over=axis,
        **vars(required.stress),
    )
    return runner.finished(result)


def _axis_and_levels(
    given: dict[str, Any],
    fixed: dict[str, float | None],
    over: str | None,
    points: int | None,
    has_outages: bool,
) -> tuple[Any, list[float] | None]:
    named = [axis for axis, levels in given.items() if levels is not None]
    if len(named) + (points is not None) > 1:
        names = ["points"] * (points is not None) + [f"{axis}s" for axis in named]
        raise OptionError(f"give {names[0]} or {names[1]}, not both")
    open_outages = (
        has_outages and fixed["outage_margin"] is None and fixed["loading_margin"] is None
    )
    axis = one_of(
        "over", over or next(iter(named), "outage_margin" if open_outages else "sigma"), AXES
    )
    if named and named[0] != axis:
        raise OptionError(f"the sweep is over {axis}, and {named[0]}s were given")
    if fixed[axis] is not None:
        raise OptionError(
            f"the sweep is over {axis}, so that cannot be fixed; name another with over"
        )
    if axis == "outage_margin" and not has_outages:
        raise OptionError("a sweep over outage_margin needs outages")
    if not named:
        return axis, None
    listed = list(given[axis]) if isinstance(given[axis], Iterable) else []
    if not listed:
        raise OptionError(f"{axis}s must be a list of one number or more, not {given[axis]!r}")
    return axis, sorted(
        {(non_negative if axis == "sigma" else loading)(f"{axis}s", level) for level in listed}
    )


@dataclass(frozen=True)
class _Plan:
    axis: str
    sigma: float | None
    required: Requirements
    outages_follow: bool
    """Whether the margin after outages is the intact grid's."""
    rank_penalty: bool

    @property
    def holds_others(self) -> bool:
        """Whether more is required than the peak of the axis holds."""
        intact, outages = self.required.loading_margin is not None, bool(self.required.outages)
        return self.sigma is not None or intact or (outages and self.axis != "outage_margin")

    def at(self, level: float | None) -> tuple[float | None, Requirements]:
        if self.axis == "sigma":
            return level, self.required
        margin, required = _ALWAYS_MET if level is None else level, self.required
        if self.axis == "outage_margin" or (required.outages and self.outages_follow):
            required = replace(required, outage_margin=margin)
        return self.sigma, replace(
            required, loading_margin=margin
        ) if self.axis == "loading_margin" else required


def _sweep_work(case: Case, solving: Options, plan: _Plan, host: Host) -> Work:
    job: Job | None = None

    def work(level: float | None) -> Record:
        nonlocal job
        if job is None:
            job = item_job(case, solving, host)
            job.dispatcher.find_optima()
        sigma, required = plan.at(level)
        if level == math.inf and plan.axis == "sigma":
            result = job.result(job.dispatcher.at_peak())
        elif level == math.inf:
            only = required if plan.axis == "outage_margin" else Requirements(required.stress)
            result = largest_margin(job, only, item_execution(host))
        elif required:
            result = SecureJob(job, required, item_execution(host)).cheapest(sigma)
        else:
            result = job.result(job.dispatcher.at_threshold(sigma))
        record = dispatch_record(result)
        if plan.rank_penalty and result.verified:
            alone = relaxation(job, result.sigma_required, rank_penalty=True)
            if PENALTY_FELL_SHORT not in alone.notes:
                record["penalised_cost"] = alone.penalised_cost
        return record

    return work


def _share_findings(records: list[Record], gap_tolerance: float, cost_scale: float = 0.0) -> None:
    """A dispatch also holds every lower level, and a bound or a proof every higher one."""
    done = [record for record in records if record["status"] not in ("failed", "stopped")]
    for higher, lower in zip(done[:0:-1], done[-2::-1], strict=True):
        if higher["cost"] is not None and (lower["cost"] is None or higher["cost"] < lower["cost"]):
            lower.update({name: higher.get(name) for name in _DISPATCH}, message="")
    bounds, proof = [], ""
    for record in done:
        if record["status"] == "infeasible":
            bounds.append(math.inf)
            proof = record["message"]
        elif record["lower_bound"] is not None:
            bounds.append(record["lower_bound"])
        status, bound, gap, discarded, _ = _core.claim(
            record["cost"], bounds, cost_scale, gap_tolerance
        )
        record.update(status=status, lower_bound=bound, gap=gap)
        if status == "infeasible":
            record["message"] = proof
        if discarded:
            record["message"] = "a bound above the verified cost was discarded"
