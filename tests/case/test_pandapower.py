"""pandapower nets, against pandapower's own power flow and OPF."""

import copy
import dataclasses

import numpy as np
import pytest
from pypower.opf import opf
from pypower.ppoption import ppoption

from case.samples import power_flow
from vscopf._case.columns import Branch, Bus, DcLine, Gen
from vscopf._case.load import load_case
from vscopf._support.errors import CaseError, CaseWarning

pp = pytest.importorskip("pandapower")
networks = pytest.importorskip("pandapower.networks")
pytestmark = pytest.mark.filterwarnings("ignore::vscopf._support.errors.CaseWarning")


@pytest.fixture(scope="module")
def template():
    net = pp.create_empty_network(name="three", sn_mva=100)
    for index in (10, 4, 7):
        pp.create_bus(net, 110, index=index, name=f"B{index}", min_vm_pu=0.95, max_vm_pu=1.05)
    pp.create_ext_grid(net, 10, vm_pu=1.02, index=3, min_p_mw=0, max_p_mw=200)
    limits = {"min_p_mw": 0, "max_p_mw": 60, "min_q_mvar": -30, "max_q_mvar": 30}
    pp.create_gen(net, 4, 5, index=8, in_service=False, **limits)
    pp.create_gen(net, 4, 20, vm_pu=1.01, index=2, **limits)
    pp.create_load(net, 7, 70, 20)
    for start, end in ((10, 4), (4, 7), (10, 7)):
        pp.create_line(net, start, end, 30, "243-AL1/39-ST1A 110.0", max_loading_percent=100)
    return net


@pytest.fixture
def net(template):
    return copy.deepcopy(template)


def assert_same_power_flow(net, case):
    pp.runpp(net, calculate_voltage_angles=True, tolerance_mva=1e-9, numba=False)
    result = net.res_bus.dropna()
    expected = result.vm_pu * np.exp(1j * np.radians(result.va_degree))
    # A flat start does not cross the 150° of a Dy transformer.
    bus = case.bus.copy()
    start = dict(zip(result.index + 1, result.va_degree.round(-1), strict=True))
    for _ in range(2):
        for ends in case.branch[case.branch[:, Branch.TAP] == 1, :2]:
            start |= {a: start[b] for a, b in (ends, ends[::-1]) if a not in start and b in start}
    free = bus[:, Bus.BUS_TYPE] != 3
    bus[free, Bus.VA] = [start.get(number, 0) for number in bus[free, Bus.BUS_I]]
    found = power_flow(dataclasses.replace(case, bus=bus))
    kept = [index for index in result.index if index + 1 in found]
    assert len(kept) >= 3
    np.testing.assert_allclose([found[index + 1] for index in kept], expected[kept], atol=1e-8)


@pytest.mark.parametrize("name", ["case118", "example_multivoltage"])
def test_power_flow_of_pandapowers_networks(name):
    net = getattr(networks, name)()
    case = load_case(net)
    assert case.unmodelled == ()
    assert_same_power_flow(net, case)


def test_numbers_names_and_limits(net):
    before = copy.deepcopy(net)
    with pytest.warns(CaseWarning, match="current limits"):
        case = load_case(net)
    assert pp.toolbox.nets_equal(net, before)
    assert case.bus[:, [Bus.BUS_I, Bus.VMIN]].tolist() == [[5, 0.95], [8, 0.95], [11, 1.02]]
    assert case.bus_names == ("B4", "B7", "B10")
    assert case.gen[:, [Gen.GEN_BUS, Gen.PMAX, Gen.QMAX]].tolist() == [
        [11, 200, np.inf],
        [5, 60, 30],
    ]
    assert case.branch[0, Branch.RATE_A] == pytest.approx(3**0.5 * 110 * 0.645)
    assert len(case.gencost) == 0
    assert_same_power_flow(net, case)


def test_switches_and_dead_buses(net):
    fused = pp.create_bus(net, 110, index=20, min_vm_pu=0.97, max_vm_pu=1.2)
    pp.create_switch(net, 7, fused, "b")
    pp.create_load(net, fused, 5, 1)
    pp.create_load(net, pp.create_bus(net, 110, index=21), 9)
    pp.create_switch(net, 4, 1, "l", closed=False)
    pp.create_impedance(net, 10, 7, 0.02, 0.2, 100, gf_pu=0.01, bf_pu=0.02, gt_pu=0.03, bt_pu=0.01)
    case = load_case(net)
    assert case.bus[:, Bus.BUS_I].tolist() == [5, 8, 11, 22, 23]
    assert case.bus[1, [Bus.PD, Bus.VMIN, Bus.VMAX]].tolist() == [75, 0.97, 1.05]
    for topic in ("closed switches (1)", "without supply (1)", "end shunts"):
        assert any(topic in note for note in case.notes), topic
    assert_same_power_flow(net, case)


@pytest.mark.parametrize("piecewise", [False, True])
def test_opf_cost(net, piecewise):
    limits = {"min_p_mw": 0, "max_p_mw": 15, "min_q_mvar": 0, "max_q_mvar": 5}
    load = pp.create_load(net, 7, 5, controllable=True, **limits)
    pp.create_poly_cost(net, 3, "ext_grid", 30, cp2_eur_per_mw2=0 if piecewise else 0.05)
    pp.create_poly_cost(net, load, "load", -50)
    pp.create_poly_cost(net, 2, "gen", 20, cp2_eur_per_mw2=0 if piecewise else 0.2)
    if piecewise:
        net.poly_cost = net.poly_cost.iloc[:2]
        pp.create_pwl_cost(net, 2, "gen", [[0, 25, 20], [25, 60, 40]])
    case = load_case(net).set_gen_limits(qmin_mvar=-900, qmax_mvar=900, gens=0)
    # pandapower's OPF needs the ext_grid's index to be its position.
    net.ext_grid.index, net.poly_cost.loc[0, "element"] = [0], 0
    pp.runopp(net, numba=False)
    solved = opf(case.to_dict(), ppoption(VERBOSE=0, OUT_ALL=0))
    assert solved["f"] == pytest.approx(net.res_cost, rel=1e-4)


def test_the_cost_of_a_load_is_a_function_of_what_it_takes(net):
    loads = [pp.create_load(net, 7, 5, controllable=True) for _ in range(2)]
    pp.create_poly_cost(net, loads[0], "load", -50, cp0_eur=7, cp2_eur_per_mw2=2)
    pp.create_pwl_cost(net, loads[1], "load", [[0, 4, -9], [4, 10, -1]])
    pp.create_poly_cost(net, 8, "gen", 99)
    pp.create_poly_cost(net, 2, "gen", 0, cq1_eur_per_mvar=3)
    costs = load_case(net).gencost
    assert len(costs) == 8
    assert not costs[:2, 4:].any()
    assert costs[2, 3:7].tolist() == [3, 2, 50, 7]
    assert costs[3, 3:].tolist() == [3, -10, -42, -4, -36, 0, 0]
    assert costs[5, 3:7].tolist() == [3, 0, 3, 0]


@pytest.mark.parametrize("power", [12, -12])
def test_dc_lines(net, power):
    net.gen.in_service = False
    pp.create_dcline(net, 4, 7, power, 2, 0.5, 1.01, 1.0, max_p_mw=30)
    (line,) = load_case(net).dcline
    pp.runpp(net, numba=False)
    taken = {5: net.res_dcline.p_from_mw[0], 8: net.res_dcline.p_to_mw[0]}
    assert line[DcLine.PF] == pytest.approx(taken[line[DcLine.F_BUS]])
    delivered = line[DcLine.PF] * (1 - line[DcLine.LOSS1]) - line[DcLine.LOSS0]
    assert delivered == pytest.approx(-taken[line[DcLine.T_BUS]])
    assert line[DcLine.PMIN : DcLine.QMAXF].tolist() == [0, 30, -np.inf]


def test_what_changes_the_problem_is_listed(net):
    pp.create_svc(net, 7, 1, -10, 1.0, 90)
    pp.create_load(net, 7, 1, const_z_p_percent=50)
    pp.create_impedance(net, 4, 7, 0.1, 0.2, 100, xtf_pu=0.3)
    assert load_case(net).unmodelled == ("svc", "voltage-dependent loads", "asymmetric impedances")


def test_a_net_without_a_slack_is_refused(net):
    net.ext_grid.in_service = False
    with pytest.raises(CaseError, match="No reference bus"):
        load_case(net)
