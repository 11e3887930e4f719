"""Each option's cost and risk over its service life, by formula and from simulated lives."""

from dataclasses import dataclass

import numpy as np

from ... import risk
from ...errors import InputError
from ...model.lives import Lives
from ...risk.conventions import Convention
from ...risk.cost import LifeTerms, Structures
from ...risk.service_life import ServiceLife, ServiceLives, governing
from ...risk.simulation import annual_collapse_probability
from ..inputs.plan import Plan
from ..inputs.variants import Variant
from .fragility import Assessed


def life_terms(plan: Plan, convention: Convention) -> LifeTerms:
    settings = plan.settings.life_cycle
    assert settings is not None
    return LifeTerms(
        years=settings.years,
        repair_times=plan.repair_years,
        repair_cost_ratios=plan.repair_cost_ratios,
        discount_rate=settings.discount_rate,
        convention=convention,
    )


def structures_of(plan: Plan, assessed: Assessed) -> Structures:
    """One for each oscillator, with the chance that each event exceeds each limit state."""
    event_rate = plan.hazards[0].event_rate
    assert event_rate is not None
    events = max(len(each.fits) for row in assessed for each in row)
    rates = np.empty((len(assessed), len(assessed[0]), events))
    for index, row in enumerate(assessed):
        for state, each in enumerate(row):
            if each.failure:
                raise InputError(f"the options cannot be ranked. For {each.label}, {each.failure}")
            rates[index, state] = each.annual_rates[-1]  # It serves every later event.
            rates[index, state, : len(each.annual_rates)] = each.annual_rates
    costs = []
    for family in plan.variants.families:
        costs += [_costs(plan.variants[family.rows[0]])] * len(family.rows)
    chances = np.minimum(rates / event_rate, 1.0)
    return Structures(chances=chances, event_rate=event_rate, costs=costs)


def lives_by_option(plan: Plan, directions: list[ServiceLife]) -> list[ServiceLife]:
    by_option: dict[str, list[ServiceLife]] = {}
    for variant, life in zip(plan.variants, directions, strict=True):
        by_option.setdefault(variant.option, []).append(life)
    return [governing(name, own) for name, own in by_option.items()]


def options_of(plan: Plan, assessed: Assessed, terms: LifeTerms) -> dict[str, risk.Option]:
    """Their costs are those of the whole life, and not of each year."""
    lives = ServiceLives(structures_of(plan, assessed), terms)
    directions = lives.summaries([variant.name for variant in plan.variants], every_year=False)
    return {life.option.name: life.option for life in lives_by_option(plan, directions)}


@dataclass(frozen=True, kw_only=True)
class SimulatedOption:
    name: str
    cost: risk.SimulatedCost
    annual_collapse: risk.Estimate
    is_safe: bool


def simulated_options(
    plan: Plan, lives: list[Lives], terms: LifeTerms, admissible: float
) -> list[SimulatedOption]:
    """Ranked as the formulas rank them, each by its dearest and by its least safe direction."""
    costs: dict[str, list[risk.SimulatedCost]] = {}
    collapses: dict[str, list[risk.Estimate]] = {}
    for variant, own in zip(plan.variants, lives, strict=True):
        cost = risk.simulated_cost(
            own,
            _costs(variant),
            repair_times=terms.repair_times,
            repair_cost_ratios=terms.repair_cost_ratios,
            discount_rate=terms.discount_rate,
        )
        costs.setdefault(variant.option, []).append(cost)
        collapses.setdefault(variant.option, []).append(annual_collapse_probability(own))
    options = [
        SimulatedOption(
            name=name,
            cost=max(costs[name], key=lambda each: each.mean.value),
            annual_collapse=max(collapses[name]),
            is_safe=max(collapses[name]).value <= admissible,
        )
        for name in costs
    ]
    return sorted(options, key=lambda each: (not each.is_safe, each.cost.mean.value))


def _costs(variant: Variant) -> risk.Costs:
    assert variant.structure.costs is not None
    return risk.Costs(**variant.structure.costs.model_dump())
