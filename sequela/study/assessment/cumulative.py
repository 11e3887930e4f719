"""Each oscillator's lifetime under damage that adds up, by the models and by simulation."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import risk
from ...errors import located
from ...io.store import Store
from ...model.demand_names import parts_of
from ...risk.conventions import CONVENTIONS
from ...risk.fitter import DemandSample
from ...risk.simulated_lifetime import SimulatedLifetime, damage_shares, simulated_lifetime
from ..inputs.plan import Plan
from ..inputs.simulations import years_of
from ..inputs.variants import Variant
from ..settings.analyses import LivesAnalysis
from .fitting import fitted_table, rows_by_oscillator, sample_of
from .simulated import Simulated, simulations

# Lives of instant repair check the model's sum, and unrepaired ones check its premise.
_POLICIES = {"simulated_sum": ["instant-repair"], "simulated_state": ["no-repair", "replace"]}
_MATTERS = 0.05  # a share of the mean damage


@dataclass(frozen=True, kw_only=True)
class Lifetime:
    variant: Variant
    damage: dict[str, risk.EventDamage]  # by convention
    simulated: dict[str, SimulatedLifetime]
    too_low_top: float | None  # the highest level, if events beyond it matter

    def probabilities(self, years: Any, **given: Any) -> dict[str, Any]:
        """Of failure, by each model and simulation. ``given`` is what is known of the past."""
        with located(f"cumulative_damage: {self.variant.name}"):
            return self._probabilities(years, given)

    def _probabilities(self, years: Any, given: dict[str, Any]) -> dict[str, Any]:
        found = {"compounded": self.damage["consistent"].failure_probability(years, **given)}
        for convention in CONVENTIONS:
            model = self.damage[convention].gamma()
            found[f"gamma_{convention}"] = model.failure_probability(
                years, convention=convention, **given
            )
        for key, each in self.simulated.items():
            if estimate := each.failure_probability(years, **given):
                found[key] = estimate.value
                found[f"{key}_error"] = estimate.error
        return {key: np.asarray(value).tolist() for key, value in found.items()}


def lifetimes(plan: Plan, store: Store, state: int) -> Iterator[Lifetime]:
    """With the capacity that ends at that limit state."""
    table = fitted_table(plan, store)
    demand = plan.settings.peak_demands[state]
    lives = simulations(plan, store, LivesAnalysis)
    for variant, rows in zip(plan.variants, rows_by_oscillator(plan, table), strict=True):
        sample = sample_of(plan, table, rows, demand=demand)
        hazard = plan.hazards[variant.row]
        elastic = _at_yield(variant, demand)
        capacity = variant.capacities[state]
        with located(f"cumulative_damage: {variant.name}"):
            damage: dict[str, risk.EventDamage] = {
                convention: risk.event_damage(
                    im=sample.im,
                    peak=sample.demand,
                    record=sample.record,
                    yield_displacement=elastic,
                    capacity=capacity,
                    hazard=hazard,
                    collapsed=sample.collapsed,
                    convention=convention,
                )
                for convention in CONVENTIONS
            }
        yield Lifetime(
            variant=variant,
            damage=damage,
            simulated=_simulated(lives, variant.row, demand, elastic, capacity),
            too_low_top=_too_low_top(sample, capacity, hazard, damage["consistent"]),
        )


def _at_yield(variant: Variant, demand: str) -> float:
    if demand == "peak":
        return float(variant.as_array.yield_displacement[0])
    _, storey = parts_of(demand)
    drifts = variant.as_array[0].yield_drifts
    return float(drifts.min() if storey is None else drifts[storey - 1])


def _too_low_top(
    sample: DemandSample, capacity: float, hazard: risk.HazardCurve, damage: risk.EventDamage
) -> float | None:
    top = sample.rows(sample.im == sample.im.max())
    standing = np.mean((top.demand < capacity) & ~top.collapsed)
    matters = standing * hazard.rate(top.im[0]) > _MATTERS * damage.mean * damage.event_rate
    return float(top.im[0]) if matters else None


def _simulated(
    lives: list[Simulated[LivesAnalysis]], index: int, demand: str, elastic: float, capacity: float
) -> dict[str, SimulatedLifetime]:
    found = {}
    for key, policies in _POLICIES.items():
        suited = [each for each in lives if each.keys.policy in policies]
        suited = [each for each in suited if not each.keys.aftershocks]
        if not suited:
            continue
        first = suited[0]
        events = first.columns(index, "life", "time", demand, "collapsed", worsening=False)
        found[key] = simulated_lifetime(
            count=first.keys.lives,
            years=years_of(first.plan, first.keys),
            life=events["life"],
            time=events["time"],
            share=damage_shares(events[demand], events["collapsed"], elastic, capacity),
            summed=key == "simulated_sum",
        )
    return found
