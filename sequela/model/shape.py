"""The shape of a record: four features of its spectrum and duration that scaling leaves alone."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from .checks import Floats

# Periods over the structure's own: below it, where it starts to yield, and where it has softened.
_BANDS = ((0.2, 0.34, 0.49, 0.63, 0.78), (1.21, 1.36, 1.5), (1.75, 2.0, 2.33, 2.67, 3.0))
RATIOS = np.array(sorted([1.0, *_BANDS[0], *_BANDS[1], *_BANDS[2]]))
FEATURE_NAMES = (
    "the duration",
    "the spectrum from 0.2 to 0.8 T",
    "the spectrum from 1.2 to 1.5 T",
    "the spectrum from 1.75 to 3 T",
)

_COMPONENT = re.compile(
    r"((?<!\d)\d{3}|[_.\- ]h?[12]|[_.\- ][enxylt]|ew|ns|h[nlgh][en12])(?=$|[_.])", re.I
)


def _feature_matrix() -> Floats:
    matrix = np.zeros((len(FEATURE_NAMES), RATIOS.size + 1))
    matrix[0, -1] = 1
    for row, band in enumerate(_BANDS, start=1):
        matrix[row, :-1] = np.isin(RATIOS, band) / len(band) - (RATIOS == 1)
    return matrix


# Gives the features from ln Sa at each of the ratios, followed by ln D5-95.
FEATURES = _feature_matrix()


class SpectralShape(np.ndarray):
    """An array with a row of features for each record, which remembers what it describes.

    ``period`` is in s. ``pairs`` is equal for the components of one recording. ``usable_period``
    is each record's longest in s, or NaN. A selection of rows keeps all three.
    """

    period: float | None = None
    pairs: np.ndarray | None = None
    usable_period: Floats | None = None

    def __array_finalize__(self, origin: Any) -> None:
        self.period = getattr(origin, "period", None)
        if getattr(origin, "shape", None) == self.shape:
            self.pairs = getattr(origin, "pairs", None)
            self.usable_period = getattr(origin, "usable_period", None)

    def __getitem__(self, index: Any) -> Any:
        part = np.asarray(self)[index]
        if self.ndim != 2 or np.ndim(part) != 2 or part.shape[1] != self.shape[1]:
            return part
        rows = index[0] if isinstance(index, tuple) else index
        chosen = part.view(SpectralShape)
        chosen.period = self.period
        chosen.pairs = None if self.pairs is None else self.pairs[rows]
        chosen.usable_period = None if self.usable_period is None else self.usable_period[rows]
        return chosen


def pairs_of(names: Sequence[str], magnitude: Floats, distance_km: Floats) -> np.ndarray:
    """A number for each record, which the components of one recording share.

    They have one PEER record sequence number. Or else just two records have the same magnitude
    and distance, or names that differ only in the component.
    """
    recordings: dict[int, Hashable] = {}
    for row, name in enumerate(names):
        if number := re.match(r"RSN_?(\d+)", name, re.I):
            recordings[row] = int(number[1])

    known = np.isfinite(magnitude + distance_km)
    events = {row: (magnitude[row], distance_km[row]) for row in np.flatnonzero(known).tolist()}
    stems = {row: _without_component(name) for row, name in enumerate(names)}
    for clues in (events, stems):
        open_clues = {row: clue for row, clue in clues.items() if row not in recordings}
        counts = Counter(open_clues.values())
        recordings |= {row: clue for row, clue in open_clues.items() if clue and counts[clue] == 2}

    numbers: dict[Hashable, int] = {}
    keys = [recordings.get(row, ("alone", row)) for row in range(len(names))]
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])


def _without_component(name: str) -> str:
    found = list(_COMPONENT.finditer(name))
    return name[: found[-1].start()] + name[found[-1].end() :] if found else name
