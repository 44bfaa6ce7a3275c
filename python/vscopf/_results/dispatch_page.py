"""What a `Result` shows."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vscopf._results.margins import margin_text, outage_counts, outage_sections
from vscopf._results.redispatch import binding_grid, redispatch_blocks
from vscopf._results.tables import GenTable
from vscopf._results.text import Block, Facts, Grid, Page, facts, given, grid, number, page

if TYPE_CHECKING:
    from vscopf._results.result import Result

Rows = list[tuple[str, str | None]]

_ALL_GENS, _SHOWN = 20, 10


def dispatch_page(result: Result) -> Page:
    outages = outage_sections(result.outages, result.cost_unit) if result.outages else ()
    return page(
        main_facts(result),
        *what_to_do(result),
        *outages,
        binding_grid(result.binding_table, result.cost_unit),
        gen_grid(result.gen),
        notes=result.notes,
    )


def main_facts(result: Result) -> Facts:
    message = result.message.removesuffix(f"; {result.remedy}")
    remedy = None
    if result.remedy is not None:
        cost = number(result.remedy.cost, ".4f", result.cost_unit)
        remedy = f"{result.remedy}; a verified dispatch then costs {cost}"
    from_net = result.bus is not None and result.bus.net_index is not None
    return facts(
        [
            ("case", result.case_name),
            ("status", result.status + (f": {message}" if message else "")),
            ("remedy", remedy),
            *_costs(result),
            *_sigmas(result),
            *_margins(result),
            *_prices(result),
            ("bus numbers", "pandapower's index + 1" if from_net else None),
            ("time", number(result.seconds.get("total"), ".2f", "s")),
        ]
    )


def what_to_do(result: Result) -> list[Block]:
    blocks: list[Block | None] = [result.remedy._grid() if result.remedy else None]
    if result.added_mvar and result.bus is not None and result.bus.added_mvar is not None:
        added = result.bus.added_mvar
        rows = np.argsort(-added, kind="stable")[: np.count_nonzero(added)]
        sizes = {"capacitor at bus": result.bus.id[rows], "MVAr": added[rows]}
        blocks.append(grid(sizes, _ALL_GENS, rest="--csv, or .bus"))
    if result.redispatch:
        plain = "the plain OPF" + " with the capacitors" * bool(result.added_mvar)
        blocks += redispatch_blocks(result.redispatch, plain)
    return list(filter(None, blocks))


def gen_grid(gen: GenTable | None) -> Grid | None:
    if gen is None:
        return None
    cut = len(gen) > _ALL_GENS
    order = np.argsort(-np.abs(gen.pg_mw), kind="stable") if cut else np.arange(len(gen))
    columns = {
        "output of": [gen._label(row) for row in order.tolist()],
        "Pg (MW)": gen.pg_mw[order],
        "Qg (MVAr)": gen.qg_mvar[order],
    }
    title = "dispatch" + ", largest first" * cut
    return grid(columns, _SHOWN if cut else _ALL_GENS, title, "--csv, or .gen")


def _costs(result: Result) -> Rows:
    bound = given(result.lower_bound, ".4f", result.cost_unit)
    source = f" ({result.bound} relaxation, {result.solver})"
    if not result.verified:
        return [("lower bound", bound and bound + source)]
    return [
        ("cost", number(result.cost, ".4f", result.cost_unit)),
        ("lower bound", bound + source if bound else "none"),
        ("gap", None if result.gap is None else f"{100 * result.gap:.4f} %"),
    ]


def _sigmas(result: Result) -> Rows:
    ceiling = given(result.sigma_ceiling)
    return [
        ("sigma_min before", given(result.opf_sigma)),
        ("sigma required", given(result.sigma_required)),
        ("sigma_min after" if result.verified else "best sigma_min", given(result.sigma_min)),
        ("proved out of reach", ceiling and f"sigma_min >= {ceiling}"),
    ]


def _margins(result: Result) -> Rows:
    stressed = None
    if result.stressed_vm_min is not None:
        excess = f"{result.stressed_above_pmax_mw:.1f} MW above PMAX"
        stressed = f"lowest voltage {result.stressed_vm_min:.4f} pu, {excess}"
    before = margin_text(result.opf_loading_margin, result.opf_loading_margin_mw)
    after = margin_text(result.loading_margin, result.loading_margin_mw)
    return [
        ("loading margin before", before),
        ("loading margin required", margin_text(result.loading_margin_required, None)),
        (f"loading margin {'after' if result.verified else 'at best'}", after),
        ("at the required margin", stressed),
        ("outages", outage_counts(result.outages) if result.outages else None),
        ("outage margin required", margin_text(result.outage_margin_required, None)),
        ("outage margin, worst", margin_text(result.outage_margin, result.outage_margin_mw)),
        ("load shed", given(result.shed_mw or None, ".2f", "MW of dispatchable load")),
        ("capacitors added", given(result.added_mvar, ".2f", "MVAr")),
    ]


def _prices(result: Result) -> Rows:
    unit, constrained = result.cost_unit, result.verified and result._is_constrained
    return [
        ("cost of stability", number(result.stability_cost, ".4f", unit) if constrained else None),
        ("price of sigma", given(result.sigma_price or None, ".6g", f"{unit} per unit of sigma")),
        (
            "price of margin",
            given(result.margin_price, ".2f", f"{unit} for each further per cent"),
        ),
    ]
