"""A figure written to a file, without pyplot and its global state."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from vscopf._support.errors import OptionError
from vscopf._support.extras import import_extra
from vscopf._support.files import PathLike, write_whole

SIGMA_MIN = r"$\sigma_\mathrm{min}$"
SIGMA_C = r"$\sigma_c$"

_UNPRINTABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

Axes = Any  # matplotlib is optional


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


@contextmanager
def panels(
    path: PathLike, title: str, columns: int, rows: int = 1, size: tuple[float, float] = (5, 3.8)
) -> Iterator[list[Axes]]:
    """Yield the axes, each of `size` inches, and save them afterwards."""
    kind = picture_format(path)
    figure = figure_type()(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    figure.suptitle(literal(title))
    axes = list(figure.subplots(rows, columns, squeeze=False).flat)
    for panel in axes:
        panel.grid(alpha=0.3)
        panel.set_axisbelow(True)
        panel.ticklabel_format(useOffset=False)
    yield axes
    picture = io.BytesIO()
    figure.savefig(picture, format=kind, dpi=110)
    write_whole(path, picture.getvalue())
