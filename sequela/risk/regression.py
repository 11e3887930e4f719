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


def censored(predictors: Floats, y: Floats, bound: NDArray[np.int64]) -> tuple[list[float], float]:
    """As ``within``. ``bound`` is 1 where y is a lower bound, −1 for an upper one, or else 0."""
    return within(predictors, np.where(bound < 0, -np.inf, y), np.where(bound > 0, np.inf, y))


def within(predictors: Floats, low: Floats, high: Floats) -> tuple[list[float], float]:
    """The intercept and a slope for each column, and the deviation, by maximum likelihood.

    Each value lies from ``low`` to ``high``. They are equal for a measurement, and one of them is
    infinite for a bound.
    """
    centre = predictors.mean(axis=0)

    def design(y: Floats, rows: NDArray[np.bool_]) -> Floats:
        # Olsen's parameters (a/σ, b/σ, 1/σ) make the log-likelihood concave.
        return np.column_stack([np.ones(rows.sum()), predictors[rows] - centre, -y[rows]])

    exact = design(low, low == high)
    bounds = np.vstack([design(low, np.isinf(high)), -design(high, np.isinf(low))])
    two_sided = np.isfinite(high - low) & (low < high)
    floors = design(low, two_sided)
    ceilings = design(high, two_sided)

    def likelihood(p: Floats) -> tuple[float, Floats, Floats]:
        if p[-1] <= 0:
            return -np.inf, p, np.eye(p.size)
        terms = [_measured_terms(exact, p), _probit_terms(bounds, np.ones(len(bounds)), p)]
        if two_sided.any():
            terms.append(_interval_terms(floors, ceilings, p))
        values, gradients, informations = zip(*terms, strict=True)
        return sum(values), np.sum(gradients, axis=0), np.sum(informations, axis=0)

    typical = np.where(np.isinf(low), high, low).mean()
    best = _maximise(likelihood, np.r_[typical, np.zeros(centre.size), 1.0])
    terms = np.r_[best[0] - best[1:-1] @ centre, best[1:-1]] / best[-1]
    return terms.tolist(), float(1 / best[-1])


def _measured_terms(design: Floats, p: Floats) -> tuple[float, Floats, Floats]:
    """The log-likelihood of measurements, its gradient and its negative Hessian."""
    z = design @ p
    gradient = -design.T @ z
    gradient[-1] += z.size / p[-1]
    information = design.T @ design
    information[-1, -1] += z.size / p[-1] ** 2
    return z.size * np.log(p[-1]) - 0.5 * z @ z, gradient, information


def _interval_terms(floors: Floats, ceilings: Floats, p: Floats) -> tuple[float, Floats, Floats]:
    """``Σ ln(Φ(floors·p) − Φ(ceilings·p))``, its gradient and its negative Hessian."""
    upper = floors @ p
    lower = ceilings @ p
    # Mirrored into the lower tail, where the difference keeps its digits.
    mirrored = lower > 0
    larger = log_ndtr(np.where(mirrored, -lower, upper))
    smaller = log_ndtr(np.where(mirrored, -upper, lower))
    log_chance = larger + np.log(np.maximum(-np.expm1(smaller - larger), 1e-300))

    at_upper = np.exp(-0.5 * upper**2 - 0.5 * np.log(2 * np.pi) - log_chance)
    at_lower = np.exp(-0.5 * lower**2 - 0.5 * np.log(2 * np.pi) - log_chance)
    slopes = floors * at_upper[:, None] - ceilings * at_lower[:, None]
    information = slopes.T @ slopes
    information += (floors.T * (upper * at_upper)) @ floors
    information -= (ceilings.T * (lower * at_lower)) @ ceilings
    return float(log_chance.sum()), slopes.sum(axis=0), information


def widening(
    x: Floats, y: Floats, bound: NDArray[np.int64], position: Floats
) -> tuple[float, float, float, float]:
    """As ``censored``, with a deviation linear in ``position``, given at its 0 and its 1."""
    from scipy.optimize import minimize

    (intercept, slope), sigma = censored(x[:, None], y, bound)
    sigma = max(sigma, 1e-6)

    def misfit(p: Floats) -> float:
        deviation = np.exp(p[2]) * (1 - position) + np.exp(p[3]) * position
        margin = (p[0] + p[1] * x - y) / deviation
        return np.where(
            bound == 0, np.log(deviation) + margin**2 / 2, -log_ndtr(bound * margin)
        ).mean()

    # Without a floor, the deviation at one end can shrink onto a single point.
    allowed = (np.log(sigma / 10), np.log(sigma * 10))
    start = [intercept, slope, np.log(sigma), np.log(sigma)]
    limits = [(None, None), (None, None), allowed, allowed]
    best = minimize(misfit, start, method="L-BFGS-B", bounds=limits, options={"ftol": 1e-13}).x
    return float(best[0]), float(best[1]), float(np.exp(best[2])), float(np.exp(best[3]))


def probit(x: Floats, trials: Floats, failures: Floats) -> tuple[float, float]:
    """Intercept and slope of ``Φ(a + b·x)`` by maximum likelihood."""
    design = np.column_stack([np.ones_like(x), x - x.mean()])
    signed = np.vstack([design, -design])
    counts = np.r_[failures, trials - failures]
    a, b = _maximise(lambda p: _probit_terms(signed, counts, p), np.zeros(2))
    return float(a - b * x.mean()), float(b)


def _probit_terms(design: Floats, counts: Floats, p: Floats) -> tuple[float, Floats, Floats]:
    """``Σ counts·ln Φ(design·p)``, its gradient and its negative Hessian."""
    margin = design @ p
    mills = np.exp(-0.5 * margin**2 - 0.5 * np.log(2 * np.pi) - log_ndtr(margin))
    information = (design.T * (counts * mills * (mills + margin))) @ design
    return float(counts @ log_ndtr(margin)), design.T @ (counts * mills), information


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
