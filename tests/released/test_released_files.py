"""The files in this folder were written by vscopf 0.1.0. Never write them again."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import vscopf
from grids import edited
from vscopf import _core
from vscopf._parallel.journal import Journal, study_fingerprint
from vscopf._parallel.revisions import Revision

HERE = Path(__file__).parent
CASE = vscopf.load_case(HERE / "six.m")
LOADS = {"low": 0.8, "moved": {44: (25, 5)}}

pytestmark = pytest.mark.filterwarnings("ignore::vscopf.CaseWarning")


@pytest.fixture
def copy(tmp_path, monkeypatch):
    monkeypatch.setattr(_core, "version", "7.0.0")
    return lambda name: Path(shutil.copy(HERE / f"{name}.jsonl", tmp_path))


def records(path):
    return [entry["record"] for entry in map(json.loads, path.read_text().splitlines()[1:])]


def holds_all_of(new, old):
    if isinstance(old, dict):
        return all(holds_all_of(new[key], value) for key, value in old.items())
    return new == old


@pytest.mark.parametrize(
    "kind",
    ["solve", "relax", "power_flow", "analyze", "sweep", "contingency", "scenarios", "paper"],
)
def test_documents_open_whole(kind):
    path = HERE / f"{kind}.json"
    result = vscopf.load_result(path)
    assert holds_all_of(result.to_dict(), json.loads(path.read_text()))
    assert result.summary()
    if kind not in ("relax", "power_flow", "paper"):
        assert "<img" in vscopf.report(result)


def test_scenarios_are_kept_and_new_ones_join_them(copy):
    path = copy("scenarios")
    stored = [record["cost"] for record in records(path)]
    for _ in range(2):
        study = vscopf.scenarios(CASE, {**LOADS, "new": 0.9}, margin=0.001, resume=path)
        assert list(study.scenarios.cost[:2]) == stored
        assert "resume" not in study.summary()
        assert len(path.read_text().splitlines()) == 5


def test_a_sweep_is_kept(copy):
    path = copy("sweep")
    before = path.read_bytes()
    swept = vscopf.sweep(CASE, points=3, resume=path)
    assert list(swept.points.cost) == sorted(record["cost"] for record in records(path))
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("name", "study"),
    [
        ("contingency", lambda **more: vscopf.contingency(CASE, **more)),
        (
            "two_references",
            lambda **more: vscopf.scenarios(edited(CASE, "bus", 4, 1, 3), {"low": 0.8}, **more),
        ),
        (
            "wide_angle",
            lambda **more: vscopf.sweep(edited(CASE, "branch", 0, 12, 210), points=3, **more),
        ),
        # As if a conversion now gave other tables.
        (
            "scenarios",
            lambda **more: vscopf.scenarios(
                replace(CASE.scale_load(1.1), source=Path("six.raw")), LOADS, margin=0.001, **more
            ),
        ),
    ],
)
def test_what_no_longer_holds_is_computed_again_once_with_a_note(copy, name, study):
    path = copy(name)
    before = path.read_bytes().replace(b'"status": "', b'"status": "stale ')
    path.write_bytes(before)
    first = study(resume=path)
    assert "computed again" in first.summary()
    assert "stale" not in first.to_json()
    after = path.read_bytes()
    assert after.startswith(before)
    assert study(resume=path).to_json() == study().to_json()
    assert path.read_bytes() == after


def test_the_old_file_of_another_case_is_still_refused(copy):
    with pytest.raises(vscopf.ResultError, match="another study"):
        vscopf.contingency(CASE.scale_load(1.1), resume=copy("contingency"))


def test_an_option_counts_only_once_it_is_given():
    absent, default, given = (
        study_fingerprint("sweep", CASE, options) for options in ({}, {"new": None}, {"new": False})
    )
    assert absent == default != given


def test_records_of_a_later_revision_are_not_trusted(tmp_path):
    Journal(tmp_path / "file", "sweep", "id", Revision(3, 1)).add("a", {"status": "optimal"})
    journal = Journal(tmp_path / "file", "sweep", "id", Revision(2, 1))
    assert journal.records == {}
    assert "a later version" in journal.notes_on(["a"])[0]
