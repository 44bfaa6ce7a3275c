"""The pictures, reports and tables that commands write, and what is saved of an interrupted one."""

import argparse
import os
from typing import Any

from vscopf._cli import common
from vscopf._parallel.journal import Journal
from vscopf._plots.figure import figure_type, picture_format
from vscopf._results.documents import Document
from vscopf._results.result import Result
from vscopf._studies.report.compose import Study, report
from vscopf._support.errors import MissingExtraError, OptionError, OutputError, ResultError

_FILE_OPTIONS = ("resume", "json", "csv", "plot", "report", "out")


def add_views(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--plot", metavar="FILE", help="draw a .png, .svg or .pdf")
    parser.add_argument("--report", metavar="FILE.html", help="write one page to pass on")


def check_views(arguments: argparse.Namespace) -> None:
    """Before the work, and not after it."""
    written: dict[str, str] = {}
    for option in _FILE_OPTIONS:
        if (path := vars(arguments).get(option)) is not None:
            first = written.setdefault(os.path.realpath(os.path.expanduser(path)), option)
            if first != option:
                raise OptionError(f"--{first} and --{option} name the same file, {path}")
    if arguments.plot is not None:
        picture_format(arguments.plot)
        figure_type()
    if arguments.report is not None:
        if os.path.splitext(arguments.report)[1].lower() not in (".html", ".htm"):
            raise OptionError(f"--report must end in .html, and is {arguments.report}")
        try:
            figure_type()
        except MissingExtraError as error:
            common.warn(f"the report will have no pictures, as {error}")


def write_plot(arguments: argparse.Namespace, result: Result | Study) -> None:
    if arguments.plot is not None:
        try:
            result.plot(arguments.plot)
        except ResultError as error:
            common.warn(str(error))


def write_report(arguments: argparse.Namespace, result: Any) -> None:
    if vars(arguments).get("report") is not None:
        report(result, arguments.report, overwrite_input=True, progress=common.progress(arguments))


def save_interrupted(
    arguments: argparse.Namespace, interrupt: KeyboardInterrupt
) -> Document | None:
    """Writes the outputs that were asked for, and a resume file if none was. Returns the study."""
    if "write" not in arguments:
        return None
    journal: Journal | None = getattr(interrupt, "_journal", None)
    if journal is not None and journal.records:
        try:
            path = arguments.resume or journal.save_here()
        except (OutputError, ResultError) as error:
            common.warn(str(error))
        else:
            done = f"finished items ({len(journal.records)}) are saved"
            common.tell(f"vscopf: {done}; to go on, run again with --resume {path}")
    partial: Document | None = getattr(interrupt, "partial", None)
    if partial is not None:
        arguments.write(arguments, partial)
    return partial
