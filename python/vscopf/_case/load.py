"""`load_case`: from whatever the user has to a `Case`."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from vscopf._case.case import Case
from vscopf._case.fields import case_from_fields
from vscopf._case.m_file import read_m
from vscopf._case.named import named_case
from vscopf._errors import CaseError, CaseWarning


def load_case(source: object, *, ignore_unmodelled: bool = False) -> Case:
    """Load a case from a name, a path, a MATPOWER/PYPOWER dict, or a Case."""
    case = _read(source)
    if ignore_unmodelled and case.unmodelled:
        note = f"ignored, though they may change the problem: {', '.join(case.unmodelled)}"
        case = replace(case, unmodelled=(), notes=(*case.notes, note))
        warnings.warn(f"{case.name}: {note}", CaseWarning, stacklevel=2)
    return case


def _read(source: object) -> Case:
    if isinstance(source, Case):
        return source
    if isinstance(source, Mapping):
        return case_from_fields(source)
    if isinstance(source, str) and Path(source).stem == source and not os.path.isfile(source):
        return named_case(source)
    if isinstance(source, str | os.PathLike):
        return read_m(Path(source))
    raise CaseError(f"cannot load a case from a value of type {type(source).__name__}")
