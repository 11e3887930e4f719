"""The storeys of a regular building, from its period and its base-shear coefficient."""

import math

import numpy as np

from .building import natural_modes, sum_above
from .checks import Floats
from .units import G


def regular_storeys(
    masses: Floats, heights: Floats, period: float, base_shear_coefficient: float, uniform: bool
) -> tuple[Floats, Floats]:
    """The stiffness in N/m and the yield force in N of each storey.

    Both follow the storey shears under floor forces in proportion to mass times height. With equal
    heights the first mode is then a straight line, in which all the storeys yield together. With
    ``uniform``, every storey is like the first instead.
    """
    shears = np.ones(masses.size) if uniform else sum_above(masses * heights.cumsum())
    shares = shears / shears[0]
    frequencies, _ = natural_modes(masses, shares)
    stiffnesses = shares * (2 * math.pi / period / frequencies[0]) ** 2
    return stiffnesses, shares * base_shear_coefficient * G * masses.sum()
