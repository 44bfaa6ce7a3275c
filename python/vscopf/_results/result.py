"""What `solve`, `max_sigma` and `relax` return."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from vscopf._case.case import Case
from vscopf._grid.limits import Limit
from vscopf._results.documents import Document, read_document
from vscopf._results.margins import MarginTable, margin_text, outage_counts, outage_sections
from vscopf._results.solved_case import solved_case
from vscopf._results.study_tables import ViolationTable
from vscopf._results.tables import BranchTable, BusTable, DcLineTable, GenTable, Table
from vscopf._results.text import Block, Page, facts, grid, number, page
from vscopf._support.arrays import Complexes, Floats
from vscopf._support.errors import ResultError
from vscopf._support.files import PathLike, make_folder, refuse_input
from vscopf._support.options import PENALTY_TOLERANCE


class WithDispatch(Document):
    """Short names for the columns of a bus and a generator table."""

    bus: BusTable | None
    gen: GenTable | None

    @property
    def voltage(self) -> Complexes | None:
        """Complex, per unit, for each bus row."""
        return None if self.bus is None else self.bus.voltage()

    @property
    def pg_mw(self) -> Floats | None:
        return None if self.gen is None else self.gen.pg_mw

    @property
    def qg_mvar(self) -> Floats | None:
        return None if self.gen is None else self.gen.qg_mvar


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _OperatingPoint(WithDispatch):
    case_name: str
    sigma_required: float | None = None
    """σ_c, or None if there is no stability constraint."""
    sigma_min: float | None = None
    """The true σ_min at the voltages."""
    lower_bound: float | None = None
    """Checked, in $/h: no dispatch that holds σ_c costs less."""
    solver: str | None = None
    """The conic solver behind the bound or the proof."""
    pv_buses: tuple[int, ...] = ()
    fixed_voltages: dict[int, float] = field(default_factory=dict)
    cost_unit: str = "$/h"
    """"MW" if the case has no costs and losses were minimised."""
    bus: BusTable | None = None
    gen: GenTable | None = None
    notes: tuple[str, ...] = ()
    seconds: dict[str, float] = field(default_factory=dict)

    def to_csv(self, folder: PathLike) -> None:
        """Write each table that has rows to `folder`, as bus.csv, gen.csv and so on."""
        tables = {name: t for name, t in vars(self).items() if isinstance(t, Table) and len(t)}
        if not tables:
            raise ResultError("the result has no dispatch, and so no tables")
        make_folder(folder)
        for name, table in tables.items():
            table.to_csv(Path(folder, f"{name}.csv"))

    def _report(self, *rows: tuple[str, str | None], sections: Sequence[Block] = ()) -> Page:
        table = None
        if (gen := self.gen) is not None:
            columns = {"bus": gen.bus, "Pg (MW)": gen.pg_mw, "Qg (MVAr)": gen.qg_mvar}
            table = grid({"gen": range(1, len(gen) + 1), **columns})
        time = ("time", number(self.seconds.get("total"), ".2f", "s"))
        return page(
            facts([("case", self.case_name), *rows, time]), *sections, table, notes=self.notes
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(_OperatingPoint):
    """A verified dispatch with its bound, or why there is none: then the tables are None."""

    _kind = "solve"

    status: Literal["optimal", "feasible", "infeasible", "unreached"]
    message: str = ""
    cost: float | None = None
    gap: float | None = None
    """(cost − lower_bound) / |cost|."""
    bound: Literal["plain", "capped", "lmi", "tight"] | None = None
    """The relaxation behind the bound or the proof."""
    local_solver: Literal["native", "ipopt"] | None = None
    """The one whose point is the dispatch."""
    opf_cost: float | None = None
    """Of the plain OPF."""
    opf_sigma: float | None = None
    """σ₁: σ_min at the plain OPF's solution."""
    stability_cost: float | None = None
    """cost − opf_cost."""
    sigma_price: float | None = None
    """d cost / d σ_c, in $/h per unit of σ."""
    max_violation: float | None = None
    """The largest power mismatch or excess over a limit, per unit."""
    binding: tuple[Limit, ...] = ()
    branch: BranchTable | None = None
    dcline: DcLineTable | None = None
    loading_margin_required: float | None = None
    loading_margin: float | None = None
    """λ of the intact grid, as traced. It is given where σ_min or a margin was required."""
    loading_margin_mw: float | None = None
    opf_loading_margin: float | None = None
    opf_loading_margin_mw: float | None = None
    outage_margin_required: float | None = None
    outage_margin: float | None = None
    """The lowest λ after a listed outage that is held."""
    outage_margin_mw: float | None = None
    margin_price: float | None = None
    """Of one more per cent on every required margin, in $/h."""
    stressed_vm_min: float | None = None
    """Of the intact grid at its required margin, as is `stressed_above_pmax_mw`."""
    stressed_above_pmax_mw: float | None = None
    shed_mw: float | None = None
    """Dispatchable load that is not served, if the case has any."""
    added_mvar: float | None = None
    """By `reinforce`, in all."""
    outages: MarginTable | None = None
    outage_violations: ViolationTable | None = None
    reactive_limits: bool | None = None
    """With `pickup`, `sink` and `source`: what the margins mean."""
    pickup: str | None = None
    sink: tuple[int, ...] | None = None
    source: tuple[int, ...] | None = None
    sigma_ceiling: float | None = None
    """From `max_sigma` with the tight bound: a σ_min that no dispatch reaches."""
    _case: Case | None = None

    @property
    def verified(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def _holds_margins(self) -> bool:
        return self.loading_margin_required is not None or self.outage_margin_required is not None

    def to_case(self, case: Case | None = None) -> Case:
        """The case with this dispatch in it. A result read from JSON must be given its case."""
        case = case or self._case
        if self.bus is None or self.gen is None or self.branch is None or self.dcline is None:
            raise ResultError(f"the result is {self.status}, and has no dispatch")
        if case is None:
            raise ResultError("a result read from JSON does not hold its case; pass that in")
        return solved_case(case, self.bus, self.gen, self.branch, self.dcline)

    def save(self, path: PathLike, *, overwrite_input: bool = False) -> None:
        """Write the result as `.json`, or the solved case as `.m` or `.mat`."""
        if Path(path).suffix.lower() != ".json":
            self.to_case().save(path, overwrite_input=overwrite_input)
            return
        if self._case is not None and not overwrite_input:
            refuse_input(path, self._case.source)
        self.to_json(path)

    def _page(self) -> Page:
        unit = self.cost_unit
        constrained = self.verified and (self.sigma_required is not None or self._holds_margins)
        binding = Counter(limit.kind for limit in self.binding)
        source = f" ({self.bound} relaxation, {self.solver})"
        bound = None if self.lower_bound is None else number(self.lower_bound, ".4f", unit) + source
        return self._report(
            ("status", self.status + (f": {self.message}" if self.message else "")),
            ("cost", number(self.cost, ".4f", unit)),
            ("lower bound", bound or ("none" if self.verified else None)),
            ("gap", None if self.gap is None else f"{100 * self.gap:.4f} %"),
            ("sigma_min before", number(self.opf_sigma) if self.opf_sigma is not None else None),
            (
                "sigma required",
                None if self.sigma_required is None else number(self.sigma_required),
            ),
            (
                "sigma_min after" if self.verified else "best sigma_min",
                None if self._holds_margins and self.sigma_min is None else number(self.sigma_min),
            ),
            (
                "proved out of reach",
                None if self.sigma_ceiling is None else f"sigma_min >= {self.sigma_ceiling:.6g}",
            ),
            *self._margin_facts(),
            (
                "cost of stability",
                number(self.stability_cost, ".4f", unit) if constrained else None,
            ),
            ("price of sigma", number(self.sigma_price, ".6g", unit) if self.sigma_price else None),
            (
                "price of margin",
                None
                if self.margin_price is None
                else f"{self.margin_price:.2f} {unit} for each further per cent",
            ),
            ("binding limits", ", ".join(f"{n} {kind}" for kind, n in binding.items()) or None),
            sections=[
                *self._capacitors(),
                *(outage_sections(self.outages, unit) if self.outages else ()),
            ],
        )

    def _margin_facts(self) -> list[tuple[str, str | None]]:
        intact, after = self.loading_margin_required, self.outage_margin_required
        stressed = None
        if self.stressed_vm_min is not None:
            excess = f"{self.stressed_above_pmax_mw:.1f} MW above PMAX"
            stressed = f"lowest voltage {self.stressed_vm_min:.4f} pu, {excess}"
        return [
            (
                "loading margin before",
                margin_text(self.opf_loading_margin, self.opf_loading_margin_mw),
            ),
            ("loading margin required", margin_text(intact, None)),
            (
                f"loading margin {'after' if self.verified else 'at best'}",
                margin_text(self.loading_margin, self.loading_margin_mw),
            ),
            ("at the required margin", stressed),
            ("outages", outage_counts(self.outages) if self.outages else None),
            ("outage margin required", margin_text(after, None)),
            ("outage margin, worst", margin_text(self.outage_margin, self.outage_margin_mw)),
            ("load shed", f"{self.shed_mw:.2f} MW of dispatchable load" if self.shed_mw else None),
            (
                "capacitors added",
                None if self.added_mvar is None else f"{self.added_mvar:.2f} MVAr",
            ),
        ]

    def _capacitors(self) -> list[Block]:
        if self.bus is None or self.bus.added_mvar is None or not self.added_mvar:
            return []
        added = self.bus.added_mvar
        return [grid({"capacitor at bus": self.bus.id[added > 0], "MVAr": added[added > 0]})]

    def __repr__(self) -> str:
        values = f"cost {number(self.cost, '.8g')}, sigma_min {number(self.sigma_min)}"
        return f"<Result {self.case_name}: {self.status}, {values}>"


@dataclass(frozen=True, eq=False)
class History(Table):
    """The native solver's iterations in the last round, in the unit of the cost."""

    primal_objective: Floats
    dual_objective: Floats
    duality_gap: Floats


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Relaxation(_OperatingPoint):
    """The optimum of the SDP and the voltage recovered from it. This is not a verified dispatch."""

    _kind = "relax"

    status: Literal["solved", "inaccurate", "infeasible"]
    objective: float | None = None
    lmi_sigma: float | None = None
    """√λ_min(U(W)): what the LMI takes σ_min to be."""
    eigenvalues: Floats | None = None
    eigenvalue_ratio: float | None = None
    mismatch_mva: float | None = None
    """The largest power mismatch at the recovered voltage."""
    rounds: int = 0
    iterations: int = 0
    """Of the last round."""
    history: History | None = None
    penalised_objective: float | None = None
    """With a rank penalty: the last objective, which is no bound. `objective` has no penalty."""
    penalised_cost: float | None = None
    """The cost of that point, which the voltages, outputs and eigenvalues then describe."""
    penalty_rounds: int = 0

    def _page(self) -> Page:
        required, true = self.sigma_required, self.sigma_min
        slack = PENALTY_TOLERANCE if self.penalty_rounds else 0
        short = required is not None and true is not None and true < required * (1 - slack)
        return self._report(
            ("status", f"{self.status} ({self.solver}, rounds: {self.rounds})"),
            ("objective", number(self.objective, ".4f", self.cost_unit)),
            ("lower bound", number(self.lower_bound, ".4f", self.cost_unit)),
            *self._penalty_rows(),
            ("eigenvalue ratio", number(self.eigenvalue_ratio, ".3g")),
            ("power mismatch", number(self.mismatch_mva, ".3g", "MVA")),
            ("sigma required", number(required)),
            ("true sigma_min", number(true) + short * " (below what is required: use solve)"),
        )

    def _penalty_rows(self) -> list[tuple[str, str]]:
        if not self.penalty_rounds:
            return []
        penalised = number(self.penalised_objective, ".4f", self.cost_unit)
        return [
            ("penalised objective", f"{penalised} (no bound; rounds: {self.penalty_rounds})"),
            ("cost at its point", number(self.penalised_cost, ".4f", self.cost_unit)),
        ]

    def __repr__(self) -> str:
        objective = number(self.objective, ".8g")
        sigmas = f"true sigma_min {number(self.sigma_min)} for {number(self.sigma_required)}"
        return f"<Relaxation {self.case_name}: {self.status}, objective {objective}, {sigmas}>"


def load_result(source: PathLike | Mapping[str, Any]) -> Result | Relaxation:
    """Read the JSON of `solve`, `max_sigma` or `relax`, from a file or already parsed."""
    result: Result | Relaxation = read_document(source, Result, Relaxation)
    return result
