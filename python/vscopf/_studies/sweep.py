"""The cost of stability, from the plain OPF's σ_min to the largest that can be held."""

import math
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from vscopf import _core
from vscopf._case.case import Case
from vscopf._case.load import CaseSource
from vscopf._grid.limits import holds_sigma
from vscopf._grid.network import PvChoice
from vscopf._local.choice import LocalChoice
from vscopf._plots.studies import plot_sweep
from vscopf._results.answers import description
from vscopf._results.study_tables import SweepTable
from vscopf._results.text import facts, grid, paragraphs
from vscopf._studies.journal import Record
from vscopf._studies.records import (
    Dispatches,
    dispatch_fields,
    dispatch_record,
    formatted,
    table_of,
)
from vscopf._studies.revisions import dispatch_revision
from vscopf._studies.runner import Runner, Study
from vscopf._studies.solving import checked, identity, item_job
from vscopf._studies.workers import Host, Work
from vscopf._support.errors import OptionError
from vscopf._support.files import PathLike
from vscopf._support.options import GAP_TOLERANCE, non_negative, positive_integer
from vscopf._workflow.job import BoundChoice, Job, Options

_DISPATCH = ("cost", "stability_cost", "sigma_min", "pg_mw", "qg_mvar", "vg")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Sweep(Dispatches):
    """Verified dispatches at rising σ_c, with their bounds."""

    _kind = "sweep"

    opf_cost: float | None
    opf_sigma: float | None
    points: SweepTable

    def plot(self, path: PathLike) -> None:
        """Draw the cost and its lower bound against σ_c to a .png, .svg or .pdf file."""
        plot_sweep(path, self.case_name, self.points, self.cost_unit, self.opf_sigma)

    def summary(self) -> str:
        points = self.points
        columns = {
            "sigma required": formatted(points.sigma_required, ".6f"),
            "margin (%)": formatted(100 * points.margin, ".2f"),
            "status": points.status,
            f"cost ({self.cost_unit})": formatted(points.cost, ".4f"),
            "of stability": formatted(points.stability_cost, ".4f"),
            "lower bound": formatted(points.lower_bound, ".4f"),
            "gap (%)": formatted(100 * points.gap, ".4f"),
        }
        notes = dict.fromkeys([*self.notes, *filter(None, points.message)])
        return paragraphs(facts([("case", self.case_name)]), grid(columns), notes=notes)

    def __repr__(self) -> str:
        return f"<Sweep {self.case_name}: {len(self.points)} points>"


def sweep(
    case: CaseSource,
    *,
    points: int | None = None,
    sigmas: Iterable[float] | None = None,
    pv: PvChoice = "case",
    fixed_voltages: Mapping[int, float] | None = None,
    solver: str = "native",
    local_solver: LocalChoice = "auto",
    bound: BoundChoice = "plain",
    gap_tolerance: float = GAP_TOLERANCE,
    executor: Executor | None = None,
    workers: int | None = None,
    resume: PathLike | None = None,
    progress: bool | None = None,
) -> Sweep:
    """Solve at many σ_c, each from the dispatch before it. Other arguments are those of `solve`.

    Args:
        points: How many σ_c, evenly spaced from σ₁ to the largest σ_min found. By default, 20.
        sigmas: The σ_c themselves, in place of `points`.
        executor: Runs the work. By default local workers do, if there is enough of it.
        workers: How many local workers to use; 1 keeps the work in this process.
        resume: A file that finished items are added to, and that a rerun takes them from.
    """
    if points is not None and sigmas is not None:
        raise OptionError("give points or sigmas, not both")
    count = 20 if points is None else positive_integer("points", points)
    if count < 2:
        raise OptionError("points must be at least 2, for the two ends")
    required = None if sigmas is None else _thresholds(sigmas)
    job, solving = checked(
        case, Options(pv, fixed_voltages, solver, bound, gap_tolerance, local_solver=local_solver)
    )
    network = job.network
    start = partial(_sweep_work, network.case, solving)
    study = Study(
        "sweep", network.case, identity(solving), dispatch_revision(network), start, batch_size=5
    )
    runner = Runner(study, executor, workers, resume, progress)

    def at(thresholds: list[float]) -> list[Record]:
        found = runner.run({repr(sigma): sigma for sigma in thresholds})
        return [{**r, "sigma_required": s} for r, s in zip(found, thresholds, strict=True)]

    (plain,) = runner.run({"plain": None})
    lowest = plain.get("opf_sigma")
    if required is not None:
        records = at(required)
    else:
        records = [{**plain, "sigma_required": lowest}]
        peak = runner.run({"peak": math.inf})[0] if lowest else None
        if peak is not None and peak.get("cost") is None:
            records.append(dict(peak))
        elif peak is not None and not holds_sigma(records[0]["sigma_min"], peak["sigma_min"]):
            between = np.linspace(records[0]["sigma_min"], peak["sigma_min"], count)[1:-1]
            records += [*at(between.tolist()), dict(peak)]
        elif peak is not None:
            records[0]["message"] = "no dispatch more stable than the plain OPF's was found"
    _share_findings(records, solving.gap_tolerance, job.dispatcher.problem.cost_scale)
    for record in records:
        if lowest and record.get("sigma_required") is not None:
            record["margin"] = record["sigma_required"] / lowest - 1
    return Sweep(
        **description(network),
        **dispatch_fields(network.case, records, *runner.notes),
        opf_cost=plain.get("cost"),
        opf_sigma=lowest,
        points=table_of(SweepTable, records),
    )


def _thresholds(sigmas: Any) -> list[float]:
    listed = list(sigmas) if isinstance(sigmas, Iterable) else []
    if not listed:
        raise OptionError(f"sigmas must be a list of one number or more, not {sigmas!r}")
    return sorted({non_negative("sigmas", sigma) for sigma in listed})


def _sweep_work(case: Case, solving: Options, host: Host) -> Work:
    job: Job | None = None

    def work(sigma: float | None) -> Record:
        nonlocal job
        if job is None:
            job = item_job(case, solving, host)
            job.dispatcher.find_optima()
        answer = (
            job.dispatcher.at_peak() if sigma == math.inf else job.dispatcher.at_threshold(sigma)
        )
        return dispatch_record(job.result(answer))

    return work


def _share_findings(records: list[Record], gap_tolerance: float, cost_scale: float = 0.0) -> None:
    """A dispatch also holds every lower σ_c, and a bound or a proof every higher one."""
    done = [record for record in records if record["status"] != "failed"]
    for higher, lower in zip(done[:0:-1], done[-2::-1], strict=True):
        if higher["cost"] is not None and (lower["cost"] is None or higher["cost"] < lower["cost"]):
            lower.update({name: higher[name] for name in _DISPATCH}, message="")
    bounds, proof = [], ""
    for record in done:
        if record["status"] == "infeasible":
            bounds.append(math.inf)
            proof = record["message"]
        elif record["lower_bound"] is not None:
            bounds.append(record["lower_bound"])
        status, bound, gap, discarded = _core.claim(
            record["cost"], bounds, cost_scale, gap_tolerance
        )
        record.update(status=status, lower_bound=bound, gap=gap)
        if status == "infeasible":
            record["message"] = proof
        if discarded:
            record["message"] = "a bound above the verified cost was discarded"
