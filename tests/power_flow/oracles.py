"""Independent answers: MATPOWER's stored ones, PYPOWER's, and dense linear algebra."""

import csv
import warnings
from pathlib import Path

import numpy as np
from pypower.api import ext2int, makeYbus, ppoption, runpf


def matpower_values(column):
    with (Path(__file__).parents[1] / "reference" / "matpower.csv").open() as file:
        return {row["case"]: row for row in csv.DictReader(file) if row[column]}


def pypower_flow(case):
    """The solved dict, or None."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        solved, converged = runpf(case.to_dict(), ppoption(VERBOSE=0, OUT_ALL=0, PF_TOL=1e-10))
    return solved if converged else None


def voltage_of(solved):
    return solved["bus"][:, 7] * np.exp(1j * np.radians(solved["bus"][:, 8]))


def dense_jacobian(case, voltage, pv=None):
    """By central differences, which are exact for a quadratic map."""
    inner = ext2int(case.to_dict())
    admittance = makeYbus(case.base_mva, inner["bus"], inner["branch"])[0].toarray()
    ids, types = case.bus[:, 0], case.bus[:, 1]
    if pv is None:
        pv = ids[(types == 2) & np.isin(ids, case.gen[case.gen[:, 7] > 0, 0])]
    free, held = types != 3, np.isin(ids, pv)[:, None]

    def rows(voltages):
        power = voltages * np.conj(admittance @ voltages)
        return np.vstack([power.real[free], np.where(held, abs(voltages) ** 2, power.imag)[free]])

    unit = np.eye(len(ids))[:, free]
    steps = np.hstack([unit, 1j * unit])
    return (rows(voltage[:, None] + steps) - rows(voltage[:, None] - steps)) / 2


def dense_sigma(case, voltage, pv=None):
    return np.linalg.svd(dense_jacobian(case, voltage, pv), compute_uv=False)[-1]
