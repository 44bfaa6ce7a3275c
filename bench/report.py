"""A benchmark's table and targets: printed as they come, and written as JSON with the machine."""

import argparse
import json
import os
import platform
import resource
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib import metadata
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

import psutil

import vscopf

T = TypeVar("T")
_PACKAGES = ("vscopf", "numpy", "scipy", "cvxpy", "clarabel", "casadi")


def timed(job: Callable[[], T], repeats: int = 1) -> tuple[T, float]:
    """The job's result, and its least wall time in seconds."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = job()
        times.append(time.perf_counter() - started)
    return result, min(times)


def _call(job: str, case: str, options: dict[str, Any]) -> tuple[Any, float]:
    warnings.simplefilter("ignore", vscopf.CaseWarning)
    result = getattr(vscopf, job)(case, progress=False, **options)
    unit = 1 if sys.platform == "darwin" else 1024
    return result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def alone(job: str, case: str, **options: Any) -> tuple[Any, float]:
    """The result from a process of its own, and that process's peak memory in MB."""
    with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
        return pool.submit(_call, job, case, options).result()


def _machine() -> dict[str, Any]:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    installed = {package.name.lower(): package.version for package in metadata.distributions()}
    return {
        "processor": models[0] if models else platform.processor(),
        "cores": os.cpu_count(),
        "memory_gib": round(psutil.virtual_memory().total / 2**30),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        **{name: installed.get(name) for name in _PACKAGES},
    }


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.3g}" if abs(value) < 1000 else f"{value:.7g}"
    return "-" if value is None else str(value)


class Report:
    def __init__(
        self, description: str | None, parser: argparse.ArgumentParser | None = None
    ) -> None:
        parser = parser or argparse.ArgumentParser()
        parser.description = description
        parser.add_argument("--json", metavar="FILE", help="also write everything here")
        self.arguments = parser.parse_args()
        self._document: dict[str, Any] = {
            "machine": _machine(),
            "options": vars(self.arguments),
            "tables": {},
            "targets": [],
        }
        print(", ".join(f"{key} {value}" for key, value in self._document["machine"].items()))

    def row(self, table: str, **cells: Any) -> None:
        rows = self._document["tables"].setdefault(table, [])
        widths = [34, *(max(len(name), 10) for name in list(cells)[1:])]
        if not rows:
            print(f"\n{table}\n" + "  ".join(map(str.ljust, cells, widths)))
        rows.append(cells)
        print("  ".join(map(str.ljust, map(_cell, cells.values()), widths)), flush=True)
        self._save()

    def target(self, claim: str, value: Any, met: bool) -> None:
        self._document["targets"].append({"target": claim, "value": value, "met": bool(met)})

    def finish(self) -> None:
        """Exits with 1 if a target was missed."""
        print()
        for target in self._document["targets"]:
            verdict = "met   " if target["met"] else "MISSED"
            print(f"{verdict}  {target['target']}: {_cell(target['value'])}")
        self._save()
        raise SystemExit(not all(target["met"] for target in self._document["targets"]))

    def _save(self) -> None:
        if self.arguments.json:
            Path(self.arguments.json).write_text(
                json.dumps(self._document, indent=1, default=str) + "\n"
            )
