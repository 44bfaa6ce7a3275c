"""Progress: one updating line on a terminal, and `logging` everywhere."""

import logging
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

logger = logging.getLogger("vscopf")

Report = Callable[[str], None]

_TICK_SECONDS = 0.5


@contextmanager
def progress_line(title: str, show: bool | None, total: int | None = None) -> Iterator[Report]:
    """Yield a function that reports a step. With `total`, each report counts one item done.

    `show=None` draws the line if standard error is a terminal.
    """
    if show is None:
        show = sys.stderr is not None and sys.stderr.isatty()
    if not show:
        yield lambda message: logger.info("%s: %s", title, message)
        return

    from tqdm import tqdm

    layout = None if total else "{desc} [{elapsed}]{postfix}"
    with tqdm(desc=title, total=total, bar_format=layout, leave=False, dynamic_ncols=True) as line:

        def report(message: str) -> None:
            logger.info("%s: %s", title, message)
            line.update()
            line.set_postfix_str(message)

        def keep_the_clock_running() -> None:
            while not ended.wait(_TICK_SECONDS):
                line.refresh()

        ended = threading.Event()
        clock = threading.Thread(target=keep_the_clock_running, daemon=True)
        clock.start()
        try:
            yield report
        finally:
            ended.set()
            clock.join()
