"""A list of earthquakes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from . import checks
from .checks import Floats
from .reprs import short_repr

DAY = timedelta(days=1)


def as_utc(time: datetime) -> datetime:
    """A time with no zone is taken as UTC."""
    if not isinstance(time, datetime):
        raise InputError(f"the time is {time!r}. Give a datetime.")
    try:
        return time.replace(tzinfo=UTC) if time.tzinfo is None else time.astimezone(UTC)
    except OverflowError:
        raise InputError(f"the time {time} is outside the years 1 to 9999. Check it.") from None


@dataclass(frozen=True, eq=False, init=False)
class Catalogue:
    """A list of earthquakes, which is kept in order of time. An unknown coordinate is NaN.

    Args:
        times: The time of each event, as a datetime or in days from any origin. A datetime with no
            zone is taken as UTC.
        magnitude: The magnitude of each event.
        longitude: The longitude of each epicentre, in degrees.
        latitude: The latitude of each epicentre, in degrees.
        depth_km: The depth of each event, in km.

    Attributes:
        start: The time of the first event, or None if only days were given.
        days: The days from ``start`` to each event. Days that were given are kept as they are.
    """

    start: datetime | None
    days: Floats
    magnitude: Floats
    longitude: Floats
    latitude: Floats
    depth_km: Floats

    __repr__ = short_repr

    def __init__(
        self,
        times: Sequence[datetime] | ArrayLike,
        magnitude: ArrayLike,
        *,
        longitude: ArrayLike | None = None,
        latitude: ArrayLike | None = None,
        depth_km: ArrayLike | None = None,
    ) -> None:
        given = np.ravel(np.asarray(times))
        start = None
        if given.dtype.kind == "M":
            given = given.astype("datetime64[us]").astype(object)
        if given.size and isinstance(given[0], datetime):
            start = min(map(as_utc, given))
            given = np.array([(as_utc(time) - start) / DAY for time in given])
        days = checks.floats("times", given)
        order = np.argsort(days, kind="stable")
        object.__setattr__(self, "start", start)
        for name, values in (
            ("days", days),
            ("magnitude", checks.floats("magnitude", magnitude)),
            ("longitude", longitude),
            ("latitude", latitude),
            ("depth_km", depth_km),
        ):
            column = np.full(days.size, np.nan) if values is None else np.asarray(values, float)
            if column.shape != days.shape:
                raise InputError(
                    f"there are {days.size} times and {column.size} values of {name}. "
                    "Give one for each event."
                )
            object.__setattr__(self, name, column[order])

    def __len__(self) -> int:
        return self.days.size
