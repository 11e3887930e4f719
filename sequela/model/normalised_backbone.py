"""A backbone of four points from a period, a strength and the ratios that give its shape."""

from typing import Any

import numpy as np

from ..errors import InputError
from . import checks
from .checks import Floats

USUAL_SOFTENING = 0.1
USUAL_RESIDUAL_STRENGTH = 0.2
_ROWS_AT_ONCE = 8192  # Their work stays in the processor's cache.


def normalised_backbone(
    period: Any,
    yield_acceleration: Any,
    ductility: Any,
    hardening: Any,
    softening: Any,
    residual_strength: Any,
) -> Floats:
    """Of shape (row, point, 2), for a mass of 1 kg. Each argument is a number or a column.

    The points are yield, the middle of the hardening branch, capping and the residual point.
    Capping comes third because Pinching4 takes point 3 as the start of softening.
    """
    given = period, yield_acceleration, ductility, hardening, softening, residual_strength
    rows = np.broadcast(*given).size
    points = np.empty((4, 2, rows))
    for first in range(0, rows, _ROWS_AT_ONCE):
        part = slice(first, first + _ROWS_AT_ONCE)
        _fill(points[..., part], *(each[part] if np.ndim(each) else each for each in given))
    return np.moveaxis(points, -1, 0)


def _fill(
    points: Floats,
    period: Any,
    strength: Any,
    ductility: Any,
    hardening: Any,
    softening: Any,
    residual_strength: Any,
) -> None:
    """``points`` has the shape (point, 2, row)."""
    yielding = strength * (period / (2 * np.pi)) ** 2
    peak_ratio = 1 + hardening * (ductility - 1)
    end_ductility = ductility + (peak_ratio - residual_strength) / np.abs(softening)
    # As multiples of the yield displacement and of the yield strength.
    shape = (
        (1.0, 1.0),
        ((1 + ductility) * 0.5, (1 + peak_ratio) * 0.5),
        (ductility, peak_ratio),
        (end_ductility, residual_strength),
    )
    for point, (displacement, force) in zip(points, shape, strict=True):
        np.multiply(displacement, yielding, out=point[0])
        np.multiply(force, strength, out=point[1])


def check_shape(ductility: Any, hardening: Any, softening: Any, residual_strength: Any) -> None:
    if checks.number("ductility", ductility) <= 1:
        raise InputError(
            f"ductility is {ductility}. Give the displacement at the peak strength over the yield "
            "displacement, above 1."
        )
    if not 0 <= checks.number("hardening", hardening) < 1:
        raise InputError(
            f"hardening is {hardening}. Give the post-yield stiffness as a share of the elastic "
            "one, from 0 to below 1. The falling branch is set by softening."
        )
    if checks.number("softening", softening) == 0:
        raise InputError(
            "softening is 0. Give the slope of the falling branch as a share of the elastic "
            "stiffness, such as 0.1. For an oscillator that never softens, give a large ductility."
        )
    if not 0 <= checks.number("residual_strength", residual_strength) < 1:
        raise InputError(
            f"residual_strength is {residual_strength}. Give a share of the yield strength, from 0 "
            "to below 1."
        )
