"""The native solver: against Clarabel, on large grids, and on all of PGLib up to 3400 buses."""

import argparse
import logging
import os
import warnings
from unittest import mock

import vscopf
from pglib import baselines
from report import Report, alone
from vscopf import _core
from vscopf._conic.choice import ConicSolver
from vscopf._support.control import Control
from vscopf._workflow.job import Job, Options

# The case, σ_c, the speed-up to reach, and the optimum found by two other solvers.
RACES = [
    ("case118", 0.35, 15, 129691.77),
    ("case1354pegase", 0, None, 74062.06),
    ("pglib_opf_case1354_pegase", 0, 15, 1251845.0),
    ("pglib_opf_case2383wp_k", 0, 25, 1862881.6),
]
GROWTH = ["300_ieee", "1354_pegase", "2869_pegase", "6515_rte", "9241_pegase"]
TABLE_VII = {"paper14": 3.02, "case30": 10.54, "case57": 120.12, "case118": 2218.26}
STAGES = ("load", "opf", "refine", "assemble", "conic", "check", "verify", "total")


class CompileTime(logging.Handler):
    seconds = 0.0

    def emit(self, record: logging.LogRecord) -> None:
        self.seconds += getattr(record, "compile_seconds", 0.0)


def race(report: Report, threads: int) -> None:
    """Clarabel solves each round's program, and the native solver then solves the same one."""
    logger, compiling = logging.getLogger("vscopf"), CompileTime()
    logger.addHandler(compiling)
    logger.setLevel(logging.DEBUG)
    for name, sigma, speed_up, optimum in RACES:
        compiling.seconds = 0.0
        clarabel, native, bounds = _race_one(name, sigma, threads)
        clarabel -= compiling.seconds
        errors = [abs(bound / optimum - 1) for bound in bounds]
        report.row(
            "Against Clarabel",
            case=name,
            sigma=sigma,
            clarabel_s=clarabel,
            compile_s=compiling.seconds,
            native_s=native,
            ratio=clarabel / native,
            clarabel_error=errors[0],
            native_error=errors[1],
        )
        report.target(f"{name}: both bounds within 1e-5", max(errors), max(errors) <= 1e-5)
        if speed_up:
            ratio = clarabel / native
            report.target(f"{name}: at least {speed_up} times Clarabel", ratio, ratio >= speed_up)
        if name == "pglib_opf_case1354_pegase":
            share = compiling.seconds / clarabel
            report.target(f"{name}: cvxpy compiles in under a tenth", share, share < 0.1)


def _race_one(name: str, sigma: float, threads: int) -> tuple[float, float, list[float]]:
    controls, bounds = {"CLARABEL": Control(), "native": Control()}, []
    solve = ConicSolver.__call__

    def both(_: ConicSolver, program: _core.ConicProgram) -> _core.ConicSolution:
        found = [
            solve(ConicSolver(who, clock, threads, None), program)
            for who, clock in controls.items()
        ]
        bounds[:] = [dispatcher.problem.cost_scale * program.checked_bound(s.y, s.z) for s in found]
        return found[0]

    dispatcher = Job(name, Options("none", solver="native"), Control()).dispatcher
    with mock.patch.object(ConicSolver, "__call__", both):
        dispatcher.relaxations.solve(sigma)
    return controls["CLARABEL"].seconds()["conic"], controls["native"].seconds()["conic"], bounds


def large(report: Report, threads: int) -> None:
    for name, bound, minutes in (("1354_pegase", "lmi", 1), ("9241_pegase", "auto", 10)):
        options = {"margin": 0.01, "bound": bound, "threads": threads}
        result, memory = alone("solve", f"pglib_opf_case{name}", **options)
        stages = {f"{stage}_s": result.seconds.get(stage) for stage in STAGES}
        facts = {"status": result.status, "bound": result.bound, "gap": result.gap}
        report.row("Solve at a 1 % margin", case=name, **facts, peak_mb=memory, **stages)
        seconds, done = result.seconds["total"], result.verified and result.gap is not None
        report.target(
            f"{name}: bounded in {minutes} min", seconds, done and seconds <= 60 * minutes
        )
        report.target(f"{name}: under 4 GB", memory, memory < 4000)


def growth(report: Report, threads: int) -> None:
    for name in GROWTH:
        result, memory = alone("relax", f"pglib_opf_case{name}", solver="native", threads=threads)
        times = {f"{stage}_s": result.seconds[stage] for stage in ("assemble", "conic")}
        report.row(
            "Plain relaxation", case=name, iterations=result.iterations, **times, peak_mb=memory
        )


def accuracy(report: Report, threads: int) -> None:
    errors, above = [], []
    for baseline in baselines(3400, typical_only=True):
        relaxed = vscopf.relax(baseline.name, solver="native", threads=threads, progress=False)
        dispatch = vscopf.solve(baseline.name, bound="none", progress=False)
        solved = relaxed.lower_bound is not None and relaxed.objective is not None
        errors.append(abs(relaxed.lower_bound / relaxed.objective - 1) if solved else 1.0)
        if not (solved and dispatch.verified) or relaxed.lower_bound > dispatch.cost:
            above.append(baseline.name)
        report.row(
            "Accuracy",
            case=baseline.name,
            iterations=relaxed.iterations,
            conic_s=relaxed.seconds["conic"],
            error=errors[-1],
            bound=relaxed.lower_bound,
            cost=dispatch.cost,
            published=baseline.cost,
            opf_s=dispatch.seconds["total"],
        )
    share = sum(error <= 1e-5 for error in errors) / len(errors)
    report.target(f"share of {len(errors)} bounds within 1e-5, at least 0.9", share, share >= 0.9)
    report.target("every bound within 1e-3", max(errors), max(errors) <= 1e-3)
    report.target("bounds not below a verified cost", above, not above)


def paper(report: Report, threads: int) -> None:
    for name, published in TABLE_VII.items():
        case = vscopf.load_case(name).set_voltage_limits(0.9, 1.1).set_costs(0.01, 10)
        options = {"solver": "native", "threads": threads, "progress": False}
        solved = vscopf.solve(case, margin=0.01, **options)
        relaxed = vscopf.relax(case, sigma=solved.sigma_required, **options)
        times = {"relax_s": relaxed.seconds["total"], "solve_s": solved.seconds["total"]}
        report.row("The paper's systems, 1 % margin", case=name, published_s=published, **times)


def main() -> None:
    parts = {part.__name__: part for part in (race, large, growth, accuracy, paper)}
    parser = argparse.ArgumentParser()
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--threads", type=int, default=min(os.cpu_count() or 1, 8))
    report = Report(__doc__, parser)
    warnings.simplefilter("ignore", vscopf.CaseWarning)
    for name in report.arguments.only:
        parts[name](report, report.arguments.threads)
    report.finish()


if __name__ == "__main__":
    main()
