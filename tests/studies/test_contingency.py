import numpy as np
import pytest

import vscopf
from independent import dense_sigma
from power_flow.oracles import pypower_flow, voltage_of


def without(case, outages, k):
    remove = case.remove_branch if outages.element[k] == "branch" else case.remove_gen
    return remove(outages.row[k])


@pytest.mark.parametrize("name", ["case24_ieee_rts", "case30"])
def test_each_outage_agrees_with_pypower_and_a_dense_svd(name):
    case = vscopf.load_case(name)
    study = vscopf.contingency(case, workers=1)
    outages, found = study.outages, study.violations
    assert len(outages) == len(case.branch) + len(case.gen)
    assert set(outages.status) == {"solved", "islanded"}
    for k in np.flatnonzero(np.array(outages.status) == "solved"):
        reduced = without(case, outages, k)
        solved = pypower_flow(reduced)
        bus, branch = solved["bus"], solved["branch"]
        sigma = dense_sigma(reduced, voltage_of(solved))
        assert outages.sigma_min[k] == pytest.approx(sigma, rel=1e-6)
        assert outages.vm_min[k] == pytest.approx(bus[:, 7].min(), abs=1e-7)
        for kind, broken in (
            ("vmin", bus[:, 7] < bus[:, 12] - 1e-6),
            ("flow_to", np.hypot(branch[:, 15], branch[:, 16]) > branch[:, 5] + 1e-4),
        ):
            rows = found.row[(found.outage == k) & (np.array(found.kind) == kind)]
            assert sorted(rows) == np.flatnonzero(broken).tolist()


def test_the_worst_come_first_and_islands_say_what_they_cut_off():
    outages = vscopf.contingency("case57").outages
    assert outages.status[:3] == ("diverged", "islanded", "solved")
    assert pypower_flow(without(vscopf.load_case("case57"), outages, 0)) is None
    assert (outages.from_bus[1], outages.to_bus[1], outages.cut_off_buses[1]) == (32, 33, 1)
    assert outages.cut_off_load_mw[1] == pytest.approx(3.8)
    assert np.isnan(outages.sigma_min[:2]).all()
    assert (np.diff(outages.sigma_min[2:]) >= 0).all()


def test_a_feeder_that_loses_its_only_source_is_cut_off_whole():
    outages = vscopf.contingency("case33bw").outages
    assert set(outages.status) == {"islanded"}
    assert (outages.element[0], outages.cut_off_buses[0]) == ("gen", 33)
    assert outages.cut_off_load_mw[0] == pytest.approx(3.715)


def test_old_violations_are_not_new_and_the_lost_element_has_none():
    case = vscopf.load_case("case30").set_gen_limits(pmin_mw=10)
    study = vscopf.contingency(case)
    (old,) = {(limit.kind, limit.row) for limit in study.intact.violations if limit.kind[-1] == "m"}
    found, outages = study.violations, study.outages
    is_old = (np.array(found.kind) == old[0]) & (found.row == old[1])
    assert is_old.any()
    assert not found.new[is_old].any()
    assert found.new.sum() == outages.new_violations.sum() > 0
    for outage, table, row in zip(found.outage, found.table, found.row, strict=True):
        assert (table, row) != (outages.element[outage], outages.row[outage])


def test_reactive_limits_apply_after_each_outage():
    case = vscopf.load_case("case14").set_gen_limits(qmax_mvar=40)
    outages = vscopf.contingency(case, reactive_limits=True).outages
    free = vscopf.contingency(case).outages
    assert np.nanmean(outages.vm_min) < np.nanmean(free.vm_min)
    for k in np.flatnonzero(np.array(outages.status) == "solved"):
        if (outages.element[k], outages.row[k]) != ("gen", 0):
            flow = vscopf.power_flow(without(case, outages, k), reactive_limits=True)
            assert outages.sigma_min[k] == pytest.approx(flow.sigma_min, rel=1e-6)


def test_a_grid_with_no_power_flow_has_no_outages():
    study = vscopf.contingency(vscopf.load_case("case9").scale_load(10))
    assert len(study.outages) == 0
    assert "did not converge" in study.summary()
