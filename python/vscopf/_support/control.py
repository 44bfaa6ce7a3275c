"""One job's clock, stop signal and stage times."""

import math
import signal
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import TypeVar

from vscopf._support.options import non_negative
from vscopf._support.progress import Report, logger, progress_line

T = TypeVar("T")


class Control:
    def __init__(self, time_limit: float | None = None, verbose: bool = False) -> None:
        self.verbose = verbose
        self.report: Report = lambda message: logger.info("%s", message)
        self._started = time.perf_counter()
        self._limit = math.inf if time_limit is None else non_negative("time_limit", time_limit)
        self._cancelled = False
        self._stages: dict[str, float] = defaultdict(float, assemble=0.0, conic=0.0)
        self._counted: dict[int, float] = defaultdict(float)  # in all stages, by thread

    def remaining(self) -> float:
        return 0.0 if self._cancelled else max(self._limit - self._elapsed(), 0.0)

    def stopped(self) -> bool:
        return self.remaining() == 0

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Add the time spent, less that of stages inside it, to the stage `name`."""
        thread = threading.get_ident()
        started = self._elapsed() - self._counted[thread]
        try:
            yield
        finally:
            spent = self._elapsed() - self._counted[thread] - started
            self._stages[name] += spent
            self._counted[thread] += spent

    def seconds(self) -> dict[str, float]:
        return {**self._stages, "total": self._elapsed()}

    def run(self, title: str, progress: bool | None, job: Callable[[], T]) -> T:
        with progress_line(title, progress) as self.report:
            if threading.current_thread() is threading.main_thread():
                return self._run_aside(job)
            return job()

    def _elapsed(self) -> float:
        return time.perf_counter() - self._started

    def _run_aside(self, job: Callable[[], T]) -> T:
        # Python delivers Ctrl-C only between bytecodes of the main thread, so that thread must not
        # be the one inside a solver.
        outcome: Future[T] = Future()

        def work() -> None:
            try:
                outcome.set_result(job())
            except BaseException as error:
                outcome.set_exception(error)

        try:
            threading.Thread(target=work, name="vscopf", daemon=True).start()
            while not wait([outcome], timeout=0.05).done:
                _reclaim_ctrl_c()
        except BaseException:
            self._cancelled = True
            wait([outcome], timeout=0.7)
            raise
        return outcome.result()


def _reclaim_ctrl_c() -> None:
    """SCS and others install a handler of their own, and do not always tell what it caught."""
    if (handler := signal.getsignal(signal.SIGINT)) is not None:
        signal.signal(signal.SIGINT, handler)
