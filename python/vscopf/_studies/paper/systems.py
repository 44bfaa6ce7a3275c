"""The paper's test systems as far as they are known, and their solves, each made once."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from vscopf._case.case import Case
from vscopf._case.columns import Branch, Gen
from vscopf._case.load import load_case
from vscopf._grid.network import PvChoice
from vscopf._results.result import Relaxation, Result
from vscopf._studies.paper import published
from vscopf._support.progress import Report
from vscopf._workflow.relax import relax
from vscopf._workflow.solve import max_sigma, solve

T = TypeVar("T")

SIZES = (14, 30, 57, 118)
ASSUMED_MARGIN = 0.01  # where the paper gives none
WIDENED_VMIN = 0.8


@dataclass(frozen=True)
class System:
    name: str
    case: Case
    pv: PvChoice
    report: Report
    fixed_voltages: dict[int, float] = field(default_factory=dict)
    _solved: dict[object, Any] = field(default_factory=dict, init=False)

    def solve(self, margin: float | None = None, bound: str = "plain") -> Result:
        return self._once(solve, margin=margin, bound=bound, remedy=False)

    def relax(self, margin: float | None = None, rank_penalty: bool = False) -> Relaxation:
        if margin is None or (first := self.solve().sigma_min) is None:
            return self._once(relax)
        return self._once(relax, sigma=(1 + margin) * first, rank_penalty=rank_penalty)

    def largest_margin(self) -> float:
        first, peak = self.solve().sigma_min, self._once(max_sigma, bound="plain").sigma_min
        return peak / first - 1 if first and peak else 0.0

    def _once(self, job: Callable[..., T], **options: Any) -> T:
        key = (job, *options.items())
        if key not in self._solved:
            self.report(f"{self.name}, {job.__name__}")
            problem = {"pv": self.pv, "fixed_voltages": self.fixed_voltages}
            self._solved[key] = job(
                self.case, solver="native", progress=False, **problem, **options
            )
        result: T = self._solved[key]
        return result


def standard(size: int, report: Report) -> System:
    """The PV buses are whichever of none and the case's come nearer to the published σ₁."""
    case = load_case("paper14" if size == 14 else f"case{size}")
    case = case.set_voltage_limits(0.9, 1.1).set_costs(quadratic=0.01, linear=10)
    return System(f"{size}-bus", case, "none" if size <= 30 else "case", report)


def heavily_loaded(system: System, factor: float) -> tuple[System, System]:
    """As the paper states it, and with limits that leave room for the load."""
    stated = system.case.scale_load(factor)
    widened = (
        stated.set_gen_limits(
            pmax_mw=factor * stated.gen[:, Gen.PMAX],
            qmin_mvar=factor * stated.gen[:, Gen.QMIN],
            qmax_mvar=factor * stated.gen[:, Gen.QMAX],
        )
        .set_flow_limits(factor * stated.branch[:, Branch.RATE_A])
        .set_voltage_limits(vmin=WIDENED_VMIN)
    )
    name = f"{system.name} x {factor}"
    return (
        replace(system, name=name, case=stated),
        replace(system, name=f"{name}, widened", case=widened),
    )


def with_pv_buses(system: System, buses: list[int]) -> System:
    held = dict.fromkeys(buses, published.PV_VOLTAGE)
    return replace(system, name=f"PV {' '.join(map(str, buses))}", pv=buses, fixed_voltages=held)
