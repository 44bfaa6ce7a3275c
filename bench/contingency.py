"""All single outages of case300 on one core, against PYPOWER power flows and dense SVDs."""

import warnings
from dataclasses import replace
from functools import partial

import numpy as np
from pypower.api import ppoption, runpf
from threadpoolctl import threadpool_limits

import vscopf
from report import Report, timed
from vscopf._case.columns import Bus
from vscopf._grid.network import Network

CASE = "case300"


def looped(case: vscopf.Case, study: vscopf.Contingencies) -> tuple[np.ndarray, float]:
    """σ_min by outage, and the seconds in runpf and svd.

    The loop starts from the intact voltages too, skips islanding, and is handed its Jacobians.
    """
    bus = case.bus.copy()
    bus[:, Bus.VM], bus[:, Bus.VA] = study.intact.bus.vm, study.intact.bus.va_deg
    case, table, total = replace(case, bus=bus), study.outages, 0.0
    sigmas = np.full(len(table), np.nan)
    for k in np.flatnonzero(np.array(table.status) != "islanded"):
        remove = case.remove_branch if table.element[k] == "branch" else case.remove_gen
        reduced = remove(table.row[k])
        flow = partial(runpf, reduced.to_dict(), ppoption(VERBOSE=0, OUT_ALL=0))
        (solved, converged), seconds = timed(flow)
        total += seconds
        if converged:
            voltage = solved["bus"][:, Bus.VM] * np.exp(1j * np.radians(solved["bus"][:, Bus.VA]))
            jacobian = Network(reduced).grid.jacobian(voltage).toarray()
            values, seconds = timed(partial(np.linalg.svd, jacobian, compute_uv=False))
            sigmas[k] = values[-1]
            total += seconds
    return sigmas, total


def main() -> None:
    report = Report(__doc__)
    warnings.simplefilter("ignore")
    case = vscopf.load_case(CASE)
    with threadpool_limits(1):
        study, ours = timed(
            lambda: vscopf.contingency(case, margins=False, workers=1, progress=False)
        )
        sigmas, loop = looped(case, study)
    difference = float(np.nanmax(np.abs(sigmas / study.outages.sigma_min - 1)))
    disputed = int(np.count_nonzero(np.isnan(sigmas) != np.isnan(study.outages.sigma_min)))
    report.row("single outages", case=CASE, outages=len(sigmas), seconds=ours, loop_seconds=loop)
    report.target("at least 10 times faster than the loop", loop / ours, loop >= 10 * ours)
    report.target("sigma_min agrees to 1e-6", difference, difference < 1e-6)
    report.target("no outage converges in only one of the two", disputed, disputed == 0)
    report.finish()


if __name__ == "__main__":
    main()
