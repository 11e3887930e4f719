"""Closed-form reliability and series systems.

Equation numbers are those of Bianchini, Diotallevi and Landi (2008), 14th World Conference on
Earthquake Engineering.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import checks
from .cloud import CloudFit
from .fragility import Curve, log_intensity
from .hazard import HazardCurve


@dataclass(frozen=True)
class HazardFit:
    """``rate = k0·exp(−k1·ln(im) − k2·ln(im)²)``. With k2 = 0 it is the power law ``k0·im^−k1``."""

    k0: float
    k1: float
    k2: float = 0.0

    def rate(self, im: ArrayLike) -> Any:
        x = log_intensity(im)
        return self.k0 * np.exp(-self.k1 * x - self.k2 * x**2)


def fit_hazard(hazard: HazardCurve, low: float, high: float, order: int = 1) -> HazardFit:
    """Least squares in log-log between two intensities, of the first or the second order."""
    if order not in (1, 2):
        raise InputError(f"order is {order!r}. Use 1 or 2.")
    if not checks.positive("low", low) < checks.positive("high", high):
        raise InputError(f"low is {low:g} and high is {high:g}. Give a range that increases.")
    x = np.linspace(math.log(low), math.log(high), 41)
    terms = np.polynomial.Polynomial.fit(x, hazard.log_rate(x), order).convert().coef
    terms = np.pad(terms, (0, 3 - terms.size))
    if abs(terms[0]) > 700:
        raise InputError("the hazard bends too sharply there for a fit. Give a wider range.")
    return HazardFit(math.exp(terms[0]), -float(terms[1]), -float(terms[2]) + 0.0)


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
    """The annual rate at which a demand of median ``a·im^b`` exceeds a capacity (eq. 3.1).

    ``k0``, ``k1`` and ``k2`` are those of a ``HazardFit``.
    """
    scatter = (
        checks.not_negative("demand_dispersion", demand_dispersion),
        checks.not_negative("capacity_dispersion", capacity_dispersion),
    )
    variance = (math.hypot(*scatter) / checks.positive("b", b)) ** 2  # of the intensity resisted
    mean = math.log(checks.positive("capacity", capacity) / checks.positive("a", a)) / b
    if checks.number("k2", k2) == 0:
        checks.not_negative("k1", k1)
    spread = 1 + 2 * k2 * variance
    # The mean of the hazard over a normal ln(im).
    exponent = (0.5 * checks.number("k1", k1) ** 2 * variance - k1 * mean - k2 * mean**2) / (
        spread or 1
    )
    if spread <= 0 or exponent > 700:
        raise InputError(
            "the hazard rises too fast toward weak intensities for the rate to have a limit. "
            "Check k1, k2 and the dispersions."
        )
    return checks.positive("k0", k0) * math.exp(exponent) / math.sqrt(spread)


def approximate_rate(
    fragility: Curve, hazard: HazardCurve, order: int = 1
) -> tuple[float, HazardFit]:
    """The closed form for any fragility, with the hazard fitted where the risk comes from.

    That range is centred on the intensities resisted, weighted by their rates. A dispersion that
    varies with intensity is read at the median.
    """
    median = fragility.median
    dispersion = fragility.dispersion
    if isinstance(fragility, CloudFit) and fragility.collapse is None:
        dispersion = float(fragility.sigma_at(median)) / fragility.slope
    z = np.linspace(-30, 6, 721)
    x = math.log(median) + dispersion * z
    log_weight = hazard.log_rate(x) - z**2 / 2
    weight = np.exp(log_weight - log_weight.max())
    centre = np.average(x, weights=weight)
    # An even spread with the same variance, and wide enough to see a slope.
    reach = max(math.sqrt(3 * np.average((x - centre) ** 2, weights=weight)), 0.1)
    low, high = np.exp(np.clip([centre - reach, centre + reach], -700, 700))
    fit = fit_hazard(hazard, low, high, order)
    k1 = max(fit.k1, 0.0) if order == 1 else fit.k1
    # The intensity itself is the demand here, and the median its capacity.
    rate = closed_form_rate(
        fit.k0,
        k1,
        a=1,
        b=1,
        capacity=median,
        demand_dispersion=dispersion,
        capacity_dispersion=0,
        k2=fit.k2,
    )
    return rate, fit


def series_bounds(probabilities: ArrayLike) -> tuple[float, float]:
    """The least and the greatest probability that any of several elements or mechanisms fails.

    The least has them fully dependent. The greatest has them independent (eq. 3.2 and 3.3), and
    is a bound as long as no failure makes another less likely.
    """
    chances = checks.vector("probabilities", checks.floats("probabilities", probabilities).ravel())
    checks.require("probabilities", chances, (chances >= 0) & (chances <= 1), "Give 0 to 1.")
    with np.errstate(divide="ignore"):
        independent = -float(np.expm1(np.log1p(-chances).sum()))
    return float(chances.max()), max(independent, float(chances.max()))
