"""Every snippet of the manual runs: a page's blocks in order, in an empty folder."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

from vscopf._cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def blocks(page):
    return re.findall(r"^```(python|sh|console)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=lambda page: page.name)
def test_snippets(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, text in blocks(page):
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
            continue
        for line in re.findall(r"^(?:\$ )?vscopf (.*)", text, re.M):
            assert main(shlex.split(line, comments=True)) == 0, line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_own_constraint_example(capsys):
    runpy.run_path(str(ROOT / "examples" / "own_constraint.py"))
    (free, unlimited), (capped, limit) = (
        map(float, re.findall(r"[\d.]+", line)) for line in capsys.readouterr().out.splitlines()
    )
    assert free == pytest.approx(8146.57, abs=0.1)
    assert capped > free
    assert unlimited > limit == 200
