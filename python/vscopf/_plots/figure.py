"""Figures, made without pyplot and its global state."""

import io
import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from vscopf._support.arrays import Floats
from vscopf._support.errors import OptionError
from vscopf._support.extras import import_extra
from vscopf._support.files import PathLike, write_whole

SIGMA_MIN = r"$\sigma_\mathrm{min}$"
SIGMA_C = r"$\sigma_c$"
MOST_BARS = 15
_FEWEST_SLOTS = 5  # so that a lone bar does not fill its panel

_UNPRINTABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

Axes: TypeAlias = Any  # matplotlib is optional
Figure: TypeAlias = Any


def figure_type() -> Any:
    return import_extra("matplotlib.figure", "plot").Figure


def picture_format(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in (".png", ".svg", ".pdf"):
        raise OptionError(f"a plot's file must end in .png, .svg or .pdf, and is {path}")
    return suffix[1:]


def literal(text: str) -> str:
    """Dollar signs would start a formula, and XML and fonts have no place for some characters."""
    return _UNPRINTABLE.sub("\ufffd", re.sub("[\t\r]", " ", text)).replace("$", r"\$")


def panels(
    title: str, columns: int, rows: int = 1, size: tuple[float, float] = (5, 3.8)
) -> tuple[Figure, list[Axes]]:
    """A figure and its axes, each of `size` inches."""
    figure = figure_type()(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    figure.get_layout_engine().set(hspace=0.06, wspace=0.04)
    figure.suptitle(literal(title))
    axes = list(figure.subplots(rows, columns, squeeze=False).flat)
    for panel in axes:
        panel.grid(alpha=0.3)
        panel.set_axisbelow(True)
        panel.ticklabel_format(useOffset=False)
    return figure, axes


def largest_bars(panel: Axes, names: Sequence[str], values: Floats, quantity: str) -> None:
    """Of the values that are furthest from zero."""
    order = np.argsort(-np.abs(values), kind="stable")[: min(np.count_nonzero(values), MOST_BARS)]
    panel.barh(range(len(order)), values[order], color=np.where(values[order] < 0, "C1", "C0"))
    panel.set_yticks(range(len(order)), [literal(names[k]) for k in order])
    panel.set(xlabel=quantity, ylim=(max(len(order), _FEWEST_SLOTS) - 0.4, -0.6))
    panel.locator_params(axis="x", nbins=5)
    if not len(order):
        panel.text(0.5, 0.5, "none", ha="center", transform=panel.transAxes)


def picture(figure: Figure, kind: str) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format=kind, dpi=110)
    return content.getvalue()


class Drawn:
    """A result that has a picture."""

    def _figure(self) -> Figure:
        raise NotImplementedError

    def plot(self, path: PathLike | None = None) -> Figure:
        """Draw the result to a .png, .svg or .pdf file. Without one, return the figure."""
        if path is None:
            figure = self._figure()
            # A notebook would show it only once pyplot has been used.
            figure._repr_png_ = partial(picture, figure, "png")
            return figure
        kind = picture_format(path)
        write_whole(path, picture(self._figure(), kind))
        return None
