"""Cases for tests: seeded random ones, edits of named ones, and the reference tables."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np

import vscopf


def reference(name):
    with Path(__file__).with_name("reference").joinpath(f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def edited(case, table, row, column, value):
    case = vscopf.load_case(case)
    values = getattr(case, table).copy()
    values[row, column] = value
    return replace(case, **{table: values})


def appended(case, **rows):
    """More rows for some tables; the shorter of old and new rows are padded with zeros."""
    case = vscopf.load_case(case)
    tables = {}
    for name, new in rows.items():
        parts = [getattr(case, name), np.atleast_2d(np.array(new, float))]
        width = max(part.shape[1] for part in parts)
        tables[name] = np.vstack([np.pad(p, ((0, 0), (0, width - p.shape[1]))) for p in parts])
    return replace(case, **tables, bus_names=())


def random_case(seed, buses=9):
    """A meshed grid with taps, shifts, shunts, a parallel and an open branch, two generators on
    one bus, one out of service, and bus numbers in no order."""
    rng = np.random.default_rng(seed)
    ids = rng.permutation(10 * buses)[:buses] + 1
    bus = np.tile([0, 1, 0, 0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9], (buses, 1)).astype(float)
    bus[:, 0] = ids
    bus[:, 2:6] = rng.uniform([0, -3, 0, -4], [30, 10, 2, 6], (buses, 4))
    sources = rng.permutation(buses)[:4]
    bus[sources, 1] = [3, 2, 2, 2]

    pairs = [(k, rng.integers(k)) for k in range(1, buses)]
    pairs += [rng.permutation(buses)[:2] for _ in range(buses // 2)] + [pairs[0][::-1]]
    branch = np.zeros((len(pairs), 13))
    branch[:, :2] = ids[np.array(pairs)]
    branch[:, 2:5] = rng.uniform([0.005, 0.03, 0], [0.04, 0.15, 0.05], (len(pairs), 3))
    branch[:, 5], branch[:, 10:] = 150, [1, -30, 25]
    branch[::3, 8:10] = rng.uniform([0.97, -3], [1.03, 3], branch[::3, 8:10].shape)
    branch[-2, 10] = 0

    gen = np.tile([0, 20, 0, 90, -90, 1, 100, 1, 25 * buses, 0], (5, 1)).astype(float)
    gen[:, 0] = ids[[*sources, sources[1]]]
    gen[3, 7] = 0
    costs = rng.uniform([0.005, 10, 0], [0.05, 30, 50], (5, 3))
    gencost = np.hstack([np.tile([2, 0, 0, 3], (5, 1)), costs])
    return vscopf.Case(name=f"random{seed}", bus=bus, gen=gen, branch=branch, gencost=gencost)


def random_voltage(seed, buses):
    rng = np.random.default_rng(seed)
    return rng.uniform(0.9, 1.1, buses) * np.exp(1j * rng.uniform(-0.3, 0.3, buses))
