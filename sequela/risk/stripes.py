"""A lognormal fragility from counts of failures at several intensities."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from . import regression
from .fragility import Lognormal
from .samples import FEWEST_POINTS, intensities, only, same_length


def fit_stripes(im: ArrayLike, trials: ArrayLike, failures: ArrayLike) -> Lognormal:
    """Fit a lognormal fragility to counts of failures, by maximising their binomial likelihood.

    Args:
        im: The intensity of each stripe, in the units of the measure (g for accelerations).
        trials: The number of analyses in each stripe, or one number for all the stripes.
        failures: The number of those that exceeded the limit state, in each stripe.

    Returns:
        The fragility.

    Examples:
        >>> fit = risk.fit_stripes([0.4, 0.8, 1.6], trials=20, failures=[2, 10, 18])
        >>> print(f"{fit.median:.2f} g, with a dispersion of {fit.dispersion:.2f}")
        0.80 g, with a dispersion of 0.54
    """
    levels = intensities(im)
    failed = checks.vector("failures", failures)
    tried = checks.vector("trials", trials)
    if tried.size == 1:
        tried = np.full(levels.size, tried[0])
    same_length(im=levels, trials=tried, failures=failed)
    checks.require("trials", tried, tried > 0, "Give counts above zero.")
    checks.require(
        "failures", failed, (failed >= 0) & (failed <= tried), "Give from 0 to the trials."
    )
    fails = np.repeat([True, False], levels.size)
    counts = np.r_[failed, tried - failed]
    return only(fit_failures(np.tile(levels, 2)[None], fails[None], counts[None]))


def fit_failures(
    im: Floats, fails: NDArray[np.bool_], weight: np.ndarray
) -> list[Lognormal | InputError]:
    """A fit or a refusal for each row of analyses.

    A failure says that the capacity is below its intensity, and a survival that it is above. The
    likelihood of those bounds is the binomial one.
    """
    refusals = [_refusal(*row) for row in zip(im, fails, weight, strict=True)]
    x = np.log(im)
    # The likeliest slope is above zero just if the failures come at higher intensities on average.
    rises = regression.mean(x, weight * fails) > regression.mean(x, weight * ~fails) + 1e-9
    rows = rises & np.array([each is None for each in refusals])
    log_median = np.zeros(len(x))
    dispersion = np.full(len(x), np.inf)
    if rows.any():
        bound = np.where(fails[rows], -1, 1)
        no_predictors = np.empty((*bound.shape, 0))
        terms, dispersion[rows] = regression.censored(no_predictors, x[rows], bound, weight[rows])
        log_median[rows] = terms[:, 0]
    return [
        refusal or _lognormal(*each)
        for refusal, *each in zip(refusals, log_median.tolist(), dispersion.tolist(), strict=True)
    ]


def _refusal(im: Floats, fails: NDArray[np.bool_], weight: np.ndarray) -> InputError | None:
    levels = np.unique(im[weight > 0]).size
    if levels < FEWEST_POINTS:
        return InputError(
            f"there are {levels} different intensities, and a fit needs {FEWEST_POINTS}. "
            "Add stripes."
        )
    failed = im[fails & (weight > 0)]
    stood = im[~fails & (weight > 0)]
    if failed.size == 0:
        return InputError("no analysis fails, so the stripes give no fragility. Add higher ones.")
    if stood.size == 0:
        return InputError("every analysis fails, so the stripes give no fragility. Add lower ones.")
    if stood.max() <= failed.min():
        return InputError(
            f"the failures are perfectly separated from the survivals, between {stood.max():g} and "
            f"{failed.min():g}, so the dispersion is unknown. Add stripes around there."
        )
    return None


def _lognormal(log_median: float, dispersion: float) -> Lognormal | InputError:
    if dispersion >= 1000 or abs(log_median) > 500:
        return InputError(
            "the share of failures does not grow with the intensity, so the stripes give no "
            "fragility. Check their order, or add records."
        )
    return Lognormal(float(np.exp(log_median)), dispersion)
