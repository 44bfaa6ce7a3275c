"""Voltage-stability-constrained optimal power flow, verified and bounded."""

from vscopf import _core
from vscopf._case.case import Case
from vscopf._case.load import load_case
from vscopf._errors import (
    CaseError,
    CaseWarning,
    MissingExtraError,
    OptionError,
    OutputError,
    ResultError,
    SolverError,
    VscopfError,
)
from vscopf._results.result import Relaxation, Result, load_result
from vscopf._verification import Limit
from vscopf._workflow.relax import relax
from vscopf._workflow.solve import max_sigma, solve

__version__ = _core.version

__all__ = [
    "Case",
    "CaseError",
    "CaseWarning",
    "Limit",
    "MissingExtraError",
    "OptionError",
    "OutputError",
    "Relaxation",
    "Result",
    "ResultError",
    "SolverError",
    "VscopfError",
    "load_case",
    "load_result",
    "max_sigma",
    "relax",
    "solve",
]
