"""What every kind of result can do."""

import json
import pickle
from functools import cache
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import vscopf
from vscopf._results.tables import Table

JOBS = {
    "solve": lambda: vscopf.solve("case14", outages="branch:1,branch:3+gen:2", outage_margin=0.1),
    "infeasible": lambda: vscopf.solve(vscopf.load_case("case30").scale_load(1.1)),
    "relax": lambda: vscopf.relax("case9", sigma=0.9, solver="native"),
    "power_flow": lambda: vscopf.power_flow("case9"),
    "diverged": lambda: vscopf.power_flow(vscopf.load_case("case9").scale_load(9)),
    "analyze": lambda: vscopf.analyze(vscopf.solve("case14", margin=0.01)),
    "sweep": lambda: vscopf.sweep("case9", sigmas=[0.9, 2]),
    "contingency": lambda: vscopf.contingency("case14"),
    "scenarios": lambda: vscopf.scenarios("case9", [1, 3]),
    "stochastic": lambda: vscopf.stochastic("case9", samples=3, spread=0.1, unseen_samples=4),
    "paper": lambda: vscopf.paper(only=["table1"]),
}
DRAWN = ("solve", "analyze", "sweep", "contingency", "scenarios", "stochastic")


@cache
def result_of(job):
    return JOBS[job]()


class Cells(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("job", JOBS)
def test_it_pickles_and_reads_back(job):
    result = result_of(job)
    for copy in (
        pickle.loads(pickle.dumps(result)),
        vscopf.load_result(json.loads(result.to_json())),
    ):
        assert type(copy) is type(result)
        assert copy.to_json() == result.to_json()
        assert str(copy) == str(result)


@pytest.mark.parametrize("job", JOBS)
def test_a_notebook_shows_the_summary_as_tables(job):
    result = result_of(job)
    page = Cells(result._repr_html_())
    assert "table" in page.tags
    assert "".join(page.text.split()) == "".join(str(result).replace("note: ", "").split())


@pytest.mark.parametrize("job", DRAWN)
def test_its_tables_go_into_a_data_frame(job):
    tables = [
        table for table in vars(result_of(job)).values() if isinstance(table, Table) and table
    ]
    assert tables
    for table in tables:
        pd.testing.assert_frame_equal(pd.DataFrame(table), table.to_pandas())
        assert Cells(table._repr_html_()).tags.count("th") == len(table.columns())


@pytest.mark.parametrize("job", DRAWN)
def test_plot_without_a_path_returns_a_figure_that_a_notebook_shows(job):
    figure = result_of(job).plot()
    assert any(axes.has_data() for axes in figure.axes)
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_a_pickled_dispatch_keeps_its_case():
    result = result_of("solve")
    copy = pickle.loads(pickle.dumps(result))
    np.testing.assert_array_equal(copy.to_case().gen, result.to_case().gen)
