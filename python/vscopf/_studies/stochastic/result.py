"""What `stochastic` returns."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from vscopf._plots.figure import Drawn, Figure
from vscopf._plots.stochastic import plot_stochastic
from vscopf._results.documents import Document
from vscopf._results.margins import margin_text
from vscopf._results.tables import BusTable, DcLineTable, GenTable, Table, table_of
from vscopf._results.text import Grid, Page, facts, formatted, given, grid, number, page
from vscopf._results.trials import Mean, Trial, comparison
from vscopf._support.arrays import Floats, Integers
from vscopf._support.errors import ResultError

_SHOWN = 15
_BOUNDS = {
    "joint": "the relaxation over all samples",
    "separate": "the mean of the samples' separate bounds",
}


@dataclass(frozen=True, eq=False)
class ScheduleTable(Table):
    """A row for each generator. At a slack bus, `pg_mw` and `share` only describe what it does."""

    bus: Integers
    pg_mw: Floats
    """At the mean net load."""
    share: Floats
    """Of the change in its island's net load."""
    vg: Floats
    """The set point, per unit."""
    qg_mvar: Floats
    """The mean. At a PQ bus it is the same in every sample."""
    fraction: Floats
    """Of its available output, where the samples give that, and otherwise NaN."""


@dataclass(frozen=True, eq=False, kw_only=True)
class SampleDispatch:
    """One sample. Without a schedule that serves all, the tables are None."""

    name: str
    weight: float
    status: Literal["verified", "infeasible", "unreached", "conflicting", "unknown"]
    """The second and third are those of `solve` on this sample alone."""
    message: str = ""
    load_mw: float
    cost: float | None = None
    separate_cost: float | None = None
    """Had this sample been known beforehand."""
    sigma_min: float | None = None
    loading_margin: float | None = None
    max_violation: float | None = None
    pd_mw: Floats = field(repr=False)
    """For each bus row, as is `qd_mvar`."""
    qd_mvar: Floats = field(repr=False)
    available_mw: dict[int, float] = field(default_factory=dict)
    """By the generator's row."""
    bus: BusTable | None = field(default=None, repr=False)
    gen: GenTable | None = field(default=None, repr=False)
    dcline: DcLineTable | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class SampleTable(Table):
    name: tuple[str, ...]
    weight: Floats
    status: tuple[str, ...]
    load_mw: Floats
    cost: Floats
    separate_cost: Floats
    sigma_min: Floats
    loading_margin: Floats
    message: tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Stochastic(Document, Drawn):
    """One schedule for many samples of the load, or why there is none: then `gen` is None."""

    _kind = "stochastic"

    case_name: str
    status: Literal["optimal", "feasible", "infeasible", "unreached"]
    message: str = ""
    cost: float | None = None
    """The weighted mean over the samples."""
    lower_bound: float | None = None
    gap: float | None = None
    bound: Literal["joint", "separate"] | None = None
    """The relaxation over all samples, or the mean of their separate bounds."""
    separate_cost: float | None = None
    """The mean cost, had each sample been known beforehand."""
    sigma_required: float | None = None
    opf_sigma: float | None = None
    """σ₁ of the mean load."""
    loading_margin_required: float | None = None
    reactive_limits: bool = True
    sink: tuple[int, ...] | None = None
    source: tuple[int, ...] | None = None
    voltage_band: float
    gen: ScheduleTable | None = None
    samples: tuple[SampleDispatch, ...]
    blocking: tuple[str, ...] = ()
    """The names of the samples that stand in the way."""
    constrained: tuple[str, ...] = ()
    """Of those that needed a stability constraint."""
    trial: Trial | None = None
    """Of this schedule, on samples that it has not seen."""
    mean_load_trial: Trial | None = None
    """The same for `mean_load_gen`: the schedule of the mean load alone, with shares by PMAX."""
    mean_load_gen: ScheduleTable | None = None
    cost_of_caution: Mean | None = None
    """What this schedule costs more than that, on the unseen samples that both serve."""
    pv_buses: tuple[int, ...] = ()
    fixed_voltages: dict[int, float] = field(default_factory=dict)
    cost_unit: str = "$/h"
    notes: tuple[str, ...] = ()
    seconds: dict[str, float] = field(default_factory=dict)

    @property
    def verified(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def sample_table(self) -> SampleTable:
        """The samples' single values, a row each."""
        return table_of(SampleTable, [vars(sample) for sample in self.samples])

    def _trials(self) -> dict[str, Trial]:
        trials = {"this schedule": self.trial, "for the mean load alone": self.mean_load_trial}
        return {name: trial for name, trial in trials.items() if trial is not None}

    def _figure(self) -> Figure:
        if not self.verified:
            raise ResultError("no schedule was found, so there is nothing to draw")
        table = self.sample_table
        seen = table.load_mw, table.cost, table.sigma_min
        return plot_stochastic(
            self.case_name, seen, self._trials(), self.sigma_required, self.cost_unit
        )

    def _page(self) -> Page:
        unit, table = self.cost_unit, self.sample_table
        bound = None
        if self.lower_bound is not None and self.bound is not None:
            bound = f"{self.lower_bound:.4f} {unit} ({_BOUNDS[self.bound]})"
        needing = f", of which {len(self.constrained)} needed a stability constraint"
        lowest = {
            name: float(np.nanmin(table[name])) if not np.isnan(table[name]).all() else None
            for name in ("sigma_min", "loading_margin")
        }
        rows = [
            ("case", self.case_name),
            ("status", self.status + (f": {self.message}" if self.message else "")),
            ("samples", f"{len(table)}{needing * bool(self.constrained)}"),
            ("mean cost", number(self.cost, ".4f", unit)),
            ("lower bound", bound),
            ("gap", None if self.gap is None else f"{100 * self.gap:.4f} %"),
            ("if each were foreseen", given(self.separate_cost, ".4f", unit)),
            ("sigma required", given(self.sigma_required)),
            ("sigma_min, lowest", number(lowest["sigma_min"]) if self.verified else None),
            ("loading margin required", margin_text(self.loading_margin_required, None)),
            ("loading margin, lowest", margin_text(lowest["loading_margin"], None)),
            ("voltage band", f"{self.voltage_band:g} pu"),
            ("time", number(self.seconds.get("total"), ".2f", "s")),
        ]
        caution = None
        if self.cost_of_caution is not None:
            extra = self.cost_of_caution
            amount, way = (
                replace(extra, value=abs(extra.value)),
                "less" if extra.value < 0 else "more",
            )
            caution = f"where both are verified, this schedule costs {amount} {unit} {way}"
        trials = comparison(self._trials(), unit) if self.trial else None
        return page(
            facts(rows), self._obstacles(), trials, caution, self._schedule(), notes=self.notes
        )

    def _obstacles(self) -> Grid | None:
        if not (found := [sample for sample in self.samples if sample.name in self.blocking]):
            return None
        columns = {
            "sample": [sample.name for sample in found],
            "load (MW)": [sample.load_mw for sample in found],
            "status": [sample.status for sample in found],
            "cause": [sample.message for sample in found],
        }
        return grid(columns, _SHOWN, "samples in the way", "--csv, or .sample_table")

    def _schedule(self) -> Grid | None:
        if (gen := self.gen) is None:
            return None
        order = np.arange(len(gen))
        if len(gen) > _SHOWN:
            order = np.lexsort((-gen.pg_mw, -gen.share.round(4), np.isnan(gen.fraction)))
        columns = {
            "gen": order + 1,
            "bus": gen.bus[order],
            "Pg (MW)": gen.pg_mw[order],
            "share (%)": 100 * gen.share[order],
            "Vg (pu)": formatted(gen.vg[order], ".4f"),
        }
        if not np.isnan(gen.fraction).all():
            columns["of available (%)"] = formatted(100 * gen.fraction[order], ".2f")
        title = "schedule" + ", largest shares first" * (len(gen) > _SHOWN)
        return grid(columns, _SHOWN, title, "--json, or .gen")

    def __repr__(self) -> str:
        values = f"{len(self.samples)} samples, mean cost {number(self.cost, '.8g')}"
        return f"<Stochastic {self.case_name}: {self.status}, {values}>"
