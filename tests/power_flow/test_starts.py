"""Grids whose stored voltages are no good, and impedances near zero."""

from dataclasses import replace

import numpy as np
import pytest

import vscopf
from grids import edited, random_case
from power_flow.oracles import INPUTS
from vscopf._cli.main import main

pytestmark = pytest.mark.filterwarnings("ignore::vscopf.CaseWarning")


@pytest.mark.parametrize(
    ("name", "vm", "margin"),
    [
        ("shift150", [1.02, 0.9973, 0.9692], 2.8749),
        ("phase_shifter", [1.02, 0.9798, 0.9793, 0.9597], 1.7965),
        ("slack_angle", [1.02, 1.01, 0.9563, 0.9595], 2.1510),
        ("bus_tie", [1.02, 1.02, 0.9781], 3.1996),
    ],
)
def test_voltages_and_margin_are_pypowers_on_an_equivalent_grid(name, vm, margin):
    analysis = vscopf.analyze(INPUTS / f"{name}.m")
    assert analysis.bus.vm == pytest.approx(vm, abs=1e-4)
    assert analysis.loading_margin == pytest.approx(margin, abs=2e-4)
    result = vscopf.solve(INPUTS / f"{name}.m", solver="native")
    assert result.status == "optimal"
    assert not any("det J" in note for note in result.notes)


@pytest.mark.parametrize("seed", range(8))
def test_turning_buses_by_any_vector_group_changes_only_their_angles(seed):
    case, rng = random_case(seed, 12), np.random.default_rng(seed)
    turn = dict(zip(case.bus[:, 0], 30.0 * rng.integers(12, size=12), strict=True))
    bus, branch = case.bus.copy(), case.branch.copy()
    branch[:, 11:13] = 0
    plain = replace(case, branch=branch.copy())
    branch[:, 9] += [(turn[start] - turn[end]) % 360 for start, end in branch[:, :2]]
    bus[bus[:, 1] == 3, 8] = turn[bus[bus[:, 1] == 3, 0][0]]
    turned = replace(case, bus=bus, branch=branch)
    expected = vscopf.power_flow(plain).voltage * np.exp(1j * np.radians(list(turn.values())))
    np.testing.assert_allclose(vscopf.power_flow(turned).voltage, expected, atol=1e-8)
    found, best = (vscopf.solve(c, solver="native") for c in (turned, plain))
    assert (found.cost, found.notes) == (pytest.approx(best.cost, rel=1e-6), best.notes)
    assert vscopf.relax(turned, solver="native").mismatch_mva == pytest.approx(
        vscopf.relax(plain, solver="native").mismatch_mva, abs=0.5
    )


def test_a_stored_collapsed_root_is_not_taken():
    case = vscopf.load_case(INPUTS / "shift150.m")
    collapsed = edited(edited(case, "branch", 0, 9, 0), "bus", 2, [7, 8], [0.09, -45])
    assert vscopf.power_flow(collapsed).bus.vm == pytest.approx([1.02, 0.9973, 0.9692], abs=1e-4)


def test_if_only_a_collapsed_root_exists_it_says_so():
    shorted = edited(
        edited(INPUTS / "bus_tie.m", "bus", 2, slice(2, 6), [0, 0, 0, -2e4]), "bus", 2, 7, 0.03
    )
    flow = vscopf.power_flow(shorted)
    assert (flow.converged, flow.bus) == (False, None)
    assert "collapsed, with bus 3 at 0.02 pu" in flow.summary()


def test_a_load_beyond_the_nose_says_how_much_can_be_served():
    flow = vscopf.power_flow(edited(INPUTS / "shift150.m", "bus", 2, [2, 3], [90, 30]))
    assert not flow.converged
    assert "no further than 77.5 % of this load" in flow.summary()  # 3.875 / 5


@pytest.mark.parametrize("reactance", [1e-6, 1e-8, 1e-12, -6e-17])
def test_a_tie_of_any_small_impedance_joins_its_buses(reactance):
    case = edited(INPUTS / "bus_tie.m", "branch", 0, 3, reactance)
    assert vscopf.analyze(case).loading_margin == pytest.approx(3.1996, abs=2e-4)
    assert vscopf.solve(case, solver="native").cost == pytest.approx(0.32374, abs=1e-5)


def test_case16am_has_its_published_losses():
    assert vscopf.power_flow("case16am").loss_mw == pytest.approx(0.5114, abs=1e-4)  # 511.4 kW


def test_info_names_the_table_that_would_have_fed_an_island(capsys):
    assert main(["info", str(INPUTS / "switch_info.m")]) == 2
    assert "not modelled: switch" in capsys.readouterr().err
