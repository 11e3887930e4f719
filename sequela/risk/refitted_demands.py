"""The annual rates of demands, with each demand fitted as a limit state of its own.

``demand_hazard`` instead shifts one cloud's line. For a plain cloud the two are the same.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..model.checks import Floats
from .fitter import DemandSample, FitMethod, Fitter
from .hazard import HazardCurve, annual_rate
from .site_adjusted import Shapes


def refitted_demand_rates(
    method: FitMethod,
    samples: Sequence[DemandSample],
    capacities: Sequence[float],
    hazard: HazardCurve,
    demands: Floats,
    shapes: Shapes | None = None,
) -> tuple[Floats, Floats]:
    """The demands that give a fit, and their rates, with no uncertainty of the capacity.

    There is one sample, or else one for each of the ``capacities``, as in a sequential cloud. The
    rates from those on either side of a demand are then blended.
    """
    method = replace(method, capacity_dispersion=0.0)
    positions = np.zeros(demands.size)
    if len(samples) > 1:
        positions = np.interp(np.log(demands), np.log(capacities), range(len(samples)))

    points = []
    for demand, position in zip(demands, positions.tolist(), strict=True):
        below, share = divmod(position, 1)
        weights = {int(below): 1 - share, int(below) + 1: share}
        try:
            rate = math.prod(
                annual_rate(Fitter(method, samples[i], demand, shapes).fit()[0], hazard) ** weight
                for i, weight in weights.items()
                if weight > 0
            )
        except InputError:  # The curve has a gap where the data give no fit.
            continue
        points.append((demand, rate))
    fitted, rates = np.reshape(points, (-1, 2)).T
    return fitted, np.minimum.accumulate(rates)
