"""An accelerogram."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, printable
from ..figures import subjects
from . import checks
from .catalogue import as_utc
from .checks import Floats
from .units import G

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Record:
    """An accelerogram, which is taken as straight between its samples.

    Args:
        acceleration: The ground acceleration at each sample, in m/s² and not in g.
        dt: The step between samples, in s.
        name: The record's name.
        source: Where it was read from.
        time: The time of its earthquake. One with no zone is taken as UTC.
        magnitude: The magnitude of its earthquake.
        distance_km: The distance from its earthquake, in km.
        processing: What ``process_record`` has done to the samples since they were read.
        usable_period: The longest period that filtering has left intact, in s.

    Examples:
        >>> record = sq.Record([0.0, 4.9, -2.0, 0.0], dt=0.02, name="pulse")
        >>> print(f"{record.pga:.2f} g in {record.duration:.2f} s")
        0.50 g in 0.06 s
    """

    acceleration: Floats
    dt: float
    name: str
    source: str
    time: datetime | None
    magnitude: float | None
    distance_km: float | None
    processing: str
    usable_period: float | None

    def __init__(
        self,
        acceleration: ArrayLike,
        dt: float,
        name: str = "",
        *,
        source: str = "",
        time: datetime | None = None,
        magnitude: float | None = None,
        distance_km: float | None = None,
        processing: str = "",
        usable_period: float | None = None,
    ) -> None:
        samples = checks.vector("acceleration", acceleration)
        if samples.size < 2:
            raise InputError("acceleration has one sample. Give at least two.")
        if usable_period is not None:
            usable_period = checks.positive("usable_period", usable_period)
        self.__setstate__(
            {
                "acceleration": samples,
                "dt": checks.positive("dt", dt),
                "name": printable(str(name)),
                "source": printable(str(source)),
                "time": None if time is None else as_utc(time),
                "magnitude": None if magnitude is None else checks.number("magnitude", magnitude),
                "distance_km": None
                if distance_km is None
                else checks.not_negative("distance_km", distance_km),
                "processing": printable(str(processing)),
                "usable_period": usable_period,
            }
        )

    def __setstate__(self, fields: dict[str, Any]) -> None:
        vars(self).update(fields)
        self.acceleration.flags.writeable = False  # Unpickling would make it writable again.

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

    def plot(self, axes: Axes | None = None, **look: Any) -> Axes:
        """Draw the acceleration in g against time in s.

        Args:
            axes: The Matplotlib axes to draw on. None uses the current ones.
            **look: Matplotlib's keywords for the line, such as ``label``.

        Returns:
            The axes.
        """
        time = np.arange(self.acceleration.size) * self.dt
        look = subjects.with_defaults(look, label=self.name, linewidth=0.7)
        return subjects.show_line(subjects.record_panel(), axes, time, self.acceleration / G, look)


def content_hash(record: Record) -> str:
    """SHA-256 of the step and then the samples, as little-endian float64."""
    return hashlib.sha256(np.r_[record.dt, record.acceleration].astype("<f8").tobytes()).hexdigest()
