"""The arguments and the messages that all commands share."""

import argparse
import contextlib
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TextIO

from vscopf._case.case import Case
from vscopf._case.load import load_case
from vscopf._grid.network import PvChoice
from vscopf._grid.stress import PICKUP_CHOICES
from vscopf._local.choice import LOCAL_CHOICES
from vscopf._results.documents import Document
from vscopf._support.errors import OutputError
from vscopf._support.files import refuse_input
from vscopf._support.options import GAP_TOLERANCE, non_negative
from vscopf._workflow.job import BOUND_CHOICES

Commands = Any  # argparse's type for subparsers is private
Outcome = tuple[Document, bool]  # what to show, and whether the job succeeded
Run = Callable[[argparse.Namespace], Outcome]


def add_command(
    commands: Commands, name: str, job: str, run: Run, *, takes_case: bool = True
) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = commands.add_parser(name, help=job, description=job)
    parser.set_defaults(run=run)
    if takes_case:
        parser.add_argument("case", metavar="CASE", help="a name such as case30, or a path")
    shared = parser.add_argument_group("options of every command")
    shared.add_argument("--json", metavar="FILE", help="write JSON; - for standard output")
    shared.add_argument("--load-scale", type=float, metavar="K", help="multiply Pd and Qd by K")
    shared.add_argument(
        "--pv",
        type=_pv,
        default="case",
        metavar="case|none|2,3,6",
        help="the Jacobian's PV buses (default: case)",
    )
    shared.add_argument(
        "--ignore-unmodelled",
        action="store_true",
        help="leave out tables that change the problem but are not modelled",
    )
    shared.add_argument(
        "--overwrite-input", action="store_true", help="let output replace an input"
    )
    shared.add_argument("--quiet", "-q", action="store_true", help="draw no progress line")
    shared.add_argument("--verbose", "-v", action="store_true", help="log each step")
    return parser


def add_threshold(parser: argparse.ArgumentParser) -> None:
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--sigma", type=float, metavar="S", help="the least sigma_min allowed")
    group.add_argument(
        "--margin",
        type=percentage("--margin", 1),
        metavar="5%",
        help="or its rise over the plain OPF's (5%% or 0.05); this is not a loading margin",
    )


def add_direction(group: argparse._ActionsContainer, pickup: bool = True) -> None:
    places = "BUSES|area:N|zone:N"
    group.add_argument("--sink", metavar=places, help="whose load grows (default: all)")
    group.add_argument("--source", metavar=places, help="whose generators supply it, by PMAX")
    if pickup:
        group.add_argument("--pickup", choices=PICKUP_CHOICES, help="who replaces a lost generator")


def add_margins(
    parser: argparse.ArgumentParser, targets: bool = True, outages: bool = True
) -> None:
    group = parser.add_argument_group("loading margins")
    if targets:
        group.add_argument(
            "--loading-margin",
            type=percentage("--loading-margin"),
            metavar="5%",
            help="how much more load must not collapse the intact grid",
        )
    if targets and outages:
        group.add_argument(
            "--outage-margin",
            type=percentage("--outage-margin"),
            metavar="5%",
            help="the same after each of --outages (default: the above, or 0)",
        )
    if outages:
        group.add_argument(
            "--outages", metavar="all|branches|gens|FILE", help="or a list like branch:10,gen:2"
        )
        group.add_argument(
            "--except-outages", metavar="branch:10,gen:2", help="left out of that list"
        )
    group.add_argument(
        "--reactive-limits",
        action=argparse.BooleanOptionalAction,
        help="as the load grows (default: on)",
    )
    add_direction(group, pickup=outages)


def margin_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those that the command has, and that were given."""
    names = (
        "loading_margin",
        "outage_margin",
        "outages",
        "except_outages",
        "reactive_limits",
        "pickup",
        "sink",
        "source",
    )
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def add_problem_options(parser: argparse.ArgumentParser, solver: str = "auto") -> None:
    parser.add_argument(
        "--solver", default=solver, metavar="NAME", help="auto, native, or a cvxpy solver"
    )
    parser.add_argument(
        "--local-solver", choices=LOCAL_CHOICES, default="auto", help="auto: native, then Ipopt"
    )
    parser.add_argument(
        "--fix-voltage",
        type=_voltages,
        action="extend",
        default=[],
        metavar="BUS=PU,...",
        help="hold these voltage magnitudes",
    )


def add_bound_options(parser: argparse.ArgumentParser, bound: str = "auto") -> None:
    parser.add_argument(
        "--bound",
        choices=BOUND_CHOICES,
        default=bound,
        help="how hard to work on the lower bound; tight suits small grids (default: %(default)s)",
    )
    parser.add_argument(
        "--gap-tolerance",
        type=fraction,
        default=GAP_TOLERANCE,
        metavar="GAP",
        help="the largest gap called optimal (default: %(default)g)",
    )


def add_solver_options(parser: argparse.ArgumentParser) -> None:
    add_problem_options(parser)
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="then return the best")
    parser.add_argument("--memory-limit", type=float, metavar="MB", help="for a conic solve")
    parser.add_argument("--threads", type=int, metavar="N", help="for a conic solve")


def solver_options(arguments: argparse.Namespace) -> dict[str, Any]:
    return {
        "pv": arguments.pv,
        "solver": arguments.solver,
        "local_solver": arguments.local_solver,
        "fixed_voltages": dict(arguments.fix_voltage),
        "time_limit": arguments.time_limit,
        "memory_limit_mb": arguments.memory_limit,
        "threads": arguments.threads,
        "progress": progress(arguments),
        "verbose": arguments.verbose,
    }


def progress(arguments: argparse.Namespace) -> bool | None:
    return False if arguments.quiet or arguments.verbose else None


def read_case(arguments: argparse.Namespace, *outputs: str | None) -> Case:
    """Load CASE, and refuse now, not after the work, outputs that could not be written."""
    case = load_case(arguments.case, ignore_unmodelled=arguments.ignore_unmodelled)
    check_outputs(arguments, case.source, *outputs)
    if arguments.load_scale is None:
        return case
    return case.scale_load(non_negative("--load-scale", arguments.load_scale))


def check_outputs(
    arguments: argparse.Namespace, source: str | Path | None, *outputs: str | None
) -> None:
    for output in (None if arguments.json == "-" else arguments.json, *outputs):
        if output is None:
            continue
        path = Path(output).expanduser()
        if path.is_dir() or not path.parent.is_dir():
            cause = "it is a folder" if path.is_dir() else "its folder does not exist"
            raise OutputError(f"cannot write {output}: {cause}")
        if not arguments.overwrite_input:
            refuse_input(output, source)


@contextlib.contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Also for solvers that print from C, so that standard output holds the result alone."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


def fraction(text: str) -> float:
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not like 5% or 0.05") from None


def percentage(option: str, doubtful_from: float = 2) -> Callable[[str], float]:
    """A `fraction` that warns of a number so large that a per cent sign was probably meant."""

    def parse(text: str) -> float:
        if (value := fraction(text)) >= doubtful_from and not text.endswith("%"):
            warn(f"{option} {text} means {100 * value:g} %; for {value:g} %, write {value:g}%")
        return value

    return parse


def warn(message: str) -> None:
    tell(f"warning: {message}")


def tell(message: str) -> None:
    """If standard error cannot be written, the exit code is all that is left."""
    try:
        print(message, file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)


def discard(stream: TextIO) -> None:
    """Or Python would fail again on what is buffered, as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def word(text: str) -> str:
    """A choice, which may be spelled with dashes as options are."""
    return text.replace("-", "_")


def _pv(text: str) -> PvChoice:
    if text in ("case", "none"):
        return "case" if text == "case" else "none"
    try:
        return [int(bus) for bus in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not case, none or like 2,3,6") from None


def _voltages(text: str) -> list[tuple[int, float]]:
    try:
        return [(int(bus), float(pu)) for bus, pu in (pair.split("=") for pair in text.split(","))]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not like 2=1.05,3=1.04") from None
