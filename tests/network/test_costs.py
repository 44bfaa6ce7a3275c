from dataclasses import replace

import numpy as np
import pytest

import vscopf
from grids import reference


def with_costs(*rows):
    width = max(map(len, rows))
    gencost = [[*row, *[0] * (width - len(row))] for row in rows]
    return replace(vscopf.load_case("case9"), gencost=gencost)


def cost(case):
    result = vscopf.solve(case, solver="native")
    assert result.status == "optimal"
    return result.cost


SECOND, THIRD = [2, 0, 0, 3, 0.085, 1.2, 600], [2, 0, 0, 3, 0.1225, 1, 335]


@pytest.mark.filterwarnings("ignore::vscopf.CaseWarning")
@pytest.mark.parametrize(
    "row", [row for row in reference("matpower") if row["opf_cost"]], ids=lambda row: row["case"]
)
def test_cost_is_matpowers_and_above_the_bound(row):
    result = vscopf.solve(row["case"], solver="native")
    assert result.cost == pytest.approx(float(row["opf_cost"]), rel=1e-4)
    unclamped = vscopf.relax(row["case"], solver="native").lower_bound
    assert 0.9 * result.cost < unclamped <= result.cost * (1 + 1e-6)
    assert not any("discarded" in note for note in result.notes)


def test_leading_zero_coefficients_and_padding():
    case = with_costs([2, 0, 0, 5, 0, 0, 0.11, 5, 150], SECOND, THIRD)
    assert cost(case) == pytest.approx(5296.6862, rel=1e-7)


def test_repeated_points_and_rounding_dents_change_nothing():
    clean = [1, 0, 0, 3, 0, 0, 100, 2000, 250, 6500]
    rough = [1, 0, 0, 6, 0, 0, 50, 1000.004, 100, 2000, 100, 2000, 250, 6500, 250, 6500]
    expected = cost(with_costs(clean, SECOND, THIRD))
    assert cost(with_costs(rough, SECOND, THIRD)) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([2, 0, 0, 4, 1e-3, 0.1, 5, 0], "row 1: the cost is a polynomial of degree 3"),
        ([1, 0, 0, 3, 0, 0, 100, 3000, 250, 4000], "row 1: .* not convex at output 100"),
        ([1, 0, 0, 4, 0, 0, 100, 9000, 240, 1e4, 250, 1e9], "row 1: .* not convex at output 100"),
        ([1, 0, 0, 4, 0, 0, 100, 2000, 100, 2500, 250, 1e9], "row 1: the cost's points must rise"),
        ([1, 0, 0, 3, 0, 0, 100, 2000, 100, 2500], "row 1: the cost's points must rise"),
    ],
)
def test_unsupported_costs_are_refused_by_row(row, message):
    case = with_costs(row, SECOND, THIRD)
    for job in (vscopf.solve, vscopf.relax):
        with pytest.raises(vscopf.CaseError, match=message):
            job(case)
    with pytest.warns(vscopf.CaseWarning, match="slack"):
        assert cost(case.remove_gen(0).set_load(5, 40)) > 0


def test_without_costs_losses_are_minimised_and_said_to_be():
    case = vscopf.load_case("case14")
    result = vscopf.solve(replace(case, gencost=[]), solver="native")
    assert result.cost == pytest.approx(np.sum(result.branch.pf_mw + result.branch.pt_mw), abs=1e-5)
    assert result.cost == pytest.approx(cost(case.set_costs(linear=1)) - 259, abs=1e-4)
    assert (result.cost_unit, result.status) == ("MW", "optimal")
    assert "losses" in result.notes[0]
