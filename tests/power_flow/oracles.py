"""Independent answers: MATPOWER's stored ones, and PYPOWER's."""

import csv
import warnings
from pathlib import Path

import numpy as np
from pypower.api import ppoption, runpf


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
