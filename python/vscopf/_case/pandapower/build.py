"""Having pandapower build the tables of its OPF, mended where they differ from its power flow."""

import contextlib
import copy
import logging
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from vscopf._case.columns import Bus, BusType, Gen
from vscopf._case.pandapower.elements import foreign_tables
from vscopf._support.errors import CaseError

# The entries of user_pf_options that shape the grid, with runpp's defaults.
_MODEL_OPTIONS = {
    "trafo_model": "t",
    "trafo3w_losses": "hv",
    "switch_rx_ratio": 2,
    "calculate_voltage_angles": True,
    "consider_line_temperature": False,
    "neglect_open_switch_branches": False,
    "voltage_depend_loads": True,
    "enforce_p_lims": False,
}
_PHASES = "abc"


def model_options(net: Any) -> dict[str, Any]:
    """The user's options that are applied. "auto" is not: it can drop phase shifts."""
    given = net.user_pf_options
    return {name: given[name] for name in _MODEL_OPTIONS if given.get(name, "auto") != "auto"}


def build_tables(net: Any) -> Any:
    """A copy of the net, with pandapower's tables in `_ppc` and their row lookups."""
    from pandapower.auxiliary import _add_ppc_options
    from pandapower.pd2ppc import _pd2ppc

    options = _MODEL_OPTIONS | model_options(net) | {"voltage_depend_loads": False}
    try:
        built = _fresh_copy(net)
        _add_phase_sums(built)
        _settle_generators(built)
        _add_ppc_options(
            built,
            mode="opf",
            check_connectivity=True,
            enforce_q_lims=True,
            recycle=None,
            init_vm_pu="flat",
            init_va_degree="flat",
            **options,
        )
        with _without_false_alarms():
            built._ppc, solver_view = _pd2ppc(built)
    except Exception as error:  # pandapower raises many types, UserWarning among them.
        raise CaseError(f"pandapower cannot convert this net: {error!r}") from error
    # pandapower's OPF keeps one slack in each island, where its power flow keeps them all.
    slacks = solver_view["internal"]["ref_gens"]
    rows = built._ppc["gen"][slacks, Gen.GEN_BUS].astype(np.int64)
    built._ppc["bus"][rows, Bus.BUS_TYPE] = BusType.REF
    return built


@contextlib.contextmanager
def _without_false_alarms() -> Iterator[None]:
    """The slacks that pandapower says it demotes are restored, and its reindexing is harmless."""

    def is_true(record: logging.LogRecord) -> bool:
        return not record.getMessage().startswith("Multiple connected slacks")

    logger = logging.getLogger("pandapower.auxiliary")
    logger.addFilter(is_true)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Boolean Series key will be reindexed")
            yield
    finally:
        logger.removeFilter(is_true)


def _fresh_copy(net: Any) -> Any:
    """Without what an earlier run left behind, and without what is converted elsewhere or lost."""
    from pandapower import create_poly_cost, pandapowerNet

    emptied = {*foreign_tables(net), "dcline", "poly_cost", "pwl_cost"}
    built = pandapowerNet({"_options": {}})
    built["_pd2ppc_lookups"] = dict.fromkeys(("bus", "bus_dc", "ext_grid", "gen", "branch"))
    for name, entry in net.items():
        if hasattr(entry, "columns"):
            built[name] = (entry.iloc[:0] if name in emptied else entry).copy()
        elif not name.startswith("_"):
            built[name] = copy.copy(entry)
    create_poly_cost(built, 0, "gen", 0)  # Unused; without a cost, pandapower logs a warning.
    return built


def _add_phase_sums(built: Any) -> None:
    """pandapower's OPF skips asymmetric elements, which its power flow counts as their sum."""
    from pandapower import create_loads

    for name, sign in (("asymmetric_load", 1), ("asymmetric_sgen", -1)):
        table = built[name][built[name].in_service]
        if len(table):
            p, q = (
                sign * sum(table[column.format(phase)] for phase in _PHASES) * table.scaling
                for column in ("p_{}_mw", "q_{}_mvar")
            )
            create_loads(built, table.bus.to_numpy(), p.to_numpy(), q.to_numpy())


def _settle_generators(built: Any) -> None:
    # pandapower takes an ext_grid's index for its position.
    built.ext_grid = built.ext_grid.reset_index(drop=True)
    for name in ("ext_grid", "gen", "sgen", "load", "storage"):
        flags = built[name].reindex(columns=["controllable"]).controllable
        built[name]["controllable"] = np.where(flags.isna(), name == "gen", flags.isin([True]))
    gen, sgen = built.gen, built.sgen
    # Its OPF would hold a fixed gen at the unscaled power, and clip the Q of a fixed sgen.
    fixed = ~gen.controllable
    gen["p_mw"] = np.where(fixed, gen.p_mw * gen.scaling, gen.p_mw)
    gen["scaling"] = np.where(fixed, 1.0, gen.scaling)
    if not built.user_pf_options.get("enforce_q_lims"):
        for column in sgen.columns.intersection(["min_q_mvar", "max_q_mvar"]):
            sgen[column] = sgen[column].where(sgen.controllable)
        if "reactive_capability_curve" in sgen:
            sgen["reactive_capability_curve"] = (
                sgen.reactive_capability_curve.isin([True]) & sgen.controllable
            )
    # It would also let one gen's missing voltage limit erase its bus's.
    for column, tighter in (("min_vm_pu", np.fmax), ("max_vm_pu", np.fmin)):
        if column in gen:
            limits = np.array(built.bus.reindex(columns=[column])[column], dtype=float)
            live = gen[gen.in_service]
            tighter.at(limits, built.bus.index.get_indexer(live.bus), live[column].astype(float))
            built.bus[column] = limits
            del gen[column]
