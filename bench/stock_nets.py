"""Each net of pandapower.networks: analyze against runpp, contingency, solve and write-back."""

import argparse
import inspect
import logging
import random
import warnings
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandapower
from pandapower import networks

import vscopf
from report import Report, timed

# Nets that only an argument selects.
VARIANTS = {
    "create_cigre_network_mv": ("pv_wind", "all"),
    "create_synthetic_voltage_control_lv_network": (
        "rural_2",
        "village_1",
        "village_2",
        "suburb_1",
    ),
    "ieee_european_lv_asymmetric": ("off_peak_1", "off_peak_1440"),
    "mv_oberrhein": ("generation",),
}
VOLTAGE_TOLERANCE = 1e-6


def stock_nets() -> dict[str, Callable[[], Any]]:
    makers = {
        name: function
        for name, function in inspect.getmembers(networks, inspect.isfunction)
        if function.__module__.startswith(networks.__name__)
        and all(
            parameter.default is not parameter.empty or parameter.kind is parameter.VAR_KEYWORD
            for parameter in inspect.signature(function).parameters.values()
        )
    }
    for name, choices in VARIANTS.items():
        makers |= {f"{name}({choice})": partial(makers[name], choice) for choice in choices}
    return dict(sorted(makers.items()))


def runpp_voltages(net: Any) -> Any:
    """By the number that each bus gets, or None."""
    try:
        pandapower.runpp(net, numba=False, max_iteration=30)
    except pandapower.LoadflowNotConverged:
        return None
    result = net.res_bus.dropna()
    return (result.vm_pu * np.exp(1j * np.radians(result.va_degree))).set_axis(result.index + 1)


def flow_cells(case: vscopf.Case, expected: Any) -> dict[str, Any]:
    found = vscopf.analyze(case, progress=False)
    if not found.converged:
        return {"analyze": "diverged"}
    voltages = found.bus.vm * np.exp(1j * np.radians(found.bus.va_deg))
    error = float(np.nanmax(np.abs(voltages - expected.reindex(found.bus.id).to_numpy())))
    verdict = "agrees" if error <= VOLTAGE_TOLERANCE else "differs"
    return {"analyze": verdict, "error_pu": error, "margin": found.loading_margin}


def outage_cells(case: vscopf.Case, limits: argparse.Namespace) -> dict[str, Any]:
    if len(case.bus) > limits.outage_buses:
        return {"outages": "skipped"}
    found = vscopf.contingency(case, workers=1, progress=False)
    ran = found.intact.converged and "failed" not in found.outages.status
    return {"outages": "ran" if ran else "failed"}


def solve_cells(case: vscopf.Case, net: Any, limits: argparse.Namespace) -> dict[str, Any]:
    if len(case.bus) > limits.solve_buses:
        return {"solve": "skipped"}
    result = vscopf.solve(case, time_limit=limits.time_limit, threads=1, progress=False)
    if not result.verified:
        return {"solve": result.status, "then": "remedy" if result.remedy else "no remedy"}
    result.to_pandapower(net)  # It raises an error unless runpp gives the same voltages.
    return {"solve": result.status, "then": "written back"}


def survey(name: str, net: Any, limits: argparse.Namespace) -> dict[str, Any]:
    cells = dict.fromkeys(("analyze", "error_pu", "margin", "outages", "solve", "then"))
    expected = runpp_voltages(net)
    if expected is None:
        return cells | {"analyze": "no runpp"}
    case = vscopf.load_case(net)
    if case.unmodelled:
        print(f"{name}: not modelled: {', '.join(case.unmodelled)}")
        return cells | {"analyze": "unmodelled"}
    for column, study in (
        ("analyze", partial(flow_cells, case, expected)),
        ("outages", partial(outage_cells, case, limits)),
        ("solve", partial(solve_cells, case, net, limits)),
    ):
        try:
            cells |= study()
        except vscopf.VscopfError as error:
            print(f"{name}: {column}: {error}")
            cells[column] = "error"
    return cells


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("names", nargs="*", help="default: all")
    parser.add_argument("--outage-buses", type=int, default=300, help="skip contingency above")
    parser.add_argument("--solve-buses", type=int, default=3000, help="skip solve above")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each solve")
    report = Report(__doc__, parser)
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    makers, rows = stock_nets(), {}
    for name in report.arguments.names or makers:
        random.seed(0)  # The Kerber nets draw their cable types.
        net = makers[name]()
        rows[name], seconds = timed(partial(survey, name, net, report.arguments))
        report.row("Stock nets", net=name, buses=len(net.bus), **rows[name], seconds=seconds)
    for column, faults in (
        ("analyze", ("diverged", "differs", "error")),
        ("outages", ("failed", "error")),
        ("solve", ("error",)),  # Many nets have limits that no dispatch meets.
        ("then", ("no remedy",)),
    ):
        print(f"{column}: {dict(Counter(row[column] for row in rows.values() if row[column]))}")
        missed = [name for name, row in rows.items() if row[column] in faults]
        report.target(f"{column}: nets that are {' or '.join(faults)}", missed, not missed)
    report.finish()


if __name__ == "__main__":
    main()
