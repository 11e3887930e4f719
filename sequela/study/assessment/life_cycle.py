"""Each option's cost and risk over its service life, by formula and from simulated lives."""

from dataclasses import dataclass

from ... import risk
from ...errors import InputError
from ...model.lives import Lives
from ...risk.conventions import Convention
from ...risk.service_life import LifeTerms, ServiceLife, governing, service_life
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


def lives_by_direction(plan: Plan, assessed: Assessed, terms: LifeTerms) -> list[ServiceLife]:
    """One for each oscillator."""
    lives = []
    for variant, hazard, row in zip(plan.variants, plan.hazards, assessed, strict=True):
        for each in row:
            if each.failure:
                raise InputError(f"the options cannot be ranked. For {each.label}, {each.failure}")
        assert hazard.event_rate is not None
        chances = [each.chances(hazard.event_rate) for each in row]
        lives.append(service_life(variant.name, chances, hazard.event_rate, _costs(variant), terms))
    return lives


def lives_by_option(plan: Plan, directions: list[ServiceLife]) -> list[ServiceLife]:
    by_option: dict[str, list[ServiceLife]] = {}
    for variant, life in zip(plan.variants, directions, strict=True):
        by_option.setdefault(variant.option, []).append(life)
    return [governing(name, own) for name, own in by_option.items()]


def options_of(plan: Plan, assessed: Assessed, terms: LifeTerms) -> dict[str, risk.Option]:
    lives = lives_by_option(plan, lives_by_direction(plan, assessed, terms))
    return {life.option.name: life.option for life in lives}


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
