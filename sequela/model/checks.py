"""Checks of numbers at the public boundary, each with a refusal that says what is wanted."""

import math
import numbers
import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError

Floats = NDArray[np.floating[Any]]


def number(name: str, value: Any) -> float:
    if type(value) is not float and (
        isinstance(value, bool) or not isinstance(value, numbers.Real)
    ):
        raise InputError(f"{name} is {value!r}. Give a number.")
    if isinstance(value, int) and abs(value) > sys.float_info.max:
        raise InputError(f"{name} has over 308 digits, which is the limit. Check it.")
    if not math.isfinite(value):
        raise InputError(f"{name} is {value}. Give a finite number.")
    return float(value)


def positive(name: str, value: Any) -> float:
    if number(name, value) <= 0:
        raise InputError(f"{name} is {value}. Give a number above zero.")
    return float(value)


def not_negative(name: str, value: Any) -> float:
    if number(name, value) < 0:
        raise InputError(f"{name} is {value}. Give zero or more.")
    return float(value)


def count(name: str, value: Any) -> int:
    if type(value) is int:
        number(name, value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or value < 1:
        raise InputError(f"{name} is {value!r}. Give a whole number of 1 or more.")
    return int(value)


def damping_ratio(value: Any) -> float:
    if not 0 <= number("damping", value) < 1:
        raise InputError(
            f"damping is {value}. Give a share of critical damping from 0 to below 1, "
            "such as 0.05 for 5%."
        )
    return float(value)


def floats(name: str, values: ArrayLike) -> Floats:
    """A finite float array of any shape, which nobody else holds."""
    try:
        if np.iscomplexobj(values) or np.ma.is_masked(values):
            raise ValueError
        array = np.array(values, dtype=np.float64)
    except OverflowError:
        raise InputError(
            f"{name} holds a number of over 308 digits, which is the limit. Check it."
        ) from None
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold real numbers only, with none missing.") from None
    require(name, array, np.isfinite(array), "Give finite numbers.")
    return array


def vector(name: str, values: ArrayLike) -> Floats:
    """A finite float array of one dimension and at least one element."""
    array = np.atleast_1d(floats(name, values))
    if array.ndim != 1 or array.size == 0:
        raise InputError(f"{name} has shape {array.shape}. Give a flat list of numbers.")
    return array


def require(name: str, array: Floats, holds: NDArray[np.bool_], advice: str) -> None:
    """Refuse the first element of ``array`` where ``holds`` is false."""
    if not holds.all():
        index = int(np.argmin(holds))
        place = f"{name}[{index}]" if array.ndim else name
        raise InputError(f"{place} is {array.flat[index]:g}. {advice}")


def generator(seed: Any) -> np.random.Generator:
    if isinstance(seed, np.random.Generator):
        return seed
    if not isinstance(seed, numbers.Integral) or int(seed) < 0:
        raise InputError(f"seed is {seed!r}. Give a whole number from 0, or a NumPy generator.")
    return np.random.default_rng(int(seed))
