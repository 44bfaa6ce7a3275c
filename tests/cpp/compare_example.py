"""Runs the builds of examples/cpp in the folders given, and compares them with Python."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import vscopf


def run(program, *arguments, code=0):
    done = subprocess.run([program, *arguments], capture_output=True, text=True)
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout + done.stderr


def numbers(words, output):
    return [float(value) for value in re.findall(rf"(?:{words}) (-?[\d.]+|nan)", output)]


def compare_monitor(programs, path):
    case = vscopf.load_case("case14")
    case.save(path)
    flows = [vscopf.power_flow(case.scale_load(scale)) for scale in (1, 1.25, 1.5, 1.75)]
    expected = [value for flow in flows for value in (flow.loss_mw, flow.sigma_min)]
    expected.append(vscopf.relax(case, sigma=0.7, solver="native").lower_bound)
    words = "losses|sigma_min|least"
    for program in programs:
        np.testing.assert_allclose(numbers(words, run(program, path, "0.7")), expected, rtol=1e-6)
        assert len(numbers(words, run(program))) == len(expected)
        assert "none.m" in run(program, path.with_name("none.m"), code=2)
        print(f"{program} gives Python's numbers")


def compare_secure_dispatch(programs, path):
    case = vscopf.load_case("case9")
    case.save(path)
    options = {"outages": "branches", "solver": "native", "local_solver": "native"}
    result = vscopf.solve(case, outage_margin=0.42, **options)
    assert "binding" in result.outages.status
    screened = vscopf.contingency(result).outages
    by_row = np.argsort(screened.row, kind="stable")
    margins = screened.loading_margin[by_row][np.array(screened.element)[by_row] == "branch"]
    expected = {
        "cost|bound|sigma_min": [result.cost, result.lower_bound, result.sigma_min],
        "output|flow": [*result.pg_mw, *result.branch.pf_mw],
        "margin": [*margins, vscopf.analyze(result).loading_margin],
    }
    for program in programs:
        output = run(program, path, "0.42")
        for words, values in expected.items():
            np.testing.assert_allclose(numbers(words, output), values, rtol=1e-4, err_msg=words)
        assert output.startswith(result.status)
        assert tuple(re.findall(r"note: (.*)", output)) == result.notes
        assert tuple(re.findall(r"outage is (\w+)", output)) == result.outages.status
        assert "binding" in run(program)
        assert "outage_margin" in run(program, path, "-2", code=2)
        print(f"{program} gives Python's numbers")


def main(builds):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "grid.m")
        compare_monitor([Path(build, "monitor") for build in builds], path)
        compare_secure_dispatch([Path(build, "secure_dispatch") for build in builds], path)


if __name__ == "__main__":
    main(sys.argv[1:])
