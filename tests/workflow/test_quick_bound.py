"""What bound="auto" saves on slow relaxations, and what it must not cost."""

import pytest

import vscopf
from independent import faults
from vscopf._conic.choice import ConicSolver

MESHED = "pglib_opf_case162_ieee_dtc"


def predict(monkeypatch, scale):
    """Makes a quick case look slow, by the work that the clique orders stand for."""
    monkeypatch.setattr(
        ConicSolver,
        "predicted_seconds",
        lambda _, orders: scale * sum(order**6 for order in orders) / 1e7,
    )


@pytest.fixture(scope="module")
def exact():
    return vscopf.relax(MESHED, solver="native").lower_bound


def test_capped_cliques_give_a_valid_bound_that_says_so(monkeypatch, exact):
    predict(monkeypatch, 200)
    result = vscopf.solve(MESHED, solver="native")
    assert result.bound == "capped"
    assert exact * (1 - 5e-4) < result.lower_bound <= exact * (1 + 1e-7)
    assert any('bound="plain"' in note for note in result.notes)


@pytest.mark.parametrize(("scale", "bound"), [(2, "plain"), (200, "capped")])
def test_full_cliques_that_could_close_the_gap_are_taken_if_affordable(
    monkeypatch, exact, scale, bound
):
    just_too_little = 1 - exact / vscopf.solve(MESHED, bound="none").cost - 1e-5
    predict(monkeypatch, scale)
    result = vscopf.solve(MESHED, solver="native", gap_tolerance=just_too_little)
    assert (result.status, result.bound) == ("feasible", bound)


def test_a_plain_bound_is_exact_however_slow(monkeypatch, exact):
    predict(monkeypatch, 200)
    result = vscopf.solve(MESHED, solver="native", bound="plain")
    assert result.bound == "plain"
    assert result.lower_bound == pytest.approx(exact, rel=1e-6)


def test_a_second_thread_changes_nothing(monkeypatch):
    predict(monkeypatch, 200)
    one, two = (vscopf.solve(MESHED, margin=0.01, solver="native", threads=n) for n in (1, 2))
    assert (one.cost, one.lower_bound, one.bound) == (two.cost, two.lower_bound, two.bound)
    assert faults(vscopf.load_case(MESHED), two) == []
