"""Results by a net's own indices, and the dispatch written back into it."""

import copy

import numpy as np
import pytest

import vscopf

pp = pytest.importorskip("pandapower")
networks = pytest.importorskip("pandapower.networks")
pytestmark = pytest.mark.filterwarnings("ignore::vscopf._support.errors.CaseWarning")

POWERS = {"min_p_mw": 2, "max_p_mw": 15, "min_q_mvar": -5, "max_q_mvar": 5, "controllable": True}


@pytest.fixture(scope="module")
def net():
    """With indices in no order, and every element that has a decision."""
    net = pp.create_empty_network(sn_mva=100)
    limits = {"min_vm_pu": 0.9, "max_vm_pu": 1.1}
    for index, kv in ((40, 110), (7, 110), (21, 110), (3, 110), (9, 110), (15, 20), (16, 10)):
        pp.create_bus(net, kv, index=index, **limits)
    pp.create_ext_grid(net, 40, vm_pu=1.02, index=4, controllable=True)
    for index, ends in ((8, (40, 7)), (2, (7, 21)), (5, (40, 21)), (1, (40, 21))):
        pp.create_line_from_parameters(net, *ends, 30, 0.06, 0.4, 9, 1.0, index=index)
    pp.create_switch(net, 21, 3, "b", index=6)
    pp.create_switch(net, 7, 9, "b", z_ohm=0.5, index=11)
    pp.create_transformer3w(net, 3, 15, 16, "63/25/38 MVA 110/20/10 kV", index=12)
    pp.create_load(net, 7, 60, 25)
    pp.create_load(net, 15, 15, 6)
    pp.create_gen(net, 9, 5, index=3, in_service=False, **POWERS)
    pp.create_gen(net, 9, 5, index=1, scaling=0.5, **POWERS)
    pp.create_sgen(net, 16, 5, index=9, scaling=0, **POWERS)
    pp.create_load(net, 21, 5, index=30, scaling=2, **POWERS)
    pp.create_storage(net, 15, 5, 100, index=2, **POWERS)
    ranges = {
        f"{m}_q_{end}_mvar": q for m, q in (("min", -4), ("max", 4)) for end in ("from", "to")
    }
    pp.create_dcline(net, 21, 40, -3, 1, 0.1, 1.02, 1.02, max_p_mw=10, index=7, **ranges)
    for kind, index, price in (
        ("ext_grid", 4, 30),
        ("gen", 1, 20),
        ("sgen", 9, 5),
        ("load", 30, -50),
    ):
        pp.create_poly_cost(net, index, kind, price)
    return net


def assert_reproduces(result, net):
    solved = result.to_pandapower(net)
    pp.runpp(solved, numba=False)
    own = result.bus.net_index >= 0
    found = solved.res_bus.loc[result.bus.net_index[own]]
    np.testing.assert_allclose(found.vm_pu, result.bus.vm[own], atol=1e-6)
    np.testing.assert_allclose(found.va_degree, result.bus.va_deg[own], atol=1e-4)
    return solved


def test_rows_name_their_elements_and_runpp_agrees_with_each(net):
    before = copy.deepcopy(net)
    result = vscopf.solve(net, margin=0)
    solved = assert_reproduces(result, net)
    assert pp.toolbox.nets_equal(net, before)
    assert set(result.gen.net_table) == {"ext_grid", "gen", "sgen", "load", "storage"}
    for row in result.gen:
        sign = -1 if row["net_table"] in ("load", "storage") else 1
        found = solved[f"res_{row['net_table']}"].p_mw[row["net_index"]]
        assert found == pytest.approx(sign * row["pg_mw"], abs=1e-3)
    branches = [(row["net_table"], row["net_index"]) for row in result.branch]
    assert branches[4:] == [("trafo3w", 12)] * 3 + [("switch", 11)]
    lines = solved.res_line.p_from_mw[result.branch.net_index[:4]]
    np.testing.assert_allclose(lines, result.branch.pf_mw[:4], atol=1e-3)
    assert solved.res_dcline.p_to_mw[7] == pytest.approx(result.dcline.pf_mw[0], abs=1e-3)
    assert "(bus 17, sgen 9)" in str(result)


def test_the_copy_has_prices_and_the_cost(net):
    result = vscopf.load_result(vscopf.solve(net).to_dict())
    solved = result.to_pandapower(net)
    assert solved.res_bus.lam_p[40] == pytest.approx(30, abs=1e-3)
    assert solved.res_bus.lam_p[3] == solved.res_bus.lam_p[21] > 30
    assert solved.res_cost == result.cost


def test_outages_name_their_elements(net):
    held = vscopf.solve(net, outages="branch:1,branch:3+branch:4", bound="none").outages
    assert (held.net_table, held.net_index[0]) == (("line", ""), 8)
    study = vscopf.contingency(net)
    for row in study.outages:
        if row["net_table"] == "line":
            assert net.line.from_bus[row["net_index"]] + 1 == row["from_bus"]
    assert "branch 1 (41-8, line 8)" in str(study)


def test_capacitors_become_shunts():
    net = networks.case9()
    result = vscopf.reinforce(net, loading_margin=2.1, bound="none")
    solved = assert_reproduces(result, net)
    assert -solved.shunt.q_mvar.sum() == pytest.approx(result.added_mvar)
    assert result.added_mvar > 1


def test_another_net_is_refused(net):
    result = vscopf.solve(vscopf.load_case(net).scale_load(1.1))
    with pytest.raises(vscopf.ResultError, match="edited after it was loaded"):
        result.to_pandapower(net)
    with pytest.raises(vscopf.ResultError, match="not those of"):
        result.to_pandapower(networks.case9())
    with pytest.raises(vscopf.OptionError, match="must be a pandapower net"):
        result.to_pandapower("case9")


@pytest.mark.parametrize(
    "edit",
    [lambda c: c.set_load(1, mw=40), lambda c: c.add_shunt(2, mvar=50), lambda c: c.remove_gen(2)],
)
def test_an_edit_that_leaves_the_voltages_is_refused_too(edit):
    net = networks.case9()
    with pytest.raises(vscopf.ResultError, match="edited after it was loaded"):
        vscopf.solve(edit(vscopf.load_case(net)), bound="none").to_pandapower(net)


def test_another_sharing_of_the_slack_is_named():
    net = networks.case9()
    pp.create_ext_grid(net, 0, min_p_mw=0, max_p_mw=50, min_q_mvar=-50, max_q_mvar=50)
    result = vscopf.solve(net, bound="none")
    with pytest.warns(vscopf.CaseWarning, match="shares the slack's power among .*ext_grid 1"):
        result.to_pandapower(net)


def test_no_capacitor_is_advised_at_an_open_line_end():
    net = networks.case9()
    pp.create_switch(net, net.line.from_bus[4], 4, "l", closed=False)
    analysis = vscopf.analyze(net)
    assert -1 in analysis.bus.net_index
    assert sorted(analysis.sensitivity.net_index) == list(net.bus.index)
