"""A pandapower net as a case, by way of the tables that pandapower builds for its own OPF."""

import copy
from typing import Any

import numpy as np

from vscopf._arrays import Floats, Integers
from vscopf._case.case import Case
from vscopf._case.columns import Branch, Bus, BusType, DcLine, Gen
from vscopf._case.pandapower_costs import Rows, cost_table
from vscopf._case.shunts import move_to_bus_shunts
from vscopf._errors import CaseError

_UNMODELLED = (
    *("svc", "ssc", "tcsc", "vsc", "vsc_stacked", "vsc_bipolar"),
    *("bus_dc", "line_dc", "load_dc", "source_dc"),
)
_DISPATCHABLE = ("ext_grid", "gen", "sgen", "load", "storage")
_GEN_LIMITS = [Gen.PMIN, Gen.PMAX, Gen.QMIN, Gen.QMAX]
_NO_LIMIT = 1e9
_WIDENING = 1e-10  # pandapower adds this to each limit.


def is_pandapower_net(source: object) -> bool:
    return any(kind.__name__ == "pandapowerNet" for kind in type(source).__mro__)


def from_pandapower(net: Any) -> Case:
    built = _build_tables(net)
    lookups = built._pd2ppc_lookups
    bus, numbers, names = _bus_table(net, built)
    gen = _gen_table(built._ppc["gen"], bus, numbers)
    branch = _branch_table(built._ppc["branch"], numbers, lookups["branch"])
    dcline = _dcline_table(net.dcline, numbers[lookups["bus"]])
    shunt_notes, asymmetric = _carry_extra_columns(built._ppc["branch"], bus, branch, net.sn_mva)
    # Fusing buses leaves rows that nothing refers to.
    used = np.isin(numbers, np.append(numbers[lookups["bus"][net.bus.index]], branch[:, :2]))
    gencost = cost_table(net, _gen_rows(net, built), len(gen))
    dc_rows = {("dcline", index): row for row, index in enumerate(net.dcline.index)}
    dclinecost = cost_table(net, dc_rows, len(dcline))
    if len(dclinecost) and not len(gencost):
        gencost = np.tile([2.0, 0, 0, 1, 0], (len(gen), 1))
    lost = {
        **{name: _in_service(net, name) for name in _UNMODELLED},
        "voltage-dependent loads": _any_set(net.load, "const_[zi]_.*percent"),
        "asymmetric impedances": asymmetric,
        "reactive costs of DC lines": len(dclinecost) > len(dcline),
    }
    order = np.flatnonzero(used)[np.argsort(numbers[used])]
    return Case(
        name=str(net.name or "pandapower"),
        base_mva=net.sn_mva,
        bus=bus[order],
        gen=gen,
        branch=branch,
        gencost=gencost,
        dcline=dcline,
        dclinecost=dclinecost[: len(dcline)],
        bus_names=tuple(names[row] for row in order) if any(names) else (),
        unmodelled=tuple(name for name, present in lost.items() if present),
        notes=(*_notes(net, lookups["bus"], bus[order], branch), *shunt_notes),
    )


def _build_tables(net: Any) -> Any:
    """A copy of the net, with pandapower's tables in `_ppc` and their row lookups."""
    from pandapower import create_poly_cost
    from pandapower.converter.pypower import to_ppc
    from pandapower.pd2ppc import _pd2ppc

    built = copy.deepcopy(net)
    for name in (*_UNMODELLED, "dcline", "poly_cost", "pwl_cost"):
        if name in built:
            built[name] = built[name].iloc[:0].copy()
    try:
        built.ext_grid = built.ext_grid.reset_index(drop=True)  # to_ppc takes index for position.
        for name in _DISPATCHABLE:
            for column in ("min_p_mw", "max_p_mw", "min_q_mvar", "max_q_mvar"):
                if column not in built[name]:
                    built[name][column] = np.nan
        create_poly_cost(built, 0, "gen", 0)  # Unused; without a cost, to_ppc logs a warning.
        model = net.user_pf_options.get("trafo_model", "t")
        to_ppc(built, mode="opf", init="flat", trafo_model=model)
        # to_ppc has set the options, but keeps only the rows in service and not all columns.
        built._ppc, _ = _pd2ppc(built)
    except Exception as error:  # pandapower raises many types, UserWarning among them.
        raise CaseError(f"pandapower cannot convert this net: {error!r}") from error
    return built


def _bus_table(net: Any, built: Any) -> tuple[Floats, Integers, list[str]]:
    """Index i becomes bus i + 1, fused buses take their lowest, and inner nodes come after."""
    bus = built._ppc["bus"][:, : Bus.LAM_P].copy()
    index = net.bus.index.to_numpy(dtype=np.int64)
    rows = built._pd2ppc_lookups["bus"][index]
    numbers = np.full(len(bus), np.iinfo(np.int64).max)
    np.minimum.at(numbers, rows, index + 1)
    inner = np.setdiff1d(built._ppc["branch"][:, :2].astype(np.int64), rows)
    numbers[inner] = index.max() + 2 + np.arange(len(inner))
    bus[:, Bus.BUS_I] = numbers
    fused = np.bincount(rows)[rows] > 1
    for column, name, tighter in (
        (Bus.VMIN, "min_vm_pu", np.fmax),
        (Bus.VMAX, "max_vm_pu", np.fmin),
    ):
        if name in net.bus:
            tighter.at(bus[:, column], rows[fused], net.bus[name].to_numpy(dtype=float)[fused])
        bus[:, column] = bus[:, column].round(9)
    names = [""] * len(bus)
    labels = net.bus.name.astype(object).where(net.bus.name.notna(), "")
    for row, number, label in zip(rows, index + 1, labels, strict=True):
        if numbers[row] == number:
            names[row] = str(label)
    return bus, numbers, names


def _gen_table(source: Floats, bus: Floats, numbers: Integers) -> Floats:
    gen = source[:, : Gen.MU_PMAX].copy()
    rows = gen[:, Gen.GEN_BUS].astype(np.int64)
    gen[:, Gen.GEN_BUS] = numbers[rows]
    gen[:, Gen.VG] = bus[rows, Bus.VM]
    gen[:, Gen.MBASE] = np.nan_to_num(gen[:, Gen.MBASE], nan=1)
    limits = gen[:, _GEN_LIMITS].round(9)
    gen[:, _GEN_LIMITS] = np.where(np.abs(limits) < _NO_LIMIT, limits, np.copysign(np.inf, limits))
    # With Pmax exactly 0, MATPOWER would tie Q to P. pandapower leaves both free.
    gen[(gen[:, Gen.PMIN] < 0) & (gen[:, Gen.PMAX] == 0), Gen.PMAX] = _WIDENING
    return gen


def _gen_rows(net: Any, built: Any) -> Rows:
    rows = {}
    for key, (first, _) in built._gen_order.items():
        kind = key.removesuffix("_controllable")
        for row, index in enumerate(net[kind].index[built._is_elements[key]], first):
            rows[kind, index] = row
    return rows


def _branch_table(source: Floats, numbers: Integers, spans: dict[str, tuple[int, int]]) -> Floats:
    branch = source[:, : Branch.PF].copy()
    branch[:, :2] = numbers[branch[:, :2].astype(np.int64)]
    branch[:, Branch.RATE_A] = np.nan_to_num(branch[:, Branch.RATE_A], nan=0, posinf=0)
    branch[:, [Branch.RATE_B, Branch.RATE_C]] = 0  # pandapower leaves placeholders in these.
    for kind in spans.keys() & {"switch", "xward"}:
        branch[slice(*spans[kind]), Branch.RATE_A] = 0
    return branch


def _carry_extra_columns(
    source: Floats, bus: Floats, branch: Floats, base_mva: float
) -> tuple[list[str], bool]:
    """The notes, and whether a series impedance depends on the direction."""
    from pandapower.pypower import idx_brch as extra

    at_from = source[:, extra.BR_G].astype(np.complex128) / 2
    at_to = at_from + (source[:, extra.BR_G_ASYM] + 1j * source[:, extra.BR_B_ASYM]) / 2
    live = source[branch[:, Branch.BR_STATUS] > 0]
    asymmetric = bool(live[:, [extra.BR_R_ASYM, extra.BR_X_ASYM]].any())
    return move_to_bus_shunts(bus, branch, at_from, at_to, base_mva), asymmetric


def _dcline_table(lines: Any, number_of_index: Integers) -> Floats:
    table = np.zeros((len(lines), DcLine.MU_PMIN))
    for row, line in zip(table, lines.to_dict("records"), strict=True):
        # pandapower takes the losses from the sending end, whichever that is.
        send, receive = ("from", "to") if line["p_mw"] >= 0 else ("to", "from")
        power, loss0, loss1 = abs(line["p_mw"]), line["loss_mw"], line["loss_percent"] / 100
        row[[DcLine.F_BUS, DcLine.T_BUS]] = number_of_index[
            [line[f"{send}_bus"], line[f"{receive}_bus"]]
        ]
        row[DcLine.BR_STATUS] = line["in_service"]
        row[[DcLine.PF, DcLine.PT]] = power, power * (1 - loss1) - loss0
        row[[DcLine.VF, DcLine.VT]] = line[f"vm_{send}_pu"], line[f"vm_{receive}_pu"]
        row[[DcLine.LOSS0, DcLine.LOSS1]] = loss0, loss1
        for column, name, default in (
            (DcLine.PMAX, "max_p_mw", np.inf),
            (DcLine.QMINF, f"min_q_{send}_mvar", -np.inf),
            (DcLine.QMAXF, f"max_q_{send}_mvar", np.inf),
            (DcLine.QMINT, f"min_q_{receive}_mvar", -np.inf),
            (DcLine.QMAXT, f"max_q_{receive}_mvar", np.inf),
        ):
            limit = line.get(name, np.nan)
            row[column] = default if np.isnan(limit) else limit
    return table


def _in_service(net: Any, name: str) -> bool:
    return name in net and bool(net[name].in_service.any())


def _any_set(table: Any, column_pattern: str) -> bool:
    values = table[table.in_service].filter(regex=column_pattern)
    return bool(np.nan_to_num(values.to_numpy(dtype=float, na_value=0)).any())


def _notes(net: Any, row_of_index: Integers, bus: Floats, branch: Floats) -> list[str]:
    fused = len(net.bus) - len(np.unique(row_of_index[net.bus.index]))
    live = bus[bus[:, Bus.BUS_TYPE] != BusType.NONE]
    unsupplied = np.isin(net.bus.index[net.bus.in_service] + 1, np.setdiff1d(bus[:, 0], live[:, 0]))
    unlimited = np.count_nonzero((live[:, Bus.VMIN] == 0) | (live[:, Bus.VMAX] == 2))
    options = sorted(net.user_pf_options.keys() - {"trafo_model"})
    curves = any(_any_set(net[name], "^reactive_capability_curve$") for name in ("gen", "sgen"))
    notes = {
        f"buses behind closed switches ({fused}) were fused, each into the lowest number": fused,
        f"buses without supply ({unsupplied.sum()}) were switched off": unsupplied.any(),
        f"buses without voltage limits ({unlimited}) have pandapower's 0 and 2 per unit; "
        "see Case.set_voltage_limits": unlimited,
        "current limits became apparent-power limits at nominal voltage": any(
            branch[:, Branch.RATE_A]
        ),
        "controllers were not run; taps and set points are as in the net": _in_service(
            net, "controller"
        ),
        "storage has no energy limits": _in_service(net, "storage"),
        "reactive capability curves became fixed limits at the present output": curves,
        f"user_pf_options were not applied: {', '.join(options)}": options,
    }
    return [note for note, applies in notes.items() if applies]
