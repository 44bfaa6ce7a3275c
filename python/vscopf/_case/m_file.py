"""Reading MATPOWER .m files."""

from pathlib import Path

from vscopf import _core
from vscopf._case.case import Case
from vscopf._case.columns import TABLES


def read_m(path: Path) -> Case:
    data = _core.read_matpower(path)
    shared = (*TABLES, "name", "base_mva", "bus_names", "unmodelled")
    return Case(**{name: getattr(data, name) for name in shared}, source=path.resolve())
