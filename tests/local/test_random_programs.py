"""The native local solver against Ipopt, on seeded random programs that have a feasible point."""

import numpy as np
import pytest
from scipy import sparse

from vscopf import _core
from vscopf._local.choice import local_solver
from vscopf._support.control import Control


def value_of(terms, x):
    def wave(cosine, sine, angles):
        angle = x[angles[0]] - x[angles[1]] if angles else 0
        return cosine * np.cos(angle) + sine * np.sin(angle)

    return sum(np.prod(x[factors]) * wave(*rest) for factors, *rest in terms)


def random_program(seed, convex, redundant=True):
    """Some variables are fixed or free, some have no site, and an equality may be stated twice."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(6, 40))
    inside = rng.uniform(-1, 1, n)

    def some(count):
        return rng.choice(n, count, replace=False).tolist()

    def node(index):
        return index // 3 if rng.random() < 0.9 else -1

    def around(centre, kind):
        below, above = centre - rng.uniform(0.1, 1), centre + rng.uniform(0.1, 1)
        ranges = [(centre, centre), (-np.inf, above), (below, np.inf), (-np.inf, np.inf)]
        return ranges[kind] if kind < len(ranges) else (below, above)

    def row(own, kind):
        terms = [([own], 3.0, 0, [])] + [([k], rng.normal(), 0, []) for k in some(2)]
        if not convex:
            terms += [(some(2), *rng.normal(size=2) / 2, some(2)), (some(3), rng.normal(), 0, [])]
        elif kind == 1:
            terms += [([k, k], rng.uniform(0, 2), 0, []) for k in some(2)]
        return (*around(value_of(terms, inside), kind), node(own), terms)

    variables = [
        (*around(inside[k], rng.integers(9)), inside[k] + rng.normal() / 3, node(k))
        for k in range(n)
    ]
    objective = [([k, k], rng.uniform(0.5, 2), 0, []) for k in range(n)]
    objective += [([k], 2 * rng.normal(), 0, []) for k in range(n)]
    if not convex:
        objective += [([], *rng.normal(size=2), some(2)) for _ in range(n // 2)]
    movable = [k for k in range(n) if variables[k][0] < variables[k][1]]
    rows = [row(k, 0) for k in movable[::4]] + [row(k, rng.integers(1, 5)) for k in some(n // 2)]
    return _core.program_of_terms(variables, objective, rows + rows[:1] * redundant)


def solve(name, program, adaptive):
    settings = _core.LocalSettings()
    settings.adaptive = adaptive
    return local_solver(name, Control())(program, settings)


def by_ipopt(seed, convex, adaptive):
    """Without the redundant row, whose huge multipliers make Ipopt stop short."""
    return solve("ipopt", random_program(seed, convex, redundant=False), adaptive)


def optimality_error(program, solution):
    x, found = solution.x, solution.multipliers
    values = program.constraint_values(x)
    pattern = (program.jacobian_rows, program.jacobian_columns)
    jacobian = sparse.coo_array((program.jacobian(x), pattern), (len(values), len(x)))
    errors = [abs(program.gradient(x) + jacobian.T @ found.rows - found.lower + found.upper)]
    for gap, multiplier in (
        (x - program.lower, found.lower),
        (program.upper - x, found.upper),
        (values - program.row_lower, np.maximum(-found.rows, 0)),
        (program.row_upper - values, np.maximum(found.rows, 0)),
    ):
        errors += [-gap, -multiplier, np.minimum(gap, 1) * multiplier]
    return np.concatenate(errors).max()


@pytest.mark.parametrize("adaptive", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_convex_programs_have_the_optimum_that_ipopt_finds(seed, adaptive):
    program = random_program(seed, convex=True)
    ours, theirs = solve("native", program, adaptive), by_ipopt(seed, True, adaptive)
    assert ours.converged and theirs.converged
    assert optimality_error(program, ours) < 1e-6
    assert program.objective(ours.x) == pytest.approx(program.objective(theirs.x), abs=1e-6)
    assert ours.x == pytest.approx(theirs.x, abs=1e-4)


@pytest.mark.parametrize("adaptive", [False, True])
def test_other_programs_end_at_local_optima_as_good_as_those_of_ipopt(adaptive):
    excess = []
    for seed in range(30):
        program = random_program(seed, convex=False)
        ours, theirs = solve("native", program, adaptive), by_ipopt(seed, False, adaptive)
        assert ours.converged, seed
        assert optimality_error(program, ours) < 1e-6, seed
        if theirs.converged:
            excess.append(program.objective(ours.x) - program.objective(theirs.x))
    assert np.sum(np.array(excess) < 1e-6) >= 24
