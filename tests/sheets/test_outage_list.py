"""The forms that lists of outages come in, and what is refused."""

import re
from dataclasses import replace

import numpy as np
import pytest

import vscopf
from vscopf._case.columns import Branch, Gen
from vscopf._grid.network import Network
from vscopf._sheets.outage_list import label, read_outages, spelling


def _case():
    """Branches 1-4, 4-5, 5-6, 3-6, 6-7, 7-8, 8-2, 8-9, 9-4, then 5-4 and an open 5-7.

    Generators at 1, 2, 3, then another at 3, one that is off at 7, and a dispatchable load at 2.
    """
    case = vscopf.load_case("case9")
    branch = case.branch[[*range(9), 1, 1]].copy()
    branch[9:, [Branch.F_BUS, Branch.T_BUS, Branch.BR_STATUS]] = [[5, 4, 1], [5, 7, 0]]
    units = [0, 1, 2, 2, 2, 1]
    gen = case.gen[units].copy()
    gen[3, Gen.PG] = 10
    gen[4, [Gen.GEN_BUS, Gen.GEN_STATUS]] = 7, 0
    gen[5, [Gen.PG, Gen.QG, Gen.PMIN, Gen.PMAX, Gen.QMIN, Gen.QMAX]] = -5, 0, -5, 0, 0, 0
    return replace(case, branch=branch, gen=gen, gencost=case.gencost[units])


CASE = _case()
NETWORK = Network(CASE)
BRANCHES = [f"branch:{row}" for row in range(1, 11)]
GENS = [f"gen:{row}" for row in range(1, 5)]
RESULT = "element,row,from_bus,to_bus,status,name\n"


def read(outages, except_outages=None):
    found, notes = read_outages(outages, except_outages, NETWORK)
    return ",".join(map(spelling, found)), notes


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "list.csv").write_bytes(text.encode(encoding))
        return str(tmp_path / "list.csv")

    return save


def test_names_count_rows_from_one():
    (outage,), _ = read_outages([[("gen", np.int64(1)), ("branch", 9)]], None, NETWORK)
    assert repr(outage) == "(('branch', 9), ('gen', 1))"
    assert spelling(outage) == "branch:10+gen:2"
    assert label(outage, CASE) == "branch 10 (5-4) + gen 2 (bus 2)"


@pytest.mark.parametrize(
    ("outages", "expected"),
    [
        ("all", ",".join(BRANCHES + GENS)),
        ("Branches", ",".join(BRANCHES)),
        ("gens,branch:3", ",".join([*GENS, "branch:3"])),
        ("gen:2, branch:10", "gen:2,branch:10"),
        ("branch:7-6,branch:4-5#2,branch:5-4#1", "branch:5,branch:10,branch:2"),
        ("gen:1+branch:3", "branch:3+gen:1"),
        ("branch 10 (5-4) + gen 2 (bus 2)", "branch:10+gen:2"),
        ([("branch", 9), ["gen", 1.0]], "branch:10,gen:2"),
        (("branch", 9), "branch:10"),
        ([("branch", 6, 7), ("branch", 4, 5, 2)], "branch:5,branch:10"),
        ([[("gen", 0), ("branch", 6, 7)], ("gen", 0)], "branch:5+gen:1,gen:1"),
        (["branch:3", ["gen:1", "gen:2"]], "branch:3,gen:1+gen:2"),
        (zip(["gen", "gen"], np.array([2, 0]), strict=True), "gen:3,gen:1"),
    ],
)
def test_forms_in_python_and_on_the_command_line(outages, expected):
    assert read(outages) == (expected, [])


@pytest.mark.parametrize(
    ("outages", "message"),
    [
        ("branch:12", "no branch 12; its rows are 1 to 11"),
        ("gen:0", "no gen 0"),
        ([("branch", 11)], "no branch 12; its rows are 1 to 11 (the rows given count from 0"),
        ([("gen", -1)], "no gen 0"),
        ("branch:11", "branch 11 (5-7) is out of service"),
        ("branch:5-7", "branch 11 (5-7) is out of service"),
        ([("gen", 4)], "gen 5 (bus 7) is out of service (the rows given count from 0"),
        ("gen:6", "gen 6 (bus 2) is a dispatchable load"),
        ("branch:1-9", "no branch between buses 1-9"),
        ("branch:4-5", "parallel circuits; name one: 4-5#1 (branch 2) or 4-5#2 (branch 10)"),
        ("branch:4-5#0", "no circuit 0"),
        ([("branch", 4, 5, 3)], "no circuit 3"),
        ("branch:6-7#2", "no circuit 2, only branch 5"),
        ("branch 3 (6-7)", "branch 3 (5-6) is not at 6-7"),
        ("dcline:1", "'dcline:1' names no element"),
        ("branch:1,2", "'2' names no element"),
        ("branch:1+", "'' names no element"),
        ("gen:1-4", "'gen:1-4' names no element"),
        ("lines", 'must be "all", "branches"'),
        ([("bus", 1)], "'bus' is not an element"),
        ([("branch", 1.5)], "in whole numbers"),
        ([("branch", True)], "in whole numbers"),
        ([("gen", 1, 4)], "an element is"),
        ([3], "an element is"),
        ([[]], "has no elements"),
        ({"branch": 1}, "must be"),
        (True, "must be"),
        ([], "is empty"),
        ("", "is empty"),
    ],
)
def test_bad_options_are_named(outages, message):
    with pytest.raises(vscopf.OptionError, match="^outages.*" + re.escape(message)):
        read(outages)


def test_repeats_are_listed_once():
    assert read("branch:5,gen:1+gen:1,branch:7-6") == (
        "branch:5,gen:1",
        ["outages: repeated, and taken once: branch 5 (6-7)"],
    )


def test_exceptions(saved):
    assert read("gens", saved("gen 2\ngen 3")) == ("gen:1,gen:4", [])
    assert read("all", "branches") == read("gens", []) == (",".join(GENS), [])
    assert read("gen:1,gen:1+gen:2,gen:3+gen:4", "gen:1,gen:4+gen:3") == ("gen:1+gen:2", [])
    assert read("gen:1+gen:2", "gen:1,branch:11") == (
        "gen:1+gen:2",
        ["except_outages: not in the list of outages: gen 1 (bus 1), branch 11 (5-7)"],
    )
    with pytest.raises(vscopf.OptionError, match="leaves none"):
        read("gens", "all")
    with pytest.raises(vscopf.OptionError, match=r"^except_outages.*no gen 7"):
        read("gens", "gen:7")


@pytest.mark.parametrize(
    "text",
    [
        "element,row\nbranch,10\ngen,2\n",
        "Winter list\n\nType;Row No.\r\nLine;10,0\r\n;\r\nGenerator;2\r\n",
        "element,row\nbranch,１０\ngen,２\n",
        "branch,gen\n10,\n,2\n",
        "Branch,Gen,Ckt\n4-5,,2\n,2,\n",
        "From Bus\tTo Bus\tCkt\tBus\n4\t5\t'2 '\t\n\t\t\t2\n",
        "element,from,to,circuit\nbranch,5,4,2\ngen,2,,1\n",
        "element,row,from_bus,to_bus\nbranch,10,4,5\ngen,2,2,2\n",
        "name,element\na,branch:10\nb,gen 2\n",
        "name,outage\na,branch:10\nb,gen 2\n",
        "outage\nbranch 10\ngen 2\n",
        "element\nbranch 10\ngen 2\n",
        "branch:10\ngen:2",
        "# winter, 2025\nBranch 4–5 #2,,\n\n# units\ngen 2,,\n",
        "branch,10\ngen,2\n",
        "branch;10\ngen;2\n",
        RESULT + "branch,9,5,4,held,\ngen,1,2,2,held,\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_layouts_of_files(saved, text, encoding):
    assert read(saved(text, encoding)) == ("branch:10,gen:2", [])


def test_lines_of_one_name_are_one_outage(saved):
    text = "contingency,name,from,to\nTower,a,6,7\n,b,8,9\nOther,b,5,6\ntower,c,7,8\n"
    found, (note,) = read(saved(text))
    assert found == "branch:5+branch:6,branch:8,branch:3"
    assert note.endswith("these columns are not read: 'name'")
    assert read(saved("name,outage\na,gen 1\na,gen 2\n")) == ("gen:1+gen:2", [])


def test_the_title_of_a_plain_list_is_noted(saved):
    found, (note,) = read(saved("Winter peak 2025\nbranch 3\n"))
    assert found == "branch:3"
    assert note.endswith("'Winter peak 2025' is taken for a title")


def test_remarks_in_a_plain_list_are_noted(saved):
    found, (note,) = read(saved("branch 3,north\ngen 1,old unit\n"))
    assert found == "branch:3,gen:1"
    assert note.endswith("remarks beside outages are not read")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("element,row\ngen,1\nbranch,0\n", "line 3: the case has no branch 0"),
        ("element,row\nshunt,1\n", "line 2: 'shunt' is not an element"),
        ("element,row\ngen,\n", "line 2: neither a row nor buses"),
        ("element,row\ngen,1.5\n", "line 2: '1.5' is not a row number"),
        ("element,row\ngen,1.000\n", "line 2: 1.000 could be 1 or 1000"),
        ("element,row\ngen 1,2\n", "line 2: both 'gen 1' and the row 2"),
        ("element,branch\ngen,2\n", "line 2: a gen has its row in the column for a branch"),
        ("element,row,bus\ngen,1,2\n", "line 2: gen 1 (bus 1) is not at bus 2"),
        ("element,from,to\ngen,1,2\n", "line 2: a generator has one bus"),
        ("element,from,to\nbranch,1,\n", "line 2: a branch needs two buses"),
        ("element,from,to\nbranch 1,6,7\n", "line 2: branch 1 (1-4) is not at 6-7"),
        ("row\n1\n", "line 2: the row may be a branch's or a gen's"),
        ("branch,gen\n1,1\n", "line 2: there are two rows"),
        ("from,to\n1,\n", "line 2: to_bus is missing"),
        ("from,to\n4,5\n", "line 2: 4-5 has parallel circuits"),
        ("from,to,ckt\n4,5,BL\n", "line 2: 'BL' is not a circuit number"),
        ("from,to,to bus\n1,4,4\n", "line 1: columns 'to' and 'to bus' mean the same"),
        (
            "row,from,to\n4,6,7\n",
            "line 2: branch 4 (3-6) is not at 6-7, where the case has branch 5",
        ),
        ("row,from,to,ckt\n2,4,5,2\n", "line 2: branch 2 (4-5) is not circuit 2"),
        ("bus\n3\n", "line 2: bus 3 has gen 3 and gen 4; name one by its row"),
        ("bus\n9\n", "line 2: the case has no generator at bus 9"),
        ("name,branch\na,1\n,2\n", "line 3: there is no name"),
        ("element,row,sigma_min\ngen,1,0.5\n", "line 1: this may be part of a result's table"),
        (RESULT + "gen,1,1,1,held,\n", "where the case has gen 1 (the rows given count from 0"),
        ("brnach 1\nbranch 2\n", "line 1: 'brnach 1' names no element"),
        ("branch 1\nbrnach 2\n", "line 2: 'brnach 2' names no element"),
        ("branch 1\nbranch 2,gen 1\n", "line 2: 'gen 1' follows 'branch 2'"),
        ("gen 1\nelement,row\ngen,2\n", "'gen 1' stands above the header"),
        ("element,row\n", "lists no outage"),
        ("1\n2\n", "no header row"),
    ],
)
def test_bad_files_are_named_with_their_line(saved, text, message):
    with pytest.raises(vscopf.CaseError, match=r"list\.csv.*" + re.escape(message)):
        read(saved(text))


def test_a_missing_file_is_not_taken_for_a_spelling():
    with pytest.raises(vscopf.CaseError, match=r"cannot read branch 1\.csv"):
        read("branch 1.csv")


@pytest.mark.parametrize(
    "rows",
    [[["Winter"], ["Type", "Row"], ["branch", 10], ["gen", 2.0]], [["branch 10"], ["gen:2"]]],
)
def test_workbooks(tmp_path, rows):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.title = "Line 1"
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "list.xlsx")
    assert read(tmp_path / "list.xlsx") == ("branch:10,gen:2", [])


@pytest.mark.parametrize("form", ["table", "frame", "file"])
def test_the_table_of_contingency_is_read_back(tmp_path, form):
    source = table = vscopf.contingency(CASE, margins=False, workers=1).outages
    if form == "frame":
        pytest.importorskip("pandas")
        source = table.to_pandas()
    elif form == "file":
        table.to_csv(source := tmp_path / "outages.csv")
    found, (note,) = read(source)
    listed = [f"{kind}:{row + 1}" for kind, row in zip(table.element, table.row, strict=True)]
    assert found.split(",") == [name for name in listed if name != "gen:6"]
    assert note.endswith("dispatchable loads are left out: gen 6 (bus 2)")


def test_the_table_of_solve_spells_outages_of_several_elements(saved):
    text = RESULT + "several,-1,-1,-1,held,branch:3+gen:1\nbranch,0,1,4,islanded,branch:1\n"
    assert read(saved(text)) == ("branch:3+gen:1,branch:1", [])


def test_a_frame_counts_rows_from_zero():
    frame = pytest.importorskip("pandas").DataFrame({"element": ["gen", "branch"], "row": [0, 9]})
    assert read(frame) == read(frame.set_index("element")) == ("gen:1,branch:10", [])
    with pytest.raises(vscopf.OptionError, match=r"no branch 12.*count from 0"):
        read(frame.assign(row=[0, 11]))
