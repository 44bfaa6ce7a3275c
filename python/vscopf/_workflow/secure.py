"""A job with required loading margins, and its answer as a `Result`."""

import math
from dataclasses import replace

import numpy as np

from vscopf import _core
from vscopf._case.case import Case
from vscopf._parallel.journal import Record
from vscopf._results.answers import description
from vscopf._results.margins import MarginTable
from vscopf._results.outage_records import cut_off, identity, violation_table
from vscopf._results.result import Result
from vscopf._results.tables import table_of
from vscopf._sheets.outage_elements import Outage, label, spelling
from vscopf._support.arrays import Complexes
from vscopf._workflow.intact_margin import with_intact_margins
from vscopf._workflow.job import Job
from vscopf._workflow.requirements import Requirements, core_outage, held_margins, outage_kinds
from vscopf._workflow.screening import Execution, Screening

_JUST_BELOW = 1e-6


class SecureJob:
    """For a job whose dispatcher has looked for its optima."""

    def __init__(self, job: Job, required: Requirements, execution: Execution) -> None:
        self._job, self._network, self._required = job, job.network, required
        self._kinds = outage_kinds(job.network, required)
        margins = held_margins(required, self._kinds)
        self._screening = Screening(job.network, required.stress, margins, execution, job.control)
        self._stress = required.stress.to_core(job.network)
        self._core = _core.SecureDispatcher(
            job.dispatcher,
            [(core_outage(job.network, o), target) for o, target in margins],
            self._stress,
            self._screening,
        )

    @property
    def holds_anything(self) -> bool:
        return bool(self._screening.margins)

    def cheapest(
        self,
        sigma: float | None,
        warm: _core.Values | None = None,
        fallback: _core.Schedule | None = None,
    ) -> Result:
        return self._result(self._core.cheapest(sigma, warm, fallback))

    def largest(self) -> Result:
        """The requirement is then the margin that was found."""
        margins = self._screening.margins
        margins[:] = [(outage, math.inf) for outage, _ in margins]  # There is no target on the way.
        answer = self._core.largest()
        lowest = min(answer.reached) if answer.dispatch else None
        margins[:] = [(outage, (lowest or 0.0) - _JUST_BELOW) for outage, _ in margins]
        name = "outage_margin" if self._required.outages else "loading_margin"
        self._required = replace(self._required, **{name: lowest})  # type: ignore[arg-type]
        return self._result(answer, afresh=True)

    def least_capacitors(self, buses: list[int], largest: float) -> _core.Schedule | None:
        return self._core.least_capacitors(buses, largest)

    def without_capacitors(self) -> Result:
        """The result when no capacitors were found to do."""
        best, margins = self._screening.best, self._screening.margins
        short = [k for k in np.argsort(best).tolist() if best[k] < margins[k][1] - _core.TOLERANCE]
        cause = "no capacitors at the candidate buses were found to meet the requirement"
        if self._job.control.stopped():
            cause, short = "the time limit came before a verified dispatch", []
        result = Result(
            **description(self._network),
            status="unreached",
            message=cause,
            notes=self._network.notes,
            _case=self._network.case,
        )
        return self._finished(self._unmet(result, best.tolist(), short, False))

    def _result(self, answer: _core.SecureAnswer, afresh: bool = False) -> Result:
        result = self._job.result(answer, bool(self._required))
        if (found := answer.dispatch) is None:
            return self._finished(
                self._unmet(result, answer.reached, answer.binding, answer.only_together)
            )
        schedule = _core.Schedule(found.voltage, found.outputs)
        with self._job.control.stage("screen"):
            records = self._screening.records(schedule, afresh)
            result = with_intact_margins(self._job, result, schedule, self._required.stress)
        load_mw, base = self._growing_load_mw(found.outputs), self._network.case.base_mva
        reached, traced_to, binding = answer.reached, answer.traced_to, set(answer.binding)
        prices = np.array(answer.prices or [math.nan] * len(reached)) / 100
        rows = {
            outage: {
                **records[k],
                "status": "binding" if k in binding else "met",
                "loading_margin": reached[k],
                "loading_margin_mw": reached[k] * load_mw,
                "at_least": reached[k] >= traced_to[k],
                "price": prices[k],
            }
            for k, (outage, _) in enumerate(self._screening.margins)
        }
        own = rows.pop((), {})
        worst = min(
            rows.values(), key=lambda row: (row["loading_margin"], row["at_least"]), default={}
        )
        unit = self._network.injectors
        shed = float((found.outputs.real - unit.pmin)[unit.is_load & np.isfinite(unit.pmin)].sum())
        result = replace(
            result,
            outage_margin=worst.get("loading_margin"),
            outage_margin_mw=worst.get("loading_margin_mw"),
            margin_price=float(prices.sum()) if answer.prices else None,
            stressed_vm_min=own.get("vm_min"),
            stressed_above_pmax_mw=own.get("above_pmax_mw"),
            shed_mw=round(shed * base, 4) if unit.is_load.any() else None,
        )
        if own and result.loading_margin is None:  # The curve has no nose, or time ran out.
            result = replace(
                result,
                loading_margin=own["loading_margin"],
                loading_margin_mw=own["loading_margin_mw"],
                notes=(
                    *result.notes,
                    "the intact grid's margin is at least that given: no nose was found",
                ),
            )
        return self._finished(self._with_table(result, rows, found.outputs))

    def _unmet(
        self, result: Result, best: list[float], blocking: list[int], together: bool
    ) -> Result:
        margins = self._screening.margins
        plain = self._job.dispatcher.plain_optimum
        outputs = self._network.injectors.output if plain is None else plain[1].outputs
        load_mw = self._growing_load_mw(outputs)
        rows: dict[Outage, Record] = {
            outage: {
                "status": "unmet"
                if k in blocking
                else "attainable"
                if best[k] >= target - _core.TOLERANCE
                else "unknown",
                "loading_margin": best[k] if best[k] > -math.inf else None,
                "loading_margin_mw": best[k] * load_mw if best[k] > -math.inf else None,
                "at_least": best[k] >= target,
            }
            for k, (outage, target) in enumerate(margins[: len(best)])
        }
        in_the_way = [(core_outage(self._network, margins[k][0]), best[k]) for k in blocking]
        message = result.message + _core.obstacles(self._network.grid, in_the_way, together)
        if left_out := [spelling(margins[k][0]) for k in blocking if margins[k][0]]:
            them = "them" if len(left_out) > 1 else "it"
            message += f"; --except-outages {','.join(left_out)} leaves {them} out"
        if (own := rows.pop((), {})).get("status") == "unmet":
            result = replace(
                result,
                loading_margin=own["loading_margin"],
                loading_margin_mw=own["loading_margin_mw"],
            )
        return self._with_table(replace(result, message=message), rows, outputs)

    def _growing_load_mw(self, outputs: Complexes) -> float:
        network = self._network
        return _core.growing_load(network.grid, outputs, self._stress) * network.case.base_mva

    def _with_table(self, result: Result, rows: dict[Outage, Record], outputs: Complexes) -> Result:
        if not self._required.outages:
            return result
        network = self._network
        for outage, kind in self._kinds.items():
            if kind == "islanded":
                buses = _core.cut_off_buses(network.grid, core_outage(network, outage))
                rows[outage] = cut_off(network, buses, outputs)
        records = [
            {
                "status": "unknown" if kind == "held" else kind,
                **_identity(network.case, outage),
                **rows.get(outage, {}),
            }
            for outage, kind in self._kinds.items()
        ]
        violations = violation_table(network.case, records, known=())
        return replace(result, outages=table_of(MarginTable, records), outage_violations=violations)

    def _finished(self, result: Result) -> Result:
        required = self._required
        return replace(
            result,
            loading_margin_required=required.loading_margin,
            outage_margin_required=required.outage_margin,
            **vars(required.stress),
            notes=(*result.notes, *required.notes),
            seconds=self._job.control.seconds(),
        )


def _identity(case: Case, outage: Outage) -> Record:
    one = identity(case, *outage[0]) if len(outage) == 1 else {"element": "several", "row": -1}
    return {"name": spelling(outage), "lost": label(outage, case), **one}
