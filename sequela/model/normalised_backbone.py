"""A backbone of four points from a period, a strength and the ratios that give its shape."""

from typing import Any

import numpy as np

from ..errors import InputError
from . import checks
from .checks import Floats

USUAL_SOFTENING = 0.1
USUAL_RESIDUAL_STRENGTH = 0.2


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
    rows = np.broadcast(period, yield_acceleration, ductility, hardening, softening).size
    rows = max(rows, np.size(residual_strength))
    # The rows are the last axis while it is filled in place, which keeps a large sweep light.
    points = np.empty((4, 2, rows))
    displacement = points[:, 0]
    force = points[:, 1]
    # First as multiples of the yield displacement and the yield force.
    points[0] = 1.0
    displacement[2] = ductility
    force[2] = 1 + hardening * (ductility - 1)
    np.add(points[2], 1.0, out=points[1])
    points[1] /= 2
    force[3] = residual_strength
    displacement[3] = ductility + (force[2] - residual_strength) / np.abs(softening)
    displacement *= yield_acceleration * (period / (2 * np.pi)) ** 2
    force *= yield_acceleration
    return np.moveaxis(points, -1, 0)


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
