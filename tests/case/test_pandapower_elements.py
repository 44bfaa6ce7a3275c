"""Each kind of pandapower element gives runpp's voltages, or is listed."""

import numpy as np
import pytest

import vscopf
from case.samples import assert_same
from vscopf._case.columns import Bus, DcLine, Gen

pp = pytest.importorskip("pandapower")
pd = pytest.importorskip("pandas")
pytestmark = pytest.mark.filterwarnings("ignore::vscopf._support.errors.CaseWarning")

from case.nets import assert_like_runpp, feeder  # noqa: E402


def asymmetric(net):
    pp.create_asymmetric_load(net, 2, 8, 10, 12, 2, 3, 4, scaling=0.5)
    pp.create_asymmetric_load(net, 1, 9, 9, 9, in_service=False)
    pp.create_asymmetric_sgen(net, 1, 1, 2, 3, 3, 2, 4, scaling=2)


def other_injections(net):
    pp.create_motor(net, 1, 5, 0.8, efficiency_percent=90, loading_percent=70)
    pp.create_storage(net, 2, -4, 10, q_mvar=1)
    pp.create_ward(net, 1, 1, 2, 3, 4)
    pp.create_xward(net, 2, 1, 2, 3, 4, 5, 60, 1.01)
    pp.create_shunt(net, 2, -3, 0.1, step=2, max_step=3, vn_kv=115)


def sgen_beyond_its_limits(net):
    pp.create_sgen(net, 2, 10, 20, min_q_mvar=-1, max_q_mvar=1)


def dc_line(net):
    pp.create_dcline(net, 0, 2, 20, 1, 0.2, 1.02, 1.02)


def reversed_dc_line_beside_an_sgen(net):
    pp.create_dcline(net, 2, 1, -20, 1, 0.2, 1.01, 0.99)
    pp.create_sgen(net, 2, 5, 1, controllable=True)


def idle_dc_line(net):
    pp.create_dcline(net, 0, 2, 20, 1, 0.2, 1.02, 1.02, in_service=False)


def branches_inside_a_fused_bus(net):
    twin = pp.create_bus(net, 110)
    pp.create_switch(net, 2, twin, "b")
    pp.create_line_from_parameters(net, 2, twin, 30, 0.06, 0.4, 200, 1.0)
    pp.create_transformer_from_parameters(net, 2, twin, 40, 115, 110, 0.3, 12, 30, 0.1, 5)


def held_voltage_beyond_a_fused_limit(net):
    pp.create_switch(net, 0, pp.create_bus(net, 110, min_vm_pu=0.9, max_vm_pu=1.01), "b")


def user_options(net):
    far = pp.create_bus(net, 110)
    pp.create_switch(net, 2, far, "b", z_ohm=8)
    pp.create_load(net, far, 10, 5, const_z_p_percent=100)
    spare = pp.create_line_from_parameters(net, 1, 2, 30, 0.06, 0.4, 200, 1.0)
    pp.create_switch(net, 1, spare, "l", closed=False)
    net.line = net.line.assign(temperature_degree_celsius=80.0, alpha=0.004)
    pp.set_user_pf_options(
        net,
        switch_rx_ratio=0.5,
        consider_line_temperature=True,
        neglect_open_switch_branches=True,
        voltage_depend_loads=False,
    )


@pytest.mark.parametrize(
    "extend",
    [
        asymmetric,
        other_injections,
        sgen_beyond_its_limits,
        dc_line,
        reversed_dc_line_beside_an_sgen,
        idle_dc_line,
        branches_inside_a_fused_bus,
        held_voltage_beyond_a_fused_limit,
        user_options,
    ],
)
def test_voltages_are_those_of_runpp(extend):
    net = feeder()
    extend(net)
    assert_like_runpp(net, net)


def test_asymmetric_loads_count_in_the_margin():
    net = feeder()
    net.load = net.load.iloc[:1]
    pp.create_asymmetric_load(net, 2, 18, 20, 22, 6, 7, 7)
    found = vscopf.analyze(net)
    assert found.loading_margin == pytest.approx(1.322, abs=1e-3)
    assert any("sum of their phases" in note for note in found.notes)


def test_an_earlier_run_leaves_no_trace():
    def build(run):
        net = feeder()
        pp.create_gen(net, 1, 10, 1.0, index=5)
        pp.create_ext_grid(net, 2, index=7)
        dc_line(net)
        net.ext_grid.loc[7, "vm_pu"] = 1.02
        if run:
            pp.runpp(net, numba=False)
        net.ext_grid.in_service = False
        net.gen.slack = True
        return net

    assert_same(vscopf.load_case(build(run=True)), vscopf.load_case(build(run=False)))


def test_every_ext_grid_keeps_its_angle(caplog):
    net = feeder()
    net.ext_grid.va_degree = 40.0
    pp.create_ext_grid(net, 1, 1.1, 7, in_service=False)
    pp.create_ext_grid(net, 2, 1.0, 30)
    bus = vscopf.load_case(net).bus
    assert bus[:, [Bus.BUS_TYPE, Bus.VM, Bus.VA]].tolist() == [[3, 1.02, 40], [1, 1, 0], [3, 1, 30]]
    assert not caplog.records


def test_limits_of_gens():
    net = feeder()
    pp.create_gen(net, 1, 10, scaling=0.5, controllable=False)
    pp.create_gen(net, 2, 10, min_vm_pu=0.95, max_vm_pu=1.2)
    pp.create_gen(net, 2, 10)
    net.gen.loc[2, ["min_vm_pu", "max_vm_pu"]] = np.nan
    case = vscopf.load_case(net)
    assert case.gen[1, [Gen.PG, Gen.PMIN, Gen.PMAX]].tolist() == [5, 5, 5]
    assert case.bus[2, [Bus.VMIN, Bus.VMAX]].tolist() == [0.95, 1.1]


def test_doubtful_dc_lines_are_noted():
    net = feeder()
    pp.create_dcline(net, 0, 2, 20, 1, 0.2, 1.04, 1.0)
    pp.create_dcline(net, 1, pp.create_bus(net, 110), 20, 1, 0.2, 1.0, 1.0)
    case = vscopf.load_case(net)
    assert case.dcline[:, DcLine.BR_STATUS].tolist() == [1, 0]
    assert case.bus[:, Bus.BUS_TYPE].tolist() == [3, 1, 2, 4]
    for topic in ("bus 1 has voltage set points that differ", "an end that has no supply (1)"):
        assert any(topic in note for note in case.notes), topic


def test_tables_that_are_not_modelled_are_listed():
    net = feeder()
    pp.create_measurement(net, "v", "bus", 1.0, 0.01, 1)
    net["heat_pump"] = pd.DataFrame({"bus": [1], "p_mw": [2.0]})
    net["retired"] = pd.DataFrame({"bus": [1], "in_service": [False]})
    net["planned"] = pd.DataFrame({"bus": []})
    assert vscopf.load_case(net).unmodelled == ("heat_pump",)
    devices = {"svc", "ssc", "tcsc", "vsc", "vsc_stacked", "vsc_bipolar"}
    devices |= {"bus_dc", "line_dc", "load_dc", "source_dc"}
    for name in devices:
        net[name] = net[name].reindex([0], fill_value=0).assign(in_service=True)
    assert set(vscopf.load_case(net).unmodelled) == {"heat_pump", *devices}
