"""What the .m reader refuses, with the file, the line and the cause."""

import re

import numpy as np
import pytest

from case.samples import NEXT_LINE, SAMPLE
from vscopf import _core
from vscopf._case.load import load_case
from vscopf._support.errors import CaseError


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("mpc = scale_load(2, mpc);", "`scale_load` is not"),
        ("eval('mpc.baseMVA = 1');", "starts with `eval`"),
        ("disp(evalc('mpc.baseMVA = 1'));", "`evalc` is not"),
        ("for k = 1:3, mpc.bus(k, 3) = 0; end", "starts with `for`"),
        ("if 1, other_script; end", "starts with `other_script`"),
        ("function y = sin(x)", "starts with `function`"),
        ("end, mpc.baseMVA = 1;", "starts with `mpc.baseMVA`"),
        ("[a, b] = deal(1, 2);", "starts with `[`"),
        ("mpc.baseMVA *= 2;", "starts with `mpc.baseMVA`"),
        ("mpc.baseMVA = 1 2;", "unexpected `2`"),
        ("mpc.bus(:, PD) = 0;", "in mpc.bus: `PD` is not"),
        ("mpc.bus(:, 3) = [1 2];", "1-by-2 matrix into 3-by-1"),
        ("mpc.bus(0, 3) = 1;", "no row 0"),
        ("mpc.bus(1, 3) = [];", "only whole rows or columns"),
        ("x = mpc.bus(1, 14);", "no column 14"),
        ("x = [1 2] * [3; 4];", "cannot apply `*`"),
        ("x = sqrt(-1);", "not a real number"),
        ("x = (-8)^0.5;", "complex"),
        ("x = 1 + 'a';", "text"),
        ("mpc.gen = [1 2i];", "in mpc.gen: `2i` is not a real number"),
        ("mpc.gen = [1.2.3];", "`1.2.3` is not a real number"),
        ("mpc.gen = [1e999];", "`1e999` is not a real number"),
        ("mpc.gen = [1,,2];", "found `,`"),
        ("mpc.gen = [1 −2];", "found `−`"),
        ("mpc.gen = [1\u00a02];", "no-break space"),
        ("mpc.gen = [1 'a'];", "mixes text and numbers"),
        ("mpc.gen = [1 2\n3 4\n", "ends before the `]`"),
        ("mpc.gen = [1 2 3];", "table gen has 3 columns; it needs at least 10"),
        ("mpc.gen = {'a'};", "table gen holds text"),
        ("mpc.bus_name = {'a'};", "1 names for 3 buses"),
        ("mpc.baseMVA = [1 2];", "baseMVA must be one number"),
        ("mpc.version = '3';", "version 3"),
        ("x = 'open", "no closing quote"),
        ("%{\nx = 1;", "never closed"),
        ("if 0\nx = 1;", "has no `end`"),
        ("if NaN, end", "neither true nor false"),
    ],
)
def test_refusals(read, statement, cause):
    with pytest.raises(CaseError, match=rf"sample\.m, line {NEXT_LINE}: .*{re.escape(cause)}"):
        read(SAMPLE + statement)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_ragged_row_is_named_with_its_line(read, line_end):
    message = r"line 7: in mpc.bus: row 3 has 12 columns, but row 1 \(line 5\) has 13"
    with pytest.raises(CaseError, match=message):
        read(SAMPLE.replace("60 -5", "60 - 5").replace("\n", line_end))


def test_angle_limits_are_not_dropped_for_want_of_a_version(read):
    with pytest.raises(CaseError, match=r"table branch, row 1: column 12 .* set version to '2'"):
        read(SAMPLE.replace("mpc.version = '2';", ""))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "does not set `bus`"),
        (SAMPLE.replace("mpc.branch", "mpc.lines"), "does not set `branch`"),
        ("a.bus = 1; b.bus = 2;", "more than one case"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    ],
)
def test_files_that_are_no_case(read, content, cause):
    with pytest.raises(CaseError, match=cause):
        read(content)


PAST_THE_LIMITS = {
    "brackets": ("x = " + "[(" * 100_000, "nested more than 64"),
    "signs": ("x = " + "-" * 100_000, "nested more than 64"),
    "if": ("if 1\n" * 100_000, "nested more than 64"),
    "name": ("x" * 1000 + " = 1", "longer than 255"),
    "variables": ("".join(f"x{k} = 1\n" for k in range(10_001)), "more than 10000 variables"),
    "range": ("x = 1:1e300", "compute more than"),
    "zeros": ("x = zeros(1e18, 0)", "compute more than"),
    "growth": ("x = 1; x(1e9, 1e9) = 1", "compute more than"),
    "doubling": ("x = 1;" + "x = [x x];" * 100, "compute more than"),
    "doubling text": ("x = 'ab';" + "x = [x x];" * 100, "compute more than"),
    "outer sum": ("x = 1:1e5; x = x + x'", "compute more than"),
    "repetition": ("x = 1:1e5;" + "y = x;" * 1000, "compute more than"),
}


@pytest.mark.parametrize("name", PAST_THE_LIMITS)
def test_limits(read, name):
    content, cause = PAST_THE_LIMITS[name]
    with pytest.raises(CaseError, match=cause):
        read(content)


def test_nested_subscripts_are_evaluated_once(read):
    nested = "v(" * 60 + "end" + ")" * 60
    assert read(f"{SAMPLE}v = [1 2]; mpc.baseMVA = {nested};").base_mva == 2


def test_the_size_limit(tmp_path):
    path = tmp_path / "huge.m"
    with path.open("wb") as file:
        file.truncate(128 * 2**20 + 1)
    with pytest.raises(CaseError, match="limit of 128 MiB"):
        load_case(path)


def test_the_core_names_a_path_that_it_cannot_read(tmp_path):
    with pytest.raises(CaseError, match="is a folder"):
        _core.read_matpower(tmp_path)
    with pytest.raises(CaseError, match=r"absent\.m: "):
        _core.read_matpower(tmp_path / "absent.m")


def test_a_file_cut_anywhere_never_gives_part_of_a_table(read, sample):
    costs = set()
    for size in range(len(SAMPLE)):
        try:
            case = read(SAMPLE[:size])
        except CaseError:
            continue
        np.testing.assert_array_equal(case.branch, sample.branch)
        costs.add(len(case.gencost))
    assert costs == {0, 2}
