"""Hazard curves, and their convolution with a fragility."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..figures import subjects
from ..model import checks, measures
from ..model.checks import Floats
from ..model.reprs import short_repr
from .fragility import Fragility, log_intensity

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The integral runs over ln(im), this far beyond the curve's ends, in panels no wider than this.
_REACH = np.log(1e6)
_PANEL = 0.05
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
# A fragility that is smooth over this span of ln(im) needs no panels of its own.
_SMOOTH = 0.04


@dataclass(frozen=True, eq=False, init=False)
class HazardCurve:
    """The annual rates at which levels of shaking are exceeded at a site.

    The curve is straight in log-log between its levels. Outside them the end slopes continue,
    though never above the event rate. A level of zero and rates of zero at the end are dropped.

    Args:
        levels: The rising intensities, in g for accelerations and in m/s for PGV.
        rates: The rate of exceeding each level, a year. These are not probabilities.
        imt: The name of the intensity measure, such as ``"SA(0.8)"``.
        event_rate: The annual rate ν of all the events that the curve counts, however weak. Costs,
            cumulative damage and simulations need it.

    Examples:
        >>> hazard = risk.HazardCurve([0.1, 1.0], [1e-2, 1e-4], imt="SA(0.8)")
        >>> print(f"once in {1 / hazard.rate(0.5):.0f} years")
        once in 2500 years
    """

    levels: Floats
    rates: Floats
    imt: str | None
    event_rate: float | None

    __repr__ = short_repr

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
        """Read the curve at any intensity.

        Args:
            im: An intensity or an array of them, in the units of the measure (g for accelerations).

        Returns:
            The annual rate of exceeding each intensity.
        """
        with np.errstate(over="ignore"):
            return np.exp(self.log_rate(log_intensity(im)))

    def log_rate(self, log_im: Floats) -> Floats:
        """Read the curve in logarithms, with no checks of the input.

        Args:
            log_im: The natural logarithms of the intensities.

        Returns:
            The natural logarithm of the annual rate at each.
        """
        x, y, slope = self._segments
        i = np.searchsorted(x[1:], log_im)
        line = y[i] + (log_im - x[i]) * slope[i]
        return line if self.event_rate is None else np.minimum(line, np.log(self.event_rate))

    @cached_property
    def _segments(self) -> tuple[Floats, Floats, Floats]:
        """Where each starts in log-log, and its slope."""
        x = np.log(self.levels)
        y = np.log(self.rates)
        return x[:-1], y[:-1], np.diff(y) / np.diff(x)

    def plot(self, axes: Axes | None = None, **look: Any) -> Axes:
        """Draw the annual rate against the intensity, on logarithmic axes.

        Args:
            axes: The Matplotlib axes to draw on. None uses the current ones.
            **look: Matplotlib's keywords for the line, such as ``label``.

        Returns:
            The axes.
        """
        panel = subjects.hazard_panel(measures.axis_label(self.imt))
        return subjects.show_line(panel, axes, self.levels, self.rates, look)

    def _kinks(self) -> Floats:
        """Every ln(im) at which the log-log slope changes."""
        x = np.log(self.levels)
        y = np.log(self.rates)
        if self.event_rate is None or y[0] == y[1]:
            return x
        return np.r_[x[0] + (np.log(self.event_rate) - y[0]) * (x[1] - x[0]) / (y[1] - y[0]), x]


def annual_rate(fragility: Fragility, hazard: HazardCurve) -> float:
    """Find how often a limit state is exceeded, by integrating its fragility over the hazard.

    Args:
        fragility: A fit, or any function that turns an array of intensities into probabilities.
        hazard: The hazard curve, in the fragility's measure and units.

    Returns:
        The rate a year, ``∫ fragility·|dλ|``. Divided by the event rate ν, it is the probability Π
        that one event exceeds the limit state.

    Examples:
        >>> hazard = risk.HazardCurve([0.1, 1.0], [1e-2, 1e-4])
        >>> rate = risk.annual_rate(risk.Lognormal(0.5, 0.4), hazard)
        >>> print(f"{rate:.2e}")
        5.51e-04
    """
    return float(annual_rates([fragility], hazard)[0])


def annual_rates(fragilities: Sequence[Fragility], hazard: HazardCurve) -> Floats:
    return np.array([parts.sum() for _, parts in contributions(fragilities, hazard)])


def extrapolated_share(
    fragility: Fragility, hazard: HazardCurve, within: tuple[float, float] | None = None
) -> float:
    """Find how much of an annual rate rests on intensities outside the hazard curve's levels.

    Args:
        fragility: A fit, or any function that turns an array of intensities into probabilities.
        hazard: The hazard curve, in the fragility's measure and units.
        within: The lowest and the highest intensity to use in place of the curve's ends.

    Returns:
        The share of ``annual_rate`` that comes from outside that range, from 0 to 1.
    """
    low, high = within or (hazard.levels[0], hazard.levels[-1])
    [(integral, parts)] = contributions([fragility], hazard, (low, high))
    return integral.share_outside(parts, low, high)


@dataclass(frozen=True, eq=False)
class Integral:
    """Rising intensities, and the annual rate of the events that each stands for."""

    log_im: Floats
    weights: Floats
    # Where the curve has no event rate, the ln(im) below which the integral must have died away.
    weakest_end: float

    def probabilities(self, fragility: Fragility) -> Floats:
        if hasattr(fragility, "_at"):  # one of Sequela's own, which need no checks
            return fragility._at(self.log_im)
        found = checks.floats("the fragility", fragility(np.exp(self.log_im)))
        found = np.broadcast_to(found, self.log_im.shape)
        valid = (found >= 0) & (found <= 1 + 1e-12)
        checks.require("the fragility", found, valid, "It must give probabilities from 0 to 1.")
        return found

    def parts(self, probabilities: Floats) -> Floats:
        """Of the annual rate, at each intensity."""
        parts = probabilities * self.weights
        weakest = parts[: np.searchsorted(self.log_im, self.weakest_end)]
        if weakest.size and weakest.sum() > 1e-3 * parts.sum():
            raise InputError(
                "toward zero intensity the fragility falls more slowly than the hazard curve "
                "rises, so the annual rate has no limit. Give the hazard curve an event_rate."
            )
        return parts

    def share_outside(self, parts: Floats, low: float, high: float) -> float:
        """Exact if the integral has a break at both intensities."""
        with np.errstate(divide="ignore"):
            start, stop = np.searchsorted(self.log_im, np.log([low, high]))
        total = parts.sum()
        return float((parts[:start].sum() + parts[stop:].sum()) / total) if total else 0.0


def contributions(
    fragilities: Sequence[Fragility], hazard: HazardCurve, breaks: tuple[float, ...] = ()
) -> Iterator[tuple[Integral, Floats]]:
    """Each fragility's integral, and the part of its annual rate at each of the intensities."""
    for fragility in fragilities:
        integral = integral_for([fragility], hazard, breaks)
        yield integral, integral.parts(integral.probabilities(fragility))


def integral_for(
    fragilities: Sequence[Fragility], hazard: HazardCurve, breaks: tuple[float, ...] = ()
) -> Integral:
    """One that resolves all the fragilities. All smooth ones share the same."""
    if not isinstance(hazard, HazardCurve) or not all(map(callable, fragilities)):
        raise InputError("give the fragility first and a HazardCurve second.")
    own_edges = [
        np.log(each.median) + each.dispersion * np.arange(-8.0, 9.0)
        for each in fragilities
        if getattr(each, "_smooth_over", 0) < _SMOOTH
        and hasattr(each, "median")
        and hasattr(each, "dispersion")
        and not math.isnan(each.dispersion)  # A table may stop short of its 84%.
    ]
    for each in fragilities:
        if hasattr(each, "_corners"):
            own_edges.append(np.log(np.maximum(each._corners, np.finfo(float).tiny)))
    edges, shared = _shared_integral(hazard, breaks)
    if not own_edges:
        return shared

    # Only the panels that those edges fall in are made again.
    more = np.clip(np.concatenate(own_edges), edges[0], edges[-1])
    first = max(int(np.searchsorted(edges, more.min())) - 1, 0)
    last = max(int(np.searchsorted(edges, more.max())), 1)
    log_im, weights = _panels(hazard, np.unique(np.concatenate([edges[first : last + 1], more])))
    start, stop = np.searchsorted(shared.log_im, edges[[first, last]])
    return Integral(
        np.concatenate([shared.log_im[:start], log_im, shared.log_im[stop:]]),
        np.concatenate([shared.weights[:start], weights, shared.weights[stop:]]),
        shared.weakest_end,
    )


@lru_cache(maxsize=8)
def _shared_integral(hazard: HazardCurve, breaks: tuple[float, ...]) -> tuple[Floats, Integral]:
    """With the edges of its panels."""
    low = np.log(hazard.levels[0]) - _REACH
    high = np.log(hazard.levels[-1]) + _REACH
    edges = np.concatenate([np.arange(low, high, _PANEL), hazard._kinks(), np.log(breaks)])
    edges = np.unique(np.clip(edges, low, high))
    log_im, weights = _panels(hazard, edges)
    # Rarer events count at the top intensity.
    rarer = np.exp(hazard.log_rate(edges[-1:]))
    weakest_end = low + 1 if hazard.event_rate is None else -np.inf
    return edges, Integral(np.r_[log_im, edges[-1]], np.r_[weights, rarer], weakest_end)


def _panels(hazard: HazardCurve, edges: Floats) -> tuple[Floats, Floats]:
    """Gauss points between the edges, and their weights."""
    log_rates = hazard.log_rate(edges)
    drop = -np.diff(log_rates)[:, None]
    share = (_NODES + 1) / 2
    log_im = edges[:-1, None] + np.diff(edges)[:, None] * share
    # On a panel λ is a power law, so |dλ| = λ·|d ln λ|.
    weights = np.exp(np.minimum(log_rates[:-1, None] - drop * share, 600)) * drop * _WEIGHTS / 2
    used = weights > 0
    return log_im[used], weights[used]
