"""Closed-form reliability and series systems.

Equation numbers are those of Bianchini, Diotallevi and Landi (2008), 14th World Conference on
Earthquake Engineering.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from . import regression
from .cloud import CloudFit
from .fragility import Curve, log_intensity
from .hazard import HazardCurve

_ACROSS = np.linspace(-1, 1, 41)
# By order, what turns values across a range into the three terms of their polynomial.
_LEAST_SQUARES = {
    order: np.pad(np.linalg.pinv(np.vander(_ACROSS, order + 1, True)), ((0, 2 - order), (0, 0)))
    for order in (1, 2)
}


@dataclass(frozen=True)
class HazardFit:
    """A hazard curve as a formula, ``rate = k0·exp(−k1·ln(im) − k2·ln(im)²)``.

    Args:
        k0: The annual rate of exceeding an intensity of 1, which is 1 g for accelerations.
        k1: The slope in log-log at that intensity, which is positive for a falling curve.
        k2: The curvature in log-log. With zero, the formula is the power law ``k0·im^−k1``.
    """

    k0: float
    k1: float
    k2: float = 0.0

    def rate(self, im: ArrayLike) -> Any:
        """Evaluate the formula.

        Args:
            im: An intensity or an array of them, in the units of the measure (g for accelerations).

        Returns:
            The annual rate of exceeding each intensity.
        """
        x = log_intensity(im)
        return self.k0 * np.exp(-self.k1 * x - self.k2 * x**2)


def fit_hazard(hazard: HazardCurve, low: float, high: float, order: int = 1) -> HazardFit:
    """Fit a formula to part of a hazard curve, by least squares in log-log.

    Args:
        hazard: The curve to fit.
        low: The lowest intensity of the part, in the units of the curve's levels.
        high: The highest intensity of the part, in the same units.
        order: 1 fits a power law, and 2 adds a curvature.

    Returns:
        The terms ``k0``, ``k1`` and ``k2``, for ``closed_form_rate``.
    """
    if order not in (1, 2):
        raise InputError(f"order is {order!r}. Use 1 or 2.")
    if not checks.positive("low", low) < checks.positive("high", high):
        raise InputError(f"low is {low:g} and high is {high:g}. Give a range that increases.")
    k0, k1, k2 = _hazard_terms(hazard, np.log([low]), np.log([high]), order)[:, 0].tolist()
    if math.isnan(k0):
        raise InputError("the hazard bends too sharply there for a fit. Give a wider range.")
    return HazardFit(k0, k1, k2)


def _hazard_terms(hazard: HazardCurve, log_low: Floats, log_high: Floats, order: int) -> Floats:
    """k0, k1 and k2 of the fit over each range. k0 is NaN if it would overflow."""
    centre = (log_high + log_low) / 2
    reach = (log_high - log_low) / 2
    log_rates = hazard.log_rate(centre + reach * _ACROSS[:, None])
    # These are the terms of a polynomial in the position across the range, from −1 to 1.
    level, slope, bend = np.einsum("tp,pr->tr", _LEAST_SQUARES[order], log_rates)
    slope /= reach
    bend /= reach**2
    log_k0 = level - slope * centre + bend * centre**2
    k0 = np.exp(np.where(np.abs(log_k0) > 700, np.nan, log_k0))
    return np.array([k0, 2 * bend * centre - slope, 0.0 - bend])


def closed_form_rate(
    k0: float,
    k1: float,
    a: float,
    b: float,
    capacity: float,
    demand_dispersion: float,
    capacity_dispersion: float,
    k2: float = 0.0,
) -> float:
    """Find in closed form the annual rate at which a demand exceeds a capacity.

    The median demand is ``a·im^b``. The demand and the capacity are both lognormal.

    Args:
        k0: The hazard's annual rate at an intensity of 1, as in ``HazardFit``.
        k1: The hazard's slope in log-log, as in ``HazardFit``.
        a: The median demand at an intensity of 1, in the units of the capacity.
        b: The exponent of the intensity in the median demand.
        capacity: The median capacity, such as a displacement in m or a drift ratio.
        demand_dispersion: The standard deviation of ln(demand) at a given intensity.
        capacity_dispersion: The standard deviation of ln(capacity).
        k2: The hazard's curvature in log-log, as in ``HazardFit``.

    Returns:
        The rate a year.

    Source:
        Bianchini, Diotallevi and Landi (2008), eq. 3.1, which has no curvature.
    """
    scatter = (
        checks.not_negative("demand_dispersion", demand_dispersion),
        checks.not_negative("capacity_dispersion", capacity_dispersion),
    )
    variance = (math.hypot(*scatter) / checks.positive("b", b)) ** 2  # of the intensity resisted
    mean = math.log(checks.positive("capacity", capacity) / checks.positive("a", a)) / b
    if checks.number("k2", k2) == 0:
        checks.not_negative("k1", k1)
    rate = _mean_hazard(checks.positive("k0", k0), checks.number("k1", k1), k2, mean, variance)
    if math.isnan(rate):
        raise InputError(
            "the hazard rises too fast toward weak intensities for the rate to have a limit. "
            "Check k1, k2 and the dispersions."
        )
    return float(rate)


def _mean_hazard(k0: Any, k1: Any, k2: Any, mean: Any, variance: Any) -> Any:
    """The mean of the hazard over a normal ln(im). NaN where it has none."""
    spread = np.where(1 + 2 * k2 * variance > 0, 1 + 2 * k2 * variance, np.nan)
    exponent = (0.5 * k1**2 * variance - k1 * mean - k2 * mean**2) / spread
    with np.errstate(over="ignore"):
        return k0 * np.exp(np.where(exponent > 700, np.nan, exponent)) / np.sqrt(spread)


def approximate_rate(
    fragility: Curve, hazard: HazardCurve, order: int = 1
) -> tuple[float, HazardFit]:
    """Find a fragility's annual rate in closed form, to compare with ``annual_rate``.

    The hazard is fitted where the risk comes from. That range is centred on the intensities
    resisted, weighted by their rates.

    Args:
        fragility: Any of Sequela's fits. A dispersion that varies with intensity is read at the
            median.
        hazard: The hazard curve, in the fragility's measure.
        order: 1 fits a power law to the hazard, and 2 adds a curvature.

    Returns:
        The rate a year, and the fit of the hazard that gave it.

    Source:
        Bianchini, Diotallevi and Landi (2008), eq. 3.1.
    """
    if order not in (1, 2):
        raise InputError(f"order is {order!r}. Use 1 or 2.")
    rate, *terms = approximate_rates([fragility], hazard)[order][:, 0].tolist()
    if math.isnan(rate):
        raise InputError(
            "the hazard bends too sharply there, or rises too fast toward weak intensities, for "
            "the closed form to have a limit. Use annual_rate."
        )
    return rate, HazardFit(*terms)


def approximate_rates(fragilities: Sequence[Curve], hazard: HazardCurve) -> dict[int, Floats]:
    """By order: the rate, k0, k1 and k2 of each fragility. All four are NaN where it has none."""
    mean = np.log([each.median for each in fragilities])
    dispersion = np.array([_dispersion_at_median(each) for each in fragilities])
    z = np.linspace(-30, 6, 721)
    x = mean[:, None] + dispersion[:, None] * z
    log_weight = hazard.log_rate(x) - z**2 / 2
    weight = np.exp(log_weight - log_weight.max(axis=1, keepdims=True))
    centre = regression.mean(x, weight)
    # An even spread with the same variance, and wide enough to see a slope.
    reach = np.maximum(np.sqrt(3 * regression.mean((x - centre[:, None]) ** 2, weight)), 0.1)

    found = {}
    for order in (1, 2):
        k0, k1, k2 = _hazard_terms(hazard, centre - reach, centre + reach, order)
        rate = _mean_hazard(k0, np.maximum(k1, 0) if order == 1 else k1, k2, mean, dispersion**2)
        found[order] = np.where(np.isnan(rate), np.nan, [rate, k0, k1, k2])
    return found


def _dispersion_at_median(fragility: Curve) -> float:
    if isinstance(fragility, CloudFit) and fragility.collapse is None:
        return float(fragility.sigma_at(fragility.median)) / fragility.slope
    return fragility.dispersion


def series_bounds(probabilities: ArrayLike) -> tuple[float, float]:
    """Bound the probability that any of several elements or mechanisms fails.

    Args:
        probabilities: The probability that each one fails.

    Returns:
        The least and the greatest probability. The least has the failures fully dependent. The
        greatest has them independent, and is a bound as long as no failure makes another less
        likely.

    Source:
        Bianchini, Diotallevi and Landi (2008), eq. 3.2 and 3.3.

    Examples:
        >>> low, high = risk.series_bounds([0.1, 0.2])
        >>> print(f"{low:.2f} to {high:.2f}")
        0.20 to 0.28
    """
    chances = checks.vector("probabilities", checks.floats("probabilities", probabilities).ravel())
    checks.require("probabilities", chances, (chances >= 0) & (chances <= 1), "Give 0 to 1.")
    with np.errstate(divide="ignore"):
        independent = -float(np.expm1(np.log1p(-chances).sum()))
    return float(chances.max()), max(independent, float(chances.max()))
