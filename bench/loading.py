"""A loading margin half-way from the plain OPF's to the largest: a survey, and times."""

import argparse
import statistics
import sys
import warnings
from pathlib import Path
from typing import Any

import vscopf
from pglib import baselines
from report import Report, alone

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from independent import faults
from margins.retrace import unmet

RETRACED = 5  # outages of each answer, lowest margin first, that PYPOWER traces again
OPTIONS = {"solver": "native", "local_solver": "native", "progress": False}
TIMED = [("case118", "all", 5, None), ("pglib_opf_case1354_pegase", "branches", 60, 1000)]


def ends(case: Any, outages: str | None) -> tuple[str, vscopf.Result, vscopf.Result]:
    """The margin's name, and the dispatches of the plain OPF and of the largest margin."""
    name = "outage_margin" if outages else "loading_margin"
    plain = vscopf.solve(case, outages=outages, **{name: -0.99}, bound="none", **OPTIONS)
    return name, plain, vscopf.max_loading(case, outages=outages, bound="none", **OPTIONS)


def survey(report: Report) -> None:
    cases = baselines(report.arguments.buses, typical_only=True)
    for outages in (None, "branches"):
        kind, missed, false, gaps = "all branch outages" if outages else "intact", [], [], []
        for baseline in cases:
            case = vscopf.load_case(baseline.name)
            name, plain, best = ends(case, outages)
            first, largest = getattr(plain, name), getattr(best, name)
            if first is None or largest is None:
                missed.append(baseline.name)
                print(f"{baseline.name}: {plain.message}; {best.message}", flush=True)
                continue
            target = (first + largest) / 2
            half = vscopf.solve(case, outages=outages, **{name: target}, **OPTIONS)
            found = [
                f for r in (best, half) if r.verified for f in faults(case, r) + unmet(r, RETRACED)
            ]
            missed += [baseline.name] * (not half.verified)
            false += [f"{baseline.name}: {fault}" for fault in found]
            gaps += [half.gap] * (half.gap is not None)
            report.row(
                kind,
                case=baseline.name[10:],
                plain=first,
                largest=largest,
                gain=largest - first,
                half_way=half.status,
                dearer=half.cost and half.cost / half.opf_cost - 1,
                gap=half.gap,
                faults=len(found),
                max_seconds=best.seconds["total"],
                half_seconds=half.seconds["total"],
            )
        report.target(
            f"{kind}: missed, at most 5 % of {len(cases)}", missed, len(missed) <= 0.05 * len(cases)
        )
        report.target(f"{kind}: verified answers that fail the second check", false, not false)
        median = statistics.median(gaps)
        report.target(
            f"{kind}: median gap{', under 0.1 %' * (not outages)}",
            median,
            bool(outages) or median < 1e-3,
        )


def times(report: Report) -> None:
    for case, outages, seconds, megabytes in TIMED:
        _, plain, best = ends(case, outages)
        target = (plain.outage_margin + best.outage_margin) / 2
        result, memory = alone("solve", case, outages=outages, outage_margin=target)
        spent = result.seconds
        report.row(
            "Half-way, timed",
            case=case,
            outages=len(result.outages),
            target=target,
            status=result.status,
            binding=result.outages.status.count("binding"),
            gap=result.gap,
            screen_s=spent["screen"],
            opf_s=spent["opf"],
            conic_s=spent["conic"],
            total_s=spent["total"],
            peak_mb=memory,
            largest_s=best.seconds["total"],
        )
        report.target(
            f"{case}: within {seconds} s",
            spent["total"],
            result.verified and spent["total"] <= seconds,
        )
        if megabytes:
            report.target(f"{case}: under {megabytes} MB", memory, memory < megabytes)


def main() -> None:
    parts = {"survey": survey, "times": times}
    parser = argparse.ArgumentParser()
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--buses", type=int, default=800, help="of the survey's largest case")
    report = Report(__doc__, parser)
    warnings.simplefilter("ignore", vscopf.CaseWarning)
    for name, part in parts.items():
        if report.arguments.only in (None, name):
            part(report)
    report.finish()


if __name__ == "__main__":
    main()
