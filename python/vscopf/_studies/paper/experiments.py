"""The paper's tables, and the data behind its figures, as rows."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from vscopf._case.columns import Bus, Gen
from vscopf._results.result import Relaxation, Result
from vscopf._studies.paper import published
from vscopf._studies.paper.systems import (
    ASSUMED_MARGIN,
    SIZES,
    System,
    heavily_loaded,
    standard,
    with_pv_buses,
)
from vscopf._support.progress import Report

Rows = Iterator[dict[str, Any]]
Systems = dict[int, System]

_WIDE_MARGINS = (0.0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3)  # The paper goes to about 30 %.
_REACTIVE_MARGINS = (0.086, 0.15, 0.2, 0.25, 0.306)  # The ends are the paper's.
_PV_MARGINS = (0.1, 0.2)
_REACHABLE_POINTS = 6
_TIGHT_BUSES = 14  # The larger systems would take minutes.


def new_systems(report: Report) -> Systems:
    return {size: standard(size, report) for size in SIZES}


def _compared(paper: float | None, ours: float | None) -> dict[str, float | None]:
    difference = None if paper is None or ours is None else ours - paper
    return {"paper": paper, "ours": ours, "difference": difference}


def _benchmark(size: int, systems: Systems) -> tuple[Result, Relaxation]:
    margin = published.MARGIN.get(size, ASSUMED_MARGIN)
    return systems[size].solve(margin), systems[size].relax(margin)


def _output(system: System, point: Result | Relaxation, quantity: str, row: int) -> float | None:
    power = point.pg_mw if quantity == "P" else point.qg_mvar
    return None if power is None else float(power[row]) / system.case.base_mva


def _dispatch(size: int, systems: Systems) -> Rows:
    system, (local, sdp) = systems[size], _benchmark(size, systems)
    for column, (quantity, method) in enumerate(product("PQ", ("IPOPT", "SDP"))):
        point: Result | Relaxation = sdp if method == "SDP" else local
        for row, values in enumerate(published.DISPATCH[size]):
            yield {
                "quantity": quantity,
                "method": method,
                "gen": row + 1,
                "bus": int(system.case.gen[row, Gen.GEN_BUS]),
                **_compared(values[column], _output(system, point, quantity, row)),
            }


def _objectives(systems: Systems) -> Rows:
    for size, system in systems.items():
        local, sdp = _benchmark(size, systems)
        for quantity, paper, ours in (
            ("cost, IPOPT", published.COST[size][0], local.cost),
            ("cost, SDP", published.COST[size][1], sdp.objective),
            ("sigma_1", published.OPF_SIGMA.get(size), local.opf_sigma),
            ("sigma required", None, local.sigma_required),
            ("true sigma_min, IPOPT", None, local.sigma_min),
            ("true sigma_min, SDP", None, sdp.sigma_min),
            ("eigenvalue ratio", published.EIGENVALUE_RATIO.get(size), sdp.eigenvalue_ratio),
        ):
            yield {"system": system.name, "quantity": quantity, **_compared(paper, ours)}


def _pv_systems(systems: Systems) -> list[System]:
    return [with_pv_buses(systems[14], list(buses)) for _, buses in published.PV_SCENARIOS]


def _pv_sigmas(systems: Systems) -> Rows:
    for k, system in enumerate(_pv_systems(systems)):
        result = system.solve()
        row = {"scenario": k + 1, "system": system.name, "status": result.status}
        yield {**row, **_compared(published.PV_SCENARIOS[k][0], result.sigma_min)}


def _pv_outputs(systems: Systems) -> Rows:
    for k, system in enumerate(_pv_systems(systems)):
        for bus, powers in published.PV_SCENARIOS[k][1].items():
            row = system.case.gen[:, Gen.GEN_BUS].tolist().index(bus)
            for quantity, paper in zip("PQ", powers, strict=True):
                ours = _output(system, system.solve(), quantity, row)
                yield {
                    "scenario": k + 1,
                    "bus": bus,
                    "quantity": quantity,
                    **_compared(paper, ours),
                }


def _effort(systems: Systems) -> Rows:
    for size, system in systems.items():
        sdp = _benchmark(size, systems)[1]
        for quantity, paper, ours in (
            ("seconds", published.EFFORT[size][0], sdp.seconds["total"]),
            ("iterations, last round", published.EFFORT[size][1], sdp.iterations),
            ("rounds", None, sdp.rounds),
        ):
            yield {"system": system.name, "quantity": quantity, **_compared(paper, ours)}


def _spectra(system: System) -> Rows:
    for margin in _WIDE_MARGINS:
        sdp = system.relax(margin)
        magnitudes = [] if sdp.eigenvalues is None else np.abs(sdp.eigenvalues).tolist()
        for k, value in enumerate(sorted(magnitudes, reverse=True)):
            yield {
                "system": system.name,
                "margin": margin,
                "number": k + 1,
                "singular_value": value,
                "ratio": sdp.eigenvalue_ratio,
            }


def _heavy_systems(size: int, systems: Systems) -> tuple[System, System]:
    return heavily_loaded(systems[size], published.HEAVY_LOAD[size])


def _heavy_load(systems: Systems) -> Rows:
    for size in published.HEAVY_LOAD:
        for system in _heavy_systems(size, systems):
            result = system.solve()
            yield {
                "system": system.name,
                "load_mw": float(system.case.bus[:, Bus.PD].sum()),
                "capacity_mw": float(system.case.gen[:, Gen.PMAX].sum()),
                "status": result.status,
                "cost": result.cost,
                "sigma_1": result.sigma_min,
            }


def _thresholds(chosen: list[System], wide: tuple[float, ...]) -> Rows:
    """`solve` runs up to the largest σ_min that it finds; the SDP also runs beyond."""
    for system in chosen:
        largest = system.largest_margin()
        reachable = np.linspace(0, 0.999 * largest, _REACHABLE_POINTS).tolist()
        for margin in sorted({*reachable, *(m for m in wide if m > largest)}):
            sdp = system.relax(margin)
            local = system.solve(margin) if margin <= largest else None
            verified = local if local is not None and local.verified else None
            yield {
                "system": system.name,
                "margin": margin,
                "sigma_required": sdp.sigma_required,
                "sdp_status": sdp.status,
                "sdp_cost": sdp.objective,
                "sdp_sigma_min": sdp.sigma_min,
                "solve_status": local and local.status,
                "solve_cost": verified and verified.cost,
                "solve_sigma_min": verified and verified.sigma_min,
            }


def _standard_thresholds(systems: Systems) -> Rows:
    return _thresholds([systems[14], systems[30], systems[57]], _WIDE_MARGINS)


def _true_sigma(systems: Systems) -> Rows:
    for size in (14, 30, 57):
        system = systems[size]
        for row in _thresholds([system], _WIDE_MARGINS):
            held, margin = row["solve_cost"] is not None, row["margin"]
            penalised = system.relax(margin, rank_penalty=True) if held else None
            tight = system.solve(margin, "tight") if held and size <= _TIGHT_BUSES else None
            yield {
                **row,
                "penalised_cost": penalised and penalised.penalised_cost,
                "penalised_sigma_min": penalised and penalised.sigma_min,
                "tight_bound": tight and tight.lower_bound,
            }


def _reactive_changes(systems: Systems) -> Rows:
    for size in (30, 57):
        system = systems[size]
        before = system.solve().qg_mvar
        for margin in _REACTIVE_MARGINS:
            after = system.relax(margin).qg_mvar
            for row, change in enumerate(() if before is None or after is None else after - before):
                bus = int(system.case.gen[row, Gen.GEN_BUS])
                where = {"system": system.name, "margin": margin, "gen": row + 1, "bus": bus}
                paper = published.REACTIVE_CHANGE.get((size, margin, row + 1))
                yield {**where, **_compared(paper, float(change))}


def _duality_gaps(systems: Systems) -> Rows:
    for size, system in systems.items():
        history = _benchmark(size, systems)[1].history
        for k, gap in enumerate(() if history is None else history.duality_gap):
            yield {"system": system.name, "iteration": k, "duality_gap": float(gap)}


EXPERIMENTS: dict[str, tuple[str, Callable[[Systems], Rows]]] = {
    "table1": ("Table I: outputs of the 14-bus system, per unit", partial(_dispatch, 14)),
    "table2": ("Table II: outputs of the 30-bus system, per unit", partial(_dispatch, 30)),
    "table3": ("Table III: outputs of the 57-bus system, per unit", partial(_dispatch, 57)),
    "table4": ("Table IV: costs in $/h, with sigma_min and the rank of W", _objectives),
    "table5": ("Table V: sigma_min with PV buses", _pv_sigmas),
    "table6": ("Table VI: outputs at the PV buses, per unit", _pv_outputs),
    "table7": ("Table VII: time and iterations of the SDP", _effort),
    "heavy": ("Heavy load, as stated and with widened limits", _heavy_load),
    "fig2": ("Fig. 2: singular values of W", lambda s: _spectra(s[14])),
    "fig3": ("Fig. 3: singular values of W", lambda s: _spectra(s[30])),
    "fig4": ("Fig. 4: cost against the margin", _standard_thresholds),
    "fig5": ("Fig. 5: the SDP's change of reactive output, MVAr", _reactive_changes),
    "fig6": ("Fig. 6: singular values of W", lambda s: _spectra(_heavy_systems(30, s)[1])),
    "fig7": ("Fig. 7: singular values of W", lambda s: _spectra(_heavy_systems(57, s)[1])),
    "fig8": ("Fig. 8: cost with PV buses", lambda s: _thresholds(_pv_systems(s), _PV_MARGINS)),
    "fig9": ("Fig. 9: duality gap in the last round", _duality_gaps),
    "sigma": ("The margin that is required, and the one that is held", _true_sigma),
}
