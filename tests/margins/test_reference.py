import pytest

import vscopf
from grids import reference
from independent import faults
from margins.retrace import unmet

pytestmark = pytest.mark.filterwarnings("ignore::vscopf.CaseWarning")


def check(case, result, row):
    assert result.cost <= float(row["best_known_cost"]) * (1 + 1e-4)
    assert result.opf_cost == pytest.approx(float(row["opf_cost"]), rel=1e-6)
    assert faults(case, result) == []
    assert unmet(result) == []


@pytest.mark.parametrize(
    "row", reference("loading"), ids=lambda row: f"{row['case']}-{row['reactive_limits']}"
)
def test_intact(row):
    case, target = vscopf.load_case(row["case"]), float(row["loading_margin"])
    limits = row["reactive_limits"] == "1"
    bound = "plain" if len(case.bus) <= 300 else "none"
    result = vscopf.solve(
        case, loading_margin=target, reactive_limits=limits, solver="native", bound=bound
    )
    check(case, result, row)
    assert result.loading_margin >= target - 1e-6
    assert result.opf_loading_margin == pytest.approx(float(row["opf_loading_margin"]), abs=1e-4)
    assert bound == "none" or result.gap < 0.02
    best = vscopf.max_loading(case, reactive_limits=limits, bound="none")
    assert best.loading_margin >= float(row["largest_loading_margin"]) - 1e-3
    assert faults(case, best) == []
    assert len(case.bus) > 300 or unmet(best) == []


@pytest.mark.parametrize(
    "row", reference("outages"), ids=lambda row: f"{row['case']}-{row['outages']}"
)
def test_after_outages(row):
    case = vscopf.load_case(row["case"])
    plain = vscopf.solve(case, outages=row["outages"], outage_margin=-0.5, bound="none")
    table = plain.outages
    assert table.status.count("met") == int(row["count"])
    assert plain.outage_margin == pytest.approx(float(row["opf_outage_margin"]), abs=1e-4)
    ended = (table.loading_margin == plain.outage_margin) & ~table.at_least
    assert row["worst_outage"] in [table.name[k] for k in ended.nonzero()[0]]
    best = vscopf.max_loading(case, outages=row["outages"], bound="none")
    assert best.outage_margin >= float(row["largest_outage_margin"]) - 1e-3
    assert unmet(best, most_outages=4) == []
    if row["outage_margin"]:
        target = float(row["outage_margin"])
        result = vscopf.solve(case, outages=row["outages"], outage_margin=target, solver="native")
        check(case, result, row)
        assert result.outage_margin == pytest.approx(target, abs=1e-5)
        assert result.gap < 2e-3
