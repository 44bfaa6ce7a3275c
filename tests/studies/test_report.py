import base64
import re
import sys
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

import vscopf
from vscopf._cli.main import main

NAME = """<script>x</script> & "$1" <img src=x> '$2'"""


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text, self.links = set(), "", []
        self.feed(html)
        self.headings = re.findall("<h2>(.*)</h2>", html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data

    def pictures(self):
        """Each link must be one."""
        prefix = "data:image/svg+xml;base64,"
        assert all(link.startswith(prefix) for link in self.links)
        return [ElementTree.fromstring(base64.b64decode(x[len(prefix) :])) for x in self.links]


@pytest.fixture
def written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "loads.csv").write_text("hour,scale\n1,0.9\n2,1\n")

    def run(command, code=0):
        assert main([*command.split(), "--report", "r.html"]) == code
        return Page((tmp_path / "r.html").read_text("utf-8"))

    return run


def test_the_report_of_a_dispatch(written):
    page = written("solve case14 --loading-margin 120%")
    result = vscopf.solve("case14", loading_margin=1.2)
    for heading in ("Redispatch", "Binding limits", "Worst outages", "Curves", "Assumptions"):
        assert heading in page.headings
    assert f"a loading margin of 120.00 %. It costs {result.cost:,.2f} $/h" in page.text
    lowest = vscopf.contingency(result, sort="loading_margin").outages.loading_margin[0]
    assert f"The lowest loading margin is {100 * lowest:.2f} %" in page.text
    assert "generators keep to their reactive limits" in page.text
    assert len(page.pictures()) == 3


@pytest.mark.parametrize(
    ("command", "code", "words"),
    [
        ("solve case39 --outages branches --outage-margin 20%", 0, "(11) are not held"),
        ("solve case30 --load-scale 1.1", 1, "It is mended by easing the rating of branch 10"),
        ("analyze case30 --load-scale 1.1 --margin 1%", 1, "that is proved"),
        ("analyze case39 --sink 7,8", 0, "The load at buses 7, 8 grows"),
        ("analyze case9 --load-scale 9", 1, "did not converge"),
        ("contingency case9 --pickup pmax", 0, "by their PMAX, a lost generator"),
        ("sweep case9 --points 3", 0, "verified for 3 of 3 levels"),
        ("scenarios case9 loads.csv", 0, "verified for 2 of 2 loads"),
        ("stochastic case9 loads.csv", 0, "in all 2 samples"),
    ],
)
def test_each_command_reports(written, command, code, words):
    page = written(command, code)
    assert words in page.text
    assert bool(page.pictures()) == (code == 0)


def test_names_stay_text():
    case = replace(vscopf.load_case("case9"), name=NAME, bus_names=[NAME] * 9, notes=[NAME])
    for result in (vscopf.solve(case), vscopf.scenarios(case, {NAME: 1, "b": 3})):
        for html in (vscopf.report(result), result._repr_html_()):
            page = Page(html)
            assert page.text.count(NAME) >= 2
            assert "script" not in page.tags
            assert not any(p.findall(".//{*}script") for p in page.pictures())


def test_what_is_missing_is_said(monkeypatch):
    result = vscopf.solve("case9")
    assert "screening of outages are left out" in vscopf.report(
        vscopf.load_result(result.to_dict())
    )
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert "install the extra vscopf[plot]" in vscopf.report(result)
    with pytest.raises(vscopf.OptionError, match="not of a Relaxation"):
        vscopf.report(vscopf.relax("case9"))


@pytest.mark.parametrize(
    "options", ["--report r.pdf", "--report no/r.html", "--report a.html --json a.html"]
)
def test_a_bad_path_is_refused_before_the_work(options, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(f"solve case9 {options}".split()) == 2
    assert list(tmp_path.iterdir()) == []
