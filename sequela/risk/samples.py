"""What the fits share: checks of their data, and the means to make many fits at once."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats

FEWEST_POINTS = 3

Fit = TypeVar("Fit")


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


def stacked(arrays: Sequence[np.ndarray]) -> np.ndarray:
    """Along a new first axis. A smaller array repeats its last elements to fill its place."""
    shapes = {each.shape for each in arrays}
    if len(shapes) == 1:
        return np.array(arrays)
    shape = np.max(list(shapes), axis=0).tolist()
    filled = []
    for each in arrays:
        for axis, size in enumerate(shape):
            each = each.take(np.arange(size), axis, mode="clip")
        filled.append(each)
    return np.array(filled)


def unit_weights(sizes: Sequence[int]) -> Floats:
    """For ``stacked`` arrays of those sizes: 1 for their own elements, and 0 for the filling."""
    return (np.arange(max(sizes)) < np.array(sizes)[:, None]).astype(float)


def only(results: Sequence[Fit | InputError]) -> Fit:
    """The result of a single fit. If that is a refusal, it is raised."""
    if isinstance(results[0], InputError):
        raise results[0]
    return results[0]
