"""Voltage-stability-constrained optimal power flow, verified and bounded."""

from vscopf import _core
from vscopf._case.case import Case
from vscopf._case.load import load_case
from vscopf._conic.primal import CvxpyModel
from vscopf._grid.limits import Limit
from vscopf._grid.matrices import Matrices
from vscopf._results.result import Relaxation, Result
from vscopf._studies.analysis import Analysis
from vscopf._studies.analyze import analyze
from vscopf._studies.contingencies import Contingencies
from vscopf._studies.contingency import contingency
from vscopf._studies.paper.reproduction import Reproduction, paper
from vscopf._studies.power_flow import PowerFlow, power_flow
from vscopf._studies.report.compose import report
from vscopf._studies.scenarios import Scenarios, scenarios
from vscopf._studies.stochastic.result import Stochastic
from vscopf._studies.stochastic.study import stochastic
from vscopf._studies.stored import load_result
from vscopf._studies.sweep import Sweep, sweep
from vscopf._support.cpp_package import get_cmake_dir, get_include
from vscopf._support.errors import (
    CaseError,
    CaseWarning,
    MissingExtraError,
    OptionError,
    OutputError,
    ResultError,
    SolverError,
    VscopfError,
)
from vscopf._workflow.export import cvxpy_model, export_sdpa
from vscopf._workflow.planning import max_loading, reinforce
from vscopf._workflow.relax import relax
from vscopf._workflow.solve import max_sigma, solve

__version__ = _core.version

__all__ = [
    "Analysis",
    "Case",
    "CaseError",
    "CaseWarning",
    "Contingencies",
    "CvxpyModel",
    "Limit",
    "Matrices",
    "MissingExtraError",
    "OptionError",
    "OutputError",
    "PowerFlow",
    "Relaxation",
    "Reproduction",
    "Result",
    "ResultError",
    "Scenarios",
    "SolverError",
    "Stochastic",
    "Sweep",
    "VscopfError",
    "analyze",
    "contingency",
    "cvxpy_model",
    "export_sdpa",
    "get_cmake_dir",
    "get_include",
    "load_case",
    "load_result",
    "max_loading",
    "max_sigma",
    "paper",
    "power_flow",
    "reinforce",
    "relax",
    "report",
    "scenarios",
    "solve",
    "stochastic",
    "sweep",
]
