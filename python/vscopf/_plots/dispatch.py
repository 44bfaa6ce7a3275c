"""The picture of a dispatch."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vscopf._plots.figure import Figure, largest_bars, panels

if TYPE_CHECKING:
    from vscopf._results.redispatch import RedispatchTable
    from vscopf._results.tables import BusTable, GenTable


def plot_dispatch(
    name: str, bus: BusTable, gen: GenTable, changes: RedispatchTable | None
) -> Figure:
    if changes is None or not (
        changes.change_mw.round(2).any() or changes.change_vg.round(4).any()
    ):
        figure, (outputs, profile) = panels(f"{name}: the dispatch", 2)
        largest_bars(outputs, list(map(gen._label, range(len(gen)))), gen.pg_mw, "output (MW)")
    else:
        title = f"{name}: redispatch from the plain OPF"
        figure, (outputs, set_points, profile) = panels(title, 3, size=(4.4, 3.8))
        largest_bars(outputs, changes.name, changes.change_mw.round(2), "change of output (MW)")
        once = np.unique(changes.bus, return_index=True)[1]
        names, label = [changes.name[k] for k in once], "change of set point (pu)"
        largest_bars(set_points, names, changes.change_vg[once].round(4), label)
    voltages = np.sort(bus.vm[bus.vm > 0])
    profile.plot(np.arange(len(voltages)) + 1, voltages, ".", markersize=6 - 4 * (len(bus) > 200))
    profile.set(xlabel="buses, lowest first", ylabel="voltage (pu)")
    profile.locator_params(axis="x", integer=True, nbins=6)
    return figure
