"""Which of a pandapower net's tables are modelled, harmless or lost."""

from typing import Any

import numpy as np

_MODELLED = {
    *("bus", "switch", "line", "trafo", "trafo3w", "impedance", "dcline", "shunt", "ward", "xward"),
    *("ext_grid", "gen", "sgen", "load", "motor", "storage", "asymmetric_load", "asymmetric_sgen"),
    *("poly_cost", "pwl_cost", "characteristic", "q_capability_characteristic"),
    *("q_capability_curve_table", "trafo_characteristic_table", "shunt_characteristic_table"),
}
# A plain runpp does not read these. The last two are SimBench's.
_HARMLESS = {
    *("controller", "protection", "output_writer", "measurement", "group"),
    *("trafo_characteristic_spline", "shunt_characteristic_spline", "substation", "loadcases"),
}


def foreign_tables(net: Any) -> list[str]:
    """FACTS devices, DC grids, and any table that is not known."""
    return [
        name
        for name, table in net.items()
        if hasattr(table, "columns") and name not in _MODELLED and not is_harmless(name)
    ]


def is_harmless(name: str) -> bool:
    return name in _HARMLESS or name.startswith(("_", "res_")) or name.endswith("_geodata")


def in_service(net: Any, name: str) -> bool:
    """Whether the table has a row that is not switched off."""
    if name not in net or not len(net[name]):
        return False
    return "in_service" not in net[name] or not net[name].in_service.isin([False]).all()


def any_set(table: Any, column_pattern: str) -> bool:
    values = table[table.in_service].filter(regex=column_pattern)
    return bool(np.nan_to_num(values.to_numpy(dtype=float, na_value=0)).any())
