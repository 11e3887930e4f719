"""The probability of exceeding a limit state at an intensity."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ..model import checks
from ..model.checks import Floats

# Anything that takes an array of intensities and gives their probabilities.
Fragility = Callable[[Floats], Any]


@dataclass(frozen=True)
class Lognormal:
    """``Φ(ln(im/median)/dispersion)``. Call it with an intensity or an array of them."""

    median: float
    dispersion: float

    def __post_init__(self) -> None:
        checks.positive("median", self.median)
        checks.positive("dispersion", self.dispersion)

    def __call__(self, im: ArrayLike) -> Any:
        return ndtr((log_intensity(im) - np.log(self.median)) / self.dispersion)


def log_intensity(im: ArrayLike) -> Floats:
    values = checks.floats("im", im)
    checks.require("im", values, values >= 0, "Give intensities of zero or more.")
    return np.log(np.maximum(values, np.finfo(float).tiny))
