"""What `contingency` returns."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from vscopf._arrays import Flags, Floats, Integers
from vscopf._files import PathLike
from vscopf._plots.studies import plot_contingencies
from vscopf._results.documents import Document
from vscopf._results.tables import Table
from vscopf._results.text import facts, grid, paragraphs
from vscopf._studies.power_flow import PowerFlow
from vscopf._studies.records import formatted
from vscopf._verification import holds_margin

_SHOWN = 15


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
    loading_margin: Floats
    """λ at the nose after the outage; negative if today's load has no power flow."""
    loading_margin_mw: Floats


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
    """The outages. There are none if the intact grid's power flow did not converge."""

    _kind = "contingency"

    case_name: str
    sigma_required: float | None
    intact: PowerFlow
    outages: OutageTable
    violations: ViolationTable

    def plot(self, path: PathLike) -> None:
        """Draw the loading margin and σ_min after each outage to a .png, .svg or .pdf file."""
        plot_contingencies(self, path)

    def _labels(self) -> list[str]:
        table = self.outages
        return [
            f"{element} {row + 1} ({f'bus {start}' if element == 'gen' else f'{start}-{end}'})"
            for element, row, start, end in zip(
                table.element, table.row, table.from_bus, table.to_bus, strict=True
            )
        ]

    def _lowest_margin_first(self) -> Integers:
        """Rows of the table; those with no margin come last, in its order."""
        return np.argsort(self.outages.loading_margin, kind="stable")

    def summary(self) -> str:
        if not self.intact.converged:
            return self.intact.summary()
        table, labels, order = self.outages, self._labels(), self._lowest_margin_first()
        status, traced = np.array(table.status), not np.isnan(table.loading_margin).all()
        counts = ", ".join(f"{n} {name}" for name, n in Counter(table.status).items())
        rows = [*self.intact._facts(), ("outages", f"{len(table)}: {counts}")]
        margins: dict[str, object] = {}
        if traced:
            share, mw = 100 * table.loading_margin, table.loading_margin_mw
            margins = {"margin (%)": formatted(share, ".2f"), "(MW)": formatted(mw, ".1f")}
            worst = order[0]
            lowest = f"{share[worst]:.2f} % ({mw[worst]:.1f} MW), after losing {labels[worst]}"
            rows.append(("lowest loading margin", lowest))
        rows.append(("with new violations", str(np.count_nonzero(table.new_violations))))
        if (required := self.sigma_required) is not None:
            short = sum(not holds_margin(s, required) for s in table.sigma_min[status == "solved"])
            rows.append((f"below sigma {required:.6g}", str(short)))
        sections: dict[str, dict[str, object]] = {
            "failed": {"cause": table.message},
            "diverged": margins,
            "solved": {
                **margins,
                "sigma_min": formatted(table.sigma_min, ".6f"),
                "lowest |V|": formatted(table.vm_min, ".4f"),
                "violations": table.violations,
                "new": table.new_violations,
                "worst new": [message or "-" for message in table.message],
            },
            "islanded": {
                "buses cut off": table.cut_off_buses,
                "load (MW)": table.cut_off_load_mw,
                "generation (MW)": table.cut_off_gen_mw,
            },
        }
        grids = []
        for name, more in sections.items():
            if len(shown := order[status[order] == name]):
                columns = {name: labels, **more}
                grids.append(grid({h: np.array(c)[shown] for h, c in columns.items()}, _SHOWN))
        return paragraphs(facts(rows), *grids, notes=self.intact.notes)

    def __repr__(self) -> str:
        return f"<Contingencies {self.case_name}: {len(self.outages)} outages>"
