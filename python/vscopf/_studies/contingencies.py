"""What `contingency` returns."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from vscopf._grid.limits import holds_sigma
from vscopf._plots.figure import Drawn, Figure
from vscopf._plots.studies import plot_contingencies
from vscopf._results.documents import Document
from vscopf._results.study_tables import OutageTable, ViolationTable, outage_labels
from vscopf._results.text import Page, facts, formatted, grid, page
from vscopf._studies.power_flow import PowerFlow
from vscopf._support.errors import ResultError

_SHOWN = 15


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Contingencies(Document, Drawn):
    """The outages. There are none if the intact grid's power flow did not converge."""

    _kind = "contingency"

    case_name: str
    sigma_required: float | None
    intact: PowerFlow
    outages: OutageTable
    violations: ViolationTable
    pickup: str | None = None
    sink: tuple[int, ...] | None = None
    source: tuple[int, ...] | None = None

    def _figure(self) -> Figure:
        if not self.intact.converged:
            raise ResultError("the power flow did not converge, so there is nothing to draw")
        levels = {"intact grid": self.intact.sigma_min, "required": self.sigma_required}
        return plot_contingencies(self.case_name, self.outages, outage_labels(self.outages), levels)

    def _page(self) -> Page:
        if not self.intact.converged:
            return self.intact._page()
        table, labels, order = (
            self.outages,
            outage_labels(self.outages),
            np.argsort(self.outages.loading_margin, kind="stable"),
        )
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
            short = sum(not holds_sigma(s, required) for s in table.sigma_min[status == "solved"])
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
                columns = {heading: np.array(c)[shown] for heading, c in columns.items()}
                grids.append(grid(columns, _SHOWN, rest="--csv, or .outages"))
        return page(facts(rows), *grids, notes=self.intact.notes)

    def __repr__(self) -> str:
        return f"<Contingencies {self.case_name}: {len(self.outages)} outages>"
