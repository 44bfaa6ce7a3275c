import csv
import json
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pypower.api import ppoption, runpf

import vscopf
from grids import random_case


@pytest.fixture(scope="module")
def result():
    names = ("=SUM(A1)", "it's; 100%", *"cdefghi")
    return vscopf.solve(replace(random_case(2), bus_names=names), margin=0.002, solver="native")


def strict(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} in JSON"))


def test_json_round_trips(result, tmp_path):
    others = [
        vscopf.relax("case9", sigma=1, solver="native"),
        vscopf.solve("case14", sigma=5, solver="native"),
    ]
    for original in (result, *others):
        document = strict(original.to_json(tmp_path / "result.json"))
        loaded = vscopf.load_result(tmp_path / "result.json")
        assert document["format_version"] == 1
        assert type(loaded) is type(original)
        assert loaded.to_dict() == document
        assert loaded.summary() == original.summary()
        assert pickle.loads(pickle.dumps(original)).to_dict() == document


@pytest.mark.parametrize("kind", ["solve", "relax"])
def test_files_of_format_1_open_whole(kind):
    path = Path(__file__).with_name(f"format1_{kind}.json")
    stored, loaded = json.loads(path.read_text()), vscopf.load_result(path).to_dict()
    assert {key: loaded[key] for key in stored} == stored


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2}, "format_version 2"),
        ({"kind": "resume"}, "of kind 'resume'"),
        ({"status": "fine"}, "not a whole solve result"),
        ({"cost": "low"}, "not a whole solve result"),
        ({"bus": {"id": [1]}}, "not a whole solve result"),
        ({"bus": {"id": [1, 2], "vm": [1.0], "va_deg": [0.0]}}, "not a whole solve result"),
    ],
)
def test_damaged_documents_are_refused(result, change, message):
    with pytest.raises(vscopf.ResultError, match=message):
        vscopf.load_result({**result.to_dict(), **change})


@pytest.mark.parametrize("suffix", [".m", ".mat"])
def test_power_flow_on_the_solved_case_reproduces_the_voltages(result, tmp_path, suffix):
    result.save(tmp_path / f"solved{suffix}")
    case = vscopf.load_case(tmp_path / f"solved{suffix}")
    assert case.bus_names == result.bus.name
    np.testing.assert_allclose(case.bus[:, 13], result.bus.price_p)
    data = case.to_dict()
    data["bus"][:, 7:9] = [1, 0]
    flow, converged = runpf(data, ppoption(VERBOSE=0, OUT_ALL=0))
    assert converged
    voltage = flow["bus"][:, 7] * np.exp(1j * np.radians(flow["bus"][:, 8]))
    np.testing.assert_allclose(voltage, result.voltage, atol=1e-6)
    np.testing.assert_allclose(flow["branch"][:, 13:17], case.branch[:, 13:17], atol=1e-3)


def test_a_loaded_result_needs_its_own_case(result):
    loaded = vscopf.load_result(result.to_dict())
    np.testing.assert_array_equal(loaded.to_case(random_case(2)).gen, result.to_case().gen)
    for wrong in (None, random_case(3)):
        with pytest.raises(vscopf.ResultError, match=r"case|random3"):
            loaded.to_case(wrong)


def test_tables(result, tmp_path):
    assert (result.pg_mw[3], result.qg_mvar[3]) == (0, 0)
    assert list(result.bus.id) == list(random_case(2).bus[:, 0])
    assert list(result.gen.to_pandas())[:4] == ["bus", "pg_mw", "qg_mvar", "mu_pmax"]
    result.to_csv(tmp_path / "tables")
    with (tmp_path / "tables" / "bus.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [float(row["vm"]) for row in rows] == list(result.bus["vm"])
    assert [row["name"] for row in rows[:2]] == ["'=SUM(A1)", "it's; 100%"]
