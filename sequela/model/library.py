"""What choosing among records needs to know of them, and the weights that such a choice gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .checks import Floats
from .reprs import short_repr
from .shape import FEATURES, RATIOS, SpectralShape, pairs_of
from .spectral_measures import required_periods

_SAME = 1e-9  # as a share of a period


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Library:
    """The spectra of records, and what else is known of each. NaN stands for what is not.

    Get one from ``record_library`` or ``read_flatfile``.
    """

    names: Sequence[str]
    periods: Floats  # s, rising, with zero for PGA
    spectra: Floats  # g, of shape (record, period)
    duration: Floats  # D5-95, s
    magnitude: Floats
    distance_km: Floats
    v_s30: Floats  # m/s
    usable_period: Floats  # the longest that the record's processing leaves intact, s
    details: dict[str, Sequence[str]] = field(default_factory=dict)  # what a download needs

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"<Library of {len(self)} records at {self.periods.size} periods>"

    def rows(self, index: np.ndarray) -> "Library":
        """Of some of the records."""
        return Library(
            names=[self.names[row] for row in index],
            periods=self.periods,
            spectra=self.spectra[index],
            duration=self.duration[index],
            magnitude=self.magnitude[index],
            distance_km=self.distance_km[index],
            v_s30=self.v_s30[index],
            usable_period=self.usable_period[index],
            details={key: [cells[row] for row in index] for key, cells in self.details.items()},
        )

    def log_spectra(self, periods: Floats) -> Floats:
        """ln Sa of shape (record, period), linear in ln(period) between those that are held."""
        below, above, share = self._brackets(periods)
        return self._logs[:, below] * (1 - share) + self._logs[:, above] * share

    def log_intensity(self, measure: str) -> Floats:
        """Of each record, unscaled."""
        return self.log_spectra(required_periods(measure)).mean(axis=1)

    def widest_gap(self, periods: Floats) -> float:
        """The largest ratio of the two periods between which one of these is interpolated."""
        below, above, _ = self._brackets(periods)
        apart = below != above
        return float(np.max(self.periods[above[apart]] / self.periods[below[apart]], initial=1))

    def shape(self, period: float) -> SpectralShape:
        logs = np.column_stack([self.log_spectra(RATIOS * period), np.log(self.duration)])
        shape = (logs @ FEATURES.T).view(SpectralShape)
        shape.period = period
        shape.pairs = self._pairs
        shape.usable_period = self.usable_period
        return shape

    @cached_property
    def _logs(self) -> Floats:
        return np.log(self.spectra)

    @cached_property
    def _pairs(self) -> np.ndarray:
        return pairs_of(self.names, self.magnitude, self.distance_km)

    def _brackets(self, periods: Floats) -> tuple[np.ndarray, np.ndarray, Floats]:
        """The columns on either side of each period, and how far it lies toward the second."""
        above = np.searchsorted(self.periods, periods * (1 - _SAME))
        below = np.searchsorted(self.periods, periods * (1 + _SAME), "right") - 1
        between = below < above
        outside = (
            (below < 0) | (above == self.periods.size) | (between & (self.periods[below] == 0))
        )
        if outside.any():
            held = self.periods[self.periods > 0]
            span = f"from {held[0]:.3g} to {held[-1]:.3g} s" if held.size else "at no period"
            raise InputError(
                f"the records' spectra are known {span}, and are needed at "
                f"{periods[outside][0]:.3g} s. Use periods within that range."
            )
        share = np.zeros(periods.size)
        start = self.periods[below[between]]
        end = self.periods[above[between]]
        share[between] = np.log(periods[between] / start) / np.log(end / start)
        return below, above, share


@dataclass(frozen=True, eq=False)
class RecordWeights:
    """The chance of each record at rising ``levels`` of a measure. Others take the nearest."""

    measure: str
    levels: Floats
    weights: Floats  # of shape (level, record). Each row sums to 1.

    __repr__ = short_repr

    @property
    def effective_records(self) -> Floats:
        """At each level, the number of equally likely records that would be as informative."""
        return 1 / (self.weights**2).sum(axis=1)

    def nearest(self, intensity: Floats) -> NDArray[np.int64]:
        """The row for each intensity."""
        return np.searchsorted(np.sqrt(self.levels[:-1] * self.levels[1:]), intensity)

    def draw(self, intensity: Floats, pick: Floats) -> NDArray[np.int64]:
        """A record for each intensity, from a uniform ``pick`` between 0 and 1."""
        rows, records = self.weights.shape
        row = self.nearest(intensity)
        # With each row's number added to its running sum, one search serves all the rows.
        running = np.minimum(self.weights.cumsum(axis=1), 1) + np.arange(rows)[:, None]
        found = np.searchsorted(running.ravel(), row + pick, "right") - row * records
        return np.minimum(found, records - 1)
