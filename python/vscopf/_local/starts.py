"""Starting points for the plain OPF."""

import numpy as np

from vscopf._arrays import Floats
from vscopf._local.steps import Start
from vscopf._network import Network


def stored_start(network: Network) -> Start:
    return Start(network.grid.plausible_voltage(), network.injectors.output)


def flat_start(network: Network) -> Start:
    unit = network.injectors
    return Start(
        network.grid.idle_voltage(),
        _middle(unit.pmin, unit.pmax) + 1j * _middle(unit.qmin, unit.qmax),
    )


def _middle(lower: Floats, upper: Floats) -> Floats:
    bounded = np.isfinite(lower) & np.isfinite(upper)
    middle = (np.where(bounded, lower, 0) + np.where(bounded, upper, 0)) / 2
    return np.asarray(np.clip(middle, lower, upper), dtype=float)
