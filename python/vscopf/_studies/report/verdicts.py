"""A result in a sentence or two, and whether that is good news."""

import math
from collections import Counter
from functools import singledispatch
from typing import NamedTuple

import numpy as np

from vscopf._results.margins import margin_text
from vscopf._results.result import Result
from vscopf._results.study_tables import outage_labels
from vscopf._studies.analysis import Analysis
from vscopf._studies.contingencies import Contingencies
from vscopf._studies.scenarios import Scenarios
from vscopf._studies.stochastic.result import Stochastic
from vscopf._studies.sweep import Sweep
from vscopf._support.errors import OptionError

_NO_FLOW = "The power flow did not converge at today's load."


class Verdict(NamedTuple):
    text: str
    met: bool


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def _requirements(result: Result | Stochastic) -> str:
    parts = ["the operating limits"]
    if result.sigma_required:
        parts.append(f"sigma_min of at least {result.sigma_required:.4g}")
    if intact := margin_text(result.loading_margin_required, None):
        parts.append(f"a loading margin of {intact}")
    if after := margin_text(getattr(result, "outage_margin_required", None), None):
        parts.append(f"a loading margin of {after} after each outage that is held")
    return _listed(parts)


def _gap(gap: float | None) -> str:
    if gap is None:
        return "How much cheaper another could be is not known."
    return f"None can be more than {max(math.ceil(1e5 * gap), 1) / 1e3:g} % cheaper."


def _failure(result: Result | Stochastic, what: str) -> str:
    if result.status == "infeasible":
        return f"No {what} can keep {_requirements(result)}: that is proved."
    return f"No {what} was found that keeps {_requirements(result)}, though one may exist."


@singledispatch
def verdict(result: object) -> Verdict:
    raise OptionError(
        "a report is of a dispatch, or of analyze, sweep, contingency, scenarios or stochastic; "
        f"not of a {type(result).__name__}"
    )


@verdict.register
def _of_dispatch(result: Result) -> Verdict:
    if not result.verified:
        mended = f" I{str(result.remedy)[1:]}." if result.remedy else ""
        return Verdict(_failure(result, "dispatch") + mended, False)
    unit = result.cost_unit
    added = f"With {result.added_mvar:,.1f} MVAr of capacitors, a" if result.added_mvar else "A"
    cost = f"It costs {result.cost:,.2f} {unit}"
    if result._is_constrained and result.stability_cost is not None:
        cost += f", which is {result.stability_cost:,.2f} {unit} more than the plain OPF"
        cost += " with those capacitors" * bool(result.added_mvar)
    parts = [
        f"{added} verified dispatch keeps {_requirements(result)}.",
        f"{cost}.",
        _gap(result.gap),
    ]
    if not result._is_constrained:
        parts.append("No margin to voltage collapse was required of it.")
    if (outages := result.outages) is not None:
        if unheld := sum(status in ("islanded", "slack_lost") for status in outages.status):
            parts.append(f"Outages that split the grid or take the slack ({unheld}) are not held.")
        if breaking := np.count_nonzero(outages.violations):
            parts.append(f"Outages that break a limit ({breaking}) are reported, not prevented.")
    return Verdict(" ".join(parts), True)


@verdict.register
def _of_analysis(study: Analysis) -> Verdict:
    if not study.converged:
        return Verdict(_NO_FLOW, False)
    limited = margin_text(study.margin_with_limits, study.margin_with_limits_mw) or "not known"
    unlimited = margin_text(study.margin_without_limits, study.margin_without_limits_mw)
    parts = [
        f"The loading margin is {limited} with reactive limits, and {unlimited or 'not known'} "
        "without them."
    ]
    if (gains := study.sensitivity) and gains.mw_per_mvar[0] > 0:
        best = f"bus {gains.bus[0]}, by {gains.mw_per_mvar[0]:.3g} MW for each MVAr"
        parts.append(f"A capacitor helps most at {best}.")
    if study.violations:
        parts.append(f"Operating limits are broken at today's load ({len(study.violations)}).")
    return Verdict(" ".join(parts), not study.violations and (study.margin_with_limits or 0) > 0)


@verdict.register
def _of_contingencies(study: Contingencies) -> Verdict:
    if not study.intact.converged:
        return Verdict(_NO_FLOW, False)
    table, counts = study.outages, Counter(study.outages.status)
    breaking = int(np.count_nonzero(table.new_violations))
    outcomes = [
        (counts["diverged"], "leave", "no power flow"),
        (counts["islanded"], "split", "the grid"),
        (breaking, "break", "a limit that holds today"),
        (counts["failed"] + counts["stopped"], "remain", "to be computed"),
    ]
    parts = [f"{n} {verb}{'s' * (n == 1)} {what}" for n, verb, what in outcomes if n]
    text = f"Of {len(table)} single outages, {_listed(parts or ['none breaks a further limit'])}."
    if not np.isnan(table.loading_margin).all():
        worst = int(np.nanargmin(table.loading_margin))
        margin = margin_text(table.loading_margin[worst], table.loading_margin_mw[worst])
        text += f" The lowest loading margin is {margin}, without {outage_labels(table)[worst]}."
    return Verdict(text, counts["solved"] == len(table) and not breaking)


@verdict.register
def _of_dispatches(study: Sweep | Scenarios) -> Verdict:
    costs, items = (
        (study.points.cost, "levels")
        if isinstance(study, Sweep)
        else (study.scenarios.cost, "loads")
    )
    met = costs[~np.isnan(costs)]
    text = f"A dispatch was verified for {len(met)} of {len(costs)} {items}"
    if len(met):
        text += f", at {met.min():,.2f} to {met.max():,.2f} {study.cost_unit}"
    return Verdict(f"{text}.", len(met) == len(costs))


@verdict.register
def _of_schedule(plan: Stochastic) -> Verdict:
    if not plan.verified:
        named = f" Samples in the way: {len(plan.blocking)}." * bool(plan.blocking)
        return Verdict(_failure(plan, "schedule") + named, False)
    text = (
        f"One schedule keeps {_requirements(plan)} in all {len(plan.samples)} samples, at a mean "
        f"cost of {plan.cost:,.2f} {plan.cost_unit}. {_gap(plan.gap)}"
    )
    if plan.trial is not None:
        text += f" It serves {100 * plan.trial.within_band.value:.0f} % of unseen samples."
    if plan.mean_load_trial is not None:
        share = 100 * plan.mean_load_trial.within_band.value
        text += f" A schedule for the mean load alone serves {share:.0f} %."
    return Verdict(text, True)
