import numpy as np
import pytest

import vscopf
from grids import appended, random_case
from independent import dense_jacobian
from power_flow.oracles import grown, is_the_margin, matpower_values, pypower_flow

REFERENCE = matpower_values("cpf_lambda")


def two_buses(load_mw, qmax_mvar=None):
    """A lossless line of 0.1 pu from a source at 1 pu, perhaps with a condenser at the load."""
    bus = [[n, t, p, 0, 0, 0, 1, 1, 0, 100, 1, 2, 0] for n, t, p in ((1, 3, 0), (2, 2, load_mw))]
    gen = [[1, 0, 0, 9999, -9999, 1, 100, 1, 9999, 0]]
    if qmax_mvar is not None:
        gen.append([2, 0, 0, qmax_mvar, -9999, 1, 100, 1, 0, 0])
    return vscopf.Case(bus=bus, gen=gen, branch=[[1, 2, 0, 0.1, 0, 0, 0, 0, 0, 0, 1, -360, 360]])


@pytest.mark.parametrize("name", REFERENCE)
def test_the_nose_is_matpowers(name):
    analysis = vscopf.analyze(name)
    assert analysis.loading_margin == pytest.approx(float(REFERENCE[name]["cpf_lambda"]), abs=2e-6)
    assert analysis.curve.sigma_min[-1] < 1e-3 * analysis.sigma_min


@pytest.mark.parametrize(
    ("qmax_mvar", "largest_mw", "end"),
    [
        (None, 500, "nose"),  # V² / 2X
        (100, 1000 * np.sqrt(0.25 + 0.1), "nose"),  # (PX)² = 1/4 + QX
        (800, 1000 * np.sqrt(1 - 0.2**2), "reactive_limit"),  # QX = 1 − cos θ, PX = sin θ
    ],
)
def test_two_buses_collapse_where_the_formula_says(qmax_mvar, largest_mw, end):
    analysis = vscopf.analyze(two_buses(100, qmax_mvar), reactive_limits=True)
    assert analysis.loading_margin_mw == pytest.approx(largest_mw - 100, abs=1e-3)
    assert analysis.limited_by == end


def test_the_curve_is_made_of_power_flows():
    case = vscopf.load_case("case30")
    analysis = vscopf.analyze(case)
    curve = analysis.curve
    assert (np.diff(curve.loading) > 0).all()
    for k in (1, len(curve) // 2, len(curve) - 4):
        solved = pypower_flow(grown(case, curve.loading[k]))
        assert curve.vm[k] == pytest.approx(solved["bus"][analysis.critical_bus - 1, 7], abs=1e-6)
        assert curve.load_mw[k] == pytest.approx(solved["bus"][:, 2].sum())


def test_with_reactive_limits_power_flows_end_at_the_margin():
    case = vscopf.load_case("case14")
    margin = vscopf.analyze(case, reactive_limits=True).loading_margin
    assert vscopf.power_flow(grown(case, margin - 1e-4), reactive_limits=True).converged
    assert not vscopf.power_flow(grown(case, margin + 1e-4), reactive_limits=True).converged


def test_without_load_there_is_no_nose():
    analysis = vscopf.analyze(two_buses(0))
    assert analysis.loading_margin is None
    assert "no nose" in analysis.summary()


def test_weak_buses_follow_the_dense_singular_vectors():
    case = vscopf.load_case("case57")
    analysis = vscopf.analyze(case)
    left, _, right = np.linalg.svd(dense_jacobian(case, analysis.voltage))
    shares = np.hypot(*left[:, -1].reshape(2, -1)) * np.hypot(*right[-1].reshape(2, -1))
    order = np.argsort(-shares)
    assert analysis.weak_buses == tuple(case.bus[1:, 0][order])
    np.testing.assert_allclose(analysis.participation, shares[order] / shares.sum(), atol=1e-8)


def test_a_stabilised_dispatch_stands_beside_the_plain_one():
    result = vscopf.solve("case14", margin=0.02, solver="native", bound="none")
    analysis = vscopf.analyze(result)
    own, plain = (
        vscopf.analyze(r.to_case()) for r in (result, vscopf.solve("case14", bound="none"))
    )
    assert analysis.plain.cost == pytest.approx(8081.525, abs=1e-2)
    assert analysis.sigma_min == pytest.approx(1.02 * analysis.plain.sigma_min, rel=1e-4)
    gain = 259 * (own.loading_margin - plain.loading_margin)
    assert analysis.margin_gain_mw == pytest.approx(gain, abs=1e-3)
    assert f"{gain:+.2f}" in analysis.summary()


@pytest.mark.parametrize(
    ("name", "margin", "key", "expected"),
    [
        ("case57", 0.01, "loading_margin_mw", 964.7),
        ("pglib_opf_case200_activ", None, "loading_margin", 1.1939),
    ],
)
def test_generators_that_an_opf_leaves_on_their_limits_are_released(name, margin, key, expected):
    result = vscopf.solve(name, margin=margin, bound="none")
    assert {"qmin", "qmax"} & {limit.kind for limit in result.binding}
    analysis = vscopf.analyze(result.to_case(), reactive_limits=True)
    assert getattr(analysis, key) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_from_an_opf_with_narrow_reactive_ranges_the_margin_is_pypowers(seed):
    case = random_case(seed).set_gen_limits(qmin_mvar=-1 - seed, qmax_mvar=3 + seed, gens=[1, 2, 4])
    dispatch = vscopf.solve(case, bound="none").to_case()
    margin = vscopf.analyze(dispatch, reactive_limits=True).loading_margin
    assert is_the_margin(dispatch, margin, reactive_limits=True)


@pytest.mark.parametrize("bus", [14, 2])
def test_a_dispatchable_load_counts_and_grows_as_a_load(bus):
    case = vscopf.load_case("case14")
    mw, mvar = case.bus[bus - 1, 2:4]
    row = [bus, -mw, -mvar, 0, -mvar, 1, 100, 1, 0, -mw]
    flexible = appended(case.set_load(bus, 0, 0), gen=row, gencost=[2, 0, 0, 2, 99, 0])
    for limits in (False, True):
        found, fixed = (vscopf.analyze(c, reactive_limits=limits) for c in (flexible, case))
        assert found.loading_margin_mw == pytest.approx(fixed.loading_margin_mw, rel=1e-6)
        np.testing.assert_allclose(found.voltage, fixed.voltage, atol=1e-8)
