"""Independent answers: MATPOWER's stored ones, and PYPOWER's."""

import csv
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
from pypower.api import ppoption, runpf

INPUTS = Path(__file__).with_name("inputs")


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


def grown(case, loading):
    """Pd, Qd and Pg times (1 + loading), and the Q of dispatchable loads."""
    gen = case.gen.copy()
    gen[:, 1] *= 1 + loading
    gen[(gen[:, 9] < 0) & (gen[:, 8] <= 0), 2] *= 1 + loading
    return replace(case.scale_load(1 + loading), gen=gen)


def limited_flow(case, start, sides):
    """PYPOWER's power flow from the bus table `start`, with PV buses moved onto their reactive
    limits and off them until nothing changes. `sides` maps bus numbers to the column of their
    limit; with None, there are no limits."""
    gen, on = case.gen.copy(), case.gen[:, 7] > 0
    sides = None if sides is None else dict(sides)
    for _ in range(40):
        bus = case.bus.copy()
        bus[:, 7:9] = start[:, 7:9]
        for number, column in (sides or {}).items():
            bus[bus[:, 0] == number, 1] = 1
            gen[gen[:, 0] == number, 2] = gen[gen[:, 0] == number, column]
        if (solved := pypower_flow(replace(case, bus=bus, gen=gen))) is None:
            return None
        start, before = solved["bus"], dict(sides or {})
        for row in np.flatnonzero(case.bus[:, 1] == 2) if sides is not None else ():
            number = case.bus[row, 0]
            if not (units := on & (gen[:, 0] == number)).any() or number == balancing_bus(case):
                continue
            q, (most, least) = solved["gen"][units, 2].sum(), gen[units, 3:5].sum(axis=0)
            rise = start[row, 7] - gen[units, 5][-1]
            if number in sides:
                if (rise if sides[number] == 3 else -rise) > 1e-7 and most > least:
                    del sides[number]
            elif max(q - most, least - q) > 1e-4:
                sides[number] = 3 if q > most else 4
        if before == (sides or {}):
            return start, sides
    return None


def balancing_bus(case):
    supplied = case.bus[np.isin(case.bus[:, 0], case.gen[case.gen[:, 7] > 0, 0])]
    return supplied[supplied[:, 1].argmax(), 0]


def reaches(case, loading, reactive_limits, grow=grown, first=0.0):
    """Whether PYPOWER gets from the loading `first` to `loading`, in ever shorter steps."""
    state = (case.bus, {} if reactive_limits else None)
    for left in (1, 0.7, 0.4, 0.2, 0.08, 0.02, 0.003, 0):
        if (state := limited_flow(grow(case, loading - left * (loading - first)), *state)) is None:
            return False
    return True


def is_the_margin(case, margin, reactive_limits, grow=grown):
    first = min(margin - 0.3, 0)
    below, above = (reaches(case, margin + h, reactive_limits, grow, first) for h in (-1e-4, 1e-3))
    return below and not above
