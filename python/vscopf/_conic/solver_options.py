"""Each cvxpy solver's own names for its settings, above all its time limit."""

import math
from collections.abc import Callable
from typing import Any

from vscopf._support.control import Control

_LEAST_SECONDS = 1e-3  # To several solvers, 0 means no limit.
_TIME_OPTIONS = {
    "CLARABEL": "time_limit",
    "COPT": "TimeLimit",
    "COSMO": "time_limit",
    "DIFFCP": "time_limit_secs",  # which it hands to SCS
    "KNITRO": "maxtime",
    "MOREAU": "time_limit",
    "MOSEK": "MSK_DPAR_OPTIMIZER_MAX_TIME",
    "SCS": "time_limit_secs",
}


def keeps_time_limit(name: str) -> bool:
    return name in _TIME_OPTIONS or name == "CVXOPT"


def solver_options(name: str, control: Control, threads: int, orders: list[int]) -> dict[str, Any]:
    options: dict[str, Any] = {}
    if name in _TIME_OPTIONS and math.isfinite(seconds := control.remaining()):
        options[_TIME_OPTIONS[name]] = max(seconds, _LEAST_SECONDS)
    if name == "CLARABEL":
        # Its supernodal factorisation pays only where large blocks dominate.
        large = sum(k**6 for k in orders) > 1e4 * len(orders)
        return options | {
            "chordal_decomposition_enable": False,
            "direct_solve_method": "faer" if large else "qdldl",
            "max_threads": threads,
        }
    if name == "SCS":
        return options | {"eps_abs": 1e-7, "eps_rel": 1e-7}
    if name == "CVXOPT":
        return {"kktsolver": _stoppable_kkt_solver(control)}
    return {"mosek_params": options} if name == "MOSEK" and options else options


def _stoppable_kkt_solver(control: Control) -> Callable[..., Any]:
    """CVXOPT has no clock, but calls this at each iteration, and ends if it cannot factorise."""

    def set_up(*problem: Any) -> Callable[[Any], Any]:
        from cvxpy.reductions.solvers.kktsolver import setup_ldl_factor

        factor = setup_ldl_factor(*problem)

        def factor_in_time(scaling: Any) -> Any:
            if control.stopped():
                raise ArithmeticError("stopped")
            return factor(scaling)

        return factor_in_time

    return set_up
