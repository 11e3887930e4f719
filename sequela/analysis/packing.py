"""Turns oscillators into the kernels' table, per unit mass."""

import numpy as np

from ..kernels.layout import ELASTOPLASTIC, OSCILLATOR, PINCHING4, POSITIVE, UNLOADING
from ..model.checks import Floats
from ..model.oscillator_array import OscillatorArray

VIRGIN_ZONE = 1e-4  # of the larger first displacement
FAR_DISPLACEMENT = 1e6  # of the displacement at point 4
FAR_FORCE = 1.1  # of the force at point 4, unless the last piece rises


def pack(oscillators: OscillatorArray) -> np.ndarray:
    table = np.zeros(len(oscillators), OSCILLATOR)
    for model in oscillators.models:
        rows = oscillators.has_model(model)
        pack_model = _PACKERS[model.name]
        if rows.all():
            table = pack_model(oscillators)
        else:
            table[rows] = pack_model(oscillators[rows])

    omega = np.sqrt(table["stiffness"][:, POSITIVE])
    damping = oscillators.damping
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
    points = oscillators.backbone
    mass = oscillators.mass
    x = table["x"]
    y = table["y"]
    x[:, :, 1:5] = points[..., 0]
    y[:, :, 1:5] = points[..., 1] / mass[:, None, None]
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
    table["pinching"] = oscillators.pinching
    table["damage"] = oscillators.damage
    table["by_cycles"] = oscillators.by_cycles
    return table


_PACKERS = {"elastoplastic": _pack_elastoplastic, "pinching4": _pack_pinching}


def slope_range(table: np.ndarray) -> tuple[Floats, Floats]:
    """The least and the greatest tangent stiffness of each oscillator."""
    softest = np.empty(table.size)
    stiffest = np.empty(table.size)
    for model in np.unique(table["model"]):
        rows = table["model"] == model
        softest[rows], stiffest[rows] = _SLOPE_RANGES[model](table, rows)
    return softest, stiffest


def _elastoplastic_slopes(table: np.ndarray, rows: np.ndarray) -> tuple[Floats, Floats]:
    stiffness = table["stiffness"][rows, POSITIVE]
    return stiffness * table["hardening"][rows], stiffness


def _pinching_slopes(table: np.ndarray, rows: np.ndarray) -> tuple[Floats, Floats]:
    slopes = np.diff(table["y"][rows, :, 1:5]) / np.diff(table["x"][rows, :, 1:5])
    # A negative δK, from g1 or from gLim, makes unloading steeper than the initial stiffness.
    least_damage = table["damage"][rows, UNLOADING][:, [0, 4]].min(axis=1)
    unloading = table["stiffness"][rows].max(axis=1) * (1 - np.minimum(least_damage, 0))
    return slopes.min(axis=(1, 2)), np.maximum(unloading, slopes.max(axis=(1, 2)))


_SLOPE_RANGES = {ELASTOPLASTIC: _elastoplastic_slopes, PINCHING4: _pinching_slopes}
