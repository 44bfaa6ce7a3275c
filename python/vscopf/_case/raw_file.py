"""PSS/E .raw files, parsed by powerio.

The tables are made from powerio's elements, since its own MATPOWER export drops three-winding
transformers and branch conductances.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from vscopf._arrays import Complexes, Floats
from vscopf._case.case import Case
from vscopf._case.columns import Bus, BusType
from vscopf._case.raw_text import checked_raw_text
from vscopf._case.shunts import move_to_bus_shunts
from vscopf._errors import CaseError
from vscopf._extras import import_extra

_Element = dict[str, Any]

_BUS_TYPES = {"PQ": BusType.PQ, "PV": BusType.PV, "REF": BusType.REF, "ISOLATED": BusType.NONE}
_UNREAD_SECTION = re.compile(r"PSS/E (.+) section \(")
# Labels, and the tables that are reported through the elements that use them.
_HARMLESS_SECTIONS = {"ZONE", "OWNER", "MULTI-SECTION LINE", "IMPEDANCE CORRECTION"}
_RATINGS = ("rate_a", "rate_b", "rate_c")
_GEN_KEYS = ("bus", "pg", "qg", "qmax", "qmin", "vg", "mbase", "in_service", "pmax", "pmin")
_STAR_LIMITS = {"vmin": 0.5, "vmax": 1.5}  # The star point is not a real bus.


def read_raw(path: Path) -> Case:
    powerio = import_extra("powerio", "psse")
    try:
        text = checked_raw_text(path.read_bytes())
        module = powerio.parse(text.encode(), format="psse", name="case.raw")
        network = json.loads(powerio.serialize(module).text)["value"]["data"]
    except (powerio.PowerIOError, OSError, ValueError) as error:
        raise CaseError(f"{path}: {error}") from error
    network["transformers_3w"] = module.value.transformers_3w  # The JSON has two forms of these.
    sections, remarks = _sort_findings([finding.message for finding in module.diagnostics])
    buses, branches = _buses_and_branches(network)
    bus = _bus_table(buses, network)
    branch, at_from, at_to = _branch_table(branches)
    shunt_notes = move_to_bus_shunts(bus, branch, at_from, at_to, network["base_mva"])
    return Case(
        name=path.stem,
        base_mva=network["base_mva"],
        bus=bus,
        gen=np.array([[gen[key] for key in _GEN_KEYS] for gen in network["generators"]], float),
        branch=branch,
        dcline=np.array([_dcline_row(line) for line in network["hvdc"]], float),
        bus_names=tuple((entry.get("name") or "").strip() for entry in buses),
        unmodelled=(*sections, *_unmodelled(network)),
        notes=(*_notes(network), *shunt_notes, *remarks),
        source=path.resolve(),
    )


def _sort_findings(messages: list[str]) -> tuple[list[str], list[str]]:
    """The unread sections that change the problem, and powerio's other remarks."""
    sections, remarks = [], []
    for message in messages:
        unread = _UNREAD_SECTION.match(message)
        if unread is None:
            remarks.append(message)
        elif unread[1] == "INTER-AREA TRANSFER":
            remarks.append("scheduled transfers between areas are not enforced")
        elif unread[1] not in _HARMLESS_SECTIONS:
            sections.append(f"{unread[1]} DATA")
    shown = 5
    if len(remarks) > shown:
        remarks[shown:] = [f"powerio has {len(remarks) - shown} more remarks on this file"]
    return sections, remarks


def _buses_and_branches(network: _Element) -> tuple[list[_Element], list[_Element]]:
    """With a star of three branches for each three-winding transformer, and switches last."""
    buses, branches = list(network["buses"]), list(network["branches"])
    by_number = {bus["id"]: bus for bus in buses}
    for number, transformer in enumerate(network["transformers_3w"], max(by_number) + 1):
        windings = list(_windings(transformer, number))
        live = any(winding["in_service"] for winding in windings)
        star = {"id": number, "kind": "PQ" if live else "ISOLATED", "name": transformer.get("name")}
        voltage = {"vm": transformer["star_vm"], "va": transformer["star_va"], **_STAR_LIMITS}
        buses.append(by_number[windings[0]["from"]] | star | voltage)
        branches += windings
    for switch in network["switches"]:
        ratings = {"rate_a": switch.get("thermal_rating") or 0, "rate_b": 0, "rate_c": 0}
        series = {"r": 0, "x": switch["extras"].get("psse_xpu", 1e-4), "b": 0, "tap": 0, "shift": 0}
        branches.append(switch | ratings | series | {"in_service": switch["closed"]})
    return buses, branches


def _windings(transformer: _Element, star: int) -> Iterator[_Element]:
    between = [complex(z["r"], z["x"]) for z in transformer["z"]]  # 1-2, 2-3 and 3-1.
    live = transformer["extras"].get("winding_in_service", [True] * 3)
    for k, winding in enumerate(transformer["windings"]):
        z = sum(between) / 2 - between[(k + 1) % 3]
        branch = winding | {"from": winding["bus"], "to": star, "r": z.real, "x": z.imag, "b": 0}
        branch["in_service"] = transformer["in_service"] and live[k]
        if k == 0:
            g, b = transformer["mag_g"], transformer["mag_b"]
            branch["charging"] = {"g_fr": 0, "b_fr": 0, "g_to": g, "b_to": b}
        yield branch


def _bus_table(buses: list[_Element], network: _Element) -> Floats:
    keys = ("area", "vm", "va", "base_kv", "zone", "vmax", "vmin")
    rows = [[b["id"], _BUS_TYPES[b["kind"]], 0, 0, 0, 0, *(b[key] for key in keys)] for b in buses]
    table = np.array(rows, dtype=float)
    row_of = {bus["id"]: row for row, bus in enumerate(buses)}
    for load in _live(network["loads"]):
        table[row_of[load["bus"]], [Bus.PD, Bus.QD]] += load["p"], load["q"]
    for shunt in _live(network["shunts"]):
        table[row_of[shunt["bus"]], [Bus.GS, Bus.BS]] += shunt["g"], shunt["b"]
    return table


def _branch_table(branches: list[_Element]) -> tuple[Floats, Complexes, Complexes]:
    """The table, and the admittance at each end beyond the equal halves of line charging."""
    keys = ("from", "to", "r", "x", "b", *_RATINGS, "tap", "shift", "in_service")
    table = np.zeros((len(branches), len(keys)))
    rest = np.zeros((len(branches), 2), dtype=complex)
    for row, branch in enumerate(branches):
        if ends := branch.get("charging"):
            # Only what is capacitive at both ends is charging.
            half = max(0, min(ends["b_fr"], ends["b_to"]))
            rest[row] = [complex(ends[f"g_{e}"], ends[f"b_{e}"] - half) for e in ("fr", "to")]
            branch = branch | {"b": 2 * half}
        table[row] = [branch[key] for key in keys]
    return table, rest[:, 0], rest[:, 1]


def _dcline_row(line: _Element) -> list[float]:
    """Held at its schedule, as the file gives no range."""
    flow = [line[key] for key in ("from", "to", "in_service", "pf", "pt", "qf", "qt", "vf", "vt")]
    return [*flow, line["pf"], line["pf"], 0, 0, 0, 0, line["pf"] - line["pt"], 0]


def _live(elements: list[_Element]) -> list[_Element]:
    return [element for element in elements if element["in_service"]]


def _unmodelled(network: _Element) -> list[str]:
    models = [load.get("voltage_model") or {} for load in _live(network["loads"])]
    parts = [f"{power}_constant_{kind}" for power in "pq" for kind in ("current", "impedance")]
    transformers = _live(network["branches"] + network["transformers_3w"])
    lost = {
        "voltage-dependent loads": any(model.get(part) for model in models for part in parts),
        "impedance correction": any("impedance_correction" in t["extras"] for t in transformers),
        "reactive power of DC converters": _live(network["hvdc"]),
        "static var compensators": _live(network["static_var_compensators"]),
    }
    return [name for name, present in lost.items() if present]


def _notes(network: _Element) -> list[str]:
    controls = [branch.get("control") for branch in _live(network["branches"])]
    controls += [w.get("control") for t in _live(network["transformers_3w"]) for w in t["windings"]]
    counts = {
        "three-winding transformers ({}) became three branches and a star bus each": len(
            network["transformers_3w"]
        ),
        "controlled transformers ({}) are fixed at their present tap and shift": sum(
            bool(control and control["enabled"]) for control in controls
        ),
        "switched shunts ({}) are fixed at their present value": sum(
            bool(shunt.get("control")) for shunt in _live(network["shunts"])
        ),
        "generators that regulate a remote bus ({}) hold the set point at their own": sum(
            gen.get("regulated_bus") not in (None, gen["bus"])
            for gen in _live(network["generators"])
        ),
        "DC lines ({}) are fixed at their scheduled power": len(_live(network["hvdc"])),
        "area interchange schedules ({}) are not enforced": sum(
            bool(area.get("net_interchange")) for area in network["areas"]
        ),
    }
    return [note.format(count) for note, count in counts.items() if count]
