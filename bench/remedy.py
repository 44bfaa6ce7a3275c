"""Remedies for PGLib's typical cases, made to fail by their load, by sigma_min or by a margin."""

import argparse
import statistics
import warnings
from collections.abc import Iterator
from typing import Any

import vscopf
from pglib import baselines
from report import Report

OPTIONS = {"solver": "native", "local_solver": "native", "bound": "none", "progress": False}


def failures(case: vscopf.Case) -> Iterator[tuple[str, vscopf.Case, dict[str, Any]]]:
    """Each a little past what can be had."""
    scale = 1.05
    while vscopf.solve(case.scale_load(scale), remedy=False, **OPTIONS).verified:
        scale *= 1.05
    yield "load", case.scale_load(scale), {}
    yield "sigma", case, {"sigma": 1.02 * vscopf.max_sigma(case, **OPTIONS).sigma_min}
    largest = vscopf.max_loading(case, **OPTIONS).loading_margin
    yield "loading margin", case, {"loading_margin": largest + 0.03}


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--buses", type=int, default=800, help="at most")
    report = Report(__doc__, parser)
    warnings.simplefilter("ignore", vscopf.CaseWarning)
    rows = []
    for name in (case.name for case in baselines(report.arguments.buses, typical_only=True)):
        for cause, case, required in failures(vscopf.load_case(name)):
            bare = vscopf.solve(case, **required, remedy=False, **OPTIONS)
            failed = vscopf.solve(case, **required, **OPTIONS)
            remedy, mended = failed.remedy, failed.verified
            if remedy is not None:
                eased = remedy.applied_to(case)
                mended = vscopf.solve(eased, **required, remedy=False, **OPTIONS).verified
            rows.append(
                {
                    "case": name,
                    "cause": cause,
                    "status": failed.status,
                    "limits": remedy and len(remedy.limits),
                    "solves_afresh": mended,
                    "seconds": failed.seconds["total"],
                    "without_remedy": bare.seconds["total"],
                }
            )
            report.row("Remedies", **rows[-1])
    failing = [row for row in rows if row["status"] == "unreached"]
    found = [row for row in failing if row["limits"]]
    print(f"median limits eased: {statistics.median(row['limits'] for row in found)}")
    factors = [row["seconds"] / row["without_remedy"] for row in failing]
    print(
        f"time with over without: median {statistics.median(factors):.2f}, most {max(factors):.2f}"
    )
    for claim, part, whole in (
        ("failures get a remedy", found, failing),
        ("eased cases solve afresh", [row for row in found if row["solves_afresh"]], found),
    ):
        report.target(
            f"90 % of {claim}", f"{len(part)} of {len(whole)}", len(part) >= 0.9 * len(whole)
        )
    report.finish()


if __name__ == "__main__":
    main()
