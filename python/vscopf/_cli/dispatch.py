"""The commands solve, max-sigma, max-loading, reinforce, relax and info."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from vscopf._cli import common, outputs
from vscopf._cli.execution import add_executor_options, execution_options
from vscopf._results.result import Result
from vscopf._studies.stored import load_result
from vscopf._support.errors import OptionError
from vscopf._support.files import refuse_input
from vscopf._support.options import LMI_CHOICES
from vscopf._workflow.info import info
from vscopf._workflow.planning import max_loading, reinforce
from vscopf._workflow.relax import relax
from vscopf._workflow.solve import max_sigma, solve


def register(commands: common.Commands) -> None:
    job = "find, verify and bound the cheapest dispatch that holds a margin"
    parser = common.add_command(commands, "solve", job, _solve)
    common.add_threshold(parser)
    parser.add_argument("--warm-start", metavar="FILE.json", help="an earlier result")
    parser.add_argument(
        "--no-remedy", action="store_true", help="without a dispatch, skip the search for a remedy"
    )
    _add_dispatch_options(parser)
    common.add_margins(parser)
    add_executor_options(parser)

    parser = common.add_command(commands, "max-sigma", "find the most stable dispatch", _max_sigma)
    _add_dispatch_options(parser)

    job = "find the dispatch with the largest loading margin, intact or after outages"
    parser = common.add_command(commands, "max-loading", job, _max_loading)
    _add_dispatch_options(parser)
    common.add_margins(parser, targets=False)
    add_executor_options(parser)

    job = "find the least capacitors that meet loading margins, and the dispatch with them"
    parser = common.add_command(commands, "reinforce", job, _reinforce)
    parser.add_argument("--candidates", metavar="BUSES|area:N|zone:N", help="default: the PQ buses")
    parser.add_argument("--max-mvar", type=float, metavar="MVAR", help="the largest at one bus")
    _add_dispatch_options(parser)
    common.add_margins(parser)
    add_executor_options(parser)

    job = "solve the SDP relaxation alone: a bound, not a dispatch"
    parser = common.add_command(commands, "relax", job, _relax)
    common.add_threshold(parser)
    common.add_solver_options(parser)
    parser.add_argument(
        "--lmi", choices=LMI_CHOICES, default="subspace", help="in rounds, or all at once"
    )
    parser.add_argument("--rank-penalty", action="store_true", help="drive W to rank one")

    common.add_command(commands, "info", "show what was read from a case", _info)


def _add_dispatch_options(parser: argparse.ArgumentParser) -> None:
    common.add_solver_options(parser)
    common.add_bound_options(parser)
    parser.add_argument("--out", metavar="FILE.m", help="write the solved case, as .m or .mat")
    parser.add_argument("--csv", metavar="DIR", help="write the tables as CSV files")
    outputs.add_views(parser)


def _dispatch_options(arguments: argparse.Namespace) -> dict[str, Any]:
    if arguments.out is not None and Path(arguments.out).suffix.lower() not in (".m", ".mat"):
        raise OptionError(f"--out must end in .m or .mat, and is {arguments.out}")
    case = common.read_case(arguments, arguments.out, arguments.plot, arguments.report)
    outputs.check_views(arguments)
    if arguments.csv is not None and Path(arguments.csv).suffix.lower() == ".csv":
        common.warn(f"--csv {arguments.csv} is a folder, which gets bus.csv, gen.csv and others")
    return {
        "case": case,
        "bound": arguments.bound,
        "gap_tolerance": arguments.gap_tolerance,
        **common.solver_options(arguments),
    }


def _written(arguments: argparse.Namespace, result: Result) -> common.Outcome:
    if result.verified and arguments.out is not None:
        result.save(arguments.out, overwrite_input=arguments.overwrite_input)
    if result.verified and arguments.csv is not None:
        result.to_csv(arguments.csv)
    if not result.verified and (arguments.out or arguments.csv):
        common.tell(f"{arguments.out or arguments.csv} was not written: no dispatch")
    outputs.write_plot(arguments, result)
    return result, result.verified


def _with_margins(
    arguments: argparse.Namespace, job: Callable[..., Result], **more: Any
) -> common.Outcome:
    options = _dispatch_options(arguments) | common.margin_options(arguments) | more
    for listed in (arguments.outages, arguments.except_outages):
        written = arguments.csv and str(Path(arguments.csv, "outages.csv"))
        common.check_outputs(arguments, listed, arguments.out, arguments.plot, arguments.report)
        if written and not arguments.overwrite_input:
            refuse_input(written, listed)
    with execution_options(arguments) as execution:
        return _written(arguments, job(**options | execution))


def _solve(arguments: argparse.Namespace) -> common.Outcome:
    warm_start = arguments.warm_start and load_result(arguments.warm_start)
    target = {"sigma": arguments.sigma, "margin": arguments.margin}
    return _with_margins(
        arguments, solve, **target, warm_start=warm_start, remedy=not arguments.no_remedy
    )


def _max_loading(arguments: argparse.Namespace) -> common.Outcome:
    return _with_margins(arguments, max_loading)


def _reinforce(arguments: argparse.Namespace) -> common.Outcome:
    return _with_margins(
        arguments, reinforce, candidates=arguments.candidates, max_mvar=arguments.max_mvar
    )


def _max_sigma(arguments: argparse.Namespace) -> common.Outcome:
    return _written(arguments, max_sigma(**_dispatch_options(arguments)))


def _relax(arguments: argparse.Namespace) -> common.Outcome:
    result = relax(
        common.read_case(arguments),
        sigma=arguments.sigma,
        margin=arguments.margin,
        lmi=arguments.lmi,
        rank_penalty=arguments.rank_penalty,
        **common.solver_options(arguments),
    )
    return result, result.status != "infeasible" and result.lower_bound is not None


def _info(arguments: argparse.Namespace) -> common.Outcome:
    return info(common.read_case(arguments), arguments.pv), True
