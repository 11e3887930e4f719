"""A lognormal fragility from counts of failures at several intensities."""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import checks
from . import regression
from .fragility import Lognormal
from .samples import FEWEST_POINTS, intensities, same_length


def fit_stripes(im: ArrayLike, trials: ArrayLike, failures: ArrayLike) -> Lognormal:
    """Maximise the binomial likelihood. ``trials`` may be one number for all the stripes."""
    levels = intensities(im)
    failed = checks.vector("failures", failures)
    tried = checks.vector("trials", trials)
    tried = np.full(levels.size, tried[0]) if tried.size == 1 else tried
    same_length(im=levels, trials=tried, failures=failed)
    checks.require("trials", tried, tried > 0, "Give counts above zero.")
    checks.require(
        "failures", failed, (failed >= 0) & (failed <= tried), "Give from 0 to the trials."
    )
    if np.unique(levels).size < FEWEST_POINTS:
        raise InputError(
            f"there are {np.unique(levels).size} different intensities, and a fit needs "
            f"{FEWEST_POINTS}. Add stripes."
        )
    some_fail = levels[failed > 0]
    some_stand = levels[failed < tried]
    if not (some_fail.size and some_stand.size):
        cause, advice = (
            ("no analysis", "higher") if some_stand.size else ("every analysis", "lower")
        )
        raise InputError(f"{cause} fails, so the stripes give no fragility. Add {advice} ones.")
    if some_stand.max() <= some_fail.min():
        raise InputError(
            "the failures are perfectly separated from the survivals, between "
            f"{some_stand.max():g} and {some_fail.min():g}, so the dispersion is unknown. Add "
            "stripes around there."
        )
    rises = some_fail.max() > some_stand.min()
    intercept, slope = regression.probit(np.log(levels), tried, failed) if rises else (0.0, 0.0)
    if slope <= 1e-3 or abs(intercept) > 500 * slope:
        raise InputError(
            "the share of failures does not grow with the intensity, so the stripes give no "
            "fragility. Check their order, or add records."
        )
    return Lognormal(float(np.exp(-intercept / slope)), 1 / slope)
