"""Reading MATPOWER .mat files."""

import pickle
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from vscopf._case.case import Case
from vscopf._case.fields import case_from_fields
from vscopf._support.errors import CaseError

# SciPy's reader can crash on a damaged file, so it runs in a process of its own.
_LOADER = """
import io, pickle, sys
try:
    from scipy.io import loadmat
    result = loadmat(io.BytesIO(sys.stdin.buffer.read()), simplify_cells=True)
except NotImplementedError:
    result = "it is in the -v7.3 format"
except Exception as error:
    result = str(error)
pickle.dump(result, sys.stdout.buffer)
"""


def read_mat(path: Path) -> Case:
    try:
        case = case_from_fields(_case_fields(_variables(path)), path.stem)
    except CaseError as error:
        raise CaseError(f"{path}: {error}") from error.__cause__
    return replace(case, source=path.resolve())


def _variables(path: Path) -> dict[str, Any]:
    try:
        command = [sys.executable, "-P", "-c", _LOADER]
        child = subprocess.run(command, input=path.read_bytes(), capture_output=True, check=False)
    except OSError as error:
        raise CaseError(str(error)) from error
    variables = pickle.loads(child.stdout) if child.returncode == 0 else "it is damaged"
    if isinstance(variables, str):
        raise CaseError(
            f"not a readable .mat file ({variables}); in MATLAB or Octave, save it with -v7"
        )
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def _case_fields(variables: dict[str, Any]) -> dict[str, Any]:
    """The struct `mpc`, or else the one struct that is a case, or else the variables themselves."""
    structs = {k: v for k, v in variables.items() if isinstance(v, dict) and "bus" in v}
    if "mpc" not in structs and len(structs) > 1:
        raise CaseError(f"holds more than one case: {', '.join(structs)}")
    return structs.get("mpc") or next(iter(structs.values()), variables)
