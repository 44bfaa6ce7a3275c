from dataclasses import replace

import numpy as np
import pytest

import vscopf
from grids import edited
from vscopf._local.steps import LocalSolver
from vscopf._network import Network
from vscopf._verification import largest_violation, violated_limits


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
    assert largest_violation(Network(vscopf.load_case("case9")), *point) < 1e-7
    network = Network(edited("case9", table, row, column, value))
    assert largest_violation(network, *point) > 1e-6
    found = {(limit.kind, limit.table, limit.row) for limit in violated_limits(network, *point)}
    assert found == {(kind, table, row) for kind in kinds}


def test_nan_is_a_violation(point):
    assert (
        largest_violation(Network(vscopf.load_case("case9")), point[0] * np.nan, point[1]) == np.inf
    )


def test_a_point_that_only_claims_the_margin_is_not_returned(monkeypatch):
    plain = LocalSolver.plain
    monkeypatch.setattr(LocalSolver, "plain", lambda *a: replace(plain(*a), sigma_min=9.0))
    result = vscopf.solve("case14", sigma=0.53, bound="none")
    assert (result.status, result.cost) == ("unreached", None)
