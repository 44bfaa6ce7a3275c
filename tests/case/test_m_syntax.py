"""The forms of a .m file that are read, and what they mean in MATLAB."""

import codecs
import math
import re

import numpy as np
import pytest

from case.samples import SAMPLE, assert_same
from vscopf._case.columns import Branch, Bus, DcLine, Gen
from vscopf._support.errors import CaseWarning


def test_the_sample_is_read_as_written(sample):
    assert sample.name == "sample"
    assert sample.bus[2].tolist() == [7, 2, 60, -5, 0, 4, 1, 1, 0, 230, 1, 1.1, 0.9]
    assert sample.gen[1].tolist() == [7, 50, 0, np.inf, -np.inf, 1.01, 100, 1, 90, 10] + [0] * 11
    assert sample.branch[0, Branch.ANGMIN :].tolist() == [-30, 30]
    assert sample.bus_names == ("Zürich", "it's 100%; [ok]", "Œuvre €")
    assert sample.dcline.shape == (0, 17)


SAME_CASE = {
    "no semicolons": SAMPLE.replace(";\n", "\n"),
    "commas": re.sub(r"(?<=\d) (?=[-\d])", ", ", SAMPLE),
    "one line": SAMPLE.replace("[\n", "[").replace("{\n", "{").replace(";\n", ";"),
    "comments": SAMPLE.replace("\n", " % it's ]; ...\n# and [\n"),
    "block comments": SAMPLE.replace("[\n", "[\n %{\n1 2\n%{\n3\n%}\n];\n %}\n%{ no block\n"),
    "continuations": SAMPLE.replace(" 230 ", " 230... it's ]\n% note\n"),
    "other struct": SAMPLE.replace("mpc", "grid") + "mpc.baseMVA = 1;",
    "script": SAMPLE.partition("\n")[2],
    "bracketed output": SAMPLE.replace("mpc = sample", "[mpc] = sample()") + "end\n",
    "return": SAMPLE + "return;\nmpc.baseMVA = 1; anything(",
    "empty struct": SAMPLE.replace("mpc.version", "mpc.A = 1; mpc = struct(); mpc.version"),
    "printing": SAMPLE + "clc; disp('read'); fprintf('%d\\n', mpc.baseMVA)",
    "labels": SAMPLE + "mpc.areas = [1 1]; mpc.genfuel = {'coal'; 'gas'}; mpc.storage = [];",
    "CRLF": SAMPLE.replace("\n", "\r\n") + "\x1a",
    "CR": SAMPLE.replace("\n", "\r"),
    "stray byte": SAMPLE.encode() + b"% caf\xe9",
    "Windows-1252": SAMPLE.encode("cp1252"),
    **{
        f"{codec} {'with' if mark else 'without'} mark": (mark + SAMPLE).encode(codec)
        for codec in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
        for mark in ("", "\ufeff")
    },
}


@pytest.mark.parametrize("form", SAME_CASE)
def test_forms_of_the_same_case(read, sample, form):
    assert_same(read(SAME_CASE[form]), sample)


def test_names_beyond_the_basic_plane(read):
    text = codecs.BOM_UTF16_LE + SAMPLE.replace("Zürich", "𠮷田").encode("utf-16-le")
    assert read(text).bus_names[0] == "𠮷田"


def test_a_path_with_spaces_and_accents(read):
    assert read(SAMPLE, "réseau d'été 1.M").name == "réseau d'été 1"


@pytest.mark.parametrize(
    ("elements", "expected"),
    [
        ("50/3 -50/3", [50 / 3, -50 / 3]),
        ("1 - 2, 1-2 1- 2 +3", [-1, -1, -1, 3]),
        ("(1 -2) x (2)", [-1, 5, 2]),
        ("-2^2 2^-1 2^3^2 2^-1^2", [-4, 0.5, 64, 0.25]),
        ("1+2*3 8/2/2 1./4 2.^2", [7, 2, 0.25, 4]),
        ("1e3 1D-2 .5 5. 1.e1", [1000, 0.01, 0.5, 5, 10]),
        ("sin(acos(0.6)) sqrt(4) abs(-3) pi", [math.sin(math.acos(0.6)), 2, 3, math.pi]),
        ("1:3 5:-2:2 3:1", [1, 2, 3, 5, 3]),
        ("1+1:2+1", [2, 3]),
        ("1<2 ~1 1|0&0 2==2&&3~=3", [1, 0, 1, 0]),
        ("[1;2]' v(end) v(end-1) v(1,end)", [1, 2, 30, 20, 30]),
        ("v(v>15) find(v~=20) v([true false true])", [20, 30, 1, 3, 10, 30]),
        ("mpc.bus(end, [1 3]) size(mpc.bus, 1)", [7, 60, 3]),
        ("-Inf NaN 1/0", [-np.inf, np.nan, np.inf]),
    ],
)
def test_expressions(read, elements, expected):
    case = read(f"{SAMPLE}x = 5; v = [10 20 30];\nmpc.gencost = [0 0 0 0 {elements}];")
    np.testing.assert_allclose(case.gencost[0, 4:], expected, rtol=1e-15)


@pytest.mark.parametrize(
    ("statements", "load"),
    [
        ("define_constants; mpc.bus(:, [PD QD]) = mpc.bus(:, [PD, QD]) / 10;", [0, 4, 6]),
        ("[~, ~, ~, ~, a, b, QD] = idx_bus; mpc.bus(2, QD) = 1;", [0, 1, 60]),
        ("mpc.bus(:, 3) = [1 2 3];", [1, 2, 3]),
        ("mpc.bus(:, 3:4) = mpc.bus(:, 3:4) .* [2 1];", [0, 80, 120]),
        ("mpc.bus(mpc.bus(:, 2) == 2, 3) = 9;", [0, 40, 9]),
        ("mpc.bus_name = {}; mpc.bus(2, :) = [];", [0, 60]),
        ("mpc.bus_name = {}; mpc.bus(end + 1, :) = 1:13;", [0, 40, 60, 3]),
        ("mpc.bus_name = {}; mpc.bus = [mpc.bus; mpc.bus(2, :)];", [0, 40, 60, 40]),
        ("mpc.bus = [mpc.bus(:, 1:2), [4; 5; 6], mpc.bus(:, 4:end)];", [4, 5, 6]),
        ("if 0\n for k = 1:3, x(end) = f(k); end\nelse mpc.bus(1, 3) = 1; end", [1, 40, 60]),
        ("if 0, a; elseif 2 > 1, mpc.bus(1, 3) = 2; elseif b, c; else d; end", [2, 40, 60]),
        ("if 1, if [1 0], a; end, return, end\nmpc.bus(:, 3) = 0;", [0, 40, 60]),
    ],
)
def test_statements(read, statements, load):
    assert read(SAMPLE + statements).bus[:, Bus.PD].tolist() == load


def test_column_names_agree_with_the_python_ones(read):
    names = {column.name: column + 1 for table in (Bus, Gen, Branch) for column in table}
    names |= {f"c.{column.name}": column + 1 for column in DcLine}
    case = read(f"{SAMPLE}define_constants; c = idx_dcline; mpc.gencost = [{' '.join(names)}];")
    assert case.gencost[0].tolist() == list(names.values())


def test_short_tables_are_completed_and_long_ones_kept(read):
    case = read(SAMPLE + "mpc.branch(:, 12:13) = []; mpc.bus(:, 20) = 8;")
    assert case.branch[:, Branch.ANGMIN :].tolist() == [[-360, 360]] * 2
    assert case.bus[0, Bus.VMIN :].tolist() == [0.9, 0, 0, 0, 0, 0, 0, 8]


def test_version_1_outputs_go_by_position_and_results_move(read):
    case = read(
        "function [s, b, g, l, a, c] = old\n"
        "s = 10; b = 1:13; g = 1:14; l = 1:17; a = [1 1]; c = [2 0 0 2 7 0];"
    )
    assert case.base_mva == 10
    assert case.gen[0].tolist() == [*range(1, 11), *[0] * 11, 11, 12, 13, 14]
    assert case.branch[0].tolist() == [*range(1, 12), -360, 360, *range(12, 18)]
    assert case.gencost.tolist() == [[2, 0, 0, 2, 7, 0]]


def test_tables_that_change_the_problem_are_listed(read):
    text = SAMPLE + "mpc.storage = [1 2]; mpc.if.map = [1 1]; mpc.if.lims = 1; mpc.l = 0;"
    assert read(text).unmodelled == ("if", "l", "storage")
    with pytest.warns(CaseWarning, match="if, l, storage"):
        ignored = read(text, ignore_unmodelled=True)
    assert ignored.unmodelled == ()
    assert "if, l, storage" in ignored.notes[0]
