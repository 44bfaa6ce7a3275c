"""One schedule for an uncertain load, by sample average approximation."""

import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from vscopf._case.case import Case
from vscopf._case.load import CaseSource
from vscopf._conic.prediction import available_memory
from vscopf._grid.network import PvChoice
from vscopf._grid.stress import BusChoice
from vscopf._local.choice import LocalChoice
from vscopf._sheets.load_sources import LoadSource, read_samples
from vscopf._studies.solving import checked
from vscopf._studies.stochastic.items import Setting
from vscopf._studies.stochastic.planning import Planning
from vscopf._studies.stochastic.result import Stochastic
from vscopf._studies.stochastic.samples import (
    Distribution,
    Spread,
    from_table,
    held_out,
    mean_of,
    with_keywords,
)
from vscopf._support.control import Control
from vscopf._support.errors import CaseWarning, OptionError, with_partial
from vscopf._support.options import GAP_TOLERANCE, non_negative, threshold, whole_number
from vscopf._workflow.job import BoundChoice, Job, Options
from vscopf._workflow.requirements import checked_requirements
from vscopf._workflow.screening import Execution

_SAMPLES, _UNSEEN_SAMPLES = 50, 200
# Bytes for each bus of each state in the joint problem, and for each pair of shared variables.
_BYTES_A_BUS, _BYTES_A_PAIR = 14e3, 12


def stochastic(
    case: CaseSource,
    loads: LoadSource | None = None,
    *,
    weights: Iterable[float] | Mapping[object, float] | None = None,
    available: Mapping[int, Iterable[float]] | None = None,
    holdout: float | None = None,
    samples: int | None = None,
    spread: Spread | None = None,
    correlation: float | None = None,
    unseen_samples: int | None = None,
    seed: int = 0,
    voltage_band: float = 0.01,
    sigma: float | None = None,
    margin: float | None = None,
    loading_margin: float | None = None,
    reactive_limits: bool = True,
    sink: BusChoice = None,
    source: BusChoice = None,
    pv: PvChoice = "case",
    fixed_voltages: Mapping[int, float] | None = None,
    solver: str = "native",
    local_solver: LocalChoice = "auto",
    bound: BoundChoice = "plain",
    joint_bound: bool | None = None,
    gap_tolerance: float = GAP_TOLERANCE,
    time_limit: float | None = None,
    memory_limit_mb: float | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Stochastic:
    """Find the schedule of least mean cost that is stable in every sample of the load.

    The samples are those of `loads`, or else are drawn with `spread`. The arguments that are not
    listed here are those of `solve`.

    Args:
        loads: Anything that `scenarios` takes. A table may have a column "weight", and columns
            such as "gen 3" for the MW that a generator has available.
        weights: For each sample, in place of that column.
        available: By generator row, its MW in each sample, in place of those columns.
        holdout: The share of the table that is kept back, at random, to try the schedule on.
        samples: How many to draw. By default 50.
        spread: Each load's standard deviation over its mean; or a mapping to that from bus numbers,
            "area:N" or "zone:N".
        correlation: Between any two loads, from 0 (the default) to 1.
        unseen_samples: How many more to draw, to try the schedule on. By default 200.
        seed: For the draws, and for what is held out.
        voltage_band: By which a sample's voltages may leave their set points, per unit.
        margin: Sets σ_c = (1 + margin) σ₁, where σ₁ is that of the mean load.
        bound: The relaxation of each sample by itself.
        joint_bound: Whether to solve the relaxation over all samples too. By default, if quick.
    """
    sigma, margin = threshold(sigma, margin)
    band = non_negative("voltage_band", voltage_band)
    if joint_bound not in (None, True, False):
        raise OptionError(f"joint_bound must be True, False or None, not {joint_bound!r}")
    control, execution = Control(time_limit), Execution(executor, workers)
    options = Options(
        pv, fixed_voltages, solver, bound, gap_tolerance, None, memory_limit_mb, local_solver
    )
    job, options = checked(case, options)
    network = job.network
    required = checked_requirements(
        network, loading_margin, None, None, None, reactive_limits, "slack", sink, source
    )
    copies = 1 + (sigma is not None or margin is not None) + (loading_margin is not None)
    seeds = np.random.SeedSequence(whole_number("seed", seed)).spawn(2)
    grid, notes = network.case, list[str]()
    if loads is None:
        _refuse("a table of loads", weights=weights, available=available, holdout=holdout)
        count = whole_number("samples", _SAMPLES if samples is None else samples, 1)
        more = _UNSEEN_SAMPLES if unseen_samples is None else unseen_samples
        _check_memory(grid, count, whole_number("unseen_samples", more), copies, memory_limit_mb)
        if spread is None:
            raise OptionError("there are no samples: give a table of loads, or a spread to draw by")
        distribution = Distribution(network, spread, 0.0 if correlation is None else correlation)
        seen, unseen = (
            distribution.draw(count, seeds[0]),
            distribution.draw(more, seeds[1], "unseen "),
        )
    else:
        drawing = {"samples": samples, "spread": spread, "correlation": correlation}
        _refuse("samples that are drawn", **drawing, unseen_samples=unseen_samples)
        table, notes = read_samples(loads, network)
        grid, listed, limited = from_table(with_keywords(table, weights, available), network)
        seen, unseen = held_out(listed, 0.0 if holdout is None else holdout, seeds[1])
        _check_memory(grid, len(seen), len(unseen), copies, memory_limit_mb)
        for note in limited:
            warnings.warn(note, CaseWarning, stacklevel=2)
        notes += limited

    at_mean = Job(mean_of(seen).applied_to(grid), replace(options, bound="none"), control, False)
    planning = Planning(at_mean, Setting(grid, options, required, sigma), seen, band, execution)
    control.run("stochastic", progress, lambda: planning.find(margin, joint_bound))
    unhurried = Control()
    result = unhurried.run("stochastic", progress, lambda: planning.conclude(unhurried))
    result = replace(result, notes=(*notes, *result.notes), seconds=control.seconds())
    if not (unseen and result.verified):
        return result
    try:
        tried = control.run("stochastic", progress, lambda: planning.tried(result, unseen))
    except KeyboardInterrupt as interrupt:
        note = "interrupted: the trial on unseen samples is missing"
        raise with_partial(interrupt, replace(result, notes=(*result.notes, note))) from None
    return replace(tried, seconds=control.seconds())


def _refuse(purpose: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise OptionError(f"{name} applies only to {purpose}")


def _check_memory(case: Case, count: int, unseen: int, copies: int, limit_mb: float | None) -> None:
    buses, shared = len(case.bus), 3 * len(case.gen)
    each = copies * _BYTES_A_BUS * buses + _BYTES_A_PAIR * shared**2
    allowed = available_memory() if limit_mb is None else 1e6 * limit_mb
    for name, number, size in (
        ("samples", count, each),
        ("unseen samples", unseen, 2e3 + 64 * buses),
    ):
        if number > allowed / size:
            raise OptionError(
                f"{number:,} {name} of {case.name} would need about "
                f"{number * int(size) // 10**6:,} MB of memory, and {allowed / 1e6:,.0f} MB are "
                f"available: enough for {int(allowed / size):,}"
            )
