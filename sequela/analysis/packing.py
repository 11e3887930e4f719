"""Turns oscillators into the kernels' table, per unit mass."""

import numpy as np

from ..kernels.layout import ELASTOPLASTIC, OSCILLATOR, PINCHING4, POSITIVE, UNLOADING
from ..model.checks import Floats
from ..model.oscillator_array import OscillatorArray

VIRGIN_ZONE = 1e-4  # of the larger first displacement
FAR_DISPLACEMENT = 1e6  # of the displacement at point 4
FAR_FORCE = 1.1  # of the force at point 4, unless the last piece rises


def pack(oscillators: OscillatorArray) -> np.ndarray:
    table, pinched = np.zeros(len(oscillators), OSCILLATOR), oscillators.pinched
    for rows, pack_model in ((~pinched, _pack_elastoplastic), (pinched, _pack_pinching)):
        if rows.all():
            table = pack_model(oscillators)
        elif rows.any():
            table[rows] = pack_model(oscillators[rows])

    omega, damping = np.sqrt(table["stiffness"][:, POSITIVE]), oscillators.damping
    table["viscosity"] = 2 * damping * omega
    table["damped_period"] = 2 * np.pi / (omega * np.sqrt(1 - damping**2))
    table["collapse"] = oscillators.collapse
    return table


def _pack_elastoplastic(oscillators: OscillatorArray) -> np.ndarray:
    table = np.zeros(len(oscillators), OSCILLATOR)
    table["model"] = ELASTOPLASTIC
    table["stiffness"] = (oscillators.stiffness / oscillators.mass)[:, None]
    table["yield_displacement"] = oscillators.elastic_limit
    table["hardening"] = oscillators.hardening
    return table


def _pack_pinching(oscillators: OscillatorArray) -> np.ndarray:
    table = np.zeros(len(oscillators), OSCILLATOR)
    table["model"] = PINCHING4
    points, mass = oscillators.backbone, oscillators.mass
    x, y = table["x"], table["y"]
    x[:, :, 1:5], y[:, :, 1:5] = points[..., 0], points[..., 1] / mass[:, None, None]
    table["stiffness"] = y[:, :, 1] / x[:, :, 1]
    table["yield_displacement"] = oscillators.elastic_limit

    x[:, :, 0] = VIRGIN_ZONE * x[:, :, 1].max(axis=1, keepdims=True)
    y[:, :, 0] = x[:, :, 0] * table["stiffness"].max(axis=1, keepdims=True)
    last_slope = (y[:, :, 4] - y[:, :, 3]) / (x[:, :, 4] - x[:, :, 3])
    x[:, :, 5] = FAR_DISPLACEMENT * x[:, :, 4]
    rising = y[:, :, 4] + last_slope * (x[:, :, 5] - x[:, :, 4])
    y[:, :, 5] = np.where(last_slope > 0, rising, FAR_FORCE * y[:, :, 4])

    trapezoids = 0.5 * (y[:, :, 1:5] + y[:, :, :4]) * np.diff(x[:, :, :5])
    area = 0.5 * x[:, :, 0] * y[:, :, 0] + trapezoids.sum(axis=2)
    table["energy_capacity"] = area.max(axis=1) * oscillators.energy_capacity
    table["pinching"], table["damage"] = oscillators.pinching, oscillators.damage
    table["by_cycles"] = oscillators.by_cycles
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
