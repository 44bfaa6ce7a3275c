"""Writing .m and .mat files, and reading .mat files."""

import dataclasses
import io

import numpy as np
import pytest
import scipy.io

from case.samples import SAMPLE, assert_same, power_flow
from vscopf._case.case import Case
from vscopf._case.load import load_case
from vscopf._support.errors import CaseError, CaseWarning, OptionError, OutputError


def random_case(seed):
    rng = np.random.default_rng(seed)

    def table(width, least_rows=0):
        shape = rng.integers(least_rows, 5), width + rng.integers(5)
        numbers = rng.normal(size=shape) * 10.0 ** rng.integers(-320, 300, shape)
        special = rng.choice([0, -1, 1e22, np.inf, -np.inf, np.nan], shape)
        return np.where(rng.random(shape) < 0.3, special, numbers)

    bus = table(13, least_rows=1)
    letters = list("a '\"%;]}\\.=é€")
    return Case(
        base_mva=rng.random(),
        bus=bus,
        gen=table(21, least_rows=seed % 2),
        branch=table(13),
        gencost=table(5),
        dcline=table(17),
        dclinecost=table(5),
        bus_names=["".join(rng.choice(letters, rng.integers(6))) for _ in bus],
    )


@pytest.mark.parametrize(("suffix", "seeds"), [(".m", 100), (".mat", 3)])
def test_random_cases_read_back_exactly(tmp_path, suffix, seeds):
    for seed in range(seeds):
        case = random_case(seed)
        case.save(tmp_path / f"out{suffix}")
        assert_same(load_case(tmp_path / f"out{suffix}"), case)


def test_text_never_becomes_code(sample, tmp_path):
    code = "'};\nmpc.baseMVA = 1; x = {'"
    case = dataclasses.replace(sample, name=code, notes=[code], bus_names=[code, "b", "c"])
    case.save(tmp_path / "out.m")
    loaded = load_case(tmp_path / "out.m")
    assert loaded.base_mva == 100
    assert loaded.bus_names[0] == code.replace("\n", " ")


@pytest.mark.parametrize(
    ("stem", "function"),
    [("out", "out"), ("14 bus-é", "case_14_bus__"), ("end", "case_end"), ("a" * 70, "a" * 63)],
)
def test_the_function_name_is_valid_matlab(sample, tmp_path, stem, function):
    sample.save(tmp_path / f"{stem}.m")
    assert (tmp_path / f"{stem}.m").read_text("utf-8").startswith(f"function mpc = {function}\n")


def test_the_input_is_replaced_only_on_request(sample):
    doubled = sample.scale_load(2)
    with pytest.raises(OutputError, match="read from"):
        doubled.save(sample.source)
    assert_same(load_case(sample.source), sample)
    doubled.save(sample.source, overwrite_input=True)
    assert_same(load_case(sample.source), doubled)


def test_other_formats_are_refused(sample, tmp_path):
    with pytest.raises(OptionError, match=r"\.m or \.mat"):
        sample.save(tmp_path / "out.raw")


def test_unmodelled_tables_do_not_vanish_silently(read, tmp_path):
    case = read(SAMPLE + "mpc.storage = [1 2];")
    with pytest.raises(CaseError, match="storage"):
        case.save(tmp_path / "out.m")
    with pytest.warns(CaseWarning):
        case = load_case(case, ignore_unmodelled=True)
    case.save(tmp_path / "out.m")
    assert "storage" in (tmp_path / "out.m").read_text("utf-8")
    case.save(tmp_path / "out.mat")
    assert "storage" in scipy.io.loadmat(tmp_path / "out.mat", simplify_cells=True)["mpc"]["notes"]


def mat(variables):
    out = io.BytesIO()
    scipy.io.savemat(out, variables)
    return out.getvalue()


def test_a_mat_struct_of_any_name(read, sample):
    fields = sample.to_dict() | {"reserves": {"req": 5.0}, "order": {"e2i": [1, 2]}}
    fields["bus_name"] = np.array(sample.bus_names, dtype=object)
    case = read(mat({"grid": fields, "other": 1}), "grid.mat")
    assert_same(case, dataclasses.replace(sample, unmodelled=["reserves"]))


def test_a_mat_file_solved_by_matpower(read):
    """It holds version 2 tables as plain variables."""
    folder = load_case("case9").source.parents[1] / "lib" / "t"
    solved = scipy.io.loadmat(folder / "soln9_pf.mat")
    tables = {name: solved[f"{name}_soln"] for name in ("bus", "gen", "branch")}
    case = read(mat({"baseMVA": 100, **tables}), "solved.mat")
    expected = tables["bus"][:, 7] * np.exp(1j * np.radians(tables["bus"][:, 8]))
    np.testing.assert_allclose(list(power_flow(case).values()), expected, atol=1e-7)


def with_bad_type_code():
    """SciPy 1.17 crashes on it."""
    data = bytearray(mat({"x": np.ones((2, 2))}))
    data[data.rindex(b"\x09\0\0\0")] = 0xF0
    return bytes(data)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"# Created by Octave", "save it with -v7"),
        (b"MATLAB 7.3".ljust(124) + b"\0\2IM", "-v7.3 format"),
        (with_bad_type_code(), "not a readable"),
        (mat({"a": {"bus": 1}, "b": {"bus": 1}}), "more than one case: a, b"),
    ],
    ids=["text", "hdf5", "damaged", "two cases"],
)
def test_bad_mat_files(read, content, cause):
    with pytest.raises(CaseError, match=rf"bad\.mat: .*{cause}"):
        read(content, "bad.mat")
