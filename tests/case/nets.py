"""A small pandapower net, and the comparison with runpp."""

import copy
import functools

import numpy as np
import pandapower as pp

import vscopf


def feeder():
    return copy.deepcopy(_feeder())


@functools.cache
def _feeder():
    net = pp.create_empty_network(sn_mva=100)
    pp.create_buses(net, 3, 110, min_vm_pu=0.9, max_vm_pu=1.1)
    pp.create_ext_grid(net, 0, vm_pu=1.02)
    for start in (0, 1):
        pp.create_line_from_parameters(net, start, start + 1, 30, 0.06, 0.4, 9, 1.0)
    pp.create_load(net, 1, 40, 15)
    pp.create_load(net, 2, 60, 20)
    return net


def assert_like_runpp(source, net):
    """`source` must number its buses as the conversion of `net` does."""
    flow = vscopf.power_flow(source, tolerance=1e-10)
    assert flow.converged
    pp.runpp(net, tolerance_mva=1e-9, numba=False)
    result = net.res_bus.dropna()
    expected = result.vm_pu * np.exp(1j * np.radians(result.va_degree))
    kept = np.isin(flow.bus.id - 1, result.index)
    assert kept.sum() >= 3
    found = flow.bus.vm * np.exp(1j * np.radians(flow.bus.va_deg))
    np.testing.assert_allclose(found[kept], expected[flow.bus.id[kept] - 1], atol=1e-8)
