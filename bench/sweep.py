"""A 20-point sweep of case118 on one core, against separate solves with the same options."""

import numpy as np
from threadpoolctl import threadpool_limits

import vscopf
from report import Report, timed

CASE = "case118"
OPTIONS = {"solver": "native", "bound": "plain", "progress": False}


def main() -> None:
    report = Report(__doc__)
    case = vscopf.load_case(CASE)
    vscopf.solve(case, **OPTIONS)  # Neither side pays for the first imports.
    with threadpool_limits(1):
        study, whole = timed(lambda: vscopf.sweep(case, points=20, workers=1, progress=False), 3)
        sigmas = study.points.sigma_required
        _, given = timed(lambda: vscopf.sweep(case, sigmas=sigmas, workers=1, progress=False), 3)
        results, separate = timed(
            lambda: [vscopf.solve(case, sigma=s, **OPTIONS) for s in sigmas], 3
        )
    for job, seconds in (
        ("20 solves at given thresholds", separate),
        ("sweep of the same thresholds", given),
        ("sweep that also finds the peak", whole),
    ):
        report.row(CASE, job=job, seconds=seconds, share=seconds / separate)
    costs = np.array([result.cost for result in results], dtype=float)
    excess = float(np.nanmax(study.points.cost / costs - 1))
    report.target("a sweep takes at most half the time", whole / separate, whole <= separate / 2)
    report.target("and no point costs 0.01 % more", excess, excess <= 1e-4)
    report.finish()


if __name__ == "__main__":
    main()
