"""A small case file and helpers for the tests of case input and output."""

import numpy as np
from pypower.ppoption import ppoption
from pypower.runpf import runpf

from vscopf._case.columns import TABLES, Bus, Gen

SAMPLE = """\
function mpc = sample
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
  1 3 0 0 0 0 1 1.02 0 230 1 1.1 0.9;
  2 1 40 10 0 0 1 1 0 230 1 1.1 0.9;
  7 2 60 -5 0 4 1 1 0 230 1 1.1 0.9;
];
mpc.gen = [
  1 50 0 80 -80 1.02 100 1 150 0;
  7 50 0 Inf -Inf 1.01 100 1 90 10;
];
mpc.branch = [
  1 2 0.01 0.1 0.02 120 0 0 0 0 1 -30 30;
  2 7 0.02 0.2 0.03 0 0 0 0.98 2 1 -360 360;
];
mpc.gencost = [
  2 0 0 3 0.02 12 100;
  2 0 0 3 0.03 15 50;
];
mpc.bus_name = {
  'Zürich';
  'it''s 100%; [ok]';
  'Œuvre €';
};
"""
NEXT_LINE = SAMPLE.count("\n") + 1


def assert_same(found, expected):
    for name in TABLES:
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name), name)
    assert (found.base_mva, found.bus_names) == (expected.base_mva, expected.bus_names)
    assert found.unmodelled == expected.unmodelled


def power_flow(case):
    """The complex voltage of each bus number, by PYPOWER."""
    tables = {key: case.to_dict()[key] for key in ("version", "baseMVA", "bus", "gen", "branch")}
    reactive = [Gen.QMAX, Gen.QMIN]
    tables["gen"][:, reactive] = tables["gen"][:, reactive].clip(-1e6, 1e6)
    solved, converged = runpf(tables, ppoption(VERBOSE=0, OUT_ALL=0, PF_TOL=1e-10))
    assert converged
    bus = solved["bus"]
    voltage = bus[:, Bus.VM] * np.exp(1j * np.radians(bus[:, Bus.VA]))
    return dict(zip(bus[:, Bus.BUS_I].astype(int).tolist(), voltage, strict=True))
