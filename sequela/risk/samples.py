"""Checks that the fits share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats

FEWEST_POINTS = 3


def flags(name: str, given: ArrayLike | None, size: int) -> NDArray[np.bool_]:
    if given is None:
        return np.zeros(size, bool)
    values = checks.vector(name, given)
    checks.require(name, values, (values == 0) | (values == 1), "Give true or false.")
    return values == 1


def intensities(im: ArrayLike, name: str = "im") -> Floats:
    values = checks.vector(name, im)
    checks.require(name, values, values > 0, "Give intensities above zero.")
    return values


def same_length(**arrays: np.ndarray) -> None:
    if len({array.size for array in arrays.values()}) > 1:
        sizes = ", ".join(f"{name} has {array.size}" for name, array in arrays.items())
        raise InputError(f"the lengths differ: {sizes}. Give one value for each analysis.")
