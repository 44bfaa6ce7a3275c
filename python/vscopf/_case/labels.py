"""How a row of a case is named in text: counted from 1, with its buses beside it."""

from collections.abc import Iterable
from dataclasses import dataclass

Origin = tuple[str, int]  # a pandapower table, and an index in it


@dataclass(frozen=True)
class Origins:
    """For each row of a case's tables, the element of the pandapower net that it came from."""

    bus: tuple[Origin, ...]
    """("", −1) for a star point or an open line end."""
    gen: tuple[Origin, ...]
    branch: tuple[Origin, ...]
    dcline: tuple[Origin, ...]


def place(buses: Iterable[float]) -> str:
    numbers = [f"{bus:.0f}" for bus in buses]
    return "bus " * (len(numbers) == 1) + "-".join(numbers)


def row_label(table: str, row: int, buses: Iterable[float], origin: Origin | None = None) -> str:
    """Such as "branch 10 (6-8)", "gen 2 (bus 2)" or "branch 10 (6-8, line 9)"."""
    own = f", {origin[0]} {origin[1]}" if origin and origin[0] else ""
    if table == "bus":
        return place(buses) + (f" (index {origin[1]})" if origin and own else "")
    return f"{table} {row + 1} ({place(buses)}{own})"
