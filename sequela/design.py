"""A prepared problem, which gives the risk of a whole population of designs in one call."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from .analysis.engine import Engine
from .analysis.incremental import limits_by_oscillator
from .analysis.intensity import Measure
from .analysis.runs import listed
from .errors import InputError, warn
from .model import checks, measures
from .model.checks import Floats
from .model.oscillator import Oscillator
from .model.record import Record
from .risk import HazardCurve

_ANALYSES_AT_ONCE = 1_000_000
_EXTRAPOLATED = 0.1  # the share of a rate that draws a warning


class DesignProblem:
    """Records scaled once to ``levels`` of the hazard's own measure, such as ``"AvgSA(0.8)"``."""

    def __init__(
        self,
        records: Iterable[Record],
        hazard: HazardCurve,
        levels: ArrayLike,
        *,
        threads: int | None = None,
    ) -> None:
        if not isinstance(hazard, HazardCurve) or not hazard.imt or measures.is_own(hazard.imt):
            raise InputError('the hazard must name one measure for all designs, as imt="SA(0.8)".')
        self._records = listed("records", records, (Record,))
        self._hazard = hazard
        self._levels = np.unique(checks.vector("levels", levels))
        self._threads = threads
        checks.require("levels", self._levels, self._levels > 0, "Give intensities above zero.")
        self._record, level = np.indices((len(self._records), self._levels.size)).reshape(2, -1)
        measure = Measure(hazard.imt, [], self._records, threads)
        self._scale = measure.scale_for(level * 0, self._record, self._levels[level])

    def annual_rates(self, oscillators: Iterable[Oscillator], limit_states: ArrayLike) -> Floats:
        """Of shape (oscillator, limit state), for displacements in m: one list, or one for each.

        A rate is the mean, over the records, of the hazard at the intensity where the IDA curve
        reaches the limit state. With no fit to fail, it varies steadily with the design.
        """
        designs = listed("oscillators", oscillators, (Oscillator,))
        limits = limits_by_oscillator(limit_states, len(designs))
        size = max(1, _ANALYSES_AT_ONCE // self._scale.size)
        parts = (slice(start, start + size) for start in range(0, len(designs), size))
        capacity = np.concatenate([self._capacities(designs[i], limits[i]) for i in parts])
        rates = self._hazard.rate(capacity)
        extrapolated = np.where(capacity > self._levels[-1], rates, 0)
        if (extrapolated.sum(axis=1) > _EXTRAPOLATED * rates.sum(axis=1)).any():
            warn(
                f"Some designs reach a limit state only above the highest level, "
                f"{self._levels[-1]:g}, so their rates are extrapolated. Add higher levels."
            )
        return rates.mean(axis=1)

    def _capacities(self, designs: Iterable[Oscillator], limits: Floats) -> Floats:
        """Of shape (design, record, limit state), read off as ``risk.ida_capacities`` does."""
        count = len(limits)
        analyses = np.repeat(np.arange(count), self._scale.size), np.tile(self._record, count)
        engine = Engine(list(designs), self._records, threads=self._threads)
        demands = engine.run(*analyses, np.tile(self._scale, count)).demands
        peak = np.where(demands.collapsed, np.inf, demands.peak)
        peak = np.pad(peak.reshape(count, len(self._records), -1), ((0, 0), (0, 0), (1, 0)))
        im = np.r_[0, self._levels]
        limit = limits[:, None, :]
        first = (peak[..., None] >= limit[:, :, None]).argmax(axis=2)  # 0 where never reached
        below, above = (np.take_along_axis(peak, i, axis=2) for i in (first - 1, first))
        with np.errstate(invalid="ignore", divide="ignore"):
            share = np.where(np.isinf(above), 0.5, (limit - below) / (above - below))
            crossing = im[first - 1] + share * (im[first] - im[first - 1])
            return np.where(first > 0, crossing, im[-1] * limit / below)
