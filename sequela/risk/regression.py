"""The straight-line models behind the fragility fits.

The last axis of the data holds the points of one fit. Any axes before it count separate fits,
which are made together. A point counts as many times as its ``weight``, so that zero leaves it out.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, log_expit, log_ndtr, logit

from ..model.checks import Floats

# Takes the parameters of some fits and the positions of those fits. Gives each one's
# log-likelihood, its gradient and its negative Hessian.
Likelihood = Callable[[Floats, np.ndarray], tuple[Floats, Floats, Floats]]

# A logistic tail is a power law. One as shallow as a hazard curve puts collapses at the weak,
# frequent intensities that then dominate the annual rate, so the data must show it to be steeper:
SIGNIFICANT = 6.635  # the likelihood ratio's χ² at 1%, against no slope
STEEP = 4.0  # a slope that is clear of hazard curves'
HAZARD_SLOPE = 2.5  # or else a typical curve's, which the slope must exceed with 95% confidence

_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)


def mean(values: Floats, weight: np.ndarray) -> Floats:
    """NaN where no point has weight."""
    total = weight.sum(axis=-1)
    return (weight * values).sum(axis=-1) / np.where(total > 0, total, np.nan)


def extremes(values: Floats, chosen: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """The least and the greatest of the chosen values. With none, they are ∞ and −∞."""
    least = values.min(axis=-1, where=chosen, initial=np.inf)
    return least, values.max(axis=-1, where=chosen, initial=-np.inf)


def least_squares(x: Floats, y: Floats, weight: np.ndarray | None = None) -> tuple[Any, Any, Any]:
    """Intercept, slope, and the residuals' deviation on n − 2 degrees of freedom."""
    if weight is None:
        weight = np.ones(x.shape)
    centre = mean(x, weight)
    dx = x - centre[..., None]
    slope = mean(dx * y, weight) / mean(dx * dx, weight)
    intercept = mean(y, weight) - slope * centre
    residuals = y - intercept[..., None] - slope[..., None] * x
    sigma = np.sqrt((weight * residuals**2).sum(axis=-1) / (weight.sum(axis=-1) - 2))
    return intercept, slope, sigma


def censored(
    predictors: Floats, y: Floats, bound: NDArray[np.int64], weight: np.ndarray | None = None
) -> tuple[Floats, Any]:
    """As ``within``. ``bound`` is 1 where y is a lower bound, −1 for an upper one, or else 0."""
    low = np.where(bound < 0, -np.inf, y)
    high = np.where(bound > 0, np.inf, y)
    return within(predictors, low, high, weight)


def within(
    predictors: Floats, low: Floats, high: Floats, weight: np.ndarray | None = None
) -> tuple[Floats, Any]:
    """The intercept and a slope for each predictor, and the deviation, by maximum likelihood.

    Each value lies from ``low`` to ``high``. They are equal for a measurement, and one of them is
    infinite for a bound. ``predictors`` has one more axis, after that of the points.
    """
    if weight is None:
        weight = np.ones(low.shape)
    if low.ndim == 1:
        terms, deviation = within(predictors[None], low[None], high[None], weight[None])
        return terms[0], float(deviation[0])

    centre = mean(np.moveaxis(predictors, -1, 0), weight).T
    line = np.dstack([np.ones(low.shape), predictors - centre[:, None]])
    # Olsen's parameters (a/σ, b/σ, 1/σ) make the log-likelihood concave.
    floors = np.dstack([line, -np.where(np.isinf(low), 0, low)])
    ceilings = np.dstack([line, -np.where(np.isinf(high), 0, high)])

    def likelihood(p: Floats, fits: np.ndarray) -> tuple[Floats, Floats, Floats]:
        precision = np.where(p[:, -1] > 0, p[:, -1], 1.0)
        p_valid = np.c_[p[:, :-1], precision]
        found = _interval_terms(
            floors[fits], ceilings[fits], low[fits], high[fits], weight[fits], p_valid
        )
        return np.where(p[:, -1] > 0, found[0], -np.inf), found[1], found[2]

    start = np.zeros((len(low), floors.shape[-1]))
    start[:, 0] = mean(np.where(np.isinf(low), high, low), weight)
    start[:, -1] = 1.0
    best = _maximise(likelihood, start)
    slopes = best[:, 1:-1]
    intercept = best[:, 0] - (slopes * centre).sum(axis=1)
    return np.c_[intercept, slopes] / best[:, -1:], 1 / best[:, -1]


def _interval_terms(
    floors: Floats, ceilings: Floats, low: Floats, high: Floats, weight: np.ndarray, p: Floats
) -> tuple[Floats, Floats, Floats]:
    """A point's likelihood is ``Φ(floors·p) − Φ(ceilings·p)``, or a density if it is measured."""
    upper = np.einsum("fnk,fk->fn", floors, p)
    lower = np.einsum("fnk,fk->fn", ceilings, p)
    # The log-likelihood, and its derivatives by ``upper`` and by minus ``lower``.
    value = np.log(p[:, -1:]) - 0.5 * upper**2
    by_upper = -upper
    by_lower = np.zeros(lower.shape)
    bend = np.ones(upper.shape)  # minus the second derivative by ``upper``

    between = low < high
    top = np.where(np.isinf(low), np.inf, upper)[between]
    bottom = np.where(np.isinf(high), -np.inf, lower)[between]
    value[between] = _log_normal_between(bottom, top)
    by_upper[between] = np.exp(-0.5 * top**2 - _LOG_ROOT_TWO_PI - value[between])
    by_lower[between] = np.exp(-0.5 * bottom**2 - _LOG_ROOT_TWO_PI - value[between])
    bend[between] = (by_upper * (by_upper + upper))[between]

    gradient = _summed(weight * by_upper, floors) - _summed(weight * by_lower, ceilings)
    mixed = _products(weight * by_upper * by_lower, floors, ceilings)
    information = _products(weight * bend, floors, floors) - mixed - mixed.transpose(0, 2, 1)
    information += _products(weight * by_lower * (by_lower - lower), ceilings, ceilings)
    measured = np.where(between, 0, weight).sum(axis=1)
    gradient[:, -1] += measured / p[:, -1]
    information[:, -1, -1] += measured / p[:, -1] ** 2
    return (weight * value).sum(axis=1), gradient, information


def _log_normal_between(bottom: Floats, top: Floats) -> Floats:
    """``ln(Φ(top) − Φ(bottom))``, mirrored into the lower tail, where it keeps its digits."""
    mirrored = bottom > 0
    larger = log_ndtr(np.where(mirrored, -bottom, top))
    smaller = log_ndtr(np.where(mirrored, -top, bottom))
    return larger + np.log(np.maximum(-np.expm1(smaller - larger), 1e-300))


def _summed(factor: Floats, design: Floats) -> Floats:
    return (factor[:, None, :] @ design)[:, 0]


def _products(factor: Floats, left: Floats, right: Floats) -> Floats:
    return (left * factor[:, :, None]).transpose(0, 2, 1) @ right


def widening(
    x: Floats, y: Floats, bound: NDArray[np.int64], position: Floats
) -> tuple[float, float, float, float]:
    """One fit as ``censored``, with a deviation linear in ``position``, given at its 0 and 1."""
    from scipy.optimize import minimize

    (intercept, slope), sigma = censored(x[:, None], y, bound)
    sigma = max(sigma, 1e-6)

    def misfit(p: Floats) -> float:
        deviation = np.exp(p[2]) * (1 - position) + np.exp(p[3]) * position
        margin = (p[0] + p[1] * x - y) / deviation
        measured = np.log(deviation) + margin**2 / 2
        return np.where(bound == 0, measured, -log_ndtr(bound * margin)).mean()

    # Without a floor, the deviation at one end can shrink onto a single point.
    allowed = (np.log(sigma / 10), np.log(sigma * 10))
    start = [intercept, slope, np.log(sigma), np.log(sigma)]
    limits = [(None, None), (None, None), allowed, allowed]
    best = minimize(misfit, start, method="L-BFGS-B", bounds=limits, options={"ftol": 1e-13}).x
    return float(best[0]), float(best[1]), float(np.exp(best[2])), float(np.exp(best[3]))


def logistic(x: Floats, happened: NDArray[np.bool_], weight: np.ndarray) -> Floats:
    """Each fit's intercept and slope by maximum likelihood. NaN where the data fix them poorly."""
    first, last = extremes(x, happened & (weight > 0))
    first_other, last_other = extremes(x, ~happened & (weight > 0))
    overlap = (first < last_other) & (last > first_other)
    found = np.full((len(x), 2), np.nan)
    if not overlap.any():
        return found
    happened = happened[overlap]
    weight = weight[overlap]
    centre = mean(x[overlap], weight)
    design = np.dstack([np.ones(happened.shape), x[overlap] - centre[:, None]])

    def likelihood(p: Floats, fits: np.ndarray) -> tuple[Floats, Floats, Floats]:
        own = design[fits]
        z = np.einsum("fnk,fk->fn", own, p)
        chance = expit(z)
        return (
            (weight[fits] * log_expit(np.where(happened[fits], z, -z))).sum(axis=1),
            _summed(weight[fits] * (happened[fits] - chance), own),
            _products(weight[fits] * chance * (1 - chance), own, own),
        )

    every = np.arange(centre.size)
    flat = np.c_[logit(mean(happened.astype(float), weight)), np.zeros(centre.size)]
    best = _maximise(likelihood, flat)
    value, _, information = likelihood(best, every)
    slope = best[:, 1]
    least_slope = slope - 1.645 * np.sqrt(np.linalg.pinv(information)[:, 1, 1])
    is_significant = 2 * (value - likelihood(flat, every)[0]) >= SIGNIFICANT
    is_steep = (slope >= STEEP) | (least_slope >= HAZARD_SLOPE)
    terms = np.c_[best[:, 0] - slope * centre, slope]
    found[overlap] = np.where((is_significant & is_steep)[:, None], terms, np.nan)
    return found


def maximise_one(gain: Callable[[Floats], tuple[float, Floats, Floats]], start: Floats) -> Floats:
    """``gain`` gives a concave function's value, its gradient and its negative Hessian."""

    def of_one(p: Floats, _: np.ndarray) -> tuple[Floats, Floats, Floats]:
        value, gradient, information = gain(p[0])
        return np.array([value]), gradient[None], information[None]

    return _maximise(of_one, start[None])[0]


def _maximise(likelihood: Likelihood, start: Floats) -> Floats:
    """Newton's method on concave log-likelihoods, with a row of parameters for each fit."""
    point = start.copy()
    fits = np.arange(len(point))  # those that are not yet at their top
    value, gradient, information = likelihood(point, fits)
    step = np.zeros(point.shape)
    for _ in range(200):
        step[fits] = (np.linalg.pinv(information[fits]) @ gradient[fits, :, None])[:, :, 0]
        at_top = (gradient[fits] * step[fits]).sum(axis=1) < 1e-13
        point[fits[at_top]] += step[fits[at_top]]
        fits = fits[~at_top]

        trying = fits
        for _ in range(60):  # Halve each step until it gains.
            if trying.size == 0:
                break
            trial = likelihood(point[trying] + step[trying], trying)
            gains = trial[0] >= value[trying]
            point[trying[gains]] += step[trying[gains]]
            for known, new in zip((value, gradient, information), trial, strict=True):
                known[trying[gains]] = new[gains]
            trying = trying[~gains]
            step[trying] /= 2
        fits = np.setdiff1d(fits, trying)  # Where no step gains in floating point, this is the top.
        if fits.size == 0:
            break
    return point
