import numpy as np
import pytest

import vscopf
from independent import dense_sigma
from power_flow.oracles import INPUTS, is_the_margin, pypower_flow, voltage_of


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


def test_the_summary_leads_with_the_lowest_margin_and_the_table_on_request():
    study = vscopf.contingency("case30")
    assert np.nanmin(study.outages.loading_margin) == pytest.approx(1.02, abs=5e-3)
    assert "after losing branch 10 (6-8)" in study.summary()
    assert np.nanargmin(study.outages.loading_margin) == 3 + 28  # after those that split the grid
    ranked = vscopf.contingency("case30", sort="loading_margin").outages
    assert (ranked.element[0], ranked.row[0], ranked.status[-1]) == ("branch", 9, "islanded")
    assert (np.diff(ranked.loading_margin[:44]) >= 0).all()
    np.testing.assert_allclose(ranked.loading_margin_mw, 189.2 * ranked.loading_margin)


def test_losing_a_generator_can_raise_sigma_and_still_be_the_worst():
    outages = vscopf.contingency(INPUTS / "outage_rank.m", sort="loading_margin").outages
    assert list(zip(outages.element, outages.row, strict=True))[:2] == [("gen", 1), ("branch", 2)]
    assert outages.loading_margin[:2] == pytest.approx([0.689, 2.099], abs=1e-3)
    assert outages.sigma_min.argmax() == 0


@pytest.mark.parametrize("reactive_limits", [False, True])
def test_each_margin_is_where_pypower_stops(reactive_limits):
    case = vscopf.load_case("case14").scale_load(1.7)
    outages = vscopf.contingency(case, reactive_limits=reactive_limits).outages
    assert ("diverged" in outages.status) == (np.nanmin(outages.loading_margin) < 0)
    for k in np.flatnonzero(np.array(outages.status) != "islanded")[::3]:
        margin = outages.loading_margin[k]
        assert (margin < 0) == (outages.status[k] == "diverged")
        assert is_the_margin(without(case, outages, k), margin, reactive_limits)


def test_tracing_can_be_skipped():
    traced, quick = (vscopf.contingency("case57", margins=m) for m in (True, False))
    assert traced.outages.loading_margin[0] < 0
    assert np.isnan(quick.outages.loading_margin).all()
    assert quick.outages.status == traced.outages.status
    assert "margin" not in quick.summary()
    with pytest.raises(vscopf.OptionError, match="not traced"):
        vscopf.contingency("case9", margins=False, sort="loading_margin")


def test_a_grid_with_no_power_flow_has_no_outages():
    study = vscopf.contingency(vscopf.load_case("case9").scale_load(10))
    assert len(study.outages) == 0
    assert "did not converge" in study.summary()
