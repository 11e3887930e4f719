"""Turns oscillators into the kernels' table, per unit mass."""

from collections.abc import Sequence

import numpy as np

from ..kernels.layout import ELASTOPLASTIC, OSCILLATOR, PINCHING4, POSITIVE, UNLOADING
from ..model.checks import Floats
from ..model.hysteresis import Elastoplastic, Pinching4
from ..model.oscillator import Oscillator

VIRGIN_ZONE = 1e-4  # of the larger first displacement
FAR_DISPLACEMENT = 1e6  # of the displacement at point 4
FAR_FORCE = 1.1  # of the force at point 4, unless the last piece rises


def pack(oscillators: Sequence[Oscillator]) -> np.ndarray:
    table = np.zeros(len(oscillators), OSCILLATOR)
    mass = np.array([oscillator.mass for oscillator in oscillators], float)
    damping = np.array([oscillator.damping for oscillator in oscillators], float)
    springs = [oscillator.hysteresis for oscillator in oscillators]
    pinched = np.array([isinstance(spring, Pinching4) for spring in springs])
    if not pinched.all():
        bilinear = [spring for spring in springs if isinstance(spring, Elastoplastic)]
        table[~pinched] = _pack_elastoplastic(bilinear, mass[~pinched])
    if pinched.any():
        pinching = [spring for spring in springs if isinstance(spring, Pinching4)]
        table[pinched] = _pack_pinching(pinching, mass[pinched])

    omega = np.sqrt(table["stiffness"][:, POSITIVE])
    table["viscosity"] = 2 * damping * omega
    table["damped_period"] = 2 * np.pi / (omega * np.sqrt(1 - damping**2))
    table["collapse"] = [spring.collapse_displacement or np.inf for spring in springs]
    return table


def _pack_elastoplastic(springs: list[Elastoplastic], mass: Floats) -> np.ndarray:
    table = np.zeros(len(springs), OSCILLATOR)
    table["model"] = ELASTOPLASTIC
    table["stiffness"] = (np.array([spring.stiffness for spring in springs]) / mass)[:, None]
    table["yield_displacement"] = [spring.yield_displacement for spring in springs]
    table["hardening"] = [spring.hardening for spring in springs]
    return table


def _pack_pinching(springs: list[Pinching4], mass: Floats) -> np.ndarray:
    table = np.zeros(len(springs), OSCILLATOR)
    table["model"] = PINCHING4
    points = np.array([(spring.backbone, spring.backbone_negative) for spring in springs])
    x, y = table["x"], table["y"]
    x[:, :, 1:5], y[:, :, 1:5] = points[..., 0], points[..., 1] / mass[:, None, None]
    table["stiffness"] = y[:, :, 1] / x[:, :, 1]
    table["yield_displacement"] = x[:, :, 1].min(axis=1)

    x[:, :, 0] = VIRGIN_ZONE * x[:, :, 1].max(axis=1, keepdims=True)
    y[:, :, 0] = x[:, :, 0] * table["stiffness"].max(axis=1, keepdims=True)
    last_slope = (y[:, :, 4] - y[:, :, 3]) / (x[:, :, 4] - x[:, :, 3])
    x[:, :, 5] = FAR_DISPLACEMENT * x[:, :, 4]
    rising = y[:, :, 4] + last_slope * (x[:, :, 5] - x[:, :, 4])
    y[:, :, 5] = np.where(last_slope > 0, rising, FAR_FORCE * y[:, :, 4])

    trapezoids = 0.5 * (y[:, :, 1:5] + y[:, :, :4]) * np.diff(x[:, :, :5])
    area = 0.5 * x[:, :, 0] * y[:, :, 0] + trapezoids.sum(axis=2)
    table["energy_capacity"] = area.max(axis=1) * [spring.energy_capacity for spring in springs]
    table["pinching"] = [(spring.pinching, spring.pinching_negative) for spring in springs]
    table["damage"] = [
        (spring.unloading_damage, spring.reloading_damage, spring.strength_damage)
        for spring in springs
    ]
    table["by_cycles"] = [spring.damage_by == "cycle" for spring in springs]
    return table


def slope_range(table: np.ndarray) -> tuple[Floats, Floats]:
    """The least and the greatest tangent stiffness of each oscillator."""
    stiffest = table["stiffness"].max(axis=1)
    softest = stiffest * table["hardening"]
    pinched = table["model"] == PINCHING4
    slopes = np.diff(table["y"][pinched, :, 1:5]) / np.diff(table["x"][pinched, :, 1:5])
    unloading = 1 - np.minimum(table["damage"][pinched, UNLOADING][:, [0, 4]].min(axis=1), 0)
    softest[pinched] = slopes.min(axis=(1, 2))
    stiffest[pinched] = np.maximum(stiffest[pinched] * unloading, slopes.max(axis=(1, 2)))
    return softest, stiffest
