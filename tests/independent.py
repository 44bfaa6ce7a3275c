"""A check of a dispatch that shares nothing with the product: PYPOWER's Y and dense algebra."""

import numpy as np
from pypower.makeYbus import makeYbus


def admittances(case):
    """Ybus, Yf and Yt by PYPOWER, with each branch's bus rows."""
    row_of = {int(number): row for row, number in enumerate(case.bus[:, 0])}
    bus, branch = case.bus.copy(), case.branch.copy()
    bus[:, 0] = np.arange(len(bus))
    ends = np.array([[row_of[int(number)] for number in pair] for pair in branch[:, :2]])
    branch[:, :2] = ends
    return (*makeYbus(case.base_mva, bus, branch), ends)


def gen_rows(case):
    return np.array([np.flatnonzero(case.bus[:, 0] == number)[0] for number in case.gen[:, 0]])


def pv_flags(case, pv):
    if not isinstance(pv, str):
        return np.isin(case.bus[:, 0], list(pv))
    supplied = np.isin(case.bus[:, 0], case.gen[case.gen[:, 7] > 0, 0])
    return (case.bus[:, 1] == 2) & supplied & (pv == "case")


def dense_jacobian(case, voltage, pv="case"):
    y = admittances(case)[0].toarray()
    through_v, through_i = np.diag(np.conj(y @ voltage)), voltage[:, None] * np.conj(y)
    power = np.hstack([through_v + through_i, 1j * (through_v - through_i)])
    squared = 2 * np.hstack([np.diag(voltage.real), np.diag(voltage.imag)])
    second = np.where(pv_flags(case, pv)[:, None], squared, power.imag)
    kept = np.tile(case.bus[:, 1] != 3, 2)
    return np.vstack([power.real, second])[np.ix_(kept, kept)]


def dense_sigma(case, voltage, pv="case"):
    return np.linalg.svd(dense_jacobian(case, voltage, pv), compute_uv=False)[-1]


def dense_side(case, voltage, pv):
    """The sign of det J against that at flat voltages with the case's own PV buses."""
    unloaded = dense_jacobian(case, np.ones(len(case.bus)), "case")
    return np.linalg.slogdet(unloaded)[0] * np.linalg.slogdet(dense_jacobian(case, voltage, pv))[0]


def faults(case, result, pv="case"):
    """What is wrong with a verified result, for a case with polynomial costs and no DC lines."""
    y, y_from, y_to, ends = admittances(case)
    v, base = result.voltage, case.base_mva
    bus, gen, branch = case.bus, case.gen, case.branch
    on, closed = gen[:, 7] > 0, branch[:, 10] > 0
    supply = np.zeros(len(bus), complex)
    np.add.at(supply, gen_rows(case), result.pg_mw + 1j * result.qg_mvar)
    mismatch = (supply - bus[:, 2] - 1j * bus[:, 3]) / base - v * np.conj(y @ v)
    flow = np.maximum(abs(v[ends[:, 0]] * (y_from @ v)), abs(v[ends[:, 1]] * (y_to @ v)))
    angle = np.angle(v[ends[:, 0]] / v[ends[:, 1]])
    limited = closed & ((branch[:, 11] != 0) | (branch[:, 12] != 0))

    def outside(values, lower, upper):
        return np.maximum(lower - values, values - upper)

    excess = {
        "P balance": abs(mismatch.real),
        "Q balance": abs(mismatch.imag),
        "voltage": outside(abs(v), bus[:, 12], bus[:, 11]),
        "P": outside(result.pg_mw, gen[:, 9], gen[:, 8])[on] / base,
        "Q": outside(result.qg_mvar, gen[:, 4], gen[:, 3])[on] / base,
        "output out of service": abs(result.pg_mw[~on]) + abs(result.qg_mvar[~on]),
        "flow": (flow - branch[:, 5] / base)[closed & (branch[:, 5] > 0)],
        "angle": outside(angle, *np.radians(branch[:, 11:13].T))[limited],
    }
    found = [name for name, values in excess.items() if not values.max(initial=0) <= 1e-6]
    sigma = dense_sigma(case, v, pv)
    if (
        sigma < (result.sigma_required or 0) * (1 - 1e-6)
        or abs(result.sigma_min / sigma - 1) > 1e-7
    ):
        found.append("sigma_min")
    outputs = np.concatenate([result.pg_mw, result.qg_mvar])
    priced = zip(case.gencost, outputs, np.tile(on, 2), strict=False)
    cost = sum(np.polyval(row[4 : 4 + int(row[3])], output) for row, output, live in priced if live)
    if abs(cost - result.cost) > 1e-9 * abs(cost):
        found.append("cost")
    # The bound that is reported never exceeds the cost; one that would have is in the notes.
    if any("discarded" in note for note in result.notes):
        found.append("bound")
    return found
