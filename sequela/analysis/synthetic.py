"""Accelerograms from a stochastic point source (Boore, 2003), for trials without real records.

The parameters are the generic ones for rock in western North America.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from ..model.record import Record

STRESS_DROP = 100.0  # bar
SHEAR_VELOCITY = 3.5  # km/s
DENSITY = 2.8  # g/cm³
KAPPA = 0.04  # s
DEPTH = 8.0  # km
# Radiation pattern, free surface, and the split into two horizontal components.
RADIATION = 0.55 * 2 / np.sqrt(2)
# Crustal amplification of generic rock (Boore and Joyner, 1997), against frequency in Hz.
_FREQUENCIES = (0.01, 0.09, 0.16, 0.51, 0.80, 1.25, 2.26, 3.17, 6.05, 16.6, 61.2, 100.0)
_AMPLIFICATION = (1.00, 1.10, 1.18, 1.42, 1.58, 1.74, 2.06, 2.25, 2.58, 3.13, 4.00, 4.40)


def synthetic_record(
    magnitude: float, distance_km: float, seed: int | np.random.Generator, dt: float = 0.01
) -> Record:
    """Simulate one horizontal accelerogram on rock, for trials without real records.

    Args:
        magnitude: The moment magnitude, from 3 to 8.5.
        distance_km: The epicentral distance, from 0 to 500 km.
        seed: A whole number or a NumPy generator, which fixes the random draws.
        dt: The step, from 0.0005 to 0.05 s.

    Returns:
        The record.

    Source:
        The stochastic point source of Boore (2003), with generic parameters for western North
        America and the crustal amplification of Boore and Joyner (1997).
    """
    if not 3 <= checks.number("magnitude", magnitude) <= 8.5:
        raise InputError(f"magnitude is {magnitude}. Give a moment magnitude from 3 to 8.5.")
    if not 0 <= checks.number("distance_km", distance_km) <= 500:
        raise InputError(f"distance_km is {distance_km}. Give a distance from 0 to 500 km.")
    if not 0.0005 <= checks.number("dt", dt) <= 0.05:
        raise InputError(f"dt is {dt}. Give a step from 0.0005 to 0.05 s.")

    window_length, lead = _window_and_lead(magnitude, distance_km)
    time = np.arange(-lead, 1.25 * window_length + lead, dt)
    noise = checks.generator(seed).standard_normal(time.size) * _window(time / window_length)
    spectrum = np.fft.rfft(noise) / np.sqrt(noise @ noise)  # a mean square amplitude of 1
    spectrum *= fourier_amplitude(np.fft.rfftfreq(time.size, dt), magnitude, distance_km)
    name = f"synthetic M{magnitude:.2f} at {distance_km:.1f} km"
    samples = np.fft.irfft(spectrum, time.size) / dt
    return Record(
        samples, dt, name, source="synthetic", magnitude=magnitude, distance_km=distance_km
    )


def synthetic_samples(magnitudes: Floats, distances_km: Floats, dt: float = 0.01) -> int:
    """About how many samples these records would have together."""
    window_length, lead = _window_and_lead(magnitudes.clip(3, 8.5), distances_km.clip(0, 500))
    return int((1.25 * window_length + 2 * lead).sum() / dt)


def _window_and_lead(magnitude: Any, distance_km: Any) -> tuple[Any, Any]:
    """The length of the shaking's envelope, and of the quiet time on either side, in s."""
    source_duration = 1 / _corner_frequency(magnitude)
    window_length = 2 * (source_duration + 0.05 * np.hypot(distance_km, DEPTH))
    # Zero-phase filtering spreads the motion both ways, so it needs that quiet time.
    return window_length, source_duration + 1.0


def fourier_amplitude(frequency: Floats, magnitude: float, distance_km: float) -> Floats:
    """The Fourier amplitude of acceleration in m/s, at frequencies in Hz."""
    distance = np.hypot(distance_km, DEPTH)
    constant = RADIATION / (4 * np.pi * DENSITY * SHEAR_VELOCITY**3) * 1e-22  # dyne·cm, km to m
    source = constant * _moment(magnitude) / (1 + (frequency / _corner_frequency(magnitude)) ** 2)
    spreading = 1 / distance if distance <= 40 else 1 / np.sqrt(40 * distance)
    attenuation = np.exp(
        -np.pi * frequency**0.55 * distance / (180 * SHEAR_VELOCITY)
    )  # Q=180f^0.45
    log_frequency = np.log(np.maximum(frequency, _FREQUENCIES[0]))
    site = np.interp(log_frequency, np.log(_FREQUENCIES), _AMPLIFICATION)
    site *= np.exp(-np.pi * KAPPA * frequency)
    return (2 * np.pi * frequency) ** 2 * source * spreading * attenuation * site


def _moment(magnitude: float) -> float:
    return 10 ** (1.5 * (magnitude + 10.7))  # dyne·cm


def _corner_frequency(magnitude: float) -> float:
    return 4.9e6 * SHEAR_VELOCITY * (STRESS_DROP / _moment(magnitude)) ** (1 / 3)


def _window(time: Floats) -> Floats:
    """Saragoni and Hart's envelope: 1 at time 0.2, and 0.05 at time 1."""
    top = 0.2
    tail = 0.05
    power = -top * np.log(tail) / (1 + top * (np.log(top) - 1))
    scaled = np.maximum(time, 0) / top
    return (scaled * np.exp(1 - scaled)) ** power
