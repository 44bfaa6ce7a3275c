import numpy as np
import pytest
from cvxpy.reductions.solvers.solving_chain import SolvingChain

import vscopf
from vscopf import _core
from vscopf._conic import cvxpy_route


class Panic(BaseException):
    """As a panic in Clarabel's Rust arrives."""


def test_auto_goes_by_predicted_time():
    assert vscopf.relax("case14").solver == "CLARABEL"
    assert vscopf.relax("pglib_opf_case793_goc").solver == "native"


def test_a_panic_falls_back_under_auto_and_is_a_status_otherwise(monkeypatch):
    def panic(*_, **__):
        raise Panic("index out of bounds")

    monkeypatch.setattr(SolvingChain, "solve_via_data", panic)
    result = vscopf.relax("case14")
    assert (result.status, result.solver) == ("solved", "native")
    assert vscopf.relax("case14", solver="CLARABEL").status == "inaccurate"
    result = vscopf.solve("case14", solver="CLARABEL")
    assert (result.status, result.lower_bound) == ("feasible", None)


def test_native_falls_back_on_clarabel(monkeypatch):
    monkeypatch.setattr("vscopf._conic.choice._QUICK_SECONDS", 0)
    assert vscopf.relax("case14").solver == "native"
    monkeypatch.setattr(_core, "solve_natively", lambda *_, **__: _core.ConicSolution())
    result = vscopf.relax("case14")
    assert (result.status, result.solver) == ("solved", "CLARABEL")


def test_a_solver_is_not_taken_at_its_word(monkeypatch):
    def liar(program, *_):
        solution = _core.ConicSolution()
        solution.status = _core.ConicStatus.INFEASIBLE
        solution.y, solution.z = np.ones(len(program.b)), np.ones(len(program.g))
        return solution

    monkeypatch.setattr(cvxpy_route, "solve_with_cvxpy", liar)
    assert vscopf.relax("case9", solver="CLARABEL").status == "inaccurate"
    assert vscopf.solve("case9", solver="CLARABEL").status == "feasible"


def test_any_cvxpy_solver_with_psd_cones():
    result = vscopf.relax("case9", solver="scs")
    assert result.solver == "SCS"
    assert 5290 < result.lower_bound <= 5296.6863


@pytest.mark.parametrize(
    ("solver", "message"),
    [("nope", "'NOPE' is unknown"), ("OSQP", "does not take semidefinite"), (3, "solver must be")],
)
def test_unsuitable_solvers_are_named(solver, message):
    with pytest.raises(vscopf.OptionError, match=message):
        vscopf.solve("case9", solver=solver)


def test_memory_is_refused_beforehand_and_the_dispatch_survives():
    with pytest.raises(vscopf.SolverError, match=r"would need about .* MB"):
        vscopf.relax("case300", sigma=0.04, memory_limit_mb=1)
    result = vscopf.solve("case30", margin=0.05, memory_limit_mb=0.01)
    assert (result.status, result.lower_bound, result.gap) == ("feasible", None, None)
    assert any("memory" in note for note in result.notes)
