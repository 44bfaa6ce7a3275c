"""Load scenarios from whatever the user has: a file, a mapping, a list, or pandas."""

import math
import os
import sys
import warnings
from collections.abc import Iterable, Mapping, Set
from numbers import Real
from typing import Any

from vscopf._grid.network import Network
from vscopf._sheets.cells import rows_of_values
from vscopf._sheets.load_columns import EXPECTED, NAMING, Headings
from vscopf._sheets.load_table import LoadReader
from vscopf._sheets.loads import Loads
from vscopf._sheets.sample_table import SampleHeadings, SampleReader, SampleTable
from vscopf._sheets.sheet import Sheet, read_sheet
from vscopf._support.errors import CaseWarning, OptionError
from vscopf._support.files import PathLike
from vscopf._support.options import non_negative

LoadSource = PathLike | Mapping[Any, float | Mapping[int, tuple[float, float]]] | Iterable[Any]

_SUSPECT_SCALE = 10.0


def read_loads(source: LoadSource, network: Network) -> tuple[dict[str, Loads], list[str]]:
    """The scenarios by name, and notes on what was assumed or not read."""
    headings = Headings(network)
    table = _table(source, headings)
    if not isinstance(table, Sheet):
        return _noted(_from_mapping(table, headings.energised), [])
    return _noted(LoadReader(table, headings, network).scenarios(), table.notes)


def read_samples(source: LoadSource, network: Network) -> tuple[SampleTable, list[str]]:
    """The same, with the columns of weights and of available output."""
    headings = SampleHeadings(network)
    table = _table(source, headings)
    if not isinstance(table, Sheet):
        loads, notes = _noted(_from_mapping(table, headings.energised), [])
        return SampleTable(loads, None, {}), notes
    samples = SampleReader(table, headings, network).samples()
    return samples, _noted(samples.loads, table.notes)[1]


def _noted(scenarios: dict[str, Loads], notes: list[str]) -> tuple[dict[str, Loads], list[str]]:
    notes = list(dict.fromkeys(notes))
    name, largest = max(scenarios.items(), key=lambda item: item[1].scale)
    if largest.scale >= _SUSPECT_SCALE:
        notes.append(
            f"scenario {name} has {largest.scale:g} times the case's load; if the numbers are in "
            "%, kW or MW, the heading must say so"
        )
    for note in notes:
        warnings.warn(note, CaseWarning, stacklevel=4)
    return scenarios, notes


def _table(source: Any, headings: Headings) -> Sheet | Mapping[Any, Any]:
    if isinstance(source, str | os.PathLike):
        return read_sheet(source, headings.rank, EXPECTED)
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(source, pandas.Series):
        known = source.name is not None and headings.column(str(source.name)).role
        source = source.to_frame(source.name if known else "scale")
    if pandas and isinstance(source, pandas.DataFrame):
        return _frame_sheet(source, headings)
    if isinstance(source, Mapping) and source:
        return source
    ordered = isinstance(source, Iterable) and not isinstance(source, bytes | Set)
    entries = list(source) if ordered and getattr(source, "ndim", None) != 0 else []
    if not entries:
        raise OptionError(
            "loads must be the path of a CSV or .xlsx file, or a mapping, list, DataFrame or "
            "Series that is not empty"
        )
    if all(isinstance(entry, Mapping) for entry in entries):
        keys = list(dict.fromkeys(key for entry in entries for key in entry))
        if any(isinstance(key, str) for key in keys):
            return _sheet(keys, [[entry.get(key) for key in keys] for entry in entries])
    return dict(enumerate(entries))


def _sheet(header: list[Any], rows: list[list[Any]]) -> Sheet:
    numbered = rows_of_values([header, *rows], -1)
    if not numbered or numbered[0][0] != -1:
        raise OptionError(f"loads: the columns must be {EXPECTED}")
    return Sheet("loads", numbered, fault=OptionError)


def _frame_sheet(frame: Any, headings: Headings) -> Sheet:
    def values(part: Any) -> list[list[Any]]:
        rows: list[list[Any]] = part.astype(object).where(part.notna(), None).to_numpy().tolist()
        return rows

    header = [" ".join(map(str, key)) if isinstance(key, tuple) else key for key in frame.columns]
    roles = {headings.column(str(key)).role for key in (*header, *frame.index.names) if key}
    index, levels = frame.index.to_frame(index=False), {}
    for k, name in enumerate(frame.index.names):
        counts_rows = name is None and index.dtypes.iloc[k].kind in "iu"
        if name is not None and name in header:
            continue
        if name is not None and headings.column(str(name)).role:
            levels[k] = name
        elif not (counts_rows and roles.intersection((*NAMING, "bus"))):
            levels[k] = "period"
    labels = values(index.iloc[:, list(levels)])
    rows = [a + b for a, b in zip(labels, values(frame), strict=True)]
    return _sheet([*levels.values(), *header], rows)


def _from_mapping(table: Mapping[Any, Any], energised: set[int]) -> dict[str, Loads]:
    scenarios: dict[str, Loads] = {}
    for name, entry in table.items():
        where = f"loads[{name!r}]"
        if str(name) in scenarios:
            raise OptionError(f"{where}: two scenarios are named {name}")
        loads = scenarios[str(name)] = Loads()
        if not isinstance(entry, Mapping):
            loads.scale = non_negative(where, entry)
            continue
        for bus, power in entry.items():
            if bus not in energised:
                raise OptionError(f"{where}: the case has no energised bus {bus!r}")
            pair = list(power) if hasattr(power, "__iter__") else []
            if len(pair) != 2 or not all(isinstance(x, Real) and math.isfinite(x) for x in pair):
                raise OptionError(f"{where}[{bus}] must be a pair (MW, MVAr), not {power!r}")
            loads.mw[int(bus)], loads.mvar[int(bus)] = map(float, pair)
    return scenarios
