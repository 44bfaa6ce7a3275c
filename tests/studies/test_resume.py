from concurrent.futures import ThreadPoolExecutor

import pytest

import vscopf


class Counting(ThreadPoolExecutor):
    """Counts the items sent, and fails the batch with the number `broken`."""

    def __init__(self, broken=None):
        super().__init__(1)
        self.items, self._batches, self._failing = 0, 0, broken

    def submit(self, function, *arguments):
        self.items += len(arguments[-1])
        self._batches += 1
        if self._batches == self._failing:
            return super().submit(lambda: 1 / 0)
        return super().submit(function, *arguments)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "resume.jsonl"


def test_a_rerun_does_only_what_a_torn_file_lacks(path):
    whole = vscopf.contingency("case14", resume=path).to_json()
    lines = path.read_bytes().splitlines(keepends=True)
    path.write_bytes(b"".join(lines[:11]) + lines[11][:20])
    for expected in (15, 0):
        with Counting() as executor:
            assert vscopf.contingency("case14", resume=path, executor=executor).to_json() == whole
        assert executor.items == expected


def test_a_torn_header_starts_afresh(path):
    whole = vscopf.contingency("case9", resume=path).to_json()
    path.write_bytes(path.read_bytes()[:30])
    assert vscopf.contingency("case9", resume=path).to_json() == whole


def test_failed_and_edited_scenarios_alone_are_solved_again(path):
    loads = {"a": 0.9, "b": 1.0, "c": 1.1}
    with Counting(broken=2) as executor:
        first = vscopf.scenarios("case9", loads, resume=path, executor=executor)
    assert first.scenarios.status == ("optimal", "failed", "optimal")
    assert "b: ZeroDivisionError" in first.summary()
    with Counting() as executor:
        second = vscopf.scenarios("case9", {**loads, "c": 1.2}, resume=path, executor=executor)
    assert executor.items == 2
    assert second.scenarios.cost[1] == pytest.approx(5296.6865, abs=1e-2)
    assert second.scenarios.cost[2] > first.scenarios.cost[2]


def test_a_sweep_resumes_with_its_ends(path):
    first = vscopf.sweep("case9", points=3, resume=path)
    with Counting() as executor:
        assert (
            vscopf.sweep("case9", points=3, resume=path, executor=executor).to_json()
            == first.to_json()
        )
    assert executor.items == 0


def test_the_file_of_another_study_is_refused_and_left_alone(path):
    case = vscopf.load_case("case9")
    vscopf.contingency(case, resume=path)
    before = path.read_bytes()
    for rerun in (
        lambda: vscopf.contingency(case.scale_load(1.001), resume=path),
        lambda: vscopf.contingency(case, pv="none", resume=path),
        lambda: vscopf.contingency(case, reactive_limits=True, resume=path),
        lambda: vscopf.sweep(case, resume=path),
    ):
        with pytest.raises(vscopf.ResultError, match="another study"):
            rerun()
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("my notes", "not a resume file"),
        ("scenario,scale\na,1\n", "not a resume file"),
        ('{"format_version": 2, "kind": "resume"}\n', "format_version 2"),
    ],
)
def test_any_other_file_is_refused_and_left_alone(path, content, message):
    path.write_text(content)
    with pytest.raises(vscopf.ResultError, match=message):
        vscopf.contingency("case9", resume=path)
    assert path.read_text() == content
