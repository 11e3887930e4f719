"""One storey of a shear building: springs in parallel, and their backbone under a steady push."""

import math
from collections.abc import Sequence

import numpy as np

from .checks import Floats
from .hysteresis import Elastic, Elastoplastic, Pinching4

Spring = Elastic | Elastoplastic | Pinching4
SIGNS = (1, -1)


def elastic_limit(springs: Sequence[Spring]) -> float:
    """The displacement in m at which the first spring yields, in either direction."""
    corners = [_corners(spring, sign)[0][1:2] for spring in springs for sign in SIGNS]
    return float(np.concatenate(corners).min(initial=math.inf))


def backbone(
    springs: Sequence[Spring], p_delta: float, sign: int = 1
) -> tuple[Floats, Floats, float]:
    """The corners' displacements and forces from the origin, and the slope past the last one.

    ``p_delta`` is the stiffness that gravity takes away, in N/m. All values are magnitudes.
    """
    parts = [_corners(spring, sign) for spring in springs]
    displacement = np.unique(np.concatenate([x for x, _, _ in parts]))
    force = -p_delta * displacement
    for x, y, slope in parts:
        force += np.interp(displacement, x, y) + slope * np.maximum(displacement - x[-1], 0)
    return displacement, force, sum(slope for _, _, slope in parts) - p_delta


def collapse_displacement(springs: Sequence[Spring], p_delta: float) -> float:
    """The least in m at which a spring collapses, or gravity uses up the storey's strength."""
    limits = [getattr(spring, "collapse_displacement", None) or math.inf for spring in springs]
    if p_delta:
        limits += [zero_strength(*backbone(springs, p_delta, sign)) for sign in SIGNS]
    return min(limits)


def zero_strength(displacement: Floats, force: Floats, last_slope: float) -> float:
    """Where a backbone comes back to zero force. Infinity if it never does."""
    spent = np.flatnonzero(force[1:] <= 0)
    if spent.size:
        piece = [spent[0] + 1, spent[0]]
        return float(np.interp(0, force[piece], displacement[piece]))
    if last_slope < 0:
        return float(displacement[-1] - force[-1] / last_slope)
    return math.inf


def least_initial_stiffness(springs: Sequence[Spring]) -> float:
    """Of the softer direction, in N/m."""
    slopes = []
    for sign in SIGNS:
        displacement, force, last_slope = backbone(springs, 0.0, sign)
        slopes.append(force[1] / displacement[1] if displacement.size > 1 else last_slope)
    return float(min(slopes))


def is_symmetric(spring: Spring) -> bool:
    return not isinstance(spring, Pinching4) or spring.backbone == spring.backbone_negative


def _corners(spring: Spring, sign: int) -> tuple[Floats, Floats, float]:
    if isinstance(spring, Elastic):
        return np.zeros(1), np.zeros(1), spring.stiffness
    if isinstance(spring, Elastoplastic):
        displacement = np.array([0.0, spring.yield_displacement])
        force = np.array([0.0, spring.yield_force])
        return displacement, force, spring.hardening * spring.stiffness
    points = spring.backbone if sign > 0 else spring.backbone_negative
    displacement, force = np.array([(0.0, 0.0), *points]).T
    last_slope = (force[4] - force[3]) / (displacement[4] - displacement[3])
    return displacement, force, max(float(last_slope), 0.0)  # It stays level unless it is rising.
