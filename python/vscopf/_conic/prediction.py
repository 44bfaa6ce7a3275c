"""Time and memory of a conic solve, predicted from the orders of its blocks."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil

from vscopf import _core

NATIVE = "native"


@dataclass(frozen=True)
class Prediction:
    seconds: float
    memory: float
    """In bytes."""


def predict(orders: Sequence[int], solver: str) -> Prediction:
    if solver == NATIVE:
        return Prediction(*_core.predict_natively(orders))
    # Fitted to Clarabel, which keeps a dense matrix over each block's real triangle.
    order = np.asarray(orders, dtype=float)
    triangle = np.where(order > 2, order * (2 * order + 1), order**2)
    seconds = 0.05 + np.sum(1e-4 * triangle + 2.2e-6 * triangle**2 + 5e-9 * triangle**3)
    return Prediction(float(seconds), float(5e7 + np.sum(2e3 * triangle + 70 * triangle**2)))


def available_memory() -> float:
    """In bytes: what the machine has free, and no more than a container or ulimit leaves."""
    process = psutil.Process()
    usage = process.memory_info()
    room = [psutil.virtual_memory().available]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        try:
            room.append(int(Path("/sys/fs/cgroup", name).read_text()) - usage.rss)
        except (OSError, ValueError):
            continue
    if hasattr(psutil, "RLIMIT_AS") and (limit := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        room.append(limit - usage.vms)
    return float(max(min(room), 0))
