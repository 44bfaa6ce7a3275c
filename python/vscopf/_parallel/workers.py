"""What runs on a worker, and the pools that are used when the user brings no executor."""

import contextlib
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from dataclasses import dataclass
from multiprocessing import resource_tracker
from typing import Any

import psutil

from vscopf._parallel.journal import Record
from vscopf._results.documents import plain
from vscopf._support.control import Control
from vscopf._support.errors import VscopfError

# For libraries that a worker loads after it has started, such as Ipopt's BLAS.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

EXECUTOR_LOST = "its scheduler was lost, or it was shut down"


@dataclass(frozen=True)
class Host:
    """Where items run. A worker in another process cannot see the study's `Control`."""

    study: Control | None = None
    threads: int | None = 1

    def stopped(self) -> bool:
        return self.study is not None and self.study.stopped()


class ItemControl(Control):
    """An item's own clock, which also stops when the study does."""

    def __init__(self, host: Host, time_limit: float | None = None) -> None:
        super().__init__(time_limit)
        self._host = host

    def remaining(self) -> float:
        return 0.0 if self._host.stopped() else super().remaining()


Work = Callable[[Any], Record]
Start = Callable[[Host], Work]  # picklable; what it builds serves a run of items on one thread


def failure(error: BaseException) -> Record:
    message = str(error) if isinstance(error, VscopfError) else repr(error)
    if isinstance(error, CancelledError):
        message = f"the executor cancelled it; {EXECUTOR_LOST}"
    return {"status": "failed", "message": message}


def attempt(work: Work, item: Any) -> Record:
    try:
        record: Record = plain(work(item))
    except Exception as error:
        return failure(error)
    return record


def run_batch(start: Start, host: Host, items: list[Any]) -> list[Record]:
    work = start(host)
    return [attempt(work, item) for item in items if not host.stopped()]


def usable_cores() -> int:
    from loky import cpu_count  # It knows of affinity masks and container quotas.

    return int(cpu_count(only_physical_cores=True))


@contextlib.contextmanager
def local_pool(workers: int, threads_suffice: bool) -> Iterator[Executor]:
    if threads_suffice:
        threads = ThreadPoolExecutor(workers, thread_name_prefix="vscopf")
        try:
            yield threads
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
        return

    # Unlike multiprocessing, loky neither forks the solvers' threads nor runs `__main__` again.
    from loky import ProcessPoolExecutor

    processes = ProcessPoolExecutor(
        workers, initializer=_prepare_process, initargs=(os.getpid(),), env=_ONE_THREAD
    )
    try:
        with _ctrl_c_held_back():
            yield processes
    finally:
        processes.shutdown(kill_workers=True)


@contextlib.contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Workers inherit this thread's mask, which guards their imports before the initialiser."""
    if os.name == "nt" or threading.current_thread() is threading.main_thread():
        yield
        return
    resource_tracker.ensure_running()  # Starting it would lift the mask.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _prepare_process(parent: int) -> None:
    from threadpoolctl import threadpool_limits

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C, and ends this.
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    threadpool_limits(1)


def _end_with(parent: int) -> None:
    """A parent that is killed cannot shut its pool down."""
    with contextlib.suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    os._exit(1)
