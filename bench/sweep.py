"""A 20-point sweep of case118, against 20 separate solves with the same options."""

import sys
import time

import numpy as np
from threadpoolctl import threadpool_limits

import vscopf

CASE = "case118"
MOST_SHARE = 0.5
OPTIONS = {"solver": "native", "bound": "plain", "progress": False}


def main():
    case = vscopf.load_case(CASE)
    vscopf.solve(case, **OPTIONS)  # Neither side pays for loading Ipopt.
    with threadpool_limits(1):
        started = time.perf_counter()
        points = vscopf.sweep(case, points=20, workers=1, **OPTIONS).points
        swept = time.perf_counter() - started
        started = time.perf_counter()
        results = [vscopf.solve(case, sigma=sigma, **OPTIONS) for sigma in points.sigma_required]
        separate = time.perf_counter() - started
    excess = points.cost / np.array([result.cost for result in results], dtype=float) - 1
    print(f"{CASE}, {len(points)} points, one core: {swept:.2f} s against {separate:.2f} s")
    print(f"share {swept / separate:.2f} (target: at most {MOST_SHARE})")
    print(
        f"the sweep's cost over that of solve: {np.nanmin(excess):+.1e} to {np.nanmax(excess):+.1e}"
    )
    return swept / separate <= MOST_SHARE and not np.isnan(points.cost).any()


if __name__ == "__main__":
    sys.exit(not main())
