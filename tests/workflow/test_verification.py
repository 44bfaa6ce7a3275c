import numpy as np
import pytest

import vscopf
from grids import edited
from spies import after_each_local_solve
from vscopf._core import claim, largest_violation, violated_limits
from vscopf._grid.network import Network


@pytest.fixture(scope="module")
def point():
    result = vscopf.solve("case9", bound="none")
    return result.voltage, (result.pg_mw + 1j * result.qg_mvar) / 100


@pytest.mark.parametrize(
    ("table", "row", "column", "value", "kinds"),
    [
        ("bus", 4, 2, 90.001, {"balance_p"}),
        ("bus", 4, 3, 29.999, {"balance_q"}),
        ("bus", 4, 11, 1.05, {"vmax"}),
        ("bus", 8, 12, 1.09, {"vmin"}),
        ("gen", 0, 8, 80, {"pmax"}),
        ("gen", 0, 9, 100, {"pmin"}),
        ("gen", 0, 3, 1, {"qmax"}),
        ("gen", 2, 4, 0, {"qmin"}),
        ("gen", 0, slice(10, 16), (0, 100, -300, 9, -300, 1), {"capability"}),
        ("branch", 6, 5, 100, {"flow_from", "flow_to"}),
        ("branch", 0, 12, 1, {"angle_max"}),
        ("branch", 0, 11, 10, {"angle_min"}),
    ],
)
def test_each_broken_limit_is_found(point, table, row, column, value, kinds):
    assert largest_violation(Network(vscopf.load_case("case9")).grid, *point) < 1e-7
    grid = Network(edited("case9", table, row, column, value)).grid
    assert largest_violation(grid, *point) > 1e-6
    found = {limit.fields()[:3] for limit in violated_limits(grid, *point)}
    assert found == {(kind, table, row) for kind in kinds}


def test_nan_is_a_violation(point):
    assert (
        largest_violation(Network(vscopf.load_case("case9")).grid, point[0] * np.nan, point[1])
        == np.inf
    )


def test_a_point_that_a_solver_only_calls_optimal_is_not_returned(monkeypatch):
    def nudge(_, __, solution):
        solution.x = solution.x * 1.001

    after_each_local_solve(monkeypatch, nudge)
    result = vscopf.solve("case14", sigma=0.53, bound="none")
    assert (result.status, result.cost) == ("unreached", None)


@pytest.mark.parametrize(
    ("cost", "bounds", "expected"),
    [
        (100, [99.999], ("optimal", 99.999, False)),
        (100, [-np.inf, 99], ("feasible", 99, False)),
        (100, [100.00001], ("optimal", 100, False)),
        (100, [99, 100.01], ("feasible", 99, True)),
        (100, [np.inf], ("feasible", None, True)),
        (None, [99, np.inf], ("infeasible", None, False)),
        (None, [99], ("unreached", 99, False)),
    ],
)
def test_the_status_rule(cost, bounds, expected):
    status, bound, _, discarded, _ = claim(cost, bounds, 1.0, 1e-4)
    assert (status, bound, discarded) == expected
