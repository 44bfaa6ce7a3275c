"""The layouts, units and containers that load tables come in."""

import datetime
import sys
from dataclasses import replace

import numpy as np
import pytest

import vscopf
from vscopf._grid.network import Network
from vscopf._sheets.load_sources import read_loads
from vscopf._sheets.loads import Loads

pytestmark = pytest.mark.filterwarnings("error::vscopf.CaseWarning")

# 315 MW and 115 MVAr, at buses 5, 7 and 9.
CASE = replace(vscopf.load_case("case9"), bus_names=(*"abcd", "Mill Lane", "x", "Harbour", *"xy"))
BY_BUS = {"1": Loads(1, {5: 90.5, 7: 80}), "2": Loads(1, {5: 40, 7: 0})}


@pytest.fixture
def read(tmp_path):
    def load(source):
        if isinstance(source, str):
            (tmp_path / "loads.csv").write_text(source, "utf-8")
            source = tmp_path / "loads.csv"
        return read_loads(source, Network(CASE))[0]

    return load


@pytest.fixture
def workbook(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")

    def save(rows, edit=lambda sheet: None):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        edit(book.active)
        book.save(tmp_path / "loads.xlsx")
        return tmp_path / "loads.xlsx"

    return save


@pytest.mark.parametrize(
    "text",
    [
        "hour,scale (%)\n1,70\n2,110%\n",
        "hour;Load [%]\n1;70,0\n2;110\n",
        "hour,scale_pct\n1,70\n2,110\n",
        "hour,% of peak\n1,70\n2,110\n",
        "hour,load (p.u.)\n1,0.7\n2,1.1\n",
        "hour,MW\n1,220.5\n2,346.5\n",
        "Year,2030\nHour Ending,System load (kW)\n1,220500\n2,346500\n",
        "hour,demand_GW\n1,0.2205\n2,0.3465\n",
    ],
)
def test_scales_and_system_loads(read, text):
    assert {name: loads.scale for name, loads in read(text).items()} == pytest.approx(
        {"1": 0.7, "2": 1.1}
    )


def test_the_system_has_the_mw_and_mvar_of_the_table(read):
    loads = read("hour,MVAr,MW\n1,23,630\n")["1"].columns_of(CASE)
    np.testing.assert_allclose(loads[[4, 6, 8]], [[180, 6], [200, 7], [250, 10]])


@pytest.mark.parametrize(
    "text",
    [
        "hour,5,7\n1,90.5,80\n2,40,0\n",
        ",5,7\n1,90.5,80\n2,40,0\n",
        "Year,2030,\nhour,Bus 5,P_7\n1,90.5,80\n2,40,0\n",
        "hour;bus5 (kW);7 MW\n1;90.500,0;80\n2;40000;0\n",
        "hour,mill lane,Harbour (kW)\n1,90.5,80000\n2,40,0\n",
        "hour,bus,kW\n1,5,90500\n1,Harbour,80000\n2,5,40000\n2,7,0\n",
        "hour,bus,load id,MW\n1,5,a,90\n1,7,a,80\n1,5,b,0.5\n2,5,a,20\n2,5,b,20\n2,7,a,0\n",
    ],
)
def test_loads_by_bus(read, text):
    assert read(text) == BY_BUS


def test_reactive_columns_for_each_bus(read):
    assert read("scenario,P5,Q5,bus 7 kvar\nday,1,2,3000\n") == {
        "day": Loads(1, {5: 1}, {5: 2, 7: 3})
    }


def test_calendar_columns_name_the_scenario(read):
    assert read("Year,Month,Day,Hour,scale\n2030,1,31,24,1\n2030,2,1,24,0.5\n") == {
        "2030 1 31 24": Loads(1),
        "2030 2 1 24": Loads(0.5),
    }
    assert list(read("scenario,year,scale\nlow,2030,1\nlow,2040,1\n")) == ["low 2030", "low 2040"]


@pytest.mark.parametrize(
    ("text", "note", "expected"),
    [
        ("scenario,scale\na,1\nTotal,1\n", "line 3 .'Total'. is left out", {"a": Loads(1)}),
        ("hour,MW\n1,315\nSUM:,\nAverage,315\n", "like 1 more", {"1": Loads(1)}),
        ("hour,bus,MW\n1,5,9\n1 Total,,9\n1,Total,9\n", "like 1 more", {"1": Loads(1, {5: 9})}),
        ("hour,5,Total MW\n1,9,9\n", "'Total MW'. is not read", {"1": Loads(1, {5: 9})}),
        ("hour,bus,MW\n1,5,9\n1,5,2\n", "at bus 5 are added up", {"1": Loads(1, {5: 11})}),
        ("hour,5,5\n1,9,2\n", "of bus 5 are added up", {"1": Loads(1, {5: 11})}),
        ("scenario,scale\na,70\n", "70 times the case's load", {"a": Loads(70)}),
        ("scenario,year,scale\na,2030,1\n", "'year'. is not read", {"a": Loads(1)}),
        ("scenario,scale,demand MW\na,1,5\n", "'demand MW'. is not read", {"a": Loads(1)}),
    ],
)
def test_what_is_assumed_or_left_out_is_said(read, text, note, expected):
    with pytest.warns(vscopf.CaseWarning, match=note):
        assert read(text) == expected


def test_scenarios_may_be_named_like_statistics(read):
    names = ["min", "average", "max", "total eclipse"]
    assert list(read("scenario,scale\n" + "".join(f"{name},1\n" for name in names))) == names


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hour,scale (%)\n1,0.7\n2,1.1\n", "line 3: 1.1 under .* a factor or a percentage"),
        ("hour,load\n1,70\n", "'load' is no power or scale"),
        ("hour,MWh\n1,70\n", "'MWh' is no power or scale"),
        ("hour,bus,P (%)\n1,5,70\n", r"'P \(%\)' is no power or scale"),
        ("hour,MW\n1,-5\n", "line 2: the case's 315 MW cannot be scaled to -5"),
        ("hour,MW\n2,300\n2,310\n", "line 3: .* clocks went back"),
        ("day,hour,MW\n1,1,300\n,2,310\n", "line 3: the day is empty"),
        ("hour,5,55\n1,1,1\n", "no energised bus '55'"),
        ("hour,5,5.1\n1,1,1\n", "no energised bus '5.1'"),
        ("hour,x\n1,1\n", "several buses named 'x'"),
        ("hour,5,7\n1,1,\n", "line 2: the 7 cell is empty"),
        ("Loads in kW\nhour,5,7\n1,1,1\n", "the title says kW"),
        ("hour,bus,MW\n1,5,9\n1,5,9\n", "line 3: bus 5 .* add a column 'load id'"),
        ("hour,bus,MW\n1,5,1\n1,7,2\n1,5,3\n1,7,4\n", "line 4: bus 5"),
        ("Tag,hour,bus,MW\n1,1,5,9\n2,1,5,8\n", "head column 'Tag'"),
        ("hour,bus,id,MW\n1,5,a,9\n1,5,a,8\n", "an id of its own"),
    ],
)
def test_what_is_ambiguous_is_refused_by_name(read, text, message):
    with pytest.raises(vscopf.CaseError, match=message):
        read(text)


def test_a_workbook_with_a_title_merged_names_and_numbers_as_text(read, workbook):
    rows = [["Plan"], [], [None, "scenario", "bus", "MW"]]
    rows += [[None, "a", 5, 1.234], [None, None, "7", "2,5"]]
    path = workbook(rows, lambda sheet: sheet.merge_cells("B4:B5"))
    assert read(path) == {"a": Loads(1, {5: 1.234, 7: 2.5})}


def test_a_workbook_with_times_and_percentages(read, workbook):
    def show_percent(sheet):
        sheet["B2"].number_format, sheet["B3"].number_format = "0%", '0"%"'

    start = datetime.datetime(2030, 1, 1)
    rows = [["time", "scale (%)"], [start, 0.7], [start + datetime.timedelta(seconds=3599.997), 80]]
    assert read(workbook(rows, show_percent)) == {
        "2030-01-01 00:00": Loads(0.7),
        "2030-01-01 01:00": Loads(0.8),
    }


def test_a_workbook_in_doubt(read, workbook, monkeypatch):
    def hide_a_copy(sheet):
        sheet.parent.copy_worksheet(sheet).sheet_state = "hidden"

    rows = [["hour", "scale"], [1, 0.5]]
    with pytest.raises(vscopf.CaseError, match="'Sheet' and 'Sheet Copy' each hold"):
        read(workbook(rows, lambda sheet: sheet.parent.copy_worksheet(sheet)))
    with pytest.warns(vscopf.CaseWarning, match="'Sheet Copy' is not read"):
        assert read(workbook(rows, hide_a_copy)) == {"1": Loads(0.5)}
    with pytest.raises(vscopf.CaseError, match="row 3: a formula has no saved value"):
        read(workbook([*rows, ["=A2+1", "=B2"]]))
    path = workbook(rows)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(vscopf.MissingExtraError, match=r"vscopf\[xlsx\]"):
        read(path)


def test_data_frames(read):
    pd = pytest.importorskip("pandas")
    wide = pd.DataFrame({5: [90.5, 40], 7: [80, 0]}, index=[1, 2])
    long = wide.rename_axis(index="hour", columns="bus").stack().rename("MW")
    layered = pd.concat({"kW": 1000 * wide}, axis=1)
    for frame in (wide, layered, long, long.reset_index(), long.reset_index().to_dict("records")):
        assert read(frame) == BY_BUS
    with pytest.raises(vscopf.OptionError, match="loads, row 1: the 7 cell is empty"):
        read(wide.replace(0, np.nan))
    with pytest.raises(vscopf.OptionError, match="the columns must be scenario"):
        read(pd.DataFrame({"bus": [5, 7], "MW": [1, 2]}))


def test_series(read):
    pd = pytest.importorskip("pandas")
    days = pd.date_range("2030-01-01", periods=2)
    expected = {"2030-01-01": Loads(1.125), "2030-01-02": Loads(2)}
    assert read(pd.Series([1.125, 2], days)) == expected
    assert read(pd.Series([354.375, 630], days, name="load_mw")) == expected


def test_lists(read):
    assert read([0.7, {5: (1, 2)}]) == {"0": Loads(0.7), "1": Loads(1, {5: 1}, {5: 2})}
    study = vscopf.scenarios(CASE, np.array([0.5, 1]))
    np.testing.assert_allclose(study.scenarios.load_mw, [157.5, 315])
