"""The rate and the magnitudes of aftershocks: by maximum likelihood, or updated from a prior."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel, softmax

from ..errors import InputError, warn
from ..model import checks
from ..model.checks import Floats
from ..model.reprs import short_repr
from .magnitudes import Rounding, find_rounding, reaches

FEWEST_EVENTS = 5  # for maximum likelihood
_C_RANGE = (1e-7, 100.0)
_P_RANGE = (0.05, 5.0)
_B_RANGE = (0.05, 5.0)
# Where a prior is cut off:
_LEAST_C = 1e-3
_MOST_P = 2.0
_DEVIATIONS = np.linspace(-8, 8, 401)  # the grid of a posterior, in deviations of its prior


@dataclass(frozen=True)
class Omori:
    """The modified Omori law, which gives ``k/(t + c)^p`` aftershocks a day after t days.

    Args:
        k: The productivity, which is the rate a day when ``t + c`` is one day.
        c: The delay before the decay sets in, in days.
        p: The exponent of the decay.

    Examples:
        >>> law = risk.Omori(k=10, c=0.05, p=1.0)
        >>> print(f"{law.expected(0, 1):.1f} on the first day")
        30.4 on the first day
    """

    k: float
    c: float
    p: float

    def __post_init__(self) -> None:
        checks.not_negative("k", self.k)
        checks.positive("c", self.c)
        checks.positive("p", self.p)

    def expected(self, start: ArrayLike, end: ArrayLike) -> Any:
        """Find the mean number of aftershocks in a span of time.

        Args:
            start: The start in days after the mainshock, as a number or an array.
            end: The end in days after the mainshock, as a number or an array.

        Returns:
            The mean number in each span.
        """
        return self.k * _exposure(self.c, self.p, *_span(start, end))


def fit_omori(days: ArrayLike, start: float, end: float) -> Omori:
    """Fit the modified Omori law to the times of aftershocks, by maximum likelihood.

    Args:
        days: The time of each aftershock, in days after the mainshock.
        start: The day from which events count.
        end: The day up to which events count.

    Returns:
        The fitted law.
    """
    from scipy.optimize import minimize

    times = _within(days, start, end)
    _require_enough(times.size, f"from day {start:g} to day {end:g}")

    def misfit(x: Floats) -> float:  # k is at its best, the count over the exposure.
        c, p = np.exp(x)
        return float(np.log(_exposure(c, p, start, end)) + p * np.log(times + c).mean())

    bounds = np.log([_C_RANGE, _P_RANGE])
    options = {"xatol": 1e-8, "fatol": 1e-13, "maxiter": 2000}
    found = min(
        (
            minimize(misfit, np.log([c, 1.1]), method="Nelder-Mead", bounds=bounds, options=options)
            for c in (1e-3, 0.05, 1.0)
        ),
        key=lambda result: result.fun,
    )
    c, p = np.exp(found.x).tolist()
    if c > 0.99 * _C_RANGE[1] or not 1.01 * _P_RANGE[0] < p < 0.99 * _P_RANGE[1]:
        warn(
            f"The events from day {start:g} to day {end:g} do not decay as Omori's law does: the "
            f"fit ends at c = {c:.3g} and p = {p:.3g}, the edge of its range."
        )
    return Omori(times.size / float(_exposure(c, p, start, end)), c, p)


def fit_b_value(
    magnitudes: ArrayLike,
    min_magnitude: float,
    max_magnitude: float = 10.0,
    *,
    bin_width: float | None = None,
) -> float:
    """Fit the slope of a truncated Gutenberg-Richter law, by maximum likelihood.

    Args:
        magnitudes: The magnitude of each event.
        min_magnitude: The magnitude from which the catalogue is complete. Smaller events are left
            out.
        max_magnitude: The magnitude at which the law is truncated.
        bin_width: The step that the magnitudes are rounded to, or 0 if they are not rounded. None
            finds it from them.

    Returns:
        The b-value, which is the slope in logarithms to base 10.
    """
    _width(min_magnitude, max_magnitude)
    rounding = find_rounding(magnitudes, float(min_magnitude), bin_width)
    if rounding.largest(max_magnitude) > max_magnitude:
        raise InputError(
            f"a magnitude is {rounding.magnitudes.max():g}. Give at most {max_magnitude:g}, or "
            "raise max_magnitude."
        )
    return likeliest_b_value(rounding, max_magnitude)


def likeliest_b_value(rounding: Rounding, max_magnitude: float) -> float:
    from scipy.optimize import minimize_scalar

    _require_enough(rounding.magnitudes.size, f"of magnitude {rounding.threshold:g} or more")
    found = minimize_scalar(
        lambda b: -rounding.log_likelihood(b, max_magnitude), bounds=_B_RANGE, method="bounded"
    )
    if not 1.01 * _B_RANGE[0] < found.x < 0.99 * _B_RANGE[1]:
        warn(f"The magnitudes give b = {found.x:.3g}, the edge of its range. Check min_magnitude.")
    return float(found.x)


@dataclass(frozen=True, eq=False)
class Posterior:
    """What is known of a sequence. ``k``, ``c``, ``p`` and ``b`` are posterior means.

    ``k`` and ``expected`` count the events from ``from_magnitude``, which is where a ``Source`` of
    them must start. Magnitudes of 3.3 or more in bins of 0.1 count from 3.25.
    """

    k: float
    c: float
    p: float
    b: float
    _grid: tuple[Floats, Floats, Floats]  # c, p, and the mean k there times its probability
    rounding: Rounding

    __repr__ = short_repr

    @property
    def from_magnitude(self) -> float:
        return self.rounding.from_magnitude

    @property
    def bin_width(self) -> float:
        """That of most of the magnitudes, or 0 if they are not rounded or too few to tell."""
        return self.rounding.main.width

    def expected(self, start: float, end: float) -> float:
        """The mean number of events between two days, over all that the parameters may be."""
        c, p, weighted_k = self._grid
        span = _span(checks.number("start", start), checks.number("end", end))
        return float((weighted_k * _exposure(c, p, *span)).sum())


@dataclass(frozen=True)
class AftershockPrior:
    """What is believed of an aftershock sequence before any of it is seen.

    The Omori law's k has a gamma distribution. The other parameters are lognormal about these
    medians, but for c under 0.001 days and p over 2, which are cut off.

    Args:
        a: The productivity, as a logarithm to base 10.
        b: The Gutenberg-Richter b-value.
        c: The Omori law's delay, in days.
        p: The Omori law's exponent.
        k_variation: The coefficient of variation of k.
        b_variation: The coefficient of variation of b.
        c_variation: The coefficient of variation of c.
        p_variation: The coefficient of variation of p.

    Source:
        The defaults centre on the example of Iervolino and Giorgio (2015).
    """

    a: float = -1.66
    b: float = 0.95
    c: float = 0.03
    p: float = 0.93
    k_variation: float = 1.5
    b_variation: float = 0.25
    c_variation: float = 1.5
    p_variation: float = 0.25

    def __post_init__(self) -> None:
        if not -10 <= checks.number("a", self.a) <= 5:
            raise InputError(f"a is {self.a}. Give a productivity such as -1.66.")
        for each in fields(self)[1:]:
            checks.positive(each.name, getattr(self, each.name))
        for name, most in (("b", _B_RANGE[1]), ("p", _P_RANGE[1])):
            if getattr(self, name) > most:
                raise InputError(f"{name} is {getattr(self, name)}. Give a value near 1.")

    def generic(self, mainshock_magnitude: float, min_magnitude: float) -> Omori:
        """Give the generic sequence of a mainshock, with no data from the sequence itself.

        Args:
            mainshock_magnitude: The mainshock's magnitude, which no aftershock exceeds.
            min_magnitude: The least magnitude that is counted.

        Returns:
            The Omori law of the aftershocks between those magnitudes.

        Source:
            Iervolino and Giorgio (2015), eq. 11.
        """
        width = _width(min_magnitude, mainshock_magnitude)
        return Omori(10**self.a * math.expm1(self.b * width * math.log(10)), self.c, self.p)

    def update(
        self,
        days: ArrayLike,
        magnitudes: ArrayLike,
        start: float,
        end: float,
        mainshock_magnitude: float,
        min_magnitude: float,
        *,
        bin_width: float | None = None,
    ) -> Posterior:
        """Update the prior by Bayes's rule, with the aftershocks seen so far. There may be none.

        Args:
            days: The time of each aftershock, in days after the mainshock.
            magnitudes: The magnitude of each aftershock.
            start: The day from which events count.
            end: The day up to which events count.
            mainshock_magnitude: The mainshock's magnitude.
            min_magnitude: The least magnitude that is counted.
            bin_width: The step that the magnitudes are rounded to, or 0 if they are not rounded.
                None finds it from the events that count.

        Returns:
            The posterior means ``k``, ``c``, ``p`` and ``b``, and ``expected(start, end)``, the
            mean number of events between two days. Its counts start at ``from_magnitude``, which is
            3.25 for magnitudes of 3.3 or more in bins of 0.1.
        """
        every = checks.floats("days", days)
        sizes = checks.floats("magnitudes", magnitudes)
        if every.shape != sizes.shape:
            raise InputError(
                f"there are {every.size} days and {sizes.size} magnitudes. Give one for each."
            )
        _span(start, end)
        _width(min_magnitude, mainshock_magnitude)
        seen = (every >= start) & (every <= end) & reaches(sizes, min_magnitude)
        times = every[seen]
        rounding = find_rounding(sizes[seen], float(min_magnitude), bin_width)
        generic = self.generic(mainshock_magnitude, rounding.from_magnitude)

        c = _nodes(self.c, self.c_variation)[:, None]
        p = _nodes(self.p, self.p_variation)
        # Unbounded, a tiny c with a large p gives the first hours an infinite mean.
        possible = (c >= min(_LEAST_C, self.c / 10)) & (p <= (most := max(_MOST_P, 1.5 * self.p)))
        p = np.minimum(p, most)
        # The gamma prior of k is conjugate, so k integrates out.
        shape = self.k_variation**-2 + times.size
        rate = self.k_variation**-2 / generic.k + _exposure(c, p, start, end)
        prior = np.where(possible, -(_DEVIATIONS[:, None] ** 2 + _DEVIATIONS**2) / 2, -np.inf)
        decay = p * np.log(times + c).sum(axis=1, keepdims=True)
        weight = softmax(prior - decay - shape * np.log(rate))
        weighted_k = weight * shape / rate

        b = _nodes(self.b, self.b_variation)
        likelihood = rounding.log_likelihood(b, mainshock_magnitude)
        means = (weighted_k, weight * c, weight * p, softmax(likelihood - _DEVIATIONS**2 / 2) * b)
        k_mean, c_mean, p_mean, b_mean = (float(each.sum()) for each in means)
        return Posterior(k_mean, c_mean, p_mean, b_mean, (c, p, weighted_k), rounding)


def _nodes(median: float, variation: float) -> Floats:
    return median * np.exp(math.sqrt(math.log1p(variation**2)) * _DEVIATIONS)


def _exposure(c: Any, p: Any, start: Any, end: Any) -> Any:
    """The integral of ``(t + c)^-p``, in a form that holds at p = 1."""
    length = np.log1p((end - start) / (start + c))
    return (start + c) ** (1 - p) * length * exprel((1 - p) * length)


def _span(start: ArrayLike, end: ArrayLike) -> tuple[Floats, Floats]:
    first = checks.floats("start", start)
    last = checks.floats("end", end)
    if 1 not in (first.size, last.size) and first.shape != last.shape:
        raise InputError(f"there are {first.size} starts and {last.size} ends. Give them in pairs.")
    first, last = np.broadcast_arrays(first, last)
    checks.require("start", first, first >= 0, "Give days after the mainshock.")
    checks.require("end", last, last >= first, "Give a day that is not before the start.")
    return first, last


def _within(days: ArrayLike, start: float, end: float) -> Floats:
    if checks.number("end", end) <= checks.not_negative("start", start):
        raise InputError(f"end is {end}. Give a day after the start, {start}.")
    times = checks.floats("days", days).ravel()
    return np.sort(times[(times >= start) & (times <= end)])


def _require_enough(count: int, which: str) -> None:
    if count < FEWEST_EVENTS:
        raise InputError(
            f"there are {count} events {which}, and a fit needs {FEWEST_EVENTS}. "
            "Give more, or update an AftershockPrior."
        )


def _width(low: float, high: float) -> float:
    if not -3 <= checks.number("min_magnitude", low) < checks.number("the magnitude", high) <= 10:
        raise InputError(
            f"the magnitudes run from {low:g} to {high:g}. Give a rising range that ends by 10."
        )
    return high - low
