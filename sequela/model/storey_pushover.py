"""The static pushover of storeys in series, traced exactly from one corner to the next.

Each storey carries a fixed share of the base shear. When one softens the base shear falls, and the
others unload at their initial stiffness until it rises past its earlier value again.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from .checks import Floats


class PushedStorey:
    """A storey's backbone, with the base shear that each of its forces stands for."""

    def __init__(self, displacement: Floats, base_shear: Floats) -> None:
        self._displacement = displacement
        self._base_shear = base_shear
        self._flexibility = displacement[1] / base_shear[1]
        self._next = 1  # the corner ahead
        self._furthest = 0.0  # displacement
        self.resistance = 0.0  # the base shear that takes it further

    @property
    def has_ended(self) -> bool:
        return self._next == self._displacement.size

    @property
    def next_shear(self) -> float:
        return float(self._base_shear[self._next])

    @property
    def slope(self) -> float:
        piece = slice(self._next - 1, self._next + 1)
        return float(np.diff(self._base_shear[piece])[0] / np.diff(self._displacement[piece])[0])

    def displacement_at(self, base_shear: float) -> float:
        return self._furthest - (self.resistance - base_shear) * self._flexibility

    def push_to(self, base_shear: float) -> None:
        """Follow the present piece, at most to its end."""
        if base_shear == self.next_shear:
            self._furthest = float(self._displacement[self._next])
            self._next += 1
        else:
            self._furthest += (base_shear - self.resistance) / self.slope
        self.resistance = base_shear


def push(storeys: Sequence[PushedStorey]) -> tuple[Floats, Floats]:
    """Roof displacements and base shears, until a storey reaches the end of its backbone."""
    base_shear = 0.0
    points = [(0.0, 0.0)]
    while not any(storey.has_ended for storey in storeys):
        loaded = [storey for storey in storeys if storey.resistance <= base_shear]
        softest = min(loaded, key=lambda storey: storey.slope)
        if softest.slope <= 0:  # All further deformation gathers in this one.
            base_shear = softest.next_shear
            softest.push_to(base_shear)
        else:
            base_shear = min(
                storey.next_shear if storey in loaded else storey.resistance for storey in storeys
            )
            for storey in loaded:
                storey.push_to(base_shear)
        roof = sum(storey.displacement_at(base_shear) for storey in storeys)
        points.append((roof, base_shear))
    return _without_snap_back(points)


def _without_snap_back(points: list[tuple[float, float]]) -> tuple[Floats, Floats]:
    """A roof that is pushed on cannot move back, so the shear drops to where the path returns."""
    kept = points[:1]
    for (x0, y0), (x1, y1) in pairwise(points):
        furthest = kept[-1][0]
        if x1 < furthest:
            continue
        if x0 < furthest:
            kept.append((furthest, y0 + (y1 - y0) * (furthest - x0) / (x1 - x0)))
        kept.append((x1, y1))
    if points[-1][0] < kept[-1][0]:
        kept.append((kept[-1][0], points[-1][1]))
    roof, base_shear = np.array(kept).T
    return roof, base_shear
