"""Runs builds of examples/cpp/monitor, given as arguments, and compares them with Python."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import vscopf


def numbers(program, *arguments):
    output = subprocess.run(
        [program, *arguments], capture_output=True, text=True, check=True
    ).stdout
    return [float(value) for value in re.findall(r"(?:losses|sigma_min|least) (\S+)", output)]


def main(programs):
    case = vscopf.load_case("case14")
    flows = [vscopf.power_flow(case.scale_load(scale)) for scale in (1, 1.25, 1.5, 1.75)]
    expected = [value for flow in flows for value in (flow.loss_mw, flow.sigma_min)]
    expected.append(vscopf.relax(case, sigma=0.7, solver="native").lower_bound)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "grid.m")
        case.save(path)
        for program in programs:
            np.testing.assert_allclose(numbers(program, path, "0.7"), expected, rtol=1e-6)
            assert len(numbers(program)) == len(expected)
            missing = subprocess.run([program, path.with_name("none.m")], capture_output=True)
            assert (missing.returncode, b"none.m" in missing.stderr) == (2, True)
            print(f"{program} gives Python's numbers")


if __name__ == "__main__":
    main(sys.argv[1:])
