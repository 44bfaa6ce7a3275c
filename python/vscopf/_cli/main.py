"""The `vscopf` command: parsing, output and exit codes."""

import argparse
import contextlib
import io
import logging
import os
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence

from vscopf import _core
from vscopf._cli import dispatch, outputs, studies
from vscopf._cli.common import discard, stdout_to_stderr, tell, warn
from vscopf._support.errors import CaseWarning, OutputError, VscopfError
from vscopf._support.progress import logger

_BAD_INPUT, _INTERRUPTED, _CLOSED_PIPE = 2, 130, 141


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="vscopf",
        description="Voltage-stability-constrained optimal power flow, verified and bounded.",
        epilog="Exit codes: 0 done, 1 no dispatch or no power flow, 2 bad input or failed output, "
        "130 interrupted.",
    )
    parser.add_argument("--version", action="version", version=f"vscopf {_core.version}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    dispatch.register(commands)
    studies.register(commands)
    return parser


def _arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    text = io.StringIO()  # argparse would ignore a failure to print the help or the version.
    try:
        with contextlib.redirect_stdout(text):
            return _parser().parse_args(argv)
    finally:
        _show(text.getvalue())


@contextlib.contextmanager
def _at_work() -> Iterator[None]:
    with warnings.catch_warnings(), stdout_to_stderr():
        warnings.simplefilter("default", CaseWarning)
        warnings.showwarning = lambda message, *_, **__: warn(str(message))
        yield


def _run(arguments: argparse.Namespace) -> int:
    if arguments.verbose:
        logging.basicConfig(format="%(message)s")
        logger.setLevel(logging.INFO)
    stopped_by = None
    with _at_work():
        try:
            document, succeeded = arguments.run(arguments)
        except KeyboardInterrupt as interrupt:
            if (partial := outputs.save_interrupted(arguments, interrupt)) is None:
                raise
            document, stopped_by = partial, interrupt
    if arguments.json not in (None, "-"):
        document.to_json(arguments.json)
    try:
        _show(document.to_json() if arguments.json == "-" else document.summary() + "\n")
    finally:  # The report comes last, as it can take long, and also if the pipe was closed.
        with _at_work():
            outputs.write_report(arguments, document)
    if stopped_by is not None:
        raise stopped_by
    return 0 if succeeded else 1


def _show(text: str) -> None:
    try:
        if text:
            print(text, end="", flush=True)
    except OSError as error:
        discard(sys.stdout)
        if isinstance(error, BrokenPipeError):
            raise
        raise OutputError(f"cannot write standard output: {error.strerror}") from error


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # names from the user's file
    try:
        if sys.stdout is None:
            raise OutputError("cannot write standard output: it is closed")
        return _run(_arguments(argv))
    except BrokenPipeError:
        discard(sys.stdout)
        return _CLOSED_PIPE
    except (VscopfError, MemoryError, OSError) as error:
        tell(f"vscopf: error: {str(error) or 'out of memory'}")
        return _BAD_INPUT
    except KeyboardInterrupt:
        tell("vscopf: interrupted")
        if any(thread.name == "vscopf" for thread in threading.enumerate()):
            os._exit(_INTERRUPTED)  # a solver that cannot be stopped is still running
        return _INTERRUPTED
