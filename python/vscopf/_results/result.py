"""What `solve`, `max_sigma` and `relax` return."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from vscopf._case.case import Case
from vscopf._case.columns import Gen
from vscopf._case.labels import row_label
from vscopf._case.pandapower.net import case_and_bus_numbers, is_pandapower_net
from vscopf._case.pandapower.solved_net import EDITED, solved_net
from vscopf._grid.limits import Limit
from vscopf._plots.dispatch import plot_dispatch
from vscopf._plots.figure import Drawn, Figure
from vscopf._results.dispatch_page import dispatch_page, gen_grid
from vscopf._results.documents import Document
from vscopf._results.margins import MarginTable
from vscopf._results.redispatch import BindingTable, RedispatchTable, binding_table
from vscopf._results.remedy import Remedy
from vscopf._results.solved_case import solved_case
from vscopf._results.study_tables import ViolationTable
from vscopf._results.tables import BranchTable, BusTable, DcLineTable, GenTable, Table
from vscopf._results.text import Page, facts, number, page
from vscopf._support.arrays import Complexes, Floats
from vscopf._support.errors import OptionError, ResultError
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

    def _element(self, limit: Limit) -> str:
        table = None if limit.table == "bus" else getattr(self, limit.table, None)
        if isinstance(table, GenTable):
            return table._label(limit.row)
        if isinstance(table, BranchTable | DcLineTable):
            return table._label(limit.table, limit.row)
        return row_label(limit.table, limit.row, [limit.bus])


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

    def _tables(self) -> dict[str, Table]:
        return {name: table for name, table in vars(self).items() if isinstance(table, Table)}

    def to_csv(self, folder: PathLike) -> None:
        """Write each table that has rows to `folder`, as bus.csv, gen.csv and so on."""
        tables = {name: table for name, table in self._tables().items() if len(table)}
        if not tables:
            raise ResultError("the result has no dispatch, and so no tables")
        make_folder(folder)
        for name, table in tables.items():
            table.to_csv(Path(folder, f"{name}.csv"))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(_OperatingPoint, Drawn):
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
    redispatch: RedispatchTable | None = None
    """From the plain OPF, if σ_min or a loading margin was required."""
    remedy: Remedy | None = None
    """Without a dispatch: the limits whose easing gives one, if any were found."""
    _case: Case | None = None

    @property
    def verified(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def _holds_margins(self) -> bool:
        return self.loading_margin_required is not None or self.outage_margin_required is not None

    @property
    def _is_constrained(self) -> bool:
        return self.sigma_required is not None or self._holds_margins

    @property
    def binding_table(self) -> BindingTable:
        """`binding` with each limit's price, the dearest first."""
        tables = {name: getattr(self, name) for name in ("bus", "gen", "branch", "dcline")}
        return binding_table(self.binding, tables, self._element)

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

    def to_pandapower(self, net: Any) -> Any:
        """A copy of the net that was solved, with this dispatch as its set points.

        Its `res_` tables are from `runpp`, and are checked against this result.
        """
        if not is_pandapower_net(net):
            raise OptionError(f"net must be a pandapower net, not {type(net).__name__}")
        case, bus_numbers = case_and_bus_numbers(net)
        solved = self.to_case(case)
        if self._case is not None:
            changed = self._case.gen[:, Gen.GEN_STATUS] != solved.gen[:, Gen.GEN_STATUS]
            for row in changed.nonzero()[0].tolist():
                raise ResultError(f"{solved._label('gen', row)} was switched off; {EDITED}")
        added_mvar = None if self.bus is None else self.bus.added_mvar
        return solved_net(net, solved, bus_numbers, added_mvar, self.cost)

    def _tables(self) -> dict[str, Table]:
        return super()._tables() | {"binding": self.binding_table}

    def _page(self) -> Page:
        return dispatch_page(self)

    def _figure(self) -> Figure:
        if self.bus is None or self.gen is None:
            raise ResultError("there is no dispatch, so there is nothing to draw")
        return plot_dispatch(self.case_name, self.bus, self.gen, self.redispatch)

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
        rows = [
            ("case", self.case_name),
            ("status", f"{self.status} ({self.solver}, rounds: {self.rounds})"),
            ("objective", number(self.objective, ".4f", self.cost_unit)),
            ("lower bound", number(self.lower_bound, ".4f", self.cost_unit)),
            *self._penalty_rows(),
            ("eigenvalue ratio", number(self.eigenvalue_ratio, ".3g")),
            ("power mismatch", number(self.mismatch_mva, ".3g", "MVA")),
            ("sigma required", number(required)),
            ("true sigma_min", number(true) + short * " (below what is required: use solve)"),
            ("time", number(self.seconds.get("total"), ".2f", "s")),
        ]
        return page(facts(rows), gen_grid(self.gen), notes=self.notes)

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
