"""Every PGLib case up to 800 buses: plain, and half-way from σ₁ to the largest σ_min found."""

import argparse
import sys
import warnings
from pathlib import Path

import vscopf
from pglib import Baseline, baselines
from report import Report

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from independent import faults


def survey(report: Report, baseline: Baseline, pv: str, misses: dict[str, list[str]]) -> None:
    case, label = vscopf.load_case(baseline.name), f"{baseline.name[10:]} {pv}"
    options = {"pv": pv, "solver": "native", "local_solver": "native"}
    plain = vscopf.solve(case, **options)
    peak = vscopf.max_sigma(case, bound="none", **options)
    results = [plain, peak]
    if plain.verified and peak.verified:
        sigma = (plain.sigma_min + peak.sigma_min) / 2
        results.append(vscopf.solve(case, sigma=sigma, bound="plain", **options))
    half = results[-1]
    if not (plain.verified and baseline.matched_by(plain.cost)):
        misses["cost"].append(label)
    if len(results) < 3 or not half.verified:
        misses["target"].append(label)
    found = [fault for result in results if result.verified for fault in faults(case, result, pv)]
    misses["check"] += [f"{label}: {fault}" for fault in found]
    report.row(
        "PGLib",
        case=label,
        cost=plain.cost,
        published=baseline.cost,
        sigma_1=plain.sigma_min,
        sigma_max=peak.sigma_min,
        half_way=half.status,
        half_cost=half.cost,
        gap=half.gap,
        faults=len(found),
        max_seconds=peak.seconds["total"],
        half_seconds=half.seconds["total"],
    )


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--buses", type=int, nargs=2, default=(0, 800), metavar=("LEAST", "MOST"))
    report = Report(__doc__, parser)
    warnings.simplefilter("ignore", vscopf.CaseWarning)
    least, most = report.arguments.buses
    runs = [(b, pv) for b in baselines(most) if b.buses >= least for pv in ("case", "none")]
    misses: dict[str, list[str]] = {"cost": [], "target": [], "check": []}
    for baseline, pv in runs:
        survey(report, baseline, pv, misses)
    report.target("plain costs above PGLib's", misses["cost"], not misses["cost"])
    report.target(
        f"half-way targets missed, at most 5 % of {len(runs)}",
        misses["target"],
        len(misses["target"]) <= 0.05 * len(runs),
    )
    report.target(
        "verified answers that fail the second check", misses["check"], not misses["check"]
    )
    report.finish()


if __name__ == "__main__":
    main()
