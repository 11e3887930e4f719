"""Runs each building's equivalent oscillator under the same motions as the building."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..model.building import ShearBuilding
from ..model.building_equivalent import equivalent_of, equivalent_oscillator
from ..model.oscillator import Oscillator
from ..model.record import Record
from .columns import Columns
from .engine import Engine


@dataclass(frozen=True)
class _Equivalent:
    oscillator: Oscillator
    participation_factor: float


class Equivalents:
    def __init__(
        self, buildings: Sequence[ShearBuilding], records: Sequence[Record], threads: int | None
    ) -> None:
        self._equivalents = [_equivalent(each) for each in buildings]
        self._records = records
        self._threads = threads

    def roof_peaks(self, analyses: Columns) -> Columns:
        """For analyses from the intact state. NaN where a building has no equivalent."""
        peak = np.full(analyses["record"].size, np.nan)
        collapsed = np.zeros(peak.size, bool)
        for building in np.unique(analyses["oscillator"]):
            if own := self._equivalents[building]:
                rows = analyses["oscillator"] == building
                engine = Engine([own.oscillator], self._records, threads=self._threads)
                record = analyses["record"][rows]
                demands = engine.run(np.zeros_like(record), record, analyses["scale"][rows]).demands
                peak[rows] = own.participation_factor * demands.peak
                collapsed[rows] = demands.collapsed
        return {"equivalent_peak": peak, "equivalent_collapsed": collapsed}


def _equivalent(building: ShearBuilding) -> _Equivalent | None:
    try:
        fitted = equivalent_of(building)
        return _Equivalent(equivalent_oscillator(building, fitted), fitted.participation_factor)
    except InputError:  # The report gives the reason.
        return None
