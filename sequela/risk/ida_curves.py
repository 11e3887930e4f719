"""IDA curves as arrays, and the intensities at which they reach a demand."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..model import checks
from ..model.checks import Floats
from .percentiles import demand_percentiles
from .samples import flags, intensities, same_length


@dataclass(frozen=True, eq=False)
class IdaCurves:
    """The last two axes are the record and the point. Any before them count structures.

    Each curve starts at the origin and is straight between its points. A short one repeats its
    last point.
    """

    im: Floats
    demand: Floats  # infinity for a collapse

    @classmethod
    def of(
        cls, im: ArrayLike, demand: ArrayLike, record: ArrayLike, collapsed: ArrayLike | None
    ) -> "IdaCurves":
        """From an element for each analysis, in any order. The records come out sorted."""
        x = intensities(im)
        y = np.abs(checks.vector("demand", demand))
        owner = np.ravel(np.asarray(record))
        lost = flags("collapsed", collapsed, x.size)
        same_length(im=x, demand=y, record=owner, collapsed=lost)
        order = np.lexsort((x, owner))
        starts = np.flatnonzero(np.r_[True, owner[order][1:] != owner[order][:-1]])
        sizes = np.diff(starts, append=order.size)
        rows = order[starts[:, None] + np.minimum(np.arange(sizes.max()), sizes[:, None] - 1)]
        return cls.from_points(x[rows], np.where(lost, np.inf, y)[rows])

    @classmethod
    def from_points(cls, im: Floats, demand: Floats) -> "IdaCurves":
        """From arrays of the right shape that lack the origin."""
        origin = np.zeros((*demand.shape[:-1], 1))
        im = np.broadcast_to(im, demand.shape)
        return cls(np.concatenate([origin, im], -1), np.concatenate([origin, demand], -1))

    def intervals(self, limits: Any) -> tuple[Floats, Floats]:
        """Where each curve first reaches each limit, as ``ida_intervals`` gives it.

        The last axis of ``limits`` lists a structure's own. The last two axes of the results are
        the limit and the record.
        """
        limit = np.asarray(limits)[..., None, None]
        im = self.im[..., None, :, :]
        demand = self.demand[..., None, :, :]
        first = (demand >= limit).argmax(axis=-1, keepdims=True)  # 0 if it is never reached
        im_before, im_after = (np.take_along_axis(im, i, -1) for i in (first - 1, first))
        before, after = (np.take_along_axis(demand, i, -1) for i in (first - 1, first))
        with np.errstate(invalid="ignore", divide="ignore"):
            crossing = im_before + (limit - before) / (after - before) * (im_after - im_before)
        crosses = (first > 0) & np.isfinite(after)
        low = np.where(crosses, crossing, im_before)
        high = np.where(crosses, crossing, np.where(first > 0, im_after, np.inf))
        return low[..., 0], high[..., 0]

    def percentiles(self, demands: Floats, shares: Floats) -> Floats:
        """The last two axes are the demand and the share. NaN where too few records get there."""
        values, censored = middles(*self.intervals(demands))
        # Above the lowest bound, the order of the records is not known.
        lowest_bound = values.min(axis=-1, where=censored, initial=np.inf, keepdims=True)
        known = demand_percentiles(values, values >= lowest_bound, shares.tolist(), axis=-1)
        return np.moveaxis(known, 0, -1)


def middles(low: Floats, high: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """The middle of each interval, or its lower end if it has no upper one, and which those are."""
    censored = np.isinf(high)
    return np.where(censored, low, (low + high) / 2), censored
