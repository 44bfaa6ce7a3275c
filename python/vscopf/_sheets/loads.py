"""The loads of one scenario."""

from dataclasses import dataclass, field

from vscopf._case.case import Case
from vscopf._case.columns import Bus
from vscopf._support.arrays import Floats


@dataclass
class Loads:
    """The case's loads times `scale`, with those of some buses replaced.

    Resume files know a scenario by a hash of these fields.
    """

    scale: float = 1.0
    mw: dict[int, float] = field(default_factory=dict)
    mvar: dict[int, float] = field(default_factory=dict)

    def add(self, unit: str | None, bus: int, value: float) -> None:
        column = self.mw if unit == "mw" else self.mvar
        column[bus] = column[bus] + value if bus in column else value

    def applied_to(self, case: Case) -> Case:
        case = case.scale_load(self.scale)
        if self.mw:
            case = case.set_load(list(self.mw), mw=list(self.mw.values()))
        if self.mvar:
            case = case.set_load(list(self.mvar), mvar=list(self.mvar.values()))
        return case

    def columns_of(self, case: Case) -> Floats:
        return self.applied_to(case).bus[:, [Bus.PD, Bus.QD]]
