"""The studies on pandapower nets that a flat start or a single slack gets wrong."""

import pytest

import vscopf

pp = pytest.importorskip("pandapower")
networks = pytest.importorskip("pandapower.networks")
pytestmark = pytest.mark.filterwarnings("ignore::vscopf._support.errors.CaseWarning")

from case.nets import assert_like_runpp, feeder  # noqa: E402


def test_a_winding_that_shifts_by_150_degrees():
    net = feeder()
    low = pp.create_bus(net, 20, min_vm_pu=0.9, max_vm_pu=1.1)
    pp.create_transformer(net, 2, low, "40 MVA 110/20 kV")
    net.load.in_service = False
    pp.create_load(net, low, 20, 6)
    assert_like_runpp(net, net)
    assert vscopf.analyze(net).loading_margin == pytest.approx(2.069, abs=1e-3)


def test_an_ext_grid_at_90_degrees():
    net = feeder()
    net.ext_grid.va_degree = 90.0
    assert_like_runpp(net, net)
    assert vscopf.analyze(net).loading_margin == pytest.approx(1.322, abs=1e-3)


def test_two_ext_grids_share_the_load_by_their_angles():
    net = feeder()
    pp.create_ext_grid(net, 2, vm_pu=1.0, va_degree=-10)
    assert_like_runpp(net, net)
    infeeds = pytest.approx(net.res_ext_grid.p_mw.tolist(), abs=1e-4)
    assert vscopf.power_flow(net).gen.pg_mw.tolist() == infeeds


def test_controllable_loads_count_in_the_margin():
    net = feeder()
    limits = {"min_p_mw": 0.0, "max_p_mw": net.load.p_mw}
    limits |= {"min_q_mvar": 0.0, "max_q_mvar": net.load.q_mvar}
    net.load = net.load.assign(controllable=True, **limits)
    found = vscopf.analyze(net)
    assert found.loading_margin == pytest.approx(1.322, abs=1e-3)
    assert found.loading_margin_mw == pytest.approx(132.2, abs=0.1)
    net.load.loc[0, "min_p_mw"] = -5.0
    assert any("(1) may generate" in note for note in vscopf.load_case(net).notes)


@pytest.mark.parametrize("name", ["example_simple", "simple_mv_open_ring_net"])
def test_each_study_runs_on_a_stock_net(name):
    net = getattr(networks, name)()
    case = vscopf.load_case(net)
    assert_like_runpp(case, net)
    assert vscopf.solve(case, bound="none").verified
    statuses = set(vscopf.contingency(case, workers=1).outages.status)
    assert statuses and statuses <= {"solved", "islanded"}


def test_a_large_net_with_phase_shifters():
    net = networks.case2848rte()
    case = vscopf.load_case(net)
    assert_like_runpp(case, net)
    # Stepping runpp along the same direction converges up to 0.5703, and not at 0.5711.
    assert 0.5703 < vscopf.analyze(case).loading_margin < 0.5711
    assert any("ratings of 99.999 MVA" in note for note in case.notes)
