from dataclasses import replace

import numpy as np
import pytest

import vscopf
from independent import dense_sigma
from power_flow.oracles import matpower_values, pypower_flow, voltage_of

REFERENCE = matpower_values("pf_min_vm")


@pytest.mark.filterwarnings("ignore::vscopf.CaseWarning")
@pytest.mark.parametrize("name", REFERENCE)
def test_lowest_voltage_and_losses_are_matpowers(name):
    flow = vscopf.power_flow(name)
    assert flow.bus.vm[flow.bus.vm > 0].min() == pytest.approx(
        float(REFERENCE[name]["pf_min_vm"]), abs=1e-7
    )
    assert flow.loss_mw == pytest.approx(float(REFERENCE[name]["pf_loss_mw"]), rel=1e-6)


@pytest.mark.parametrize("name", ["case14", "case24_ieee_rts", "case118"])
def test_every_voltage_output_and_flow_is_pypowers(name):
    case = vscopf.load_case(name)
    flow, solved = vscopf.power_flow(case), pypower_flow(case)
    np.testing.assert_allclose(flow.voltage, voltage_of(solved), atol=1e-8)
    np.testing.assert_allclose(flow.pg_mw, solved["gen"][:, 1], atol=1e-5)
    np.testing.assert_allclose(flow.qg_mvar, solved["gen"][:, 2], atol=1e-5)
    np.testing.assert_allclose(flow.branch.qt_mvar, solved["branch"][:, 16], atol=1e-5)
    assert flow.sigma_min == pytest.approx(dense_sigma(case, flow.voltage), rel=1e-8)


def test_pv_changes_sigma_and_not_the_flow():
    case = vscopf.load_case("case14")
    own, chosen = vscopf.power_flow(case), vscopf.power_flow(case, pv=[2, 6])
    np.testing.assert_array_equal(own.voltage, chosen.voltage)
    assert chosen.sigma_min == pytest.approx(dense_sigma(case, own.voltage, [2, 6]), rel=1e-8)


def test_reactive_limits_give_the_flow_with_those_buses_made_pq():
    case = vscopf.load_case("case118")
    assert any(limit.kind in ("qmin", "qmax") for limit in vscopf.power_flow(case).violations)
    flow = vscopf.power_flow(case, reactive_limits=True)
    assert not any(limit.kind in ("qmin", "qmax") for limit in flow.violations)

    bus, gen = case.bus.copy(), case.gen.copy()
    released = abs(flow.bus.vm[gen[:, 0].astype(int) - 1] - gen[:, 5]) > 1e-9
    at_limit = abs(flow.qg_mvar[:, None] - gen[:, [3, 4]]).min(axis=1) < 1e-5
    np.testing.assert_array_equal(released, at_limit)
    bus[gen[released, 0].astype(int) - 1, 1] = 1
    gen[:, 2] = flow.qg_mvar
    expected = voltage_of(pypower_flow(replace(case, bus=bus, gen=gen)))
    np.testing.assert_allclose(flow.voltage, expected, atol=1e-7)


def test_a_load_that_cannot_be_served_is_a_result():
    flow = vscopf.power_flow(vscopf.load_case("case14").scale_load(10), max_iterations=7)
    assert (flow.converged, flow.iterations, flow.voltage, flow.sigma_min) == (False, 7, None, None)
    assert "did not converge" in flow.summary()


def test_a_result_is_its_own_power_flow():
    result = vscopf.solve("case14", margin=0.01, pv="none", solver="native", bound="none")
    flow = vscopf.power_flow(result, reactive_limits=True)
    np.testing.assert_allclose(flow.voltage, result.voltage, atol=1e-6)
    assert flow.sigma_min == pytest.approx(result.sigma_min, rel=1e-6)


def test_bad_input_is_named():
    case = vscopf.load_case("case9")
    with pytest.raises(vscopf.OptionError, match="tolerance"):
        vscopf.power_flow(case, tolerance=0)
    with pytest.raises(vscopf.ResultError, match="not a dispatch"):
        vscopf.power_flow(vscopf.relax(case, solver="native"))
    gen = case.gen.copy()
    gen[1, 5] = 0
    with pytest.raises(vscopf.CaseError, match="row 2: the voltage set point"):
        vscopf.power_flow(replace(case, gen=gen))
