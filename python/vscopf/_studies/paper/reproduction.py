"""The paper's case studies, computed and set beside what it published."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vscopf._plots.figure import figure_type, picture
from vscopf._plots.paper import FIGURES
from vscopf._results.documents import Document
from vscopf._results.text import Page, grid, page
from vscopf._studies.paper.experiments import EXPERIMENTS, new_systems
from vscopf._studies.paper.systems import ASSUMED_MARGIN, WIDENED_VMIN
from vscopf._support.errors import MissingExtraError, OptionError, SolverError, with_partial
from vscopf._support.files import PathLike, make_folder, write_csv, write_whole
from vscopf._support.options import one_of
from vscopf._support.progress import progress_line

_NOTES = (
    "paper: Wang, Cui, Wang and Gu, doi:10.1109/TSG.2018.2866068; difference: ours less theirs",
    "our IPOPT is solve, whose dispatch is verified; our SDP is relax, whose dispatch is not",
    "the 14-bus system is paper14, which was fitted to the paper's figures; the others are the "
    "stock cases with its costs and voltage limits, and differ from the data that it used",
    f"the paper gives no margin for the 118-bus system; {ASSUMED_MARGIN:.0%} is used",
    "widened: the generators' PMAX, QMIN and QMAX and the branch ratings grow with the load, and "
    f"VMIN is {WIDENED_VMIN}",
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Reproduction(Document):
    """The paper's tables and the data of its figures."""

    _kind = "paper"

    tables: dict[str, dict[str, list[Any]]]
    """By part, such as "table4" or "fig2": columns of equal length."""
    notes: tuple[str, ...]

    def save(self, folder: PathLike) -> None:
        """Write report.txt, paper.json, each part as CSV and, with matplotlib, each figure."""
        make_folder(folder)
        folder = Path(folder).expanduser()
        self.to_json(folder / "paper.json")
        write_whole(folder / "report.txt", self.summary() + "\n")
        for part, columns in self.tables.items():
            write_csv(folder / f"{part}.csv", columns)
        for part, columns in self.tables.items():
            if part in FIGURES and not _missing_plots():
                figure = FIGURES[part](columns, EXPERIMENTS[part][0])
                write_whole(folder / f"{part}.png", picture(figure, "png"))

    def _page(self) -> Page:
        shown = [
            grid(
                {name: map(_cell, column) for name, column in columns.items()},
                title=EXPERIMENTS[part][0],
            )
            for part, columns in self.tables.items()
            if not part.startswith("fig")
        ]
        figures = ", ".join(part for part in self.tables if part in FIGURES)
        return page(*shown, figures and f"figures: {figures}", notes=self.notes)

    def __repr__(self) -> str:
        return f"<Reproduction of {', '.join(self.tables)}>"


def paper(*, only: Iterable[str] | None = None, progress: bool | None = None) -> Reproduction:
    """Compute the paper's Tables I to VII and Figs. 2 to 9, and the true σ_min that it lacks.

    `only` picks parts among "table1" to "table7", "fig2" to "fig9", "heavy" and "sigma".
    """
    if isinstance(only, str) or not isinstance(only, Iterable | None):
        raise OptionError(f'only must be a list such as ["table1", "fig2"], not {only!r}')
    parts = tuple(EXPERIMENTS)
    wanted = set(parts) if only is None else {one_of("only", part, parts) for part in only}
    tables = {}
    try:
        with progress_line("paper", progress) as report:
            systems = new_systems(report)
            for part in filter(wanted.__contains__, parts):
                if not (rows := list(EXPERIMENTS[part][1](systems))):
                    raise SolverError(f"{part}: no relaxation was solved")
                tables[part] = {name: [row[name] for row in rows] for name in rows[0]}
    except KeyboardInterrupt as interrupt:
        notes = (*_NOTES, "interrupted: later parts are missing")
        raise with_partial(interrupt, Reproduction(tables=tables, notes=notes)) from None
    missing = _missing_plots() if wanted & set(FIGURES) else ()
    return Reproduction(tables=tables, notes=(*_NOTES, *missing))


def _missing_plots() -> tuple[str, ...]:
    try:
        figure_type()
    except MissingExtraError as error:
        return (f"figures are written as data only, as {error}",)
    return ()


def _cell(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    return format(value, ".3g" if abs(value) >= 1e5 else "z.2f" if abs(value) >= 100 else "z.4f")
