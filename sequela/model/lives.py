"""Drawn earthquakes, and what they did to copies of a structure."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from . import checks
from .checks import Floats
from .reprs import short_repr


@dataclass(frozen=True, eq=False)
class Events:
    """The earthquakes of ``count`` lives, in order of life and time. See ``risk.draw_events``."""

    count: int
    years: float
    measure: str | None
    life: NDArray[np.int64]
    time: Floats  # years
    intensity: Floats
    pick: Floats  # from 0 to 1: which of the records near the intensity

    __repr__ = short_repr

    @staticmethod
    def none() -> Events:
        """One life in which nothing happens."""
        nothing = np.empty(0)
        return Events(
            count=1,
            years=1.0,
            measure=None,
            life=np.empty(0, np.int64),
            time=nothing,
            intensity=nothing,
            pick=nothing,
        )


@dataclass(frozen=True, eq=False)
class Lives:
    """The events that struck many simulated service lives, and the damage that they did.

    Get them from ``run_lives``, or build them from another program's results. Each array has an
    element for each event, and a service life may have none.

    Args:
        count: The number of service lives.
        years: The length of each, in years.
        limit_states: The number of limit states.
        life: The service life that each event struck, from 0.
        time: The time of each event, in years from the start of its service life.
        state_before: The number of limit states passed since the last repair, before each event.
        state_after: That number after each event.
    """

    count: int
    years: float
    limit_states: int
    life: NDArray[np.int64]
    time: Floats
    state_before: NDArray[np.int64]
    state_after: NDArray[np.int64]

    __repr__ = short_repr

    def __post_init__(self) -> None:
        checks.count("count", self.count)
        checks.positive("years", self.years)
        checks.count("limit_states", self.limit_states)
        ends = {"life": self.count - 1, "time": self.years}
        for name in ("life", "time", "state_before", "state_after"):
            column = checks.floats(name, getattr(self, name))
            if column.shape != (np.size(self.life),):
                raise InputError(f"{name} has shape {column.shape}. Give one value an event.")
            end = ends.get(name, self.limit_states)
            valid = (column >= 0) & (column <= end)
            checks.require(name, column, valid, f"Give values from 0 to {end:g}.")
            if name != "time":
                checks.require(name, column, column % 1 == 0, "Give whole numbers.")
            object.__setattr__(self, name, column if name == "time" else column.astype(np.int64))

    def first_time(self, events: NDArray[np.bool_]) -> Floats:
        """Find when each service life first meets one of some chosen events.

        Args:
            events: Whether each event is chosen, as in ``lives.state_after > 0``.

        Returns:
            The time in years for each service life, or infinity if it meets none.
        """
        first = np.full(self.count, np.inf)
        np.minimum.at(first, self.life[events], self.time[events])
        return first


def repair_spans(repair_times: ArrayLike, states: int) -> Floats:
    """Years for each limit state, where infinity stands for never."""
    try:
        times = np.broadcast_to(np.asarray(repair_times, float), (states,))
    except (TypeError, ValueError):
        raise InputError(
            f"repair_times is {repair_times!r}. Give years for each of the {states} limit states."
        ) from None
    checks.require("repair_times", times, times >= 0, "Give years from zero to infinity.")
    return times
