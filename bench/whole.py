"""Whole solves of large cases: against an earlier commit, and on 30,000 buses."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import vscopf
from report import Report, alone

BASELINE = "79746c8"
# The case, the margin, the speed-up to reach, and how far the bound may fall.
RACES = [("9241_pegase", 0.01, 5, 1e-4), ("2742_goc", None, 8, 5e-4)]
SOLVE = """
import json, resource, sys, warnings
import vscopf
warnings.simplefilter("ignore")
result = vscopf.solve(sys.argv[1], margin=json.loads(sys.argv[2]), progress=False)
unit = 1 if sys.platform == "darwin" else 1024
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
facts = {name: getattr(result, name) for name in ("status", "cost", "lower_bound", "bound")}
print(json.dumps({**facts, "total_s": result.seconds["total"], "peak_mb": peak / 1e6}))
print(vscopf.__file__)
"""


def solved_by(package: Path, case: str, margin: float | None) -> dict[str, Any]:
    """By the vscopf in the folder `package`, in a process of its own."""
    command = [sys.executable, "-c", SOLVE, case, json.dumps(margin)]
    environment = {**os.environ, "PYTHONPATH": str(package)}
    facts, origin = subprocess.check_output(command, env=environment, text=True).splitlines()
    if not Path(origin).is_relative_to(package):
        raise SystemExit(f"{origin} was imported, and not the package in {package}")
    return dict(json.loads(facts))


def install_baseline(folder: Path) -> Path:
    source = f"git+{Path(__file__).resolve().parents[1].as_uri()}@{BASELINE}"
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", folder]
    subprocess.check_call([*pip, source])
    return folder


def race(report: Report) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        baseline = (report.arguments.baseline or install_baseline(Path(scratch))).resolve()
        for name, margin, speed_up, loss in RACES:
            runs = []
            for commit, package in (
                ("this", Path(vscopf.__file__).parents[1]),
                (BASELINE, baseline),
            ):
                runs.append(solved_by(package, f"pglib_opf_case{name}", margin))
                report.row("Whole solve", case=name, commit=commit, **runs[-1])
            new, old = runs
            ratio, lost = (
                old["total_s"] / new["total_s"],
                1 - new["lower_bound"] / old["lower_bound"],
            )
            report.target(f"{name}: {speed_up} times faster", ratio, ratio >= speed_up)
            report.target(f"{name}: the bound falls by under {loss}", lost, lost <= loss)
            if margin:
                share = new["peak_mb"] / old["peak_mb"]
                report.target(f"{name}: no more memory", share, share <= 1)


def largest(report: Report) -> None:
    for margin in (None, 0.01):
        result, memory = alone("solve", "pglib_opf_case30000_goc", margin=margin)
        stages = ("opf", "refine", "conic", "total")
        report.row(
            "case30000_goc",
            margin=margin,
            status=result.status,
            cost=result.cost,
            bound=result.bound,
            gap=result.gap,
            **{f"{stage}_s": result.seconds.get(stage) for stage in stages},
            peak_mb=memory,
        )
        bounded = result.verified and result.gap is not None
        report.target(f"margin {margin}: verified and bounded", result.gap, bounded)


def main() -> None:
    parts = {part.__name__: part for part in (race, largest)}
    parser = argparse.ArgumentParser()
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--baseline", type=Path, help=f"a folder with {BASELINE} installed in it")
    report = Report(__doc__, parser)
    warnings.simplefilter("ignore", vscopf.CaseWarning)
    for name in report.arguments.only:
        parts[name](report)
    report.finish()


if __name__ == "__main__":
    main()
