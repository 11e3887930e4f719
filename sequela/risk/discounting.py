"""Present values, and costs over a finite life from those over an endless one."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import binom, exprel

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats

# Euler's inversion of a Laplace transform (Abate and Whitt, 1995, ORSA Journal on Computing 7(1)).
_DAMPING = 18.4  # leaves an error of exp(−18.4), which is 1e-8
_PLAIN_TERMS = 20
_AVERAGED_TERMS = 11
TERMS_OF_INVERSION = _PLAIN_TERMS + _AVERAGED_TERMS + 1


def present_value(years: Any, discount_rate: float) -> Any:
    """Of one unit a year (Ebrahimian and Jalayer, 2015, eq. 20)."""
    if not 0 <= checks.number("discount_rate", discount_rate) < 1:
        raise InputError(f"discount_rate is {discount_rate}. Give a share such as 0.05 for 5%.")
    return years * exprel(-discount_rate * years)


def cost_within(
    years: Floats, endless_cost: Callable[[np.ndarray], np.ndarray], discount_rate: float
) -> Floats:
    """The discounted cost that arises within each of ``years``, which are above zero.

    ``endless_cost`` gives each structure's cost over an endless life, at each of an array of
    complex discount rates. As a function of that rate, it is the Laplace transform of the cost per
    year. The result has the shape (structure, year).
    """
    term = np.arange(TERMS_OF_INVERSION)
    averaging = binom(_AVERAGED_TERMS, term[: _AVERAGED_TERMS + 1]) / 2**_AVERAGED_TERMS
    weight = np.r_[0.5, np.ones(_PLAIN_TERMS - 1), averaging[::-1].cumsum()[::-1]] * (-1.0) ** term

    rate = (_DAMPING / 2 + 1j * np.pi * term) / years[:, None]
    endless = endless_cost(rate.ravel() + discount_rate).reshape(-1, *rate.shape)
    return np.exp(_DAMPING / 2) / years * np.einsum("cyt,yt->cy", endless, weight / rate).real
