"""A result's loading margins, traced again with PYPOWER's power flow."""

from dataclasses import replace

import numpy as np

import vscopf
from power_flow.oracles import grown, limited_flow, reaches

BELOW = 1e-4  # PYPOWER's Newton method cannot stand on the nose itself.


def after(case, name, pickup="slack"):
    """The case without an outage that is spelled as on the command line."""
    lost = 0
    for element, number in (part.split(":") for part in name.split("+")):
        row = int(number) - 1
        lost += case.gen[row, 1] if element == "gen" else 0
        case = case.remove_gen(row) if element == "gen" else case.remove_branch(row)
    if pickup == "slack":
        return case
    gen = case.gen.copy()
    gen[:, 1] += lost * shares(case, case.bus[:, 0])
    return replace(case, gen=gen)


def shares(case, buses):
    capacity = case.gen[:, 8] * (case.gen[:, 7] > 0) * np.isin(case.gen[:, 0], buses)
    return capacity / capacity.sum()


def growth(sink, source):
    if sink is None and source is None:
        return grown

    def grow(case, loading):
        buses = case.bus[:, 0] if sink is None else np.array(sink)
        gen, more = case.gen.copy(), loading * case.bus[np.isin(case.bus[:, 0], buses), 2].sum()
        gen[:, 1] += more * shares(case, case.bus[:, 0] if source is None else source)
        return replace(case.scale_load(1 + loading, buses), gen=gen)

    return grow


def confirmed_flow(case):
    """Whether PYPOWER accepts vscopf's power flow, with its buses at their reactive limits.

    From a cold start it switches all buses at once, and can miss a solution that exists.
    """
    if not (flow := vscopf.power_flow(case, reactive_limits=True)).converged:
        return False
    start, sides = case.bus.copy(), {}
    start[:, 7], start[:, 8] = flow.bus.vm, flow.bus.va_deg
    for number, kind, magnitude in start[:, [0, 1, 7]]:
        set_points = case.gen[(case.gen[:, 0] == number) & (case.gen[:, 7] > 0), 5]
        if kind == 2 and len(set_points) and abs(magnitude - set_points[-1]) > 1e-7:
            sides[number] = 3 if magnitude < set_points[-1] else 4
    return limited_flow(case, start, sides) is not None


def unmet(result, most_outages=None):
    """The required margins that PYPOWER does not reach. The outages are taken lowest first."""
    case, grow, required = result.to_case(), growth(result.sink, result.source), {}
    if result.loading_margin_required is not None:
        required["intact"] = case, result.loading_margin_required
    if (table := result.outages) is not None:
        held = [
            k for k in np.argsort(table.loading_margin) if table.status[k] in ("met", "binding")
        ]
        for k in held[:most_outages]:
            required[table.name[k]] = (
                after(case, table.name[k], result.pickup),
                result.outage_margin_required,
            )
    return [
        name
        for name, (grid, target) in required.items()
        if not reaches(
            grid, target - BELOW, result.reactive_limits, grow, 0 if target > 0 else target - 0.2
        )
        and not (result.reactive_limits and confirmed_flow(grow(grid, target - BELOW)))
    ]
