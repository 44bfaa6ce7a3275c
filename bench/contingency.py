"""All single outages of case300, against a loop of PYPOWER power flows and dense SVDs."""

import sys
import time
import warnings

import numpy as np
from pypower.api import ppoption, runpf
from threadpoolctl import threadpool_limits

import vscopf
from vscopf._network import Network

CASE = "case300"
LEAST_SPEEDUP = 10


def looped(case, study):
    """σ_min by outage. The loop is spared those that split the grid, and is handed the Jacobian."""
    start = case.to_dict()
    start["bus"][:, 7], start["bus"][:, 8] = study.intact.bus.vm, study.intact.bus.va_deg
    start = vscopf.load_case(start)
    table, seconds = study.outages, 0.0
    sigmas = np.full(len(table), np.nan)
    for k in np.flatnonzero(np.array(table.status) != "islanded"):
        remove = start.remove_branch if table.element[k] == "branch" else start.remove_gen
        reduced = remove(table.row[k])
        started = time.perf_counter()
        solved, converged = runpf(reduced.to_dict(), ppoption(VERBOSE=0, OUT_ALL=0))
        seconds += time.perf_counter() - started
        if converged:
            voltage = solved["bus"][:, 7] * np.exp(1j * np.radians(solved["bus"][:, 8]))
            jacobian = Network(reduced).grid.jacobian(voltage).toarray()
            started = time.perf_counter()
            sigmas[k] = np.linalg.svd(jacobian, compute_uv=False)[-1]
            seconds += time.perf_counter() - started
    return sigmas, seconds


def main():
    warnings.simplefilter("ignore")
    case = vscopf.load_case(CASE)
    with threadpool_limits(1):
        started = time.perf_counter()
        study = vscopf.contingency(case, workers=1, progress=False)
        ours = time.perf_counter() - started
        sigmas, loop = looped(case, study)
    difference = np.nanmax(np.abs(sigmas / study.outages.sigma_min - 1))
    disputed = np.count_nonzero(np.isnan(sigmas) != np.isnan(study.outages.sigma_min))
    print(f"{CASE}, {len(sigmas)} outages, one core: {ours:.2f} s against {loop:.2f} s")
    print(f"speed-up {loop / ours:.1f} (target: at least {LEAST_SPEEDUP})")
    print(f"sigma_min differs by at most {difference:.1e}; {disputed} converge in only one")
    return loop / ours >= LEAST_SPEEDUP and difference < 1e-6


if __name__ == "__main__":
    sys.exit(not main())
