"""Hazard curves, and their convolution with a fragility."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import checks, measures
from ..model.checks import Floats
from .fragility import Fragility, log_intensity

# The integral runs over ln(im), this far beyond the curve's ends, in panels no wider than this.
_REACH = np.log(1e6)
_PANEL = 0.05
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)


@dataclass(frozen=True, eq=False, init=False)
class HazardCurve:
    """Annual rates of exceeding intensity levels, interpolated in log-log.

    A level of zero and rates of zero at the end are dropped. Outside the levels the end slopes
    continue, never above ``event_rate``, the annual rate ν of all events, if that is given. ``imt``
    names the intensity measure, such as ``"SA(0.8)"``.
    """

    levels: Floats
    rates: Floats
    imt: str | None
    event_rate: float | None

    def __init__(
        self,
        levels: ArrayLike,
        rates: ArrayLike,
        imt: str | None = None,
        event_rate: float | None = None,
    ) -> None:
        x = checks.vector("levels", levels)
        y = checks.vector("rates", rates)
        if x.size != y.size:
            raise InputError(f"there are {x.size} levels and {y.size} rates. Give a rate a level.")
        checks.require("levels", x, x >= 0, "Give levels of zero or more.")
        checks.require("rates", y, y >= 0, "Give annual rates of zero or more.")
        checks.require("levels", x, np.r_[True, np.diff(x) > 0], "Give levels that increase.")
        if (np.diff(y) > 0).any():
            i = int(np.argmax(np.diff(y) > 0))
            raise InputError(
                f"the hazard curve rises from {y[i]:.7g} at level {x[i]:g} to {y[i + 1]:.7g} at "
                f"{x[i + 1]:g}. Give rates of exceedance, which can only fall as the level grows."
            )
        usable = (x > 0) & (y > 0)
        x = x[usable]
        y = y[usable]
        if x.size < 2 or y[0] == y[-1]:
            raise InputError(
                "the hazard curve has fewer than two different rates above zero. "
                "Give a curve that falls over at least two levels."
            )
        if event_rate is not None and checks.positive("event_rate", event_rate) < y[0]:
            raise InputError(
                f"event_rate is {event_rate:g} a year, below the hazard curve's highest rate, "
                f"{y[0]:.6g}. Give the rate of all the events that the curve counts."
            )
        x.flags.writeable = y.flags.writeable = False
        object.__setattr__(self, "levels", x)
        object.__setattr__(self, "rates", y)
        object.__setattr__(self, "imt", None if imt is None else measures.standard(imt))
        object.__setattr__(self, "event_rate", event_rate)

    def rate(self, im: ArrayLike) -> Any:
        """The annual rate of exceeding an intensity, or each of an array of them."""
        with np.errstate(over="ignore"):
            return np.exp(self.log_rate(log_intensity(im)))

    def log_rate(self, log_im: Floats) -> Floats:
        """``ln(rate)`` at ``ln(im)``."""
        x = np.log(self.levels)
        y = np.log(self.rates)
        i = np.clip(np.searchsorted(x, log_im) - 1, 0, x.size - 2)
        line = y[i] + (log_im - x[i]) * (y[i + 1] - y[i]) / (x[i + 1] - x[i])
        return line if self.event_rate is None else np.minimum(line, np.log(self.event_rate))

    def _kinks(self) -> Floats:
        """Every ln(im) at which the log-log slope changes."""
        x = np.log(self.levels)
        y = np.log(self.rates)
        if self.event_rate is None or y[0] == y[1]:
            return x
        return np.r_[x[0] + (np.log(self.event_rate) - y[0]) * (x[1] - x[0]) / (y[1] - y[0]), x]


def annual_rate(fragility: Fragility, hazard: HazardCurve) -> float:
    """The annual rate of exceeding a limit state, ``∫ fragility·|dλ|``.

    Divided by the event rate ν it is the probability Π that one event exceeds it.
    """
    return float(_contributions(fragility, hazard)[1].sum())


def extrapolated_share(
    fragility: Fragility, hazard: HazardCurve, within: tuple[float, float] | None = None
) -> float:
    """The share of ``annual_rate`` from intensities outside the curve's levels, or ``within``."""
    low, high = within or (hazard.levels[0], hazard.levels[-1])
    im, rates = _contributions(fragility, hazard, (low, high))
    return float(rates[(im < low) | (im > high)].sum() / rates.sum()) if rates.any() else 0.0


def _contributions(
    fragility: Fragility, hazard: HazardCurve, breaks: tuple[float, ...] = ()
) -> tuple[Floats, Floats]:
    """Intensities, and the part of the annual rate that each stands for."""
    if not isinstance(hazard, HazardCurve) or not callable(fragility):
        raise InputError("give the fragility first and a HazardCurve second.")
    low = np.log(hazard.levels[0]) - _REACH
    high = np.log(hazard.levels[-1]) + _REACH
    edges = [np.arange(low, high, _PANEL), hazard._kinks(), np.log(breaks)]
    if hasattr(fragility, "median") and hasattr(fragility, "dispersion"):  # It may be a near step.
        edges.append(np.log(fragility.median) + fragility.dispersion * np.arange(-8.0, 9.0))
    edge = np.unique(np.clip(np.concatenate(edges), low, high))
    width = np.diff(edge)[:, None]
    drop = -np.diff(hazard.log_rate(edge))[:, None]
    log_im = edge[:-1, None] + width * (_NODES + 1) / 2
    # On a panel λ is a power law, so |dλ| = λ·|d ln λ|. Rarer events count at the top intensity.
    weights = np.exp(np.minimum(hazard.log_rate(log_im), 600)) * drop * _WEIGHTS / 2
    im = np.exp(np.r_[log_im.ravel(), edge[-1]])
    weights = np.r_[weights.ravel(), np.exp(hazard.log_rate(edge[-1]))]

    probability = np.broadcast_to(checks.floats("the fragility", fragility(im)), im.shape)
    valid = (probability >= 0) & (probability <= 1 + 1e-12)
    checks.require("the fragility", probability, valid, "It must give probabilities from 0 to 1.")
    rates = probability * weights
    if hazard.event_rate is None and rates[im < np.exp(low + 1)].sum() > 1e-3 * rates.sum():
        raise InputError(
            "toward zero intensity the fragility falls more slowly than the hazard curve rises, "
            "so the annual rate has no limit. Give the hazard curve an event_rate."
        )
    return im, rates
