import numpy as np
import pytest

import vscopf
from grids import appended


@pytest.mark.parametrize("required", [{"margin": 0.02}, {"loading_margin": 0.35}])
def test_the_redispatch_is_the_change_from_the_plain_opf(required):
    plain, result = vscopf.solve("case39"), vscopf.solve("case39", **required)
    table = result.redispatch
    assert plain.redispatch is None
    np.testing.assert_allclose(table.change_mw, (result.pg_mw - plain.pg_mw)[table.row], atol=1e-6)
    np.testing.assert_allclose(
        table.change_vg, (result.bus.vm - plain.bus.vm)[table.bus - 1], 0, 1e-8
    )
    assert (np.diff(abs(table.change_mw)) < 1e-4).all()
    outputs, set_points = (block.splitlines() for block in str(result).split("\n\n")[1:3])
    assert outputs[2].strip().startswith(table.name[0])
    assert set_points[1].strip().startswith(table.name[abs(table.change_vg).argmax()])


def test_a_requirement_that_does_not_bind_changes_nothing():
    assert "there is no redispatch" in str(vscopf.solve("case14", sigma=0.1))


def test_each_price_is_what_easing_the_limit_saves():
    case, step = vscopf.load_case("case30"), 1e-4
    result = vscopf.solve(case)
    assert len(result.binding_table) == len(result.binding) > 2
    for limit in result.binding_table:
        if limit["table"] == "bus":
            eased = case.set_voltage_limits(vmax=limit["limit"] + step, buses=limit["bus"])
        else:
            eased = case.set_flow_limits(limit["limit"] + step, limit["row"])
        saved = (result.cost - vscopf.solve(eased, bound="none").cost) / step
        assert limit["price"] == pytest.approx(saved, rel=0.05, abs=0.02)
    assert "rating of branch 10 (6-8)" in str(result)


def test_a_dc_line_at_its_limit_has_its_price():
    case = appended("case14", dcline=[1, 14, 1, 5, 5, 0, 0, 1, 1, 0, 6, -1, 1, -1, 1, 0, 0])
    result = vscopf.solve(case)
    rows = [row for row in result.binding_table if row["name"] == "dcline 1 (1-14)"]
    (flow,) = (row for row in rows if row["kind"][0] == "p")
    assert (flow["kind"], flow["limit"], flow["price"]) == ("pmax", 6, result.dcline.mu_pmax[0])
    assert min(row["price"] for row in rows) > 0


def test_long_tables_are_cut_with_a_pointer():
    text = str(vscopf.solve("case300", margin=0.01, bound="none"))
    assert len(text.splitlines()) < 80
    for table in ("redispatch", "binding_table", "gen"):
        assert f"more rows: see --csv, or .{table}" in text
