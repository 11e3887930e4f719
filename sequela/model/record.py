"""An accelerogram."""

import hashlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from . import checks
from .checks import Floats
from .units import G


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Record:
    """Ground acceleration in m/s², sampled every ``dt`` seconds and linear between samples."""

    acceleration: Floats
    dt: float
    name: str

    def __init__(self, acceleration: ArrayLike, dt: float, name: str = "") -> None:
        samples = checks.vector("acceleration", acceleration)
        if samples.size < 2:
            raise InputError("acceleration has one sample. Give at least two.")
        samples.flags.writeable = False
        object.__setattr__(self, "acceleration", samples)
        object.__setattr__(self, "dt", checks.positive("dt", dt))
        object.__setattr__(self, "name", str(name))

    def __reduce__(self) -> tuple[type, tuple[Floats, float, str]]:
        return Record, (self.acceleration, self.dt, self.name)  # Copies stay read-only.

    def __repr__(self) -> str:
        return f"<Record {self.name!r}: {self.acceleration.size} samples at {self.dt:g} s>"

    @property
    def duration(self) -> float:
        """Seconds from the first sample to the last."""
        return (self.acceleration.size - 1) * self.dt

    @property
    def pga(self) -> float:
        """Peak ground acceleration in g."""
        return float(np.abs(self.acceleration).max()) / G


def content_hash(record: Record) -> str:
    """SHA-256 of the step and then the samples, as little-endian float64."""
    return hashlib.sha256(np.r_[record.dt, record.acceleration].astype("<f8").tobytes()).hexdigest()
