"""The native local solver against Ipopt in CPU seconds, and against PGLib's published costs."""

import argparse
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import vscopf
from pglib import baselines
from report import Report
from vscopf import _core
from vscopf._grid.network import Network
from vscopf._local.choice import local_solver
from vscopf._support.control import Control

T = TypeVar("T")
PEGASE = {buses: f"pglib_opf_case{buses}_pegase" for buses in (1354, 2869, 9241)}
SOLVERS = ("native", "ipopt")


def cpu_timed(job: Callable[[], T]) -> tuple[T, float]:
    started = time.process_time()
    return job(), time.process_time() - started


def pegase(report: Report) -> list[str]:
    least, most = report.arguments.buses
    return [name for buses, name in PEGASE.items() if least <= buses <= most]


def plain(report: Report) -> None:
    """Both solve one program from the start that `solve` would use."""
    settings = _core.LocalSettings()
    settings.adaptive = True
    for name in pegase(report):
        problem = _core.Problem()
        problem.add_opf(Network(vscopf.load_case(name), "case", None).grid)
        program = _core.polar_program(problem, problem.stored_values(), 100 / problem.cost_scale)
        (ours, native_s), (theirs, ipopt_s) = (
            cpu_timed(partial(local_solver(solver, Control()), program, settings))
            for solver in SOLVERS
        )
        excess = program.objective(ours.x) / program.objective(theirs.x) - 1
        report.row(
            "Plain OPF",
            case=name,
            native_s=native_s,
            ipopt_s=ipopt_s,
            ratio=ipopt_s / native_s,
            native_iterations=ours.iterations,
            ipopt_iterations=theirs.iterations,
            excess_cost=excess,
        )
        met = ours.converged and excess < 1e-6 and ipopt_s >= 10 * native_s
        report.target(f"plain OPF of {name}, 10 times faster", ipopt_s / native_s, met)


def race(report: Report, label: str, job: Callable[..., vscopf.Result], stage: str) -> None:
    """The job's CPU time is shared among its stages as its wall time is."""
    runs = [
        cpu_timed(partial(job, local_solver=solver, bound="none", progress=False))
        for solver in SOLVERS
    ]
    native_s, ipopt_s = (cpu * run.seconds[stage] / run.seconds["total"] for run, cpu in runs)
    (ours, _), (theirs, _) = runs
    report.row(
        "Refinement",
        work=label,
        native_s=native_s,
        ipopt_s=ipopt_s,
        ratio=ipopt_s / native_s,
        native_cost=ours.cost,
        ipopt_cost=theirs.cost,
        native_sigma=ours.sigma_min,
        ipopt_sigma=theirs.sigma_min,
    )
    met = ours.verified and ipopt_s >= 5 * native_s
    report.target(f"{label}, 5 times faster", ipopt_s / native_s, met)


def margin(report: Report) -> None:
    for name in pegase(report):
        job = partial(vscopf.solve, vscopf.load_case(name), margin=0.01)
        race(report, f"1 % on {name[10:]}", job, "refine")


def peak(report: Report) -> None:
    job = partial(vscopf.max_sigma, vscopf.load_case("pglib_opf_case793_goc"), pv="none")
    race(report, "max_sigma of case793_goc", job, "total")


def survey(report: Report) -> None:
    """The typical cases, and the others up to 3400 buses, with no fallback."""
    least, most = report.arguments.buses
    cases = [b for b in baselines(most) if least <= b.buses <= (3400 if "__" in b.name else most)]
    missed = []
    for baseline in cases:
        case = vscopf.load_case(baseline.name)
        result, seconds = cpu_timed(
            partial(vscopf.solve, case, local_solver="native", bound="none", progress=False)
        )
        matched = result.verified and baseline.matched_by(result.cost)
        missed += [] if matched else [baseline.name]
        report.row(
            "PGLib",
            case=baseline.name[10:],
            cost=result.cost,
            published=baseline.cost,
            matched=matched,
            seconds=seconds,
        )
    claim = f"PGLib's costs missed, at most 3 % of {len(cases)}"
    report.target(claim, missed, len(missed) <= 0.03 * len(cases))


def main() -> None:
    parts = {part.__name__: part for part in (plain, margin, peak, survey)}
    parser = argparse.ArgumentParser()
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--buses", type=int, nargs=2, default=(0, 13659), metavar=("LEAST", "MOST"))
    report = Report(__doc__, parser)
    warnings.simplefilter("ignore", vscopf.CaseWarning)
    vscopf.solve("case9", bound="none", local_solver="ipopt", progress=False)  # loads Ipopt
    for name in report.arguments.only:
        parts[name](report)
    report.finish()


if __name__ == "__main__":
    main()
