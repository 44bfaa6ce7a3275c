"""Every snippet of the manual runs: a page's blocks in order, in an empty folder."""

import json
import re
import runpy
from pathlib import Path

import pytest

from manual import blocks, matches, run_page
from vscopf._cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=lambda page: page.name)
def test_snippets(page, tmp_path, monkeypatch, capsys):
    def command(arguments):
        capsys.readouterr()
        return main(arguments), capsys.readouterr().out

    monkeypatch.chdir(tmp_path)
    run_page(page, command)


def test_shown_output_must_be_what_is_printed():
    assert matches("cost 579.0102 ...", "cost  579.0111 $/h")
    for shown in ("cost 590.0 $/h", "cost 579.0111", "gap 579.0111 $/h"):
        assert not matches(shown, "cost  579.0111 $/h")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_notebook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in json.loads((ROOT / "examples" / "tutorial.ipynb").read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["larger"].cost < names["least"].cost
    assert (tmp_path / "report.html").exists()


def test_own_constraint_example(capsys):
    runpy.run_path(str(ROOT / "examples" / "own_constraint.py"))
    (free, unlimited), (capped, limit) = (
        map(float, re.findall(r"[\d.]+", line)) for line in capsys.readouterr().out.splitlines()
    )
    assert free == pytest.approx(8146.57, abs=0.1)
    assert capped > free
    assert unlimited > limit == 200
