"""A ground-motion model that interpolates a table."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..errors import InputError
from ..model import measures
from ..model.checks import Floats
from .ground_motion import GroundMotionModel

DURATION = "D5-95"
# Most models are nearly straight in the logarithm of hypot(distance, this), in km.
_SATURATION = 5.0
_ROUNDING = 1e-9


class TableModel(GroundMotionModel):
    """``medians`` and ``dispersions`` have the shape (magnitude, distance, measure).

    The distances are epicentral, unless they are ``slant`` ones, which reach down to the source.
    """

    def __init__(
        self,
        name: str,
        *,
        magnitudes: Floats,
        distances_km: Floats,
        names: Sequence[str],
        medians: Floats,
        dispersions: Floats,
        slant: bool = False,
        v_s30: float | None = None,
    ) -> None:
        self.name = name
        self.parameters = {} if v_s30 is None else {"v_s30": v_s30}
        self._magnitudes = magnitudes
        self._distances = distances_km
        self._slant = slant
        self._largest_magnitude = float(magnitudes[-1])
        self.has_duration = DURATION in names

        periods = {period: each for each in names if (period := measures.period_of(each))}
        self._periods = np.array(sorted(periods))
        columns = ["PGA", "PGV", *(periods[period] for period in sorted(periods)), DURATION]
        self._table = np.full((*medians.shape[:2], 2, len(columns)), np.nan)
        for index, each in enumerate(names):
            self._table[:, :, 0, columns.index(each)] = np.log(medians[:, :, index])
            self._table[:, :, 1, columns.index(each)] = dispersions[:, :, index]

    def duration(self, magnitude: Floats, distance: Floats, depth: float) -> tuple[Floats, Floats]:
        """The mean and the deviation of ln D5-95."""
        values = self._interpolated(magnitude, distance, depth)
        return values[:, 0, -1], values[:, 1, -1]

    def _predict(
        self, measure: str, magnitude: Floats, distance: Floats, depth: float
    ) -> tuple[Floats, Floats]:
        name = measures.standard(measure)
        if name == DURATION and self.has_duration:
            return self.duration(magnitude, distance, depth)
        if name not in ("PGA", "PGV") and self._periods.size == 0:
            raise InputError(f"{self.name} has no SA, which {name} needs. Add it to the table.")
        return super()._predict(measure, magnitude, distance, depth)

    def _all_measures(
        self, magnitude: Floats, distance: Floats, depth: float
    ) -> tuple[Floats, Floats]:
        values = self._interpolated(magnitude, distance, depth)
        return values[:, 0, :-1], values[:, 1, :-1]

    def _cautions(self, magnitude: Floats, distance: Floats, depth: float) -> Iterator[str]:
        reach = self._reach(distance, depth)
        self._require_within(magnitude, reach)
        if reach.min() < self._distances[0] - _ROUNDING:
            yield f"{self.name} starts at {self._distances[0]:g} km. Nearer events take its values."

    def _reach(self, distance: Floats, depth: float) -> Floats:
        return np.hypot(distance, depth) if self._slant else distance

    def _require_within(self, magnitude: Floats, reach: Floats) -> None:
        low, high = self._magnitudes[[0, -1]]
        for extreme in (magnitude.min(), magnitude.max()):
            if not low - _ROUNDING <= extreme <= high + _ROUNDING:
                raise InputError(
                    f"a magnitude of {extreme:.3g} is outside {low:g} to {high:g}, the range of "
                    f"{self.name}. Extend the table, or narrow the magnitudes."
                )
        if reach.max() > self._distances[-1] + _ROUNDING:
            raise InputError(
                f"a distance of {reach.max():.4g} km is beyond {self._distances[-1]:g} km, where "
                f"{self.name} ends. Extend the table, or leave out the farthest events."
            )

    def _interpolated(self, magnitude: Floats, distance: Floats, depth: float) -> Floats:
        """Of shape (event, mean or deviation, measure)."""
        reach = self._reach(distance, depth)
        self._require_within(magnitude, reach)
        by_magnitude = _neighbours(self._magnitudes, magnitude)
        by_distance = _neighbours(_stretched(self._distances), _stretched(reach))
        corners = [
            self._table[row, column] * (row_weight * column_weight)[:, None, None]
            for row, row_weight in by_magnitude
            for column, column_weight in by_distance
        ]
        return np.sum(corners, axis=0)


def _stretched(distance: Floats) -> Floats:
    return np.log(np.hypot(distance, _SATURATION))


def _neighbours(nodes: Floats, values: Floats) -> list[tuple[np.ndarray, Floats]]:
    """The nodes below and above each value, with their weights."""
    position = np.interp(values, nodes, np.arange(nodes.size))
    share = position % 1
    return [(np.floor(position).astype(int), 1 - share), (np.ceil(position).astype(int), share)]
