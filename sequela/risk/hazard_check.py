"""Whether scaled records imply the site's own hazard at twice their period.

The check is that of Lin, Haselton and Baker (2013), Earthquake Engineering and Structural
Dynamics 42(12). It can reject a suite, but it cannot certify one.
"""

from dataclasses import dataclass

import numpy as np

from ..model.checks import Floats
from ..model.library import RecordWeights
from .hazard import HazardCurve
from .site import Site, level_at

RETURN_PERIOD = 5000.0  # years: about that of the motions which bring collapse
FAR_OFF = 1.5


@dataclass(frozen=True, kw_only=True)
class HazardCheck:
    period: float  # s
    level: float  # g, of Sa at that period
    ratio: float  # the rate of exceeding it that the records imply, over the site's

    @property
    def fails(self) -> bool:
        return not 1 / FAR_OFF <= self.ratio <= FAR_OFF


def check_hazard(
    site: Site, hazard: HazardCurve, weights: RecordWeights, period: float, ratios: Floats
) -> HazardCheck:
    """``ratios`` is each record's Sa at ``period`` over its intensity in the weights' measure."""
    level = level_at(site._hazard_at(period, weights.measure), RETURN_PERIOD)
    implied = implied_rate(hazard, weights, level / ratios)
    return HazardCheck(period=period, level=level, ratio=implied * RETURN_PERIOD)


def implied_rate(hazard: HazardCurve, weights: RecordWeights, thresholds: Floats) -> float:
    """The annual rate of events whose intensity passes the threshold of the record drawn."""
    edges = np.sqrt(weights.levels[:-1] * weights.levels[1:])
    starts = np.maximum(np.r_[0.0, edges][:, None], thresholds)
    beyond = np.r_[hazard.rate(edges), 0.0] if edges.size else np.zeros(1)
    return float((weights.weights * np.maximum(hazard.rate(starts) - beyond[:, None], 0)).sum())
