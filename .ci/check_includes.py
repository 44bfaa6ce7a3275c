"""Fails if a C++ folder includes one that it may not use."""

import re
import sys
from pathlib import Path

SOURCES = Path(__file__).parents[1] / "src" / "cpp"

# Each folder may use these, what they may use, and the public headers.
USES = {
    "include": [],
    "support": [],
    "linalg": ["support"],
    "conic": ["linalg"],
    "nlp": ["linalg"],
    "case": ["linalg"],
    "network": ["case"],
    "stability": ["network"],
    "power_flow": ["stability"],
    "verify": ["power_flow"],
    "problem": ["network", "nlp"],
    "relaxation": ["problem", "conic", "stability"],
    "tightening": ["relaxation"],
    "local": ["problem", "verify"],
    "dispatch": ["tightening", "local"],
    "stochastic": ["dispatch"],
    "bindings": ["stochastic"],
}
# The solvers know nothing of power systems, and so nothing of the public headers but the errors.
GENERAL = ("support", "linalg", "conic", "nlp")


def reach(folder: str) -> set[str]:
    return {folder}.union(*map(reach, USES[folder]))


def allowed(folder: str, header: str) -> bool:
    used = header.partition("/")[0]
    if used == "vscopf":
        return folder not in GENERAL or header == "vscopf/errors.hpp"
    if used == "pybind11":
        return folder == "bindings"
    return used in reach(folder)


def main() -> int:
    faults = [
        f"{path.relative_to(SOURCES)} may not include {header}"
        for path in sorted(SOURCES.rglob("*.[ch]pp"))
        for header in re.findall(r'#include (?:"|<(?=pybind11))([^">]+)', path.read_text("utf-8"))
        if not allowed(path.relative_to(SOURCES).parts[0], header)
    ]
    print(*faults, sep="\n", end="\n" * bool(faults))
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
