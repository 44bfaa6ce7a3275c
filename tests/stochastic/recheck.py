"""A stochastic result, checked with PYPOWER and dense algebra alone."""

from dataclasses import replace
from types import SimpleNamespace

import vscopf
from independent import faults, gen_rows
from power_flow.oracles import pypower_flow, reaches, voltage_of

MW = 2e-4  # twice the tolerance of 1e-6 per unit


def loaded(case, sample):
    bus, gen = case.bus.copy(), case.gen.copy()
    bus[:, 2], bus[:, 3] = sample.pd_mw, sample.qd_mvar
    for row, available in sample.available_mw.items():
        gen[row, 8:10] = available, 0
    return replace(case, bus=bus, gen=gen)


def dispatched(case, pg_mw, qg_mvar, vg):
    gen = case.gen.copy()
    gen[:, 1], gen[:, 2], gen[:, 5] = pg_mw, qg_mvar, vg
    return replace(case, gen=gen)


def net_load(sample):
    return sample.pd_mw.sum() - sum(sample.available_mw.values())


def departures(case, plan, sample):
    """From the schedule, on a grid of one island."""
    kind, schedule = case.bus[gen_rows(case), 1], plan.gen
    mean = sum(other.weight * net_load(other) for other in plan.samples)
    planned = schedule.pg_mw + schedule.share * (net_load(sample) - mean)
    for row, available in sample.available_mw.items():
        planned[row] = schedule.fraction[row] * available
    on, is_load = case.gen[:, 7] > 0, case.gen[:, 9] < 0
    holds_voltage = on & (kind > 1) & ~is_load
    off = {
        "P": abs(sample.gen.pg_mw - planned)[kind != 3] - MW,
        "Q": abs(sample.gen.qg_mvar - schedule.qg_mvar)[~holds_voltage] - MW,
        "V": abs(sample.bus.vm[gen_rows(case)] - schedule.vg)[holds_voltage]
        - (plan.voltage_band + 2e-6),
        "share": abs(schedule.share[kind != 3] - 0.5) - (0.5 + 1e-6),
    }
    return [f"{name} leaves the schedule" for name, excess in off.items() if (excess > 0).any()]


def sample_faults(case, plan, sample):
    grid, voltage = loaded(case, sample), sample.bus.voltage()
    point = SimpleNamespace(
        **vars(sample),
        voltage=voltage,
        pg_mw=sample.gen.pg_mw,
        qg_mvar=sample.gen.qg_mvar,
        sigma_required=plan.sigma_required,
        notes=plan.notes,
    )
    found = faults(grid, point) + departures(case, plan, sample)
    grid = dispatched(grid, point.pg_mw, point.qg_mvar, sample.bus.vm[gen_rows(case)])
    if abs(voltage_of(pypower_flow(grid)) - voltage).max() > 1e-5:
        found.append("power flow")
    target = plan.loading_margin_required
    if target is not None and not reaches(grid, target - 1e-4, plan.reactive_limits):
        found.append("loading margin")
    return found


def all_faults(case, plan):
    assert plan.verified, plan.message
    case = vscopf.load_case(case)
    found = [(s.name, fault) for s in plan.samples for fault in sample_faults(case, plan, s)]
    if abs(sum(s.weight * s.cost for s in plan.samples) / plan.cost - 1) > 1e-12:
        found.append(("all", "mean cost"))
    return found
