"""The annual rates of demands, with each demand fitted as a limit state of its own.

``demand_hazard`` instead shifts one cloud's line. For a plain cloud the two are the same.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..model.checks import Floats
from .fitter import DemandSample, FitMethod, Fitter, fit_together
from .hazard import HazardCurve, annual_rate
from .samples import only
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

    # Each demand has a weight on each sample, and is fitted to those where it is above zero.
    weights = np.maximum(1 - np.abs(positions[:, None] - np.arange(len(samples))), 0)
    pairs = np.argwhere(weights > 0)
    results = fit_together([Fitter(method, samples[j], demands[i], shapes) for i, j in pairs])
    rates = np.ones(weights.shape)
    for (i, j), fitted in zip(pairs, results, strict=True):
        try:
            rates[i, j] = annual_rate(only([fitted]).curve, hazard)
        except InputError:  # The curve has a gap where the data give no fit.
            rates[i, j] = np.nan
    blended = (rates**weights).prod(axis=1)
    known = ~np.isnan(blended)
    return demands[known], np.minimum.accumulate(blended[known])
