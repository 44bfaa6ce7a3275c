import numpy as np
import pytest

import vscopf
from vscopf._grid.network import Network
from vscopf._sheets.load_sources import read_loads
from vscopf._sheets.loads import Loads

TABLE = "scenario,bus,MW,MVAr\nété,5,1090.5,-30\nété,7,80,20.25\nnight,5,40,10\n"
EXPECTED = {
    "été": Loads(1, {5: 1090.5, 7: 80}, {5: -30, 7: 20.25}),
    "night": Loads(1, {5: 40}, {5: 10}),
}


@pytest.fixture
def read(tmp_path):
    network = Network(vscopf.load_case("case9"))

    def load(content):
        path = tmp_path / "loads.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_loads(path, network)[0]

    return load


def test_each_scenario_is_the_solve_of_its_loads():
    case = vscopf.load_case("case9")
    loads = {"base": 1, "low": 0.8, "shift": {5: (120, 10)}, "too much": 5, "again": 0.8}
    study = vscopf.scenarios(case, loads, margin=0.02, pv="none")
    table = study.scenarios
    assert table.name == tuple(loads)
    np.testing.assert_allclose(table.load_mw, [315, 252, 345, 1575, 252])
    assert table.status[3] == "infeasible"
    low = case.scale_load(0.8)
    for k, changed in {0: case, 1: low, 2: case.set_load(5, 120, 10), 4: low}.items():
        alone = vscopf.solve(changed, margin=0.02, pv="none", bound="none")
        assert table.cost[k] == pytest.approx(alone.cost, rel=1e-6)
        assert table.sigma_min[k] >= 1.02 * alone.opf_sigma * (1 - 1e-6)
        np.testing.assert_allclose(study.pg_mw[k], alone.pg_mw, atol=1e-2)


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.encode("utf-8-sig"),
        TABLE.replace("\n", "\r"),
        TABLE.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        "sep=;\n" + TABLE.replace(",", ";").replace(".", ",").replace("1090", "1.090"),
        "Loads for 2030,,,\n,,,\n" + TABLE.replace("\n", ",,\n\n"),
        TABLE.replace("scenario,bus,MW,MVAr", ' Hour , "Bus No.",Pd (MW),Qd [MVAr]'),
        TABLE.replace("1090.5", '"1,090.50"').replace("-30", "−3E+01").replace(",7,", ",7.0,"),
    ],
)
def test_a_table_is_read_as_spreadsheets_save_it(read, content):
    assert read(content) == EXPECTED


def test_scales_may_be_percentages_and_names_may_span_columns(read):
    assert read("date;hour;scale\nMon;1;110 %\nMon;2;0,9\n") == {
        "Mon 1": Loads(1.1),
        "Mon 2": Loads(0.9),
    }


def test_what_is_guessed_or_left_out_is_said(read):
    with pytest.warns(vscopf.CaseWarning, match="Windows-1252"):
        assert read(TABLE.encode("cp1252")) == EXPECTED
    with pytest.warns(vscopf.CaseWarning, match="'kV'. is not read"):
        assert read("scenario,bus,MW,kV\na,5,1,2\n") == {"a": Loads(1, {5: 1})}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no header row"),
        (b"PK\x03\x04", "workbook"),
        ("scenario,scale\n", "no scenarios"),
        ("scenario,bus,kV\na,5,1\n", "line 1: give either"),
        ("scenario,bus,MW,Pd\na,5,1,1\n", "more than one column"),
        ("scenario;bus;MW\na;5;1.090\n", "line 2: 1.090 could be 1.09 or 1090"),
        ("scenario;scale\na;1,5\nb;0.9\n", "line 3: '0.9' is not a number with"),
        ("scenario,scale\na,1,5\n", "line 2: there are more cells"),
        ("scenario,scale\na,nan\n", "line 2: 'nan' is not a number"),
        ("scenario,scale\na,-1\n", "line 2: the scale"),
        ("scenario,scale\na,1\na,2\n", "line 3: scenario a was already given on line 2"),
        ("scenario,bus,MW\na,5,1\n,7,1\n", "line 3: the scenario has no name"),
        ("scenario,bus,MW\nday,5,1\nDay,7,1\n", "line 3: 'Day' is almost 'day'"),
        ("scenario,bus,MW\na,55,1\n", "line 2: the case has no energised bus '55'"),
        ("scenario,bus,MW\na,5,50%\n", "'50%' is not a number"),
        ("scenario,bus,MW,MVAr\na,5,1\n", "line 2: the MVAr cell is empty"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_line(read, content, message):
    with pytest.raises(vscopf.CaseError, match=message):
        read(content)


@pytest.mark.parametrize(
    "loads", [{}, [], {1, 2}, 0.7, [1, -2], [[1, 2]], {"a": -1}, {"a": {55: (1, 1)}}, {"a": {5: 1}}]
)
def test_a_bad_mapping_is_refused(loads):
    with pytest.raises(vscopf.OptionError, match="loads"):
        vscopf.scenarios("case9", loads)
