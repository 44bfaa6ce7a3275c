"""A pandapower net as a case, by way of the tables that pandapower builds for its own OPF."""

from typing import Any

import numpy as np

from vscopf._case.case import Case
from vscopf._case.columns import Branch, Bus, BusType, DcLine, Gen
from vscopf._case.labels import Origin, Origins
from vscopf._case.pandapower.build import build_tables, model_options
from vscopf._case.pandapower.columns import (
    FIRST_EXTRA,
    is_asymmetric,
    move_shunt_parts,
    standard_branch,
    standard_gen,
)
from vscopf._case.pandapower.costs import Rows, cost_table
from vscopf._case.pandapower.elements import any_set, foreign_tables, in_service
from vscopf._support.arrays import Floats, Integers

_STOCK_PLACEHOLDER = 99.999  # MVA, of transformers in pandapower.networks that had no rating.


def is_pandapower_net(source: object) -> bool:
    return any(kind.__name__ == "pandapowerNet" for kind in type(source).__mro__)


def from_pandapower(net: Any) -> Case:
    return case_and_bus_numbers(net)[0]


def case_and_bus_numbers(net: Any) -> tuple[Case, Integers]:
    """The case, and the number in it of each bus of the net."""
    built = build_tables(net)
    lookups = built._pd2ppc_lookups
    bus, numbers, names = _bus_table(built)
    branch = _branch_table(built._ppc["branch"], numbers, lookups["branch"])
    dcline = _dcline_table(net.dcline, numbers[lookups["bus"]])
    dc_notes = _hold_dc_terminals(dcline, bus)
    gen = _gen_table(built._ppc["gen"], bus, numbers)
    extra = built._ppc["branch"][:, FIRST_EXTRA:]
    asymmetric = is_asymmetric(extra, branch)
    shunt_notes = move_shunt_parts(extra, bus, branch, net.sn_mva)
    net_numbers = numbers[lookups["bus"][net.bus.index]]
    # Fusing buses leaves rows that nothing refers to.
    used = np.isin(numbers, np.append(net_numbers, branch[:, :2]))
    gen_rows = _gen_rows(net, built)
    gencost = cost_table(net, gen_rows, len(gen))
    dc_rows = {("dcline", index): row for row, index in enumerate(net.dcline.index)}
    dclinecost = cost_table(net, dc_rows, len(dcline))
    if len(dclinecost) and not len(gencost):
        gencost = np.tile([2.0, 0, 0, 1, 0], (len(gen), 1))
    lost = {
        **{name: in_service(net, name) for name in foreign_tables(net)},
        "voltage-dependent loads": any_set(net.load, "const_[zi]_.*percent")
        and net.user_pf_options.get("voltage_depend_loads", True),
        "asymmetric impedances": asymmetric,
        "reactive costs of DC lines": len(dclinecost) > len(dcline),
    }
    order = np.flatnonzero(used)[np.argsort(numbers[used])]
    ids = numbers[order].tolist()
    case = Case(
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
        notes=(
            *_notes(net, lookups["bus"], bus[order], branch),
            *_set_point_notes(built, bus, dcline),
            *dc_notes,
            *shunt_notes,
        ),
        _origins=Origins(
            tuple(("bus", n - 1) if n - 1 in net.bus.index else ("", -1) for n in ids),
            tuple((kind, int(index)) for kind, index in sorted(gen_rows, key=gen_rows.__getitem__)),
            _branch_origins(built),
            tuple(("dcline", int(index)) for index in net.dcline.index),
        ),
    )
    return case, net_numbers


def _branch_origins(built: Any) -> tuple[Origin, ...]:
    origins: list[Origin] = []
    for kind, (first, end) in sorted(built._pd2ppc_lookups["branch"].items(), key=lambda s: s[1]):
        index = built[kind].index
        if kind == "switch":
            index = index[built._impedance_bb_switches]
        # A three-winding transformer has a row for each winding, winding by winding.
        origins += ((kind, int(k)) for k in np.resize(index, end - first))
    return tuple(origins)


def _bus_table(built: Any) -> tuple[Floats, Integers, list[str]]:
    """Index i becomes bus i + 1, fused buses take their lowest, and inner nodes come after."""
    bus = built._ppc["bus"][:, : Bus.LAM_P].copy()
    index = built.bus.index.to_numpy(dtype=np.int64)
    rows = built._pd2ppc_lookups["bus"][index]
    numbers = np.full(len(bus), np.iinfo(np.int64).max)
    np.minimum.at(numbers, rows, index + 1)
    inner = np.setdiff1d(built._ppc["branch"][:, :2].astype(np.int64), rows)
    numbers[inner] = index.max() + 2 + np.arange(len(inner))
    bus[:, Bus.BUS_I] = numbers
    bus[:, [Bus.VMIN, Bus.VMAX]] = bus[:, [Bus.VMIN, Bus.VMAX]].round(9)
    # A held voltage overrides the limits, as it does at a bus on its own.
    fused = (np.bincount(rows)[rows] > 1) & (bus[rows, Bus.VMIN] != bus[rows, Bus.VMAX])
    for column, name, tighter in (
        (Bus.VMIN, "min_vm_pu", np.fmax),
        (Bus.VMAX, "max_vm_pu", np.fmin),
    ):
        if name in built.bus:
            tighter.at(bus[:, column], rows[fused], built.bus[name].to_numpy(dtype=float)[fused])
    # pandapower's guesses at inner nodes would be the only voltages that are not flat.
    bus[bus[:, Bus.BUS_TYPE] != BusType.REF, Bus.VA] = 0
    bus[bus[:, Bus.BUS_TYPE] == BusType.PQ, Bus.VM] = 1
    names = [""] * len(bus)
    labels = built.bus.name.astype(object).where(built.bus.name.notna(), "")
    for row, number, label in zip(rows, index + 1, labels, strict=True):
        if numbers[row] == number:
            names[row] = str(label)
    return bus, numbers, names


def _gen_table(source: Floats, bus: Floats, numbers: Integers) -> Floats:
    rows = source[:, Gen.GEN_BUS].astype(np.int64)
    gen = standard_gen(source, bus[rows, Bus.VM])
    gen[:, Gen.GEN_BUS] = numbers[rows]
    return gen


def _gen_rows(net: Any, built: Any) -> Rows:
    rows = {}
    for key, (first, _) in built._gen_order.items():
        kind = key.removesuffix("_controllable")
        for row, index in enumerate(net[kind].index[built._is_elements[key]], first):
            rows[kind, index] = row
    return rows


def _branch_table(source: Floats, numbers: Integers, spans: dict[str, tuple[int, int]]) -> Floats:
    branch = standard_branch(source)
    branch[:, :2] = numbers[branch[:, :2].astype(np.int64)]
    for kind in spans.keys() & {"switch", "xward"}:
        branch[slice(*spans[kind]), Branch.RATE_A] = 0
    return branch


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


def _dc_terminals(dcline: Floats, bus: Floats) -> tuple[Integers, Floats]:
    """The bus rows and the voltage set points at the two ends of each DC line."""
    order = np.argsort(bus[:, Bus.BUS_I])
    ends = dcline[:, [DcLine.F_BUS, DcLine.T_BUS]]
    rows = order[np.searchsorted(bus[:, Bus.BUS_I], ends, sorter=order)]
    return rows, dcline[:, [DcLine.VF, DcLine.VT]]


def _hold_dc_terminals(dcline: Floats, bus: Floats) -> list[str]:
    """Make their buses PV, as pandapower puts a gen at each. Returns the notes."""
    rows, voltages = _dc_terminals(dcline, bus)
    types = bus[rows, Bus.BUS_TYPE]
    stranded = (dcline[:, DcLine.BR_STATUS] > 0) & (types == BusType.NONE).any(axis=1)
    dcline[stranded, DcLine.BR_STATUS] = 0
    held = (dcline[:, [DcLine.BR_STATUS]] > 0) & (types == BusType.PQ)
    bus[rows[held], Bus.BUS_TYPE] = BusType.PV
    bus[rows[held], Bus.VM] = voltages[held]
    note = (
        f"DC lines with an end that has no supply ({stranded.sum()}) were switched off; "
        "runpp keeps their other end running"
    )
    return [note] if stranded.any() else []


def _set_point_notes(built: Any, bus: Floats, dcline: Floats) -> list[str]:
    rows, voltages = _dc_terminals(dcline[dcline[:, DcLine.BR_STATUS] > 0], bus)
    at_odds = set(rows[~np.isclose(bus[rows, Bus.VM], voltages)])
    for name, set_point, column in (
        ("gen", "vm_pu", Bus.VM),
        ("ext_grid", "vm_pu", Bus.VM),
        ("ext_grid", "va_degree", Bus.VA),
    ):
        if column == Bus.VM or built._options["calculate_voltage_angles"]:
            table = built[name][built._is_elements[name]]
            rows = built._pd2ppc_lookups["bus"][table.bus.to_numpy(dtype=np.int64)]
            at_odds |= set(rows[~np.isclose(bus[rows, column], table[set_point].astype(float))])
    return [
        f"bus {number:.0f} has voltage set points that differ; it holds {vm:g} per unit"
        + (f" at {va:g} degrees" if kind == BusType.REF else "")
        for number, kind, vm, va in bus[sorted(at_odds)][
            :, [Bus.BUS_I, Bus.BUS_TYPE, Bus.VM, Bus.VA]
        ]
    ]


def _notes(net: Any, row_of_index: Integers, bus: Floats, branch: Floats) -> list[str]:
    fused = len(net.bus) - len(np.unique(row_of_index[net.bus.index]))
    live = bus[bus[:, Bus.BUS_TYPE] != BusType.NONE]
    unsupplied = np.isin(net.bus.index[net.bus.in_service] + 1, np.setdiff1d(bus[:, 0], live[:, 0]))
    unlimited = np.count_nonzero((live[:, Bus.VMIN] == 0) | (live[:, Bus.VMAX] == 2))
    options = sorted(net.user_pf_options.keys() - model_options(net).keys())
    curves = any(any_set(net[name], "^reactive_capability_curve$") for name in ("gen", "sgen"))
    loads = net.load[net.load.in_service].reindex(columns=["controllable", "min_p_mw"])
    two_way = np.count_nonzero(loads.controllable.isin([True]) & ~(loads.min_p_mw >= 0))
    doubtful = np.count_nonzero(branch[:, Branch.RATE_A].round(6) == _STOCK_PLACEHOLDER)
    notes = {
        f"buses behind closed switches ({fused}) were fused, each into the lowest number": fused,
        f"buses without supply ({unsupplied.sum()}) were switched off": unsupplied.any(),
        f"buses without voltage limits ({unlimited}) have pandapower's 0 and 2 per unit; "
        "see Case.set_voltage_limits": unlimited,
        "current limits became apparent-power limits at nominal voltage": any(
            branch[:, Branch.RATE_A]
        ),
        f"ratings of {_STOCK_PLACEHOLDER} MVA ({doubtful}) are kept, but may be a placeholder for "
        "no limit; see Case.set_flow_limits": doubtful,
        "controllers were not run; taps and set points are as in the net": in_service(
            net, "controller"
        ),
        "asymmetric loads and sgens count as the sum of their phases": any(
            in_service(net, name) for name in ("asymmetric_load", "asymmetric_sgen")
        ),
        f"controllable loads without a min_p_mw of 0 or more ({two_way}) may generate, and count "
        "as generators in the loading margin": two_way,
        "storage has no energy limits": in_service(net, "storage"),
        "reactive capability curves became fixed limits at the present output": curves,
        f"user_pf_options were not applied: {', '.join(options)}": options,
    }
    return [note for note, applies in notes.items() if applies]
