"""The probability of exceeding a limit state at an intensity, and what any such curve offers."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ..model import checks
from ..model.checks import Floats
from ..model.reprs import short_repr
from .drawable import Drawable

# Anything that takes an array of intensities and gives their probabilities.
Fragility = Callable[[Floats], Any]


class Curve(Protocol):
    """What every fragility of Sequela's own has."""

    @property
    def median(self) -> float: ...

    @property
    def dispersion(self) -> float: ...

    @property
    def is_lognormal(self) -> bool: ...

    def __call__(self, im: ArrayLike) -> Any: ...


@dataclass(frozen=True)
class Lognormal(Drawable):
    """A lognormal fragility, ``Φ(ln(im/median)/dispersion)``.

    Call it with an intensity, or an array of them, for the probability of exceeding the limit
    state.

    Args:
        median: The intensity with a probability of one half, in the units of the measure (g for
            accelerations).
        dispersion: The standard deviation of the natural logarithm of the intensity resisted.

    Examples:
        >>> fragility = risk.Lognormal(median=0.8, dispersion=0.4)
        >>> fragility([0.4, 0.8, 1.6]).round(3)
        array([0.042, 0.5  , 0.958])
    """

    median: float
    dispersion: float

    def __post_init__(self) -> None:
        checks.positive("median", self.median)
        checks.positive("dispersion", self.dispersion)

    def __call__(self, im: ArrayLike) -> Any:
        return self._at(log_intensity(im))

    def _at(self, log_im: Any) -> Any:
        return ndtr((log_im - math.log(self.median)) / self.dispersion)

    @property
    def _smooth_over(self) -> float:
        """The span of ln(im) that an integral must resolve."""
        return self.dispersion

    @property
    def is_lognormal(self) -> bool:
        """Whether the median and the dispersion describe the whole curve, as here they do."""
        return True


@dataclass(frozen=True)
class Derived(Drawable):
    """A fragility of any shape. Its dispersion is half the log distance from 16% to 84%."""

    probability: Callable[[Floats], Any]  # of ln(im)
    near: float  # an intensity from which to look for the quantiles

    __repr__ = short_repr

    def __call__(self, im: ArrayLike) -> Any:
        return self.probability(log_intensity(im))

    @cached_property
    def median(self) -> float:
        return float(np.exp(log_quantile(self.probability, 0.0, np.log(self.near))))

    @cached_property
    def dispersion(self) -> float:
        low, high = (log_quantile(self.probability, z, np.log(self.near)) for z in (-1.0, 1.0))
        return (high - low) / 2

    @property
    def is_lognormal(self) -> bool:
        return False


def widen(fragility: Curve, dispersion: float) -> Curve:
    """Add a lognormal uncertainty, such as that of the model, to the intensity that is resisted.

    Args:
        fragility: Any of Sequela's fits.
        dispersion: The standard deviation of the natural logarithm of the added uncertainty.

    Returns:
        The wider fragility. A lognormal keeps its median, and the dispersions add in squares.

    Examples:
        >>> wider = risk.widen(risk.Lognormal(0.8, 0.4), 0.3)
        >>> round(wider.dispersion, 3)
        0.5
    """
    if checks.not_negative("dispersion", dispersion) == 0:
        return fragility
    if fragility.is_lognormal:
        return Lognormal(fragility.median, float(np.hypot(fragility.dispersion, dispersion)))
    # Smoothed once on a fine grid of ln(im), because a hazard integral calls it at many points.
    step = dispersion / 25
    reach = int(min(25 / step, 20_000))
    grid = np.log(fragility.median) + step * np.arange(-reach, reach + 1)
    kernel = np.exp(-0.5 * (np.arange(-200, 201) / 25) ** 2)
    padded = np.pad(fragility(np.exp(np.clip(grid, -700, 700))), 200, "edge")
    smooth = np.log(np.clip(np.convolve(padded, kernel / kernel.sum(), "valid"), 1e-300, 1))
    return Derived(lambda x: np.exp(np.interp(x, grid, smooth, left=-np.inf)), fragility.median)


def without_crossing(fragilities: Sequence[Curve]) -> list[Curve]:
    """Raise each limit state's curve to the severer ones' wherever those lie above it.

    Args:
        fragilities: The curves from the mildest limit state to the severest.

    Returns:
        The curves in the same order. The severest is never changed.
    """
    ordered = list(fragilities[-1:])
    for milder in reversed(fragilities[:-1]):
        severer = ordered[0]
        im = np.exp(np.log(severer.median) + np.linspace(-12, 12, 2401))
        crosses = (severer(im) > milder(im) + 1e-9).any()
        ordered.insert(0, _upper_envelope(milder, severer) if crosses else milder)
    return ordered


def _upper_envelope(first: Curve, second: Curve) -> Curve:
    return Derived(
        lambda x: np.maximum(first(np.exp(x)), second(np.exp(x))), min(first.median, second.median)
    )


def log_quantile(probability: Callable[[Any], Any], deviations: float, near: float) -> float:
    """The ln(im) at which a curve reaches ``Φ(deviations)``."""
    from scipy.optimize import brentq

    target = ndtr(deviations)
    reach = 0.5
    while reach < 500 and not probability(near - reach) < target < probability(near + reach):
        reach *= 2
    return brentq(lambda x: probability(x) - target, near - reach, near + reach, maxiter=500)


def log_intensity(im: ArrayLike) -> Floats:
    values = checks.floats("im", im)
    checks.require("im", values, values >= 0, "Give intensities of zero or more.")
    return np.log(np.maximum(values, np.finfo(float).tiny))
