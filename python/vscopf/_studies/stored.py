"""Reading back the JSON of any result."""

from collections.abc import Mapping
from typing import Any

from vscopf._results.documents import read_document
from vscopf._results.result import Relaxation, Result
from vscopf._studies.analysis import Analysis
from vscopf._studies.contingencies import Contingencies
from vscopf._studies.paper.reproduction import Reproduction
from vscopf._studies.power_flow import PowerFlow
from vscopf._studies.scenarios import Scenarios
from vscopf._studies.stochastic.result import Stochastic
from vscopf._studies.sweep import Sweep
from vscopf._support.files import PathLike
from vscopf._workflow.info import Info

_STUDIES = (PowerFlow, Analysis, Sweep, Contingencies, Scenarios, Stochastic, Reproduction, Info)


def load_result(source: PathLike | Mapping[str, Any]) -> Any:
    """Read the JSON of any function or command, from a file or already parsed.

    The result is of the class that wrote it.
    """
    return read_document(source, Result, Relaxation, *_STUDIES)
