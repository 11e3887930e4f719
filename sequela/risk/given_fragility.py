"""Fragilities as other tools' files give them: as tables, or as lognormals within bounds."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ..model.checks import Floats
from .drawable import Drawable
from .fragility import Lognormal, log_intensity


@dataclass(frozen=True)
class BoundedLognormal(Drawable):
    """A lognormal that keeps its end values outside a range, and is zero up to a threshold.

    ``median`` and ``dispersion`` are those of the ``lognormal`` itself.
    """

    lognormal: Lognormal
    lowest: float
    highest: float
    no_damage_below: float

    def __call__(self, im: ArrayLike) -> Any:
        log_intensity(im)  # This refuses what is no intensity.
        clamped = np.clip(np.asarray(im, float), self.lowest, self.highest)
        return np.where(clamped <= self.no_damage_below, 0.0, self.lognormal(clamped))[()]

    @property
    def median(self) -> float:
        return self.lognormal.median

    @property
    def dispersion(self) -> float:
        return self.lognormal.dispersion

    @property
    def _corners(self) -> Floats:
        """The intensities at which it bends or jumps, which an integral must resolve."""
        return np.array([self.lowest, self.highest, self.no_damage_below])

    @property
    def is_lognormal(self) -> bool:
        return False


@dataclass(frozen=True, eq=False, repr=False)
class Tabulated(Drawable):
    """Straight between its points, zero before the first, and level after the last.

    ``dispersion`` is half the log distance from 16% to 84%. It and ``median`` are NaN if the table
    does not reach that far.
    """

    levels: Floats
    probabilities: Floats

    def __call__(self, im: ArrayLike) -> Any:
        log_intensity(im)  # This refuses what is no intensity.
        return np.interp(np.asarray(im, float), self.levels, self.probabilities, left=0.0)

    def __repr__(self) -> str:
        return f"<Tabulated: {self.levels.size} levels, a median of {self.median:.3g}>"

    @property
    def median(self) -> float:
        return self._first_reaching(0.5)

    @property
    def dispersion(self) -> float:
        low, high = (self._first_reaching(ndtr(deviations)) for deviations in (-1, 1))
        return math.log(high / low) / 2 if low > 0 else math.nan

    @property
    def is_lognormal(self) -> bool:
        return False

    @property
    def _corners(self) -> Floats:
        return self.levels

    def _first_reaching(self, probability: float) -> float:
        reached = np.flatnonzero(self.probabilities >= probability)
        if reached.size == 0:
            return math.nan
        piece = slice(max(reached[0] - 1, 0), reached[0] + 1)
        return float(np.interp(probability, self.probabilities[piece], self.levels[piece]))
