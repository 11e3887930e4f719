"""The straight-line models behind the fragility fits. Each gives (intercept, slope, ...)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, log_expit, log_ndtr, logit

from ..model.checks import Floats

Likelihood = Callable[[Floats], tuple[float, Floats, Floats]]

# A logistic tail is a power law. One as shallow as a hazard curve puts collapses at the weak,
# frequent intensities that then dominate the annual rate, so the data must show it to be steeper:
SIGNIFICANT = 6.635  # the likelihood ratio's χ² at 1%, against no slope
STEEP = 4.0  # a slope that is clear of hazard curves'
HAZARD_SLOPE = 2.5  # or else a typical curve's, which the slope must exceed with 95% confidence


def least_squares(x: Floats, y: Floats) -> tuple[float, float, float]:
    """Intercept, slope, and the residuals' deviation on n − 2 degrees of freedom."""
    dx = x - x.mean()
    slope = dx @ y / (dx @ dx)
    intercept = y.mean() - slope * x.mean()
    residuals = y - intercept - slope * x
    return float(intercept), float(slope), float(np.sqrt(residuals @ residuals / (x.size - 2)))


def censored(x: Floats, y: Floats, is_bound: NDArray[np.bool_]) -> tuple[float, float, float]:
    """Intercept, slope and deviation by maximum likelihood, where some y are only lower bounds."""
    # Olsen's parameters (a/σ, b/σ, 1/σ) make the log-likelihood concave.
    design = np.column_stack([np.ones_like(x), x - x.mean(), -y])
    exact, bounds = design[~is_bound], design[is_bound]

    def likelihood(p: Floats) -> tuple[float, Floats, Floats]:
        if p[2] <= 0:
            return -np.inf, p, np.eye(3)
        z, margin = exact @ p, bounds @ p
        mills = np.exp(-0.5 * margin**2 - 0.5 * np.log(2 * np.pi) - log_ndtr(margin))
        value = z.size * np.log(p[2]) - 0.5 * z @ z + log_ndtr(margin).sum()
        gradient = bounds.T @ mills - exact.T @ z + [0, 0, z.size / p[2]]
        information = exact.T @ exact + (bounds.T * (mills * (mills + margin))) @ bounds
        information[2, 2] += z.size / p[2] ** 2
        return value, gradient, information

    a, b, precision = _maximise(likelihood, np.array([y.mean(), 0.0, 1.0]))
    return float((a - b * x.mean()) / precision), float(b / precision), float(1 / precision)


def logistic(x: Floats, happened: NDArray[np.bool_]) -> tuple[float, float] | None:
    """Intercept and slope by maximum likelihood, or None where the data do not fix them well."""
    if x[happened].min() >= x[~happened].max() or x[happened].max() <= x[~happened].min():
        return None
    design = np.column_stack([np.ones_like(x), x - x.mean()])

    def likelihood(p: Floats) -> tuple[float, Floats, Floats]:
        z = design @ p
        chance = expit(z)
        information = (design.T * (chance * (1 - chance))) @ design
        value = log_expit(np.where(happened, z, -z)).sum()
        return value, design.T @ (happened - chance), information

    flat = np.array([logit(happened.mean()), 0.0])
    a, b = best = _maximise(likelihood, flat)
    value, _, information = likelihood(best)
    least = b - 1.645 * np.sqrt(np.linalg.pinv(information)[1, 1])
    if 2 * (value - likelihood(flat)[0]) < SIGNIFICANT or (b < STEEP and least < HAZARD_SLOPE):
        return None
    return float(a - b * x.mean()), float(b)


def _maximise(likelihood: Likelihood, start: Floats) -> Floats:
    """Newton's method on a concave log-likelihood that gives (value, gradient, −Hessian)."""
    point = start
    value, gradient, information = likelihood(point)
    for _ in range(200):
        step = np.linalg.lstsq(information, gradient, rcond=None)[0]
        if gradient @ step < 1e-13:
            return point + step
        for _ in range(60):
            trial = likelihood(point + step)
            if trial[0] >= value:
                break
            step = step / 2
        else:
            break  # No step gains anything in floating point: this is the top.
        point = point + step
        value, gradient, information = trial
    return point
