"""Every single outage of a branch or generator, for one dispatch."""

from collections import Counter
from concurrent.futures import Executor
from dataclasses import dataclass, fields, replace
from functools import partial

import numpy as np

from vscopf import _core
from vscopf._arrays import Complexes, Flags, Floats, Integers
from vscopf._case.case import Case
from vscopf._case.load import CaseSource
from vscopf._files import PathLike
from vscopf._network import InjectorKind, Network, PvChoice
from vscopf._plots.studies import plot_contingencies
from vscopf._results.documents import Document
from vscopf._results.result import Result
from vscopf._results.tables import Table
from vscopf._results.text import facts, grid, paragraphs
from vscopf._studies.journal import Record
from vscopf._studies.power_flow import (
    PowerFlow,
    described_flow,
    dispatched_network,
    flow_options,
    limit_text,
    operating_violations,
)
from vscopf._studies.records import formatted, table_of
from vscopf._studies.revisions import outage_revision
from vscopf._studies.runner import Runner, Study
from vscopf._studies.workers import Host, Work
from vscopf._verification import Limit, holds_margin

_WORST_FIRST = ("failed", "diverged", "islanded", "solved")
_SHOWN = 15
_MOST_ITERATIONS = 10  # MATPOWER's limit. From the intact grid's voltages, a few are enough.


@dataclass(frozen=True, eq=False)
class OutageTable(Table):
    element: tuple[str, ...]
    """"branch" or "gen"."""
    row: Integers
    from_bus: Integers
    to_bus: Integers
    """A generator's bus is both."""
    status: tuple[str, ...]
    """"solved", "islanded", "diverged", or "failed" if the computation itself broke."""
    sigma_min: Floats
    vm_min: Floats
    violations: Integers
    new_violations: Integers
    cut_off_buses: Integers
    cut_off_load_mw: Floats
    cut_off_gen_mw: Floats
    message: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class ViolationTable(Table):
    """The fields of `Limit`, for the outage in row `outage` of the outage table."""

    outage: Integers
    kind: tuple[str, ...]
    table: tuple[str, ...]
    row: Integers
    bus: Integers
    value: Floats
    limit: Floats
    new: Flags
    """Whether the limit holds before the outage."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Contingencies(Document):
    """Outages, worst first. There are none if the intact grid's power flow did not converge."""

    _kind = "contingency"

    case_name: str
    sigma_required: float | None
    intact: PowerFlow
    outages: OutageTable
    violations: ViolationTable

    def plot(self, path: PathLike) -> None:
        """Draw σ_min after each outage to a .png, .svg or .pdf file."""
        plot_contingencies(self, path)

    def _labels(self) -> list[str]:
        table = self.outages
        return [
            f"{element} {row + 1} ({f'bus {start}' if element == 'gen' else f'{start}-{end}'})"
            for element, row, start, end in zip(
                table.element, table.row, table.from_bus, table.to_bus, strict=True
            )
        ]

    def summary(self) -> str:
        if not self.intact.converged:
            return self.intact.summary()
        table, status = self.outages, np.array(self.outages.status)
        counts = ", ".join(f"{n} {name}" for name, n in Counter(table.status).items())
        rows = [*self.intact._facts(), ("outages", f"{len(table)}: {counts}")]
        rows.append(("with new violations", str(np.count_nonzero(table.new_violations))))
        if (required := self.sigma_required) is not None:
            short = sum(not holds_margin(s, required) for s in table.sigma_min[status == "solved"])
            rows.append((f"below sigma {required:.6g}", str(short)))
        labels = self._labels()
        sections: dict[str, dict[str, object]] = {
            "failed": {"cause": table.message},
            "diverged": {},
            "islanded": {
                "buses cut off": table.cut_off_buses,
                "load (MW)": table.cut_off_load_mw,
                "generation (MW)": table.cut_off_gen_mw,
            },
            "solved": {
                "sigma_min": formatted(table.sigma_min, ".6f"),
                "lowest |V|": formatted(table.vm_min, ".4f"),
                "violations": table.violations,
                "new": table.new_violations,
                "worst new": [message or "-" for message in table.message],
            },
        }
        grids = [
            grid(
                {h: np.array(c)[status == name] for h, c in {name: labels, **more}.items()}, _SHOWN
            )
            for name, more in sections.items()
            if name in table.status
        ]
        return paragraphs(facts(rows), *grids, notes=self.intact.notes)

    def __repr__(self) -> str:
        return f"<Contingencies {self.case_name}: {len(self.outages)} outages>"


def contingency(
    case: CaseSource | Result,
    *,
    pv: PvChoice | None = None,
    reactive_limits: bool = False,
    executor: Executor | None = None,
    workers: int | None = None,
    resume: PathLike | None = None,
    progress: bool | None = None,
) -> Contingencies:
    """Take out each branch and generator in turn, and report σ_min and the violated limits.

    Set points stay, and the slack takes up the difference. `case`, `pv` and `reactive_limits` are
    as in `power_flow`; the other arguments are as in `sweep`.
    """
    network, options = dispatched_network(case, pv), flow_options(reactive_limits)
    flow = _core.solve_flow(network.grid, options)
    intact = described_flow(network, flow, options)
    problem = (network.pv_buses, network.fixed_voltages, options.reactive_limits)
    start = partial(_outage_work, network.case, *problem, flow.voltage)
    revision = outage_revision(network)
    study = Study("contingency", network.case, {"problem": problem}, revision, start, 32, True)
    runner = Runner(study, executor, workers, resume, progress)

    elements = _elements(network) if flow.converged else []
    found = runner.run({f"{e['element']} {e['row']}": (e["element"], e["index"]) for e in elements})
    records = sorted(({**e, **r} for e, r in zip(elements, found, strict=True)), key=_severity)
    known = {(limit.kind, limit.table, limit.row, limit.bus) for limit in intact.violations}
    names = [field.name for field in fields(ViolationTable)]
    violations: list[Record] = []
    for outage, record in enumerate(records):
        limits = record.get("limits", [])
        new = [tuple(limit[:4]) not in known for limit in limits]
        record.update(violations=len(limits), new_violations=sum(new))
        if any(new):
            record["message"] = limit_text(Limit(*limits[new.index(True)]))
        violations += (
            dict(zip(names, (outage, *limit, is_new), strict=True))
            for limit, is_new in zip(limits, new, strict=True)
        )
    return Contingencies(
        case_name=network.case.name,
        sigma_required=case.sigma_required if isinstance(case, Result) else None,
        intact=replace(intact, notes=(*intact.notes, *runner.notes)),
        outages=table_of(OutageTable, records),
        violations=table_of(ViolationTable, violations),
    )


def _elements(network: Network) -> list[Record]:
    bus, branch, unit = network.buses.id, network.branches, network.injectors
    gens = np.flatnonzero(unit.kind == InjectorKind.GENERATOR)
    groups = (
        ("branch", range(len(branch.row)), branch.row, branch.start, branch.end),
        ("gen", gens.tolist(), unit.row, unit.bus, unit.bus),
    )
    return [
        {"element": name, "index": k, "row": row[k], "from_bus": bus[a[k]], "to_bus": bus[b[k]]}
        for name, indices, row, a, b in groups
        for k in indices
    ]


def _severity(record: Record) -> tuple[float, ...]:
    return (
        _WORST_FIRST.index(record["status"]),
        -record.get("cut_off_load_mw", 0),
        -record.get("cut_off_gen_mw", 0),
        record.get("sigma_min") or 0,
    )


def _outage_work(
    case: Case,
    pv: tuple[int, ...],
    fixed_voltages: dict[int, float],
    reactive_limits: bool,
    voltage: Complexes,
    host: Host,
) -> Work:
    network, options = Network(case, pv, fixed_voltages, warn=False), flow_options(reactive_limits)
    options.max_iterations = _MOST_ITERATIONS
    supplied = voltage * np.conj(network.admittance @ voltage) + network.buses.load

    def work(item: tuple[str, int]) -> Record:
        element, index = item
        without = _core.without_branch if element == "branch" else _core.without_injector
        outage = without(network.grid, index, voltage, options)
        if buses := outage.cut_off:
            return {
                "status": "islanded",
                "cut_off_buses": len(buses),
                "cut_off_load_mw": network.buses.load[buses].real.sum() * case.base_mva,
                "cut_off_gen_mw": round(supplied[buses].real.sum() * case.base_mva, 5),
            }
        if not outage.flow.converged:
            return {"status": "diverged"}
        lost = (
            element,
            (network.branches if element == "branch" else network.injectors).row[index],
        )
        limits = operating_violations(network, outage.flow)
        return {
            "status": "solved",
            "sigma_min": outage.sigma_min,
            "vm_min": np.abs(outage.flow.voltage).min(),
            "limits": [
                [*vars(limit).values()] for limit in limits if (limit.table, limit.row) != lost
            ],
        }

    return work
