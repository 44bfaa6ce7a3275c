"""`load_case`: from whatever the user has to a `Case`."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from vscopf._case.case import Case
from vscopf._case.fields import case_from_fields
from vscopf._case.m_file import read_m
from vscopf._case.mat_file import read_mat
from vscopf._case.named import named_case, unknown_name
from vscopf._case.pandapower.json_file import read_pandapower_json
from vscopf._case.pandapower.net import from_pandapower, is_pandapower_net
from vscopf._case.raw.read import read_raw
from vscopf._support.errors import CaseError, CaseWarning

CaseSource = object  # see load_case

_READERS = {
    ".m": read_m,
    ".mat": read_mat,
    ".raw": read_raw,
    ".json": read_pandapower_json,
    ".txt": read_m,
    "": read_m,
}


def load_case(source: CaseSource, *, ignore_unmodelled: bool = False) -> Case:
    """Load a case.

    `source` is a name such as "case30", the path of a .m, .mat, PSS/E .raw or pandapower .json
    file, a MATPOWER or PYPOWER dict, a pandapower net, or a `Case`.

    What would change the problem and is not modelled is listed in `Case.unmodelled`, and such a
    case cannot be solved; `ignore_unmodelled` leaves it out instead. Each new entry of
    `Case.notes` is also raised as a `CaseWarning`.
    """
    case = _read(source)
    known_notes = len(case.notes) if case is source else 0
    if ignore_unmodelled and case.unmodelled:
        note = f"ignored on request, though it changes the problem: {', '.join(case.unmodelled)}"
        case = replace(case, unmodelled=(), notes=(*case.notes, note))
    for note in case.notes[known_notes:]:
        warnings.warn(f"{case.name}: {note}", CaseWarning, stacklevel=2)
    return case


def _read(source: object) -> Case:
    if isinstance(source, Case):
        return source
    if is_pandapower_net(source):
        return from_pandapower(source)
    if isinstance(source, Mapping):
        return case_from_fields(source)
    if isinstance(source, str) and (case := named_case(source)):
        return case
    if isinstance(source, str | os.PathLike):
        return _read_file(os.fsdecode(source))
    raise CaseError(
        f"cannot load a case from a value of type {type(source).__name__}; "
        "give a name, a path, a dict, a pandapower net or a Case"
    )


def _read_file(spelling: str) -> Case:
    given = os.path.expanduser(spelling)
    candidates = (given, f"{given}.mat", f"{given}.m")  # In MATPOWER's order.
    found = [name for name in candidates if os.path.exists(name)]
    if not found:
        raise CaseError(unknown_name(spelling))
    path = Path(min(found, key=os.path.isdir))
    if path.is_dir():
        raise CaseError(f"{path}: is a folder, not a case file")
    if path.suffix.lower() not in _READERS:
        raise CaseError(f"{path}: a case file ends in .m, .mat or .raw, or .json for pandapower")
    return _READERS[path.suffix.lower()](path)
