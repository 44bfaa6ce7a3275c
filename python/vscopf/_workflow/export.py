"""The relaxation handed over unsolved, to benchmark or to extend."""

from collections.abc import Mapping

from vscopf import _core
from vscopf._case.load import CaseSource
from vscopf._conic.primal import CvxpyModel
from vscopf._conic.sdpa import sdpa_text
from vscopf._grid.network import Network, PvChoice
from vscopf._support.control import Control
from vscopf._support.files import PathLike, refuse_input, write_whole
from vscopf._support.options import LMI_CHOICES, LmiChoice, one_of, threshold
from vscopf._workflow.job import Job, Options


def export_sdpa(
    case: CaseSource,
    path: PathLike,
    *,
    sigma: float | None = None,
    pv: PvChoice = "case",
    fixed_voltages: Mapping[int, float] | None = None,
    lmi: LmiChoice = "subspace",
) -> float:
    """Write the relaxation in SDPA's sparse format. Returns the factor from its optimum to $/h.

    With `lmi="subspace"` the relaxation is first solved natively, and the program of its last
    round is written: it has the whole LMI's optimum, and is much better conditioned.
    """
    network, _, model, program = _stated(case, sigma, pv, fixed_voltages, lmi)
    refuse_input(path, network.case.source)
    write_whole(path, sdpa_text(program, model.cost_scale))
    return model.cost_scale


def cvxpy_model(
    case: CaseSource,
    *,
    sigma: float | None = None,
    pv: PvChoice = "case",
    fixed_voltages: Mapping[int, float] | None = None,
    lmi: LmiChoice = "subspace",
) -> CvxpyModel:
    """The relaxation as cvxpy expressions and constraints, to which you can add your own.

    `lmi` is as in `export_sdpa`. The subspace is found without your constraints, so with them the
    optimum is still a lower bound, but may be below that of `lmi="whole"`.
    """
    return CvxpyModel(*_stated(case, sigma, pv, fixed_voltages, lmi))


def _stated(
    case: CaseSource,
    sigma: float | None,
    pv: PvChoice,
    fixed_voltages: Mapping[int, float] | None,
    lmi: str,
) -> tuple[Network, _core.Problem, _core.ConicForm, _core.ConicProgram]:
    required = threshold(sigma, None)[0] or 0.0
    whole = one_of("lmi", lmi, LMI_CHOICES) == "whole"
    control = Control()
    job = Job(case, Options(pv, fixed_voltages, "native"), control)
    relaxations = job.dispatcher.relaxations
    program = control.run("export", False, lambda: relaxations.program(required, whole))
    return job.network, job.dispatcher.problem, relaxations.assembled(required > 0), program
