"""The oscillator that would stand for a shear building, from the building's own pushover."""

from typing import Any

import numpy as np

from ..errors import InputError
from . import storey
from .building import ShearBuilding, sum_above
from .equivalent import EquivalentSdof, equivalent_sdof
from .hysteresis import Elastoplastic, Pinching4
from .oscillator import Oscillator

_CYCLIC_RULES = (
    "pinching",
    "pinching_negative",
    "unloading_damage",
    "reloading_damage",
    "strength_damage",
    "energy_capacity",
    "damage_by",
)


def equivalent_of(building: ShearBuilding) -> EquivalentSdof:
    if np.isinf(building.yield_drifts).all():
        raise InputError("it is elastic, so its pushover is a straight line.")
    return equivalent_sdof(building.masses, building.mode_shapes[0], building.pushover())


def equivalent_oscillator(building: ShearBuilding, fitted: EquivalentSdof) -> Oscillator:
    """With the cyclic rules of a Pinching4 spring in the weakest storey, or else bilinear.

    It collapses where the pushover ends only if the building can collapse.
    """
    options: dict[str, Any] = {}
    if np.isinf(building.collapse_drifts).all():
        options["collapse_displacement"] = None
    for spring in building.springs[_weakest_storey(building)]:
        if isinstance(spring, Pinching4):
            rules = {key: getattr(spring, key) for key in _CYCLIC_RULES}
            return fitted.oscillator(building.damping, **rules, **options)
    collapse = fitted.oscillator(**options).collapse_displacement
    return Oscillator(_bilinear(fitted, collapse), fitted.mass, building.damping)


def _weakest_storey(building: ShearBuilding) -> int:
    """The one whose highest corner the pushover reaches first. An elastic storey has none."""
    strengths = np.array(
        [storey.backbone(each, 0.0)[1].max() or np.inf for each in building.springs]
    )
    return int(np.argmin(strengths / sum_above(building.masses * building.mode_shapes[0])))


def _bilinear(fitted: EquivalentSdof, collapse: float | None) -> Elastoplastic:
    """With the pushover's initial stiffness, its last point and its area."""
    curve = fitted.curve.sides[0]
    x = curve.displacement / fitted.participation_factor
    y = curve.force / fitted.participation_factor
    stiffness = y[1] / x[1]
    shortfall = stiffness * x[-1] - y[-1]
    if shortfall <= 1e-9 * y[-1]:
        raise InputError("its pushover ends before it yields.")
    area = np.diff(x) @ (y[1:] + y[:-1]) / 2
    corner = (2 * area - x[-1] * y[-1]) / shortfall
    hardening = (y[-1] - stiffness * corner) / (x[-1] - corner) / stiffness
    return Elastoplastic(float(stiffness), float(stiffness * corner), float(hardening), collapse)
