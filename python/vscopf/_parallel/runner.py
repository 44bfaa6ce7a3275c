"""Many items of one study: here or on workers, saved as they arrive, and none lost to another."""

import itertools
import math
import queue
import time
from collections.abc import Callable, Mapping
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any, TypeVar

from vscopf._case.case import Case
from vscopf._parallel.journal import Journal, Record, study_fingerprint
from vscopf._parallel.revisions import Revision
from vscopf._parallel.workers import (
    EXECUTOR_LOST,
    Host,
    Start,
    Work,
    attempt,
    failure,
    local_pool,
    run_batch,
    usable_cores,
)
from vscopf._support.control import Control
from vscopf._support.errors import OptionError, SolverError, with_partial
from vscopf._support.files import PathLike
from vscopf._support.lazy import lazy
from vscopf._support.options import positive_integer
from vscopf._support.progress import Report, progress_line

_PROCESS_SECONDS, _THREAD_SECONDS = 3.0, 0.1  # that workers must save to be worth starting
_LARGE_GRID = 1000  # buses, from which any item is worth a worker

T = TypeVar("T")
Batch = dict[str, Any]
Arrive = Callable[[str, Record], None]


@dataclass(frozen=True)
class Study:
    name: str
    case: Case
    options: Mapping[str, object]
    """All that a record depends on, besides the case and its item's key.

    Give a new option as None when it has its default value, so that older files still match.
    """
    revision: Revision
    start: Start
    batch_size: int = 1
    threads_suffice: bool = False
    """Whether the work releases the GIL and holds no other lock."""


def check_execution(executor: Executor | None, workers: int | None) -> None:
    if executor is not None and not isinstance(executor, Executor):
        raise OptionError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}; "
            "a Dask client has one in client.get_executor()"
        )
    if executor is not None and workers is not None:
        raise OptionError("give executor or workers, not both")
    if workers is not None:
        positive_integer("workers", workers)


class Runner:
    def __init__(
        self,
        study: Study,
        executor: Executor | None,
        workers: int | None,
        resume: PathLike | None,
        progress: bool | None,
        within: Control | None = None,
    ) -> None:
        """`within` is the control of a running job that the items are a part of."""
        check_execution(executor, workers)
        self._study = study
        self._executor = executor
        self._workers = workers
        self._progress = progress
        self._control = within or Control()
        self._within = within
        identity = study_fingerprint(study.name, study.case, study.options)
        self._journal = Journal(resume, study.name, identity, study.revision)
        self._computed: list[str] = []
        self._interrupt: KeyboardInterrupt | None = None

    @property
    def notes(self) -> list[str]:
        """For the study's own notes, once every item has been run."""
        cut = ['interrupted: items with the status "stopped" were not computed']
        return self._journal.notes_on(self._computed) + cut * (self._interrupt is not None)

    def finished(self, result: T) -> T:
        """A study ends with this. It raises a Ctrl-C that `run` held back, with the result."""
        if self._interrupt is not None:
            raise with_partial(self._interrupt, result, self._journal)
        return result

    def run(self, items: Mapping[str, Any]) -> list[Record]:
        """A record for each item, in order. After Ctrl-C, those that are left are "stopped"."""
        records = {key: self._journal.records[key] for key in items if key in self._journal.records}
        todo = {key: item for key, item in items.items() if key not in records}
        self._computed += todo

        def job() -> None:
            with self._progress_line(len(todo)) as report:

                def arrive(key: str, record: Record) -> None:
                    if self._control.stopped():
                        return  # The item may have been cut short.
                    records[key] = record
                    if record["status"] != "failed":
                        self._journal.add(key, record)
                    report(record["status"])

                if self._executor is not None:
                    self._run_on(self._executor, _batches(todo, self._study.batch_size), arrive)
                else:
                    self._run_locally(todo, arrive)

        if todo and self._within is not None:
            job()
        elif todo and self._interrupt is None:
            try:
                self._control.run(self._study.name, False, job)
            except KeyboardInterrupt as interrupt:
                self._interrupt = interrupt
        return [records.get(key, {"status": "stopped"}) for key in items]

    def _progress_line(self, total: int) -> AbstractContextManager[Report]:
        if self._within is None:
            return progress_line(self._study.name, self._progress, total)
        done, name, every = itertools.count(1), self._study.name, self._study.batch_size

        def report(_: str) -> None:
            if (number := next(done)) % every == 0 or number == total:
                self._control.report(f"{name}, {number} of {total}")

        return nullcontext(report)

    @lazy
    def _work(self) -> Work:
        return self._study.start(Host(self._control, threads=None))

    def _run_locally(self, todo: Batch, arrive: Arrive) -> None:
        study, keys = self._study, list(todo)
        most_workers = self._workers or usable_cores()
        worthwhile = _THREAD_SECONDS if study.threads_suffice else _PROCESS_SECONDS
        seconds = math.inf if self._workers or len(study.case.bus) >= _LARGE_GRID else 0.0
        for done, key in enumerate(keys):
            left = len(keys) - done
            workers = min(most_workers, left)
            if workers > 1 and seconds * left * (1 - 1 / workers) > worthwhile:
                size = min(study.batch_size, math.ceil(left / workers))
                self._run_on_pool(
                    _batches({k: todo[k] for k in keys[done:]}, size), workers, arrive
                )
                return
            if self._control.stopped():
                return
            started = time.perf_counter()
            arrive(key, attempt(self._work, todo[key]))
            if done:  # The first item also pays for imports and assembly.
                seconds = time.perf_counter() - started

    def _run_on_pool(self, batches: list[Batch], workers: int, arrive: Arrive) -> None:
        """A process that dies breaks its pool. Trying the first lost item alone finds the cause."""

        def run(part: list[Batch], size: int) -> list[Batch]:
            if not part or self._control.stopped():
                return []
            with local_pool(min(size, len(part)), self._study.threads_suffice) as pool:
                return self._run_on(pool, part, arrive, retry=True)

        while lost := run(batches, workers):
            suspects, batches = _batches(lost[0], 1), lost[1:]
            for suspect in suspects:
                if run([suspect], 1):
                    message = "the worker process died, perhaps for lack of memory"
                    arrive(next(iter(suspect)), {"status": "failed", "message": message})

    def _run_on(
        self, executor: Executor, batches: list[Batch], arrive: Arrive, retry: bool = False
    ) -> list[Batch]:
        """With `retry`, what a broken executor lost is returned, and not recorded as failed."""
        host = Host(self._control if isinstance(executor, ThreadPoolExecutor) else None)
        finished: queue.SimpleQueue[Future[list[Record]]] = queue.SimpleQueue()
        pending: dict[Future[list[Record]], int] = {}
        lost = []
        try:
            for index, batch in enumerate(batches):
                if self._control.stopped():
                    break
                future = _submitted(executor, self._study.start, host, list(batch.values()))
                pending[future] = index
                future.add_done_callback(finished.put)
            while pending and not self._control.stopped():
                try:
                    future = finished.get(timeout=0.1)
                except queue.Empty:
                    continue
                index = pending.pop(future)
                error = CancelledError() if future.cancelled() else future.exception()
                if retry and isinstance(error, BrokenExecutor):
                    lost.append(index)
                    continue
                batch = batches[index]
                records = future.result() if error is None else [failure(error)] * len(batch)
                for key, record in zip(batch, records, strict=False):
                    arrive(key, record)
        finally:
            for future in () if retry else pending:  # A local pool is shut down instead.
                future.cancel()
        return [batches[index] for index in sorted(lost)]


def _submitted(executor: Executor, start: Start, host: Host, items: list[Any]) -> Future[Any]:
    refused: Future[Any] = Future()
    try:
        return executor.submit(run_batch, start, host, items)
    except BrokenExecutor as error:
        refused.set_exception(error)
    except Exception as error:  # Dask raises a bare one once its client has closed.
        cause = str(error).partition("\n")[0]
        refused.set_exception(
            SolverError(f"the executor refused it ({cause}); perhaps {EXECUTOR_LOST}")
        )
    return refused


def _batches(items: Batch, size: int) -> list[Batch]:
    pairs = list(items.items())
    return [dict(pairs[first : first + size]) for first in range(0, len(pairs), size)]
