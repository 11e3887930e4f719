"""Bootstrap intervals on any fit."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr, stdtrit

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from ..model.reprs import short_repr
from .fragility import Curve
from .hazard import HazardCurve, annual_rates

# Beyond this share of failed fits, those that are left are no fair sample.
MOST_FAILURES = 0.2


@dataclass(frozen=True)
class Bootstrap:
    """Fits to resampled data. Each interval is (low, high) at a ``confidence`` such as 0.9."""

    fits: tuple[Curve, ...]
    failures: int  # resamples that gave no fit
    units: int  # the things resampled

    __repr__ = short_repr

    def interval(self, im: ArrayLike, confidence: float = 0.9) -> Floats:
        """Of the probability at each intensity."""
        return self._limits([fit(im) for fit in self.fits], confidence)

    def median_interval(self, confidence: float = 0.9) -> Floats:
        return self._limits([fit.median for fit in self.fits], confidence)

    def rate_interval(self, hazard: HazardCurve, confidence: float = 0.9) -> Floats:
        return self._limits(annual_rates(self.fits, hazard), confidence)

    def _limits(self, values: ArrayLike, confidence: float) -> Floats:
        if not 0 < checks.number("confidence", confidence) < 1:
            raise InputError(f"confidence is {confidence}. Give a share such as 0.9.")
        # Plain percentiles are too narrow for a few dozen records. These match Student's t.
        n = self.units
        tail = ndtr(np.sqrt(n / (n - 1)) * stdtrit(n - 1, (1 - confidence) / 2))
        return np.quantile(np.asarray(values, float), [tail, 1 - tail], axis=0, method="weibull")


def bootstrap(
    refit: Callable[[NDArray[np.int64]], Curve],
    size: int,
    seed: int | np.random.Generator,
    samples: int = 500,
    strata: ArrayLike | None = None,
) -> Bootstrap:
    """Find how sure a fit is, by fitting it again to resampled data.

    What is resampled should be independent, so resample records and not the points of one record's
    curve.

    Args:
        refit: A function that gives a fit from an array of indices, which are drawn with
            replacement from ``range(size)``.
        size: The number of things to resample.
        seed: A whole number or a NumPy generator, which fixes the random draws.
        samples: The number of resamples.
        strata: A label for each thing, such as a record's stripe. Each stratum is then resampled
            within itself.

    Returns:
        The ``fits``, and the number of ``failures``. Its ``interval(im)``, ``median_interval()``
        and ``rate_interval(hazard)`` each give a low and a high value, at a ``confidence`` of 0.9
        by default.
    """
    results: list[Curve | InputError] = []
    for draw in draws(size, seed, samples, strata):
        try:
            results.append(refit(draw))
        except InputError as error:
            results.append(error)
    return collected(results, size)


def draws(
    size: int, seed: int | np.random.Generator, samples: int, strata: ArrayLike | None
) -> Iterator[NDArray[np.int64]]:
    if checks.count("size", size) < 2:
        raise InputError("size is 1. Give at least two things to resample.")
    labels = np.zeros(size) if strata is None else np.ravel(np.asarray(strata))
    if labels.size != size:
        raise InputError(f"strata has {labels.size} labels for a size of {size}. Give one each.")
    groups = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    rng = checks.generator(seed)
    for _ in range(checks.count("samples", samples)):
        yield np.concatenate([rng.choice(group, group.size) for group in groups])


def collected(results: Sequence[Curve | InputError], units: int) -> Bootstrap:
    """The fits among the results of all the draws, unless too many are refusals."""
    fits = tuple(each for each in results if not isinstance(each, InputError))
    refusals = [each for each in results if isinstance(each, InputError)]
    if len(fits) < (1 - MOST_FAILURES) * len(results):
        raise InputError(
            f"{len(refusals)} of the {len(results)} resamples give no fit: {refusals[-1]}"
        )
    return Bootstrap(fits, len(refusals), units)
