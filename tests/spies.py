"""Ways into a running solve, through what Python passes to the core."""

from vscopf._support.control import Control
from vscopf._workflow import job


def job_for(case, **options):
    return job.Job(case, job.Options(**{"solver": "native", **options}), Control())


def after_each_local_solve(monkeypatch, watch):
    """Calls watch(program, settings, solution), which may change the solution."""
    choose = job.local_solver

    def watched(*choice):
        solver = choose(*choice)

        def solve(program, settings):
            solution = solver(program, settings)
            watch(program, settings, solution)
            return solution

        return solve

    monkeypatch.setattr(job, "local_solver", watched)
