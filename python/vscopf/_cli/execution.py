"""Where a command's many items run."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from vscopf._cli import common
from vscopf._support.errors import OptionError
from vscopf._support.extras import import_extra

_CONNECT_SECONDS = 10


def add_executor_options(parser: argparse.ArgumentParser, resume: bool = False) -> None:
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--workers", type=int, metavar="N", help="local (default: as pays off)")
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    if resume:
        parser.add_argument(
            "--resume", metavar="FILE", help="keep finished items here, and reuse them"
        )


@contextmanager
def execution_options(arguments: argparse.Namespace) -> Iterator[dict[str, Any]]:
    options = {"progress": common.progress(arguments)}
    if "resume" in arguments:
        options["resume"] = arguments.resume
    if arguments.scheduler is None:
        yield {**options, "workers": arguments.workers}
        return
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(
            arguments.scheduler, timeout=_CONNECT_SECONDS, set_as_default=False
        )
    except (OSError, ValueError) as error:
        raise OptionError(f"--scheduler: cannot reach {arguments.scheduler}: {error}") from None
    with client:
        if not client.nthreads():
            common.tell("vscopf: the cluster has no workers yet; waiting")
        yield {**options, "executor": client.get_executor(pure=False)}
