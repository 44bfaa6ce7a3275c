from dataclasses import replace

import numpy as np
import pytest

import vscopf
from grids import appended, edited, random_case
from independent import faults


@pytest.mark.parametrize(
    ("table", "row", "column", "value", "message"),
    [
        ("branch", 2, 1, 77, "table branch, row 3: T_BUS is 77"),
        ("gen", 1, 0, 10, "table gen, row 2: GEN_BUS is 10"),
        ("bus", 4, 2, np.nan, "table bus, row 5: PD is NaN"),
        ("bus", 4, 3, np.inf, "table bus, row 5: QD is infinite"),
        ("bus", 3, 0, 2, "row 4: bus number 2 is a duplicate"),
        ("bus", 3, 0, 4.5, "row 4: the bus number is 4.5"),
        ("bus", 3, 1, 7, "row 4: BUS_TYPE is 7"),
        ("bus", 0, 12, 1.2, r"table bus, row 1: VMIN \(1.2\) is above VMAX"),
        ("gen", 2, 9, 999, r"table gen, row 3: PMIN \(999\) is above PMAX"),
        ("gen", 2, 3, np.nan, "table gen, row 3: QMAX is NaN"),
        ("branch", 0, 3, 0, "row 1: the branch from bus 1 to bus 4 has zero impedance"),
        ("branch", 0, 1, 1, "row 1: the branch joins bus 1 to itself"),
        ("branch", 0, 5, -1, "row 1: RATE_A is negative"),
        ("branch", 0, 11, 400, r"row 1: ANGMIN \(400\) is above ANGMAX"),
        ("gen", slice(None), 7, 0, "no generator in service"),
        ("branch", [1, 2], 10, 0, "the island of bus 5 has load"),
        ("gencost", 1, 4, -0.1, "table gencost, row 2: the cost is not convex"),
        ("gencost", 1, 0, 3, "table gencost, row 2: MODEL is 3"),
        ("gencost", 1, 3, 9, "table gencost, row 2: NCOST is 9"),
        ("gencost", 1, 5, np.nan, "table gencost, row 2: a coefficient is NaN"),
    ],
)
def test_bad_data_is_named(table, row, column, value, message):
    with pytest.raises(vscopf.CaseError, match=message):
        vscopf.solve(edited("case9", table, row, column, value))


def test_unmodelled_tables_are_refused_until_ignored():
    case = replace(vscopf.load_case("case9"), unmodelled=("storage",))
    with pytest.raises(vscopf.CaseError, match="not modelled: storage"):
        vscopf.solve(case)
    with pytest.warns(vscopf.CaseWarning, match="storage"):
        case = vscopf.load_case(case, ignore_unmodelled=True)
    assert "storage" in vscopf.solve(case, bound="none").notes[0]


def test_wrong_number_of_cost_rows():
    with pytest.raises(vscopf.CaseError, match="gencost has 4 rows; 3 generators"):
        vscopf.solve(appended("case9", gencost=[2, 0, 0, 2, 1, 0]))


@pytest.mark.filterwarnings("ignore::vscopf.CaseWarning")
@pytest.mark.parametrize("seed", range(60))
def test_any_value_in_any_cell_ends_in_a_result_or_a_typed_error(seed):
    rng = np.random.default_rng(seed)
    case = random_case(seed, buses=5)
    table = rng.choice(["bus", "gen", "branch", "gencost"])
    row, column = (
        rng.integers(getattr(case, table).shape[0]),
        rng.integers(7 if table == "gencost" else 13),
    )
    value = rng.choice([0, -1, 1e-300, 1e12, 1e300, -1e300, np.inf, -np.inf, np.nan])
    try:
        result = vscopf.solve(edited(case, table, row, column, value), margin=0.01, solver="native")
    except vscopf.VscopfError as error:
        assert str(error)
    else:
        assert (result.cost is not None) == result.verified
        if result.verified and table != "branch":  # PYPOWER reads odd statuses otherwise
            assert not {"P balance", "Q balance"} & set(faults(result.to_case(), result))
        result.to_json()
