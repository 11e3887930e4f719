"""The lifetime under cumulative damage, from simulated lives."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...model.checks import Floats
from ...model.lives import Lives
from ...risk import Estimate
from ...risk.simulation import share_of
from ..schema_analyses import LivesAnalysis
from ..simulations import years_of
from .simulated import Simulated

HEADINGS = {
    "simulated_sum": "Simulated, shares summed",
    "simulated_state": "Simulated, state carried",
}
_BY_POLICY = {
    "instant-repair": "simulated_sum",
    "no-repair": "simulated_state",
    "replace": "simulated_state",
}


@dataclass(frozen=True)
class SimulatedLifetime:
    lives: Lives  # with only the events that damage it, or else that pass the limit
    totals: Floats | None  # the damage after each of them, where shares are summed

    def failure_probability(
        self,
        years: ArrayLike,
        capacity: float = 1.0,
        survived_years: float = 0.0,
        damaging_events: int = 0,
    ) -> Estimate | None:
        """None where the lives cannot tell."""
        lives, spans = self.lives, np.asarray(years)
        if self.totals is None and (capacity < 1 or damaging_events):
            return None
        fails = lives.time >= 0 if self.totals is None else self.totals >= capacity
        start = np.full(lives.count, survived_years, float)
        if damaging_events:
            number = np.arange(lives.life.size) - np.searchsorted(lives.life, lives.life) + 1
            start = lives.first_time(number == damaging_events)
        failure = lives.first_time(fails)
        known = (failure > start) & (start + spans.max() <= lives.years)
        left = np.sort(failure[known] - start[known])
        return share_of(np.searchsorted(left, spans, "right"), left.size) if left.size else None


def simulated_lifetimes(
    found: list[Simulated], index: int, state: int
) -> dict[str, SimulatedLifetime]:
    """Lives of instant repair check the model's sum, and unrepaired ones its premise."""
    lifetimes: dict[str, SimulatedLifetime] = {}
    for each in found:
        plan, analysis = each.plan, each.analysis
        assert isinstance(analysis, LivesAnalysis)
        if (
            (key := _BY_POLICY.get(analysis.policy)) is None
            or key in lifetimes
            or analysis.aftershocks
        ):
            continue
        span = years_of(plan, analysis)
        events = each.columns(index, "life", "time", "peak", "collapsed", worsening=False)
        elastic = plan.variants[index].alone.yield_displacement[0]
        capacity = plan.variants.capacities[index, state]
        share = np.where(events["collapsed"], 2, (events["peak"] - elastic) / (capacity - elastic))
        kept = share > 0 if key == "simulated_sum" else share >= 1
        life, time, share = (column[kept] for column in (events["life"], events["time"], share))
        running = np.cumsum(np.minimum(share, 2))
        totals = running - np.r_[0, running][np.searchsorted(life, life)]
        lives = Lives(analysis.lives, span, 1, life, time, life * 0, life * 0)
        lifetimes[key] = SimulatedLifetime(lives, totals if key == "simulated_sum" else None)
    return dict(sorted(lifetimes.items(), reverse=True))
