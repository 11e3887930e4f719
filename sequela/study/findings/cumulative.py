"""The lifetime of a structure whose damage adds up."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import gammaincc

from ... import risk
from ...errors import located
from ...io.store import Store
from ...risk.conventions import CONVENTIONS
from ..figures import MOST_SERIES, Panel, Plot, style
from ..plan import Plan
from ..schema_time import CumulativeDamage
from ..variants import Variant
from .chapter import Chapter, Column, Table, with_error
from .fitting import Sample, rows_by_oscillator, sample_of
from .simulated import add_simulated, estimated, simulations
from .simulated_damage import HEADINGS, SimulatedLifetime, simulated_lifetimes

_MODELS = {
    "compounded": "Computed distribution",
    "gamma_consistent": "Gamma",
    "gamma_published": "Gamma, as published",
}
_PROBABILITIES = [Column(key, heading, ".3g") for key, heading in _MODELS.items()]
_EVENT = [
    Column("structure", "Structure"),
    Column("convention", "Convention"),
    Column("damaging_share", "Damaging share", ".3g"),
    Column("mean", "Mean damage", ".3g"),
    Column("one_event_failure", "Failure in one event", ".3g"),
    Column("shape", "Gamma shape", ".3g"),
    Column("rate", "Gamma rate", ".3g"),
    Column("events_per_year", "Damaging events a year", ".3g"),
]


@dataclass(frozen=True)
class _Life:
    name: str
    damage: dict[str, risk.EventDamage]  # by convention
    simulated: dict[str, SimulatedLifetime]

    def probabilities(self, years: Any, **given: Any) -> dict[str, Any]:
        found = {"compounded": self.damage["consistent"].failure_probability(years, **given)}
        for convention in CONVENTIONS:
            model = self.damage[convention].gamma()
            found[f"gamma_{convention}"] = model.failure_probability(
                years, convention=convention, **given
            )
        for key, each in self.simulated.items():
            if estimate := each.failure_probability(years, **given):
                found[key], found[f"{key}_error"] = estimate
        return {key: np.asarray(value).tolist() for key, value in found.items()}


def cumulative_chapter(plan: Plan, store: Store) -> Chapter:
    settings, names = plan.settings.cumulative_damage, [s.name for s in plan.settings.limit_states]
    assert settings is not None and plan.hazards is not None
    table, state = store.demands[plan.fragility_analysis or ""], settings.limit_state or names[-1]
    lives, cases, elastic = [], [], plan.variants.oscillators.yield_displacement
    warnings: list[str] = []
    simulated = simulations(plan, store, "lives")
    for variant, rows, hazard in zip(
        plan.variants, rows_by_oscillator(plan, table), plan.hazards, strict=True
    ):
        sample = sample_of(plan, table, rows, demand="peak")
        limits = float(elastic[variant.row]), variant.capacities[names.index(state)]
        ida = sample.im, sample.demand, sample.record
        with located(f"cumulative_damage: {variant.name}"):
            damage: dict[str, risk.EventDamage] = {
                each: risk.event_damage(*ida, *limits, hazard, sample.collapsed, each)
                for each in CONVENTIONS
            }
            lifetimes = simulated_lifetimes(simulated, variant.row, names.index(state))
            lives.append(life := _Life(variant.name, damage, lifetimes))
            cases += [
                {"structure": life.name, "case": case, "years": years}
                | life.probabilities(years, **given)
                for case, years, given in _cases(settings)
            ]
        warnings += _cautions(variant, sample, limits[1], hazard, damage["consistent"])
    years = np.arange(settings.years + 1)
    curves = [life.probabilities(years) for life in lives]
    yearly = [
        {"structure": life.name, "year": year} | {key: curve[key][year] for key in curve}
        for life, curve in zip(lives, curves, strict=True)
        for year in years.tolist()
    ]
    first: dict[str, Any] = cases[0]
    name = Column("structure", "Structure")
    extra = [column for key in lives[0].simulated for column in estimated(key, HEADINGS[key])]
    carried = (
        f" With the structure's state carried through simulated lives it is "
        f"{with_error(first['simulated_state'], first['simulated_state_error'])}."
        if "simulated_state" in first
        else ""
    )
    return Chapter(
        "Cumulative damage",
        f"Each event takes a share of the displacement capacity up to '{state}', and the structure "
        "fails when the shares add up to 1. A gamma law with the same mean and variance fits that "
        "share only roughly, so the computed distribution is compounded too."
        + (
            " Simulated lives sum the shares of events on the intact structure, or else carry its "
            "state until one peak passes the limit. ± is one standard error. A dash marks a case "
            "that they cannot tell, or that outlasts their years."
        )
        * bool(extra),
        f"{first['structure']} fails by cumulative damage within {settings.years} years with "
        f"probability {first[f'gamma_{settings.convention}']:.3g} by the {settings.convention} "
        f"gamma model, and {first['compounded']:.3g} by the computed distribution.{carried}",
        tables=[
            Table(
                "cumulative_damage",
                "Probability of failure",
                [name, Column("case", "Case"), Column("years", "Years"), *_PROBABILITIES, *extra],
                cases,
                in_terminal=True,
            ),
            Table("event_damage", "Damage in one event", _EVENT, [*_event_rows(lives)], True),
            Table(
                "lifetime",
                "By year",
                [*map(Column, ("structure", "year", *_MODELS, *(each.key for each in extra)))],
                yearly,
            ),
        ],
        plots=[
            Plot(
                "cumulative_damage",
                "The chance that one event takes more than a share of the capacity, and the "
                "lifetime distribution.",
                [*_panels(lives[: MOST_SERIES // 3], curves)],
                columns=2,
            )
        ],
        warnings=warnings,
    )


def _cases(settings: CumulativeDamage) -> Iterator[tuple[str, int, dict[str, Any]]]:
    yield "new", settings.years, {}
    more = settings.further_years or settings.years
    if share := settings.capacity_left:
        yield f"{share * 100:g}% of the capacity left", more, {"capacity": share}
    if past := settings.survived_years:
        yield f"survived {past:g} years", more, {"survived_years": past}
    if count := settings.damaging_events:
        yield (
            f"survived {count} damaging event{'s' * (count > 1)}",
            more,
            {"damaging_events": count},
        )


def _event_rows(lives: list[_Life]) -> Iterator[dict[str, Any]]:
    for life in lives:
        for convention, damage in life.damage.items():
            yield vars(damage.gamma()) | {
                "structure": life.name,
                "convention": convention,
                "damaging_share": damage.damaging_share,
                "mean": damage.mean,
                "one_event_failure": float(damage.exceedance(1)),
            }


def _cautions(
    variant: Variant,
    sample: Sample,
    capacity: float,
    hazard: risk.HazardCurve,
    damage: risk.EventDamage,
) -> Iterator[str]:
    if not variant.among.oscillators.hardening[variant.row] >= 0:  # NaN for Pinching4
        yield (
            f"{variant.name} pinches, softens or degrades, but the cumulative-damage model assumes "
            "that an event does the same damage whatever came before. Its lifetime may be too long."
        )
    top = sample.im == sample.im.max()
    standing = np.mean((sample.demand[top] < capacity) & ~sample.collapsed[top])
    if standing * hazard.rate(sample.im.max()) > 0.05 * damage.mean * damage.event_rate:
        yield (
            f"Events beyond the highest level, {sample.im.max():g}, matter to the cumulative "
            f"damage of {variant.name} but count as that level. Add higher levels."
        )


def _panels(lives: list[_Life], curves: list[dict[str, Any]]) -> Iterator[Panel]:
    shares = np.linspace(1e-4, 2, 200)
    for life, curve in zip(lives, curves, strict=False):
        one = Panel("Share of the capacity", "Chance of more, in one event", life.name, log="y")
        many = Panel("Years", "Probability of failure", life.name)
        chances = [life.damage["consistent"].exceedance(shares)]
        for damage in life.damage.values():
            law = damage.gamma()
            chances.append(damage.damaging_share * gammaincc(law.shape, law.rate * shares))
        for i, ((key, name), chance) in enumerate(zip(_MODELS.items(), chances, strict=True)):
            one.line(name, shares, np.maximum(chance, 1e-9), **style(i))
            many.line(name, range(len(curve[key])), curve[key], **style(i))
        for i, (key, name) in enumerate(HEADINGS.items(), 3):
            if key in curve:
                found = risk.Estimate(np.array(curve[key]), np.array(curve[f"{key}_error"]))
                add_simulated(many, range(len(curve[key])), found, name, **style(i))
        yield from (one, many)
