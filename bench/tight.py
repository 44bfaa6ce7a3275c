"""The tight bound and the rank penalty."""

import argparse
import csv
from pathlib import Path
from typing import Any

import vscopf
from report import Report

REFERENCE = Path(__file__).parents[1] / "tests" / "reference" / "margins.csv"
PENALISED = {"paper14": 0.5236, "case14": 0.5311, "case30": 0.2243}


def tightened(
    report: Report, case: str, seconds: float, halve: bool = False, **options: Any
) -> tuple[vscopf.Result, vscopf.Result]:
    plain = vscopf.solve(case, bound="plain", solver="native", progress=False, **options)
    aim = {"gap_tolerance": plain.gap / 2} if halve else {}
    tight = vscopf.solve(case, bound="tight", time_limit=seconds, progress=False, **aim, **options)
    report.row(
        "Tight bound",
        case=f"{case} {options['pv']} {options['sigma']}",
        plain_gap=plain.gap,
        gap=tight.gap,
        status=tight.status,
        seconds=tight.seconds["total"],
    )
    return plain, tight


def rows(report: Report) -> None:
    with REFERENCE.open() as file:
        small = [
            row for row in csv.DictReader(file) if len(vscopf.load_case(row["case"]).bus) <= 57
        ]
    optimal, above = 0, []
    for row in small:
        _, result = tightened(report, row["case"], 60, sigma=float(row["sigma"]), pv=row["pv"])
        optimal += result.status == "optimal"
        discarded = any("discarded" in note for note in result.notes)
        above += [row["case"]] * (discarded or result.lower_bound > float(row["best_known_cost"]))
    report.target(f"optimal within a minute, at least 9 of {len(small)}", optimal, optimal >= 9)
    report.target("bounds above a best known cost", above, not above)


def large(report: Report) -> None:
    plain, tight = tightened(report, "case118", 600, halve=True, sigma=0.203, pv="case")
    share = tight.gap / plain.gap
    report.target("case118: at most half of the plain gap in ten minutes", share, share <= 0.5)


def ceiling(report: Report) -> None:
    for case in ("case9", "case14"):
        result = vscopf.max_sigma(case, bound="tight", gap_tolerance=1, progress=False)
        found = {"peak": result.sigma_min, "ceiling": result.sigma_ceiling}
        report.row("Proved ceiling", case=case, **found, seconds=result.seconds["total"])
    lowest = result.sigma_ceiling
    report.target("case14: a ceiling below 0.7", lowest, lowest is not None and lowest < 0.7)


def penalty(report: Report) -> None:
    for case, sigma in PENALISED.items():
        options = {"sigma": sigma, "solver": "native", "progress": False}
        result = vscopf.relax(case, rank_penalty=True, **options)
        short = 1 - result.sigma_min / sigma
        dearer = result.penalised_cost / vscopf.solve(case, **options).cost - 1
        found = {"short": short, "dearer": dearer, "rounds": result.penalty_rounds}
        report.row("Rank penalty", case=case, **found, seconds=result.seconds["total"])
        report.target(
            f"{case}: holds sigma, within 0.5 %", dearer, short <= 1e-4 and dearer <= 5e-3
        )


def main() -> None:
    parts = {part.__name__: part for part in (rows, ceiling, penalty, large)}
    parser = argparse.ArgumentParser()
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    report = Report(__doc__, parser)
    for name in report.arguments.only:
        parts[name](report)
    report.finish()


if __name__ == "__main__":
    main()
