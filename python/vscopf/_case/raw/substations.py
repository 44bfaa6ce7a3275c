"""Nodes and switches inside substations. They are harmless while each bus is in one piece."""

from vscopf._case.raw.branches import RawBranch
from vscopf._case.raw.buses import Buses
from vscopf._case.raw.records import Record
from vscopf._case.raw.sections import RawFile

_PARTS = ("substation node", "substation switch", "substation terminal")
_TERMINAL_TYPES = {"L": "load", "F": "fixed shunt", "M": "generator", "S": "switched shunt"}


def has_split_bus(raw: RawFile, buses: Buses, branches: list[RawBranch]) -> bool:
    """Whether open switches part equipment that the other sections have in service at one bus."""
    if not any(block.filled for block in raw.substations):
        return False
    idle = _idle_terminals(raw, branches)
    for first in range(0, len(raw.substations), len(_PARTS)):
        parts = [block.filled for block in raw.substations[first : first + len(_PARTS)]]
        if len(parts) < len(_PARTS):
            return any(parts)
        del parts[0][:1]  # The substation's own record.
        nodes, switches, terminals = (
            [Record(line, kind, raw.revision) for line in part]
            for part, kind in zip(parts, _PARTS, strict=True)
        )
        joined = _joined_nodes(nodes, switches)
        first_node: dict[int, int] = {}
        for terminal in terminals:
            bus, node = buses.named_by(terminal, "I"), terminal.integer("NI")
            if (
                buses.energised(bus)
                and (bus, terminal.text("TYPE"), terminal.text("ID")) not in idle
            ):
                first_node.setdefault(bus, node)
                if first_node[bus] not in joined.get(node, ()):
                    return True
    return False


def _idle_terminals(raw: RawFile, branches: list[RawBranch]) -> set[tuple[int, str, str]]:
    """Bus, type and ID of what is out of service. A branch has its other bus in the ID's place."""
    idle = {
        (record.integer("I"), letter, record.text("ID"))
        for letter, section in _TERMINAL_TYPES.items()
        for record in raw.records(section)
        if not record.in_service
    }
    ends = [branch.ends for branch in branches if not branch.in_service]
    return idle | {(a, kind, str(b)) for e in ends for a, b in (e, e[::-1]) for kind in "B2"}


def _joined_nodes(nodes: list[Record], switches: list[Record]) -> dict[int, set[int]]:
    joined = {node.integer("NI"): {node.integer("NI")} for node in nodes if node.in_service}
    for switch in switches:
        ends = switch.integer("NI"), switch.integer("NJ")
        if switch.in_service and all(end in joined for end in ends):
            group = joined[ends[0]] | joined[ends[1]]
            joined.update(dict.fromkeys(group, group))
    return joined
