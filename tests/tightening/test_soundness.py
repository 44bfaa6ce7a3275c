"""Every range and cut holds for each dispatch that holds σ_c and costs no more than the cutoff."""

import functools
from dataclasses import replace

import numpy as np
import pytest

import vscopf
from grids import random_case
from independent import dense_sigma, faults
from spies import job_for
from vscopf import _core

GRIDS = [(0, "case"), (1, "none"), (2, "case"), (3, "none")]


@functools.cache
def sampled(seed, pv):
    """A threshold, a cutoff, and dispatches within both: optima for other costs and voltages."""
    case, rng = random_case(seed, buses=7), np.random.default_rng(seed)
    options = {"pv": pv, "bound": "none"}
    first, peak = (job(case, **options).sigma_min for job in (vscopf.solve, vscopf.max_sigma))
    sigma = (first + peak) / 2
    best = vscopf.solve(case, sigma=sigma, **options)
    cutoff, found = 1.002 * best.cost, [best]
    for spread in np.geomspace(0.003, 0.2, 40):
        costs = case.gencost.copy()
        costs[:, 5] *= 1 + spread * rng.standard_normal(len(costs))
        for_q = np.zeros_like(costs) + np.array([2, 0, 0, 3, 0, 0, 0])
        for_q[:, 5] = 5 * spread * rng.standard_normal(len(costs))
        other = replace(case, gencost=np.vstack([costs, for_q]))
        result = vscopf.solve(other, sigma=sigma * (1 + 2e-6), **options)
        priced = zip(case.gencost[:, 4:], result.pg_mw, case.gen[:, 7], strict=True)
        if sum(on * np.polyval(row, output) for row, output, on in priced) <= cutoff:
            assert faults(other, result, pv) == []
            assert dense_sigma(case, result.voltage, pv) >= sigma
            found.append(result)
    assert len(found) >= 10
    return case, sigma, cutoff, found


def excesses(case, pv, sigma, cutoff, dispatches):
    """After each round, the most by which a dispatch lies outside; and the tightener."""
    job = job_for(case, pv=pv)
    rows = job.network.injectors.row
    points = [(d.voltage, (d.pg_mw + 1j * d.qg_mvar)[rows] / case.base_mva) for d in dispatches]
    form = job.dispatcher.relaxations.assembled(False)
    tightener = _core.Tightener(job.dispatcher.problem, form, sigma, cutoff, *points[0])
    found = []
    for _ in range(10):
        if not tightener.round():
            tightener.split()
        found.append(max(tightener.excess(*point) for point in points))
    return found, tightener


@pytest.mark.parametrize(("seed", "pv"), GRIDS)
def test_no_dispatch_is_cut_off(seed, pv):
    case, sigma, cutoff, dispatches = sampled(seed, pv)
    found, tightener = excesses(case, pv, sigma, cutoff, dispatches)
    assert tightener.contraction < 1
    assert max(found) < 2e-6
    assert tightener.bound <= dispatches[0].cost * (1 + 1e-7)


@pytest.mark.parametrize(("seed", "pv"), GRIDS)
def test_cuts_for_a_higher_sigma_are_caught(seed, pv):
    case, sigma, cutoff, dispatches = sampled(seed, pv)
    assert max(excesses(case, pv, 1.005 * sigma, cutoff, dispatches)[0]) > 1e-4


@pytest.mark.parametrize(("name", "pv"), [("case14", "case"), ("case9", "none")])
def test_the_peak_survives_cuts_at_its_own_sigma(name, pv):
    peak = vscopf.max_sigma(name, pv=pv, bound="none")
    found, _ = excesses(vscopf.load_case(name), pv, peak.sigma_min, np.inf, [peak])
    assert max(found) < 2e-6


def test_ranges_for_a_lower_cutoff_are_caught():
    case, sigma, cutoff, dispatches = sampled(*GRIDS[0])
    lower = (cutoff + 3 * dispatches[0].cost) / 4
    assert max(excesses(case, GRIDS[0][1], sigma, lower, dispatches)[0]) > 1e-4
