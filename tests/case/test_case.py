"""`Case`: dicts in and out, and edits."""

import dataclasses
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse

import vscopf
from case.samples import SAMPLE, assert_same
from vscopf._case import fields
from vscopf._case.columns import Branch, Bus, Gen
from vscopf._case.load import load_case
from vscopf._support.errors import CaseError, OptionError


def test_a_case_cannot_be_changed_even_after_pickling(sample):
    copy = pickle.loads(pickle.dumps(sample))
    assert_same(copy, sample)
    assert copy.source == sample.source
    for case in (sample, copy):
        with pytest.raises(ValueError, match="read-only"):
            case.bus[0, 0] = 5
        with pytest.raises(dataclasses.FrozenInstanceError):
            case.base_mva = 1


def test_dicts_round_trip_and_share_no_memory(read):
    case = read(SAMPLE + "mpc.storage = [1 2];")
    tables = case.to_dict()
    loaded = load_case(tables)
    tables["bus"][:] = 0
    assert_same(loaded, case)
    assert loaded.bus[2, Bus.PD] == 60


def test_lists_and_one_row_tables(sample):
    tables = {"baseMVA": 10, "bus": sample.bus.tolist(), "gen": list(range(10)), "branch": []}
    case = load_case(tables)
    assert (case.gen.shape, case.branch.shape) == ((1, 21), (0, 13))


def test_version_1_dicts_follow_version_1_files(read):
    text = "baseMVA = 1; bus = 1:13; gen = 1:14; branch = 1:15;"
    widths = {"bus": 13, "gen": 14, "branch": 15}
    tables = {name: np.arange(1, width + 1) for name, width in widths.items()}
    assert_same(load_case({"baseMVA": 1, **tables}), read(text))


def test_dicts_and_files_agree_on_what_is_unmodelled(read, sample):
    source = Path(__file__).parents[2] / "src" / "cpp" / "case" / "fields.cpp"
    lists = re.findall(r"k(?:Harmless|Extensions)\[\] = \{(.*?)\}", source.read_text(), re.DOTALL)
    harmless, extensions = ({*re.findall(r"\w+", names)} for names in lists)
    assert (harmless, extensions) == (fields._HARMLESS, fields._EXTENSIONS)
    extra = {"A": scipy.sparse.eye(2), "ne": {"x": [1, 2]}, "l": 0, "freq": 50, "tag": ["a", "b"]}
    text = "mpc.A = [1 0]; mpc.ne.x = [1 2]; mpc.l = 0; mpc.freq = 50; mpc.tag = {'a' 'b'};"
    assert load_case(sample.to_dict() | extra).unmodelled == ("A", "l", "ne")
    assert read(SAMPLE + text).unmodelled == ("A", "l", "ne")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"bus": [[1, 2], [3]]}, "bus must hold real numbers"),
        ({"gen": np.ones((1, 21), complex)}, "gen must hold real numbers"),
        ({"branch": np.ones((2, 5))}, "table branch has 5 columns"),
        ({"baseMVA": "100"}, "baseMVA"),
        ({"baseMVA": None}, "baseMVA"),
        ({"bus_name": ["a"]}, "1 names for 3 buses"),
        ({"version": 3}, "version 3"),
        ({"version": "1"}, "table branch, row 1: column 12"),
    ],
)
def test_bad_dicts(sample, change, cause):
    with pytest.raises(CaseError, match=cause):
        load_case(sample.to_dict() | change)


def test_bad_sources(read, tmp_path):
    for source, cause in ((30, "type int"), ({}, "does not set `bus`"), (tmp_path, "is a folder")):
        with pytest.raises(CaseError, match=cause):
            load_case(source)
    with pytest.raises(CaseError, match=r"ends in \.m, \.mat or \.raw"):
        read("{}", "grid.xlsx")


def test_the_suffix_of_a_path_may_be_left_out(sample):
    assert_same(load_case(sample.source.with_suffix("")), sample)


def test_loads(sample):
    load = [Bus.PD, Bus.QD]
    assert sample.scale_load(2).bus[:, load].tolist() == [[0, 0], [80, 20], [120, -10]]
    assert sample.scale_load([0.5, 0], [7, 2]).bus[1:, load].tolist() == [[0, 0], [30, -2.5]]
    assert sample.set_load([7, 1], [5, 6], 1).bus[:, load].tolist() == [[6, 1], [40, 10], [5, 1]]
    assert sample.set_load(2, mw=3).bus[1, load].tolist() == [3, 10]
    assert sample.bus[1, load].tolist() == [40, 10]


def test_limits(sample):
    bus = sample.set_voltage_limits(0.95, 1.05, buses=7).bus
    assert bus[1:, [Bus.VMIN, Bus.VMAX]].tolist() == [[0.9, 1.1], [0.95, 1.05]]
    gen = sample.set_gen_limits(pmax_mw=np.inf, qmin_mvar=-1, gens=[1]).gen
    assert gen[:, [Gen.PMAX, Gen.QMIN]].tolist() == [[150, -80], [np.inf, -1]]
    assert sample.set_flow_limits([np.inf, 9]).branch[:, Branch.RATE_A].tolist() == [0, 9]


def test_removed_rows_keep_their_place(sample):
    assert sample.remove_branch(1).branch[:, Branch.BR_STATUS].tolist() == [1, 0]
    assert sample.remove_gen([0]).gen[:, Gen.GEN_STATUS].tolist() == [0, 1]


def test_costs(sample):
    pieces = [[1, 9, 0, 2, 0, 0, 50, 700]] * 4
    costs = dataclasses.replace(sample, gencost=pieces).set_costs(0.1, 2, 3, gens=1).gencost
    assert costs.tolist() == [pieces[0], [2, 9, 0, 3, 0.1, 2, 3, 0], *pieces[2:]]
    free = dataclasses.replace(sample, gencost=[])
    assert free.set_costs(linear=[4, 5]).gencost[1].tolist() == [2, 0, 0, 3, 0, 5, 0]
    with pytest.raises(CaseError, match="all generators"):
        free.set_costs(linear=4, gens=0)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda case: case.scale_load(-1), "load factor cannot be -1"),
        (lambda case: case.scale_load("2"), "must be a number"),
        (lambda case: case.scale_load([1, 2]), "has 2 values; it needs one, or 3"),
        (lambda case: case.scale_load(2, [2, 2]), "bus 2 is given twice"),
        (lambda case: case.set_load(3, 1, 1), "no bus 3"),
        (lambda case: case.set_load(None, 1, 1), "must be a number"),
        (lambda case: case.set_load(2, np.nan), "mw cannot be nan"),
        (lambda case: case.set_voltage_limits(vmin=1.2), "bus 1: vmin 1.2 is above vmax 1.1"),
        (lambda case: case.set_gen_limits(pmax_mw=5), "gen row 2 .* pmin_mw 10 is above"),
        (lambda case: case.set_gen_limits(qmin_mvar=np.inf), "qmin_mvar cannot be inf"),
        (lambda case: case.set_costs(-1, 0, 0), "quadratic cannot be -1"),
        (lambda case: case.remove_branch(2), "no branch has index 2"),
        (lambda case: case.remove_branch(-1), "no branch has index -1"),
        (lambda case: case.remove_gen(0.5), "not a whole number"),
        (lambda case: case.remove_gen([True, False]), "must be a number"),
    ],
)
def test_bad_edits(sample, edit, cause):
    with pytest.raises(OptionError, match=cause):
        edit(sample)


def test_shunts_are_set_and_added_to():
    case = load_case("case14")
    assert case.add_shunt([9, 14], mvar=[1, -2]).bus[[8, 13], 5].tolist() == [20, -2]
    assert case.set_shunt(9, mw=3).bus[8, 4:6].tolist() == [3, 19]
    flows = (vscopf.power_flow(c) for c in (case, case.add_shunt(14, mvar=10)))
    assert next(flows).bus.vm[13] < next(flows).bus.vm[13]


def test_branches_by_their_buses():
    case = load_case("case118")
    assert np.flatnonzero(case.set_flow_limits(9, between=(3, 1)).branch[:, 5]).tolist() == [1]
    removed = case.remove_branch(between=[(1, 2), (42, 49, 2)])
    assert np.flatnonzero(removed.branch[:, 10] == 0).tolist() == [0, 66]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"between": (42, 49)}, r"parallel circuits; name one: \(42, 49, 1\) for branch 66"),
        ({"between": (1, 2, 2)}, "no circuit 2"),
        ({"between": (1, 118)}, "no branch between buses 1 and 118"),
        ({"between": "1-2"}, "between takes .*'1-2'"),
        ({"between": np.array(4)}, "between takes"),
        ({"between": 5}, "between takes"),
        ({"between": {1: 3, 2: 12}}, "between takes"),
        ({"row": 1, "between": (1, 2)}, "not both"),
        ({}, "needs a row"),
    ],
)
def test_bad_bus_pairs(arguments, message):
    with pytest.raises(OptionError, match=message):
        load_case("case118").remove_branch(**arguments)
