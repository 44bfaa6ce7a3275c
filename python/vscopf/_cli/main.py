"""The `vscopf` command: parsing, output and exit codes."""

import argparse
import io
import logging
import os
import sys
import threading
import warnings
from collections.abc import Sequence

from vscopf import _core
from vscopf._cli import dispatch, studies
from vscopf._cli.common import stdout_to_stderr
from vscopf._errors import CaseWarning, VscopfError
from vscopf._progress import logger

_BAD_INPUT, _INTERRUPTED, _CLOSED_PIPE = 2, 130, 141


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="vscopf",
        description="Voltage-stability-constrained optimal power flow, verified and bounded.",
        epilog="Exit codes: 0 done, 1 infeasible or unreached, 2 bad input.",
    )
    parser.add_argument("--version", action="version", version=f"vscopf {_core.version}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    dispatch.register(commands)
    studies.register(commands)
    return parser


def _run(arguments: argparse.Namespace) -> int:
    if arguments.verbose:
        logging.basicConfig(format="%(message)s")
        logger.setLevel(logging.INFO)
    with warnings.catch_warnings(), stdout_to_stderr():
        warnings.simplefilter("default", CaseWarning)
        warnings.showwarning = lambda message, *_, **__: print(
            f"warning: {message}", file=sys.stderr
        )
        document, succeeded = arguments.run(arguments)
    if arguments.json == "-":
        print(document.to_json(), end="", flush=True)
    else:
        if arguments.json is not None:
            document.to_json(arguments.json)
        print(document.summary(), flush=True)
    return 0 if succeeded else 1


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # names from the user's file
    try:
        return _run(_parser().parse_args(argv))
    except (VscopfError, MemoryError) as error:
        print(f"vscopf: error: {str(error) or 'out of memory'}", file=sys.stderr)
        return _BAD_INPUT
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _CLOSED_PIPE
    except KeyboardInterrupt:
        print("vscopf: interrupted", file=sys.stderr, flush=True)
        if any(thread.name == "vscopf" for thread in threading.enumerate()):
            os._exit(_INTERRUPTED)  # a solver that cannot be stopped is still running
        return _INTERRUPTED
