"""The commands analyze, sweep, contingency, scenarios, stochastic and paper."""

import argparse
from typing import Any

import numpy as np

from vscopf._case.case import Case
from vscopf._cli import common, outputs
from vscopf._cli.execution import add_executor_options, execution_options
from vscopf._results.result import Result
from vscopf._studies.analyze import analyze
from vscopf._studies.contingency import SORT_CHOICES, contingency
from vscopf._studies.paper.reproduction import Reproduction, paper
from vscopf._studies.report.compose import Study
from vscopf._studies.scenarios import scenarios
from vscopf._studies.stochastic.study import stochastic
from vscopf._studies.sweep import AXES, sweep
from vscopf._support.errors import OptionError
from vscopf._support.files import make_folder
from vscopf._workflow.solve import solve

_CSV_TABLES = {
    "analyze": "curve",
    "sweep": "points",
    "contingency": "outages",
    "scenarios": "scenarios",
    "stochastic": "sample_table",
}


def register(commands: common.Commands) -> None:
    job = "find how far an operating point is from collapse, and where to act"
    parser = _add_study(commands, "analyze", job, _analyze, "the nose curve")
    _add_flow_options(parser)
    common.add_direction(parser, pickup=False)
    parser.add_argument(
        "--buses", metavar="BUSES|area:N|zone:N", help="for PV and QV curves (default: the best 3)"
    )

    job = "trace the cost of stability, from the plain OPF to the largest sigma_min or margin"
    parser = _add_study(commands, "sweep", job, _sweep, "the points")
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--points", type=int, metavar="N", help="evenly spaced (default: 20)")
    group.add_argument("--sigmas", type=float, nargs="+", metavar="S", help="or these thresholds")
    for name in ("--loading-margins", "--outage-margins"):
        group.add_argument(
            name, type=common.percentage(name), nargs="+", metavar="5%", help="or these"
        )
    parser.add_argument(
        "--over", type=common.word, choices=AXES, help="what the points are levels of"
    )
    parser.add_argument(
        "--hold-sigma", type=float, metavar="S", help="sigma_min to hold at each margin"
    )
    parser.add_argument(
        "--rank-penalty", action="store_true", help="also draw the cost of relax with it"
    )
    _add_solving_options(parser)
    add_executor_options(parser, resume=True)

    job = "take out each branch and generator in turn"
    parser = _add_study(commands, "contingency", job, _contingency, "the outages")
    _add_flow_options(parser)
    common.add_direction(parser)
    parser.add_argument(
        "--no-margins", action="store_true", help="skip the loading margins: quicker"
    )
    parser.add_argument(
        "--sort",
        type=common.word,
        choices=SORT_CHOICES,
        default="sigma_min",
        help="the table's order",
    )
    add_executor_options(parser, resume=True)

    job = "solve each load scenario of a CSV or .xlsx file"
    parser = _add_study(commands, "scenarios", job, _scenarios, "the scenarios")
    parser.add_argument("loads", metavar="LOADS", help="hour,MW or scenario,scale or loads by bus")
    common.add_threshold(parser)
    _add_solving_options(parser)
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for each scenario")
    add_executor_options(parser, resume=True)

    job = "find one schedule that is stable for many samples of the load, at least mean cost"
    parser = _add_study(commands, "stochastic", job, _stochastic, "the samples")
    _add_sample_options(parser)
    common.add_threshold(parser)
    _add_solving_options(parser, outages=False)
    parser.add_argument(
        "--joint-bound",
        action=argparse.BooleanOptionalAction,
        help="the relaxation over all samples (default: if quick)",
    )
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="then return the best")
    parser.add_argument("--memory-limit", type=float, metavar="MB", help="default: what is free")
    add_executor_options(parser)

    job = "redo the tables and figures of the paper"
    parser = common.add_command(commands, "paper", job, _paper, takes_case=False)
    parser.set_defaults(pv=None, write=_save_paper)
    parser.add_argument("--out", metavar="DIR", help="write the tables and figures here")
    parser.add_argument(
        "--only", nargs="+", metavar="PART", help="of table1-7, fig2-9, heavy and sigma"
    )


def _add_study(
    commands: common.Commands, name: str, job: str, run: common.Run, table: str
) -> argparse.ArgumentParser:
    parser = common.add_command(commands, name, job, run)
    parser.set_defaults(write=_write)
    outputs.add_views(parser)
    parser.add_argument("--csv", metavar="FILE", help=f"write {table} as a table")
    return parser


def _add_flow_options(parser: argparse.ArgumentParser) -> None:
    common.add_threshold(parser)
    parser.epilog = (
        "With --sigma or --margin, the dispatch of solve stands in for the case's own. For one "
        "that holds a loading margin, study the file of solve --out, with --reactive-limits."
    )
    parser.add_argument(
        "--reactive-limits", action="store_true", help="keep generators to them (default: off)"
    )


def _add_sample_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "loads", metavar="LOADS", nargs="?", help="as for scenarios; may have 'weight' and 'gen 3'"
    )
    add, percent = parser.add_argument_group("samples").add_argument, common.fraction
    add("--holdout", type=percent, metavar="20%", help="of LOADS, kept to try the schedule on")
    add("--spread", type=percent, metavar="5%", help="without LOADS: each load's deviation")
    add("--correlation", type=percent, metavar="R", help="between loads (default: 0)")
    add("--samples", type=int, metavar="N", help="how many to draw (default: 50)")
    add("--unseen-samples", type=int, metavar="N", help="more, to try it on (default: 200)")
    add("--seed", type=int, default=0, metavar="N", help="for the draws and the holdout")
    add("--voltage-band", type=percent, metavar="PU", help="about each set point (default: 0.01)")


def _add_solving_options(parser: argparse.ArgumentParser, outages: bool = True) -> None:
    common.add_problem_options(parser, solver="native")
    common.add_bound_options(parser, bound="plain")
    common.add_margins(parser, outages=outages)


def _case(arguments: argparse.Namespace) -> Case:
    files = (arguments.plot, arguments.csv, arguments.report, vars(arguments).get("resume"))
    case = common.read_case(arguments, *files)
    outputs.check_views(arguments)
    if (loads := vars(arguments).get("loads")) is not None:
        common.check_outputs(arguments, loads, *files)
    return case


def _operating_point(arguments: argparse.Namespace) -> Case | Result:
    case = _case(arguments)
    if arguments.sigma is None and arguments.margin is None:
        return case
    target = {"sigma": arguments.sigma, "margin": arguments.margin, "pv": arguments.pv}
    return solve(case, **target, solver="native", progress=common.progress(arguments))


def _solving(arguments: argparse.Namespace) -> dict[str, Any]:
    shared = {
        name: getattr(arguments, name)
        for name in ("pv", "solver", "local_solver", "bound", "gap_tolerance")
    }
    return {
        **shared,
        **common.margin_options(arguments),
        "fixed_voltages": dict(arguments.fix_voltage),
    }


def _write(arguments: argparse.Namespace, study: Study | Result) -> None:
    """A `Result` is that of a solve that left nothing to study."""
    table = None if isinstance(study, Result) else getattr(study, _CSV_TABLES[study._kind])
    if arguments.csv is not None and table is not None:
        table.to_csv(arguments.csv)
    outputs.write_plot(arguments, study)


def _save_paper(arguments: argparse.Namespace, study: Reproduction) -> None:
    if arguments.out is not None:
        study.save(arguments.out)


def _analyze(arguments: argparse.Namespace) -> common.Outcome:
    point = _operating_point(arguments)
    if isinstance(point, Result) and not point.verified:
        _write(arguments, point)
        return point, False
    study = analyze(
        point,
        pv=arguments.pv,
        **common.margin_options(arguments),
        buses=arguments.buses,
        progress=common.progress(arguments),
    )
    _write(arguments, study)
    return study, study.converged


def _contingency(arguments: argparse.Namespace) -> common.Outcome:
    point = _operating_point(arguments)
    if isinstance(point, Result) and not point.verified:
        _write(arguments, point)
        return point, False
    with execution_options(arguments) as execution:
        study = contingency(
            point,
            pv=arguments.pv,
            **common.margin_options(arguments),
            margins=not arguments.no_margins,
            sort=arguments.sort,
            **execution,
        )
    _write(arguments, study)
    return study, study.intact.converged and "failed" not in study.outages.status


def _sweep(arguments: argparse.Namespace) -> common.Outcome:
    case, names = (
        _case(arguments),
        ("points", "sigmas", "loading_margins", "outage_margins", "over", "rank_penalty"),
    )
    thresholds = {
        "sigma": arguments.hold_sigma,
        **{name: getattr(arguments, name) for name in names},
    }
    with execution_options(arguments) as execution:
        study = sweep(case, **thresholds, **_solving(arguments), **execution)
    _write(arguments, study)
    return study, not np.isnan(study.points.cost).any()


def _scenarios(arguments: argparse.Namespace) -> common.Outcome:
    case = _case(arguments)
    target = {name: getattr(arguments, name) for name in ("sigma", "margin", "time_limit")}
    with execution_options(arguments) as execution:
        study = scenarios(case, arguments.loads, **target, **_solving(arguments), **execution)
    _write(arguments, study)
    return study, not np.isnan(study.scenarios.cost).any()


def _stochastic(arguments: argparse.Namespace) -> common.Outcome:
    case = _case(arguments)
    names = "holdout spread correlation samples unseen_samples seed voltage_band sigma margin"
    options = {
        name: value
        for name in (*names.split(), "joint_bound", "time_limit")
        if (value := getattr(arguments, name)) is not None
    }
    options |= {**_solving(arguments), "memory_limit_mb": arguments.memory_limit}
    with execution_options(arguments) as execution:
        study = stochastic(case, arguments.loads, **options, **execution)
    _write(arguments, study)
    return study, study.verified


def _paper(arguments: argparse.Namespace) -> common.Outcome:
    for option, given in (
        ("--load-scale", arguments.load_scale is not None),
        ("--pv", arguments.pv is not None),
        ("--ignore-unmodelled", arguments.ignore_unmodelled),
    ):
        if given:
            raise OptionError(f"{option} does not apply to paper, whose systems are fixed")
    if arguments.out is not None:
        make_folder(arguments.out)
    common.check_outputs(arguments, None)
    study = paper(only=arguments.only, progress=common.progress(arguments))
    _save_paper(arguments, study)
    return study, True
