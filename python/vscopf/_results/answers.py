"""The core's answer as a `Result`, in the case's own rows and units."""

from dataclasses import replace
from typing import Any

from vscopf import _core
from vscopf._grid.limits import Limit
from vscopf._grid.network import InjectorKind, Network
from vscopf._results.redispatch import redispatch_table
from vscopf._results.result import Result, WithDispatch
from vscopf._results.tables import branch_table, bus_table, dcline_table, gen_table, with_mu
from vscopf._support.arrays import Complexes


def description(network: Network) -> dict[str, Any]:
    """The fields that say which problem a result belongs to."""
    return {
        "case_name": network.case.name,
        "pv_buses": network.pv_buses,
        "fixed_voltages": network.fixed_voltages,
        "cost_unit": "MW" if network.grid.minimises_losses else "$/h",
    }


def dispatch_of(network: Network, result: WithDispatch) -> tuple[Complexes, Complexes]:
    """Back to the core's voltages and outputs. DC lines that it lacks are as stored."""
    assert result.bus is not None and result.gen is not None
    powers = {InjectorKind.GENERATOR: result.gen.pg_mw + 1j * result.gen.qg_mvar}
    if (links := getattr(result, "dcline", None)) and len(links) == len(network.case.dcline):
        powers[InjectorKind.DC_FROM] = -links.pf_mw - 1j * links.qf_mvar
        powers[InjectorKind.DC_TO] = -links.pt_mw - 1j * links.qt_mvar
    units, outputs = network.injectors, network.injectors.output.copy()
    for kind, by_row in powers.items():
        outputs[units.kind == kind] = by_row[units.row[units.kind == kind]] / network.case.base_mva
    return result.bus.voltage()[network.buses.row], outputs


def result_of(network: Network, answer: _core.Answer, plain: _core.Schedule | None) -> Result:
    """With `plain`, the result has the redispatch from it."""
    shared = (
        "status",
        "message",
        "sigma_required",
        "sigma_min",
        "sigma_ceiling",
        "opf_cost",
        "opf_sigma",
        "lower_bound",
        "gap",
    )
    result = Result(
        **description(network),
        **{name: getattr(answer, name) for name in shared},
        bound=answer.bound or None,
        solver=answer.conic_solver or None,
        notes=(*network.notes, *answer.notes),
        _case=network.case,
    )
    if (found := answer.dispatch) is None:
        return result
    mu = found.mu
    changes = redispatch_table(network, plain, found.voltage, found.outputs) if plain else None
    return replace(
        result,
        cost=found.cost,
        local_solver=found.local_solver or None,
        stability_cost=None if answer.opf_cost is None else max(found.cost - answer.opf_cost, 0.0),
        sigma_price=found.sigma_price,
        max_violation=found.violation,
        redispatch=changes,
        binding=tuple(Limit(*limit.fields()) for limit in found.binding),
        bus=with_mu(
            bus_table(network, found.voltage, found.prices), None if mu is None else mu.bus
        ),
        gen=with_mu(gen_table(network, found.outputs), None if mu is None else mu.gen),
        branch=with_mu(branch_table(network, found.voltage), None if mu is None else mu.branch),
        dcline=with_mu(dcline_table(network, found.outputs), None if mu is None else mu.dcline),
    )
