"""One self-contained HTML page on a result."""

from collections.abc import Iterable, Iterator

from vscopf import _core
from vscopf._plots.figure import Drawn, picture
from vscopf._results.dispatch_page import gen_grid, main_facts, what_to_do
from vscopf._results.html import block_html, document_html, element, image_html, list_html
from vscopf._results.margins import outage_sections
from vscopf._results.redispatch import binding_grid
from vscopf._results.result import Result
from vscopf._results.text import Block, facts
from vscopf._studies.analysis import Analysis
from vscopf._studies.analyze import analyze
from vscopf._studies.contingencies import Contingencies
from vscopf._studies.contingency import contingency
from vscopf._studies.report.assumptions import assumptions
from vscopf._studies.report.verdicts import verdict
from vscopf._studies.scenarios import Scenarios
from vscopf._studies.stochastic.result import Stochastic
from vscopf._studies.sweep import Sweep
from vscopf._support.errors import CaseError, MissingExtraError, ResultError
from vscopf._support.files import PathLike, refuse_input, write_whole

Study = Analysis | Sweep | Contingencies | Scenarios | Stochastic

_MOST_SCREENED_BUSES = 3000  # beyond which all single outages take many minutes
_TITLES = {
    "solve": "dispatch",
    "analyze": "distance to voltage collapse",
    "sweep": "the cost of stability",
    "contingency": "single outages",
    "scenarios": "load scenarios",
    "stochastic": "a schedule for uncertain load",
}


def report(
    result: Result | Study,
    path: PathLike | None = None,
    *,
    overwrite_input: bool = False,
    progress: bool | None = None,
) -> str:
    """The result as one HTML page that needs no other file, also written to `path` if given.

    For a dispatch this runs `analyze` and, unless it was solved for outages, `contingency`.
    """
    text, met = verdict(result)
    if path is not None and isinstance(result, Result) and result._case and not overwrite_input:
        refuse_input(path, result._case.source)
    page = _Report(progress)
    page.parts.append(element("p", text, "verdict met" if met else "verdict"))
    if isinstance(result, Result):
        page.add_dispatch(result)
    else:
        page.add_study(result)
    html = document_html(f"{result.case_name}: {_TITLES[result._kind]}", page.finished())
    if path is not None:
        write_whole(path, html)
    return html


class _Report:
    def __init__(self, progress: bool | None) -> None:
        self.parts: list[str] = []
        self._progress = progress
        self._sources: list[object] = []
        self._notes: list[str] = []

    def add_study(self, study: Study) -> None:
        page = study._page()
        self._sources += [study, getattr(study, "intact", None)]
        self._notes += page.notes
        self._section("Result", page.blocks[:1])
        self._section("Pictures", (), study)
        self._section("Tables", page.blocks[1:])

    def add_dispatch(self, result: Result) -> None:
        self._sources.append(result)
        self._notes += result.notes
        self._section("Result", [main_facts(result)])
        if not result.verified:
            self._section("What would mend it", what_to_do(result))
        else:
            heading = "Redispatch" if result.redispatch else "Dispatch"
            self._section(heading, [*what_to_do(result), gen_grid(result.gen)], result)
            self._section("Binding limits", [binding_grid(result.binding_table, result.cost_unit)])
        if result.outages:
            self._section("Worst outages", outage_sections(result.outages, result.cost_unit, True))
        if result.verified:
            try:
                self._add_studies_of(result)
            except (CaseError, ResultError) as error:
                self._notes.append(f"the curves and the screening of outages are left out: {error}")

    def _add_studies_of(self, result: Result) -> None:
        assert result.bus is not None
        limits = result.reactive_limits is not False
        if not result.outages and len(result.bus) > _MOST_SCREENED_BUSES:
            self._section("Worst outages", ["On a grid of this size they are left to contingency."])
        elif not result.outages:
            screened = contingency(result, reactive_limits=limits, progress=self._progress)
            self._sources.append(screened)
            lead = f"The dispatch was not made for any outage. {verdict(screened).text}"
            self._section("Worst outages", [lead, *screened._page().blocks[1:]], screened)
        analysis = analyze(result, reactive_limits=limits, progress=self._progress)
        self._sources.append(analysis)
        self._notes += analysis.notes
        self._section("Curves", [facts(analysis._margin_facts())], analysis)
        self._section("Where to act", analysis._tables())

    def finished(self) -> Iterator[str]:
        yield from self.parts
        yield element("h2", "Assumptions")
        yield list_html(assumptions(*self._sources))
        if self._notes:
            yield element("h2", "Notes")
            yield list_html(dict.fromkeys(self._notes))
        yield element("p", f"Written by vscopf {_core.version}.")

    def _section(
        self, heading: str, blocks: Iterable[Block | None], drawn: Drawn | None = None
    ) -> None:
        parts = [block_html(block, folded=True) for block in blocks if block]
        try:
            if drawn is not None:
                parts.append(image_html(picture(drawn._figure(), "svg"), heading))
        except MissingExtraError as error:
            self._notes.append(f"the pictures are left out, as {error}")
        except ResultError as error:
            self._notes.append(str(error))
        if parts:
            self.parts += [element("h2", heading), *parts]
