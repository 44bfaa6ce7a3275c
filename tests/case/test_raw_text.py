"""The text of a PSS/E file: revisions, sections, spellings and refusals."""

import re

import pytest

from case.raw_samples import FIVE_BUSES as RAW
from case.raw_samples import REV30, REV33, REV35, changed, has_note, with_records
from case.samples import assert_same
from vscopf._case.columns import Bus
from vscopf._support.errors import CaseError

pytestmark = pytest.mark.filterwarnings("ignore::vscopf._support.errors.CaseWarning")

UNLABELLED = re.sub(r"(?m)^0 /.*", "0", RAW)
REV29 = changed(REV30, ", 30 / revision 30", " / PSS/E-29.0")
SHUNT_29, SHUNT_30 = "4, 1, 1.05, 0.95, 0, '', 6, 2, 3", "4, 1, 1.05, 0.95, 0, 100, '', 6, 2, 3"


def with_last_shunt(revision, shunt):
    ends = "0\n" * 10
    return (
        changed(REV33, ", 33,", f", {revision},").rpartition("1,0\n0\n")[0]
        + f"1,0\n0\n{ends}{shunt}\n0\n"
    )


@pytest.mark.parametrize(
    "text",
    [
        with_records("SWITCHED SHUNT", SHUNT_29, REV29),
        with_records("SWITCHED SHUNT", SHUNT_29, changed(REV29, " / PSS/E-29.0", "")),
        with_records("SWITCHED SHUNT", SHUNT_30, REV30),
        with_records("SWITCHED SHUNT", SHUNT_30, changed(REV30, ", 30 / revision 30", "")),
        changed(REV30, "34.5,1,0,0,", "34.5,1,0,6,"),
        with_last_shunt(31, SHUNT_30),
        with_last_shunt(32, "4, 1, 0, 1, 1.05, 0.95, 0, 100, '', 6, 2, 3"),
        with_records("SWITCHED SHUNT", "4, '1', 1, 0, 1, 1.05, 0.95, 0, 0, 100, '', 6", REV35),
    ],
    ids=["29", "29 unstated", "30", "30 unstated", "30 at the bus", "31", "32", "35"],
)
def test_each_revision_gives_the_same_case(read, text):
    expected = read(with_last_shunt(33, "4, 1, 0, 1, 1.05, 0.95, 0, 100, '', 6"), "b.raw")
    assert expected.bus[3, Bus.BS] == 6
    assert_same(read(text, "a.raw"), expected)
    assert_same(read(re.sub(r"(?m)^0 /.*", "0", text), "a.raw"), expected)


SPELLINGS = {
    "no comments": UNLABELLED,
    "other comments": re.sub(r"(?m)^0 /.*", " 0 /that's all", RAW),
    "ends only": re.sub(r", BEGIN.*", "", RAW),
    "wrong comments": re.sub(r"BEGIN .*", "BEGIN ZONE DATA", RAW),
    "sections left out": re.sub(r"(?m)^0 /.*BEGIN (AREA|VSC|MULTI|FACTS).*\n", "", RAW),
    "a section added": changed(RAW, "BEGIN TRANS", "BEGIN SYSTEM SWITCHING DATA\n0 / BEGIN TRANS"),
    "no revision": changed(RAW, ", 33, 0, 0, 50.0", ""),
    "whole with IC = 1": "1" + RAW[1:],
    "blanks": RAW.replace(",", " "),
    "tabs": RAW.replace(",", "\t"),
    "double quotes": RAW.replace("'", '"'),
    "comments": changed(
        RAW, "\n0.004, 0.12, 80.0", " / it's T1\n@! R, X\n/ note\n0.004, 0.12, 80.0"
    ),
    "empty lines": "\n" + RAW[:200] + RAW[200:].replace("\n", "\n\n"),
    "padded": RAW.replace("\n", ",,,\n"),
    "exponent": changed(RAW, "0.004, 0.12", "4.0D-3, +.12E0"),
    "no Q": changed(RAW, "\nQ\n", "\n\x1a"),
    "early Q": RAW[: RAW.index("0 / END OF SWITCHED")] + "q\nwhatever",
    "old Mac": RAW.replace("\n", "\r"),
}


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_spellings(read, text):
    assert text != RAW
    assert_same(read(text, "a.raw"), read(RAW, "b.raw"))


def test_what_is_assumed_is_said(read):
    assert has_note(read(SPELLINGS["no revision"], "a.raw"), "no revision is given")
    assert has_note(read(SPELLINGS["whole with IC = 1"], "a.raw"), "IC = 1")
    assert has_note(read(SPELLINGS["wrong comments"], "a.raw"), "line 10: read as load data")


@pytest.mark.parametrize("records", ["", 'GENERAL, THRSHZ=0.0001\nRATING, 1, "A", ""\n0\n'])
def test_system_wide_data_is_optional(read, records):
    text = changed(REV35, "0 / END OF SYSTEM-WIDE DATA, BEGIN BUS DATA\n", records)
    assert_same(read(text, "a.raw"), read(REV33, "b.raw"))


@pytest.mark.parametrize(
    ("written", "name"),
    [("'A, B/C'", "A, B/C"), ("'O'HARE'", "O'HARE"), ("'6'' TAP '", "6' TAP"), ("X", "X")],
)
def test_names(read, written, name):
    case = read(changed(RAW, "'MILL'", written), "a.raw")
    assert (case.bus_names[4], case.bus[4, Bus.BASE_KV]) == (name, 20)


@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(read, codec):
    text = RAW.replace("MILL", "MÜHLE")
    assert_same(read(text.replace("\n", "\r\n").encode(codec), "a.RAW"), read(text, "b.raw"))


REFUSALS = [
    (changed(RAW, "100.0, 33,", "100.0, 26,"), "line 1: .* revision 26"),
    (changed(RAW, "100.0, 33,", "100.0, 36,"), "line 1: .* revision 36"),
    ("0, 100\n\n\n1,'A',138,3\n0\nQ\n", "line 1: .* no revision"),
    (changed(RAW, "0, 100.0", "0, 0"), "line 1: .* SBASE is 0"),
    ("1, 100, 33\n\n\n3,'SOUTH',230\n0\n3,'1',1,1,1,70\nQ\n", "IC = 1.* lacks a swing bus"),
    ("1, 100, 33\n\n\n3,'SOUTH',230\n0\n4,'1'\nQ\n", "line 6: .* unknown bus 4.*IC = 1"),
    (RAW[:900], "cut short"),
    (RAW[: RAW.index("3.0\n0 / END OF SWITCHED")], "cut short"),
    (changed(RAW, "\n50,'1'", "\n51,'1'"), "line 13: in load data: .* unknown bus 51"),
    (changed(RAW, "2, 40, 50,", "2, 40, 51,"), "line 29: in transformer data: .* unknown bus 51"),
    (changed(RAW, "\n50,'MILL'", "\n2,'MILL'"), "line 8: .* bus 2 is already on line 5"),
    (changed(RAW, "20.0, 1,", "20.0, 7,"), "line 8: .* IDE of bus 50 is 7"),
    (changed(RAW, "45.0", "4S.0"), "line 12: .* PL is '4S.0', not a number"),
    (changed(RAW, "45.0", "nan"), "line 12: .* PL is 'nan'"),
    (changed(RAW, "0.02, 0.12,", "0.02, ,"), "line 22: .* X is missing"),
    (changed(RAW, "'TOWN', 110.0", "'TOWN', 0"), "line 28: .* bus 40 has no BASKV"),
    (changed(RAW, "112.2", "1e-300"), "line 28: .* ratio at bus 40"),
    (changed(RAW, "45.0", "4" * 50_000 + "x" + " 'a" * 20_000), "line 12: .* not a number"),
    (changed(RAW, "5.0, 1, 1", "5.0, 1, 1,,,,,,, 2, 0"), "line 19: .* WPF at bus 2 is 0"),
    (re.sub(r"(?m)^1.0, 0, 0, 30.*\n", "", RAW), "line 29: .* 5 lines are needed"),
    (with_records("TWO-TERMINAL DC", "'D', 1, 10, 40, 200"), "line 36: .* three lines"),
    (changed(UNLABELLED, "1,'O'\n0\n0\n", ""), "line 44: owner data is due here"),
    (changed(RAW, "\nQ", "\n1, 2\nQ"), "line 51: this follows the last section"),
    (RAW[: RAW.index("1,'NORTH'")] + "Q\n", "no bus data"),
    ("", "empty"),
]


@pytest.mark.parametrize(("text", "cause"), REFUSALS, ids=[cause for _, cause in REFUSALS])
def test_refusals(read, text, cause):
    with pytest.raises(CaseError, match=rf"bad\.raw: .*{cause}"):
        read(text, "bad.raw")
