"""The lifetime of a structure whose damage adds up."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import gammaincc

from ... import risk
from ...errors import counted
from ...figures import MOST_SERIES, Panel, Plot, style
from ...io.store import Store
from ...model.building_array import BuildingArray
from ..assessment.cumulative import Lifetime, lifetimes
from ..inputs.plan import Plan
from ..settings.aftershocks_recovery import CumulativeDamage
from .chapter import Chapter, Column, ReportTable, Row, file_table, sentences
from .rounding import with_error
from .simulated import add_simulated, estimated

_SIMULATED = {
    "simulated_sum": "Simulated, shares summed",
    "simulated_state": "Simulated, state carried",
}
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


def cumulative_chapter(plan: Plan, store: Store) -> Chapter:
    settings = plan.settings.cumulative_damage
    assert settings is not None
    state = settings.limit_state or plan.settings.state_names[-1]
    lives = list(lifetimes(plan, store, plan.settings.state_names.index(state)))
    cases = [
        {"structure": life.variant.name, "case": case, "years": years}
        | life.probabilities(years, **given)
        for life in lives
        for case, years, given in _cases(settings)
    ]
    years = np.arange(settings.years + 1)
    curves = [life.probabilities(years) for life in lives]
    yearly = [
        {"structure": life.variant.name, "year": year} | {key: curve[key][year] for key in curve}
        for life, curve in zip(lives, curves, strict=True)
        for year in years.tolist()
    ]

    simulated = [column for key in lives[0].simulated for column in estimated(key, _SIMULATED[key])]
    places = [Column("structure", "Structure"), Column("case", "Case"), Column("years", "Years")]
    columns = [*places, *_PROBABILITIES, *simulated]
    yearly_keys = ["structure", "year", *_MODELS, *(each.key for each in simulated)]
    events = list(_event_rows(lives))
    of_simulation = (
        "Simulated service lives sum the shares of events on the intact structure, or else carry "
        "its state until one peak passes the limit. ± is one standard error. A dash marks a case "
        "that they cannot tell, or that outlasts their years."
    )
    caption = (
        "The chance that one event takes more than a share of the capacity, and the lifetime "
        "distribution."
    )
    panels = list(_panels(lives[: MOST_SERIES // 3], curves))
    return Chapter(
        "Cumulative damage",
        sentences(
            f"Each event takes a share of the displacement capacity up to '{state}', and the "
            "structure fails when the shares add up to 1. A gamma law with the same mean and "
            "variance fits that share only roughly, so the computed distribution is compounded "
            "too.",
            of_simulation if simulated else None,
        ),
        answer=_answer(settings, cases[0]),
        tables=[
            ReportTable(
                "cumulative_damage", "Probability of failure", columns, cases, in_terminal=True
            ),
            ReportTable("event_damage", "Damage in one event", _EVENT, events, in_terminal=True),
            file_table("lifetime", "By year", yearly_keys, yearly),
        ],
        plots=[Plot("cumulative_damage", caption, panels, columns=2)],
        warnings=[warning for life in lives for warning in _warnings(life)],
    )


def _answer(settings: CumulativeDamage, new: Row) -> str:
    gamma = new[f"gamma_{settings.convention}"]
    answer = (
        f"{new['structure']} fails by cumulative damage within {settings.years} years with "
        f"probability {new['compounded']:.2g} by the computed distribution of the damage. The "
        f"{settings.convention} gamma model, which approximates that distribution, gives "
        f"{gamma:.2g}."
    )
    if "simulated_state" in new:
        carried = with_error(new["simulated_state"], new["simulated_state_error"])
        answer += (
            f" Simulated service lives that carry the structure's state give {carried}. Rely on "
            "that figure, because both formulas take every event's damage as adding up."
        )
    return answer


def _cases(settings: CumulativeDamage) -> Iterator[tuple[str, int, dict[str, Any]]]:
    yield "new", settings.years, {}
    more = settings.further_years or settings.years
    if share := settings.capacity_left:
        yield f"{share * 100:g}% of the capacity left", more, {"capacity": share}
    if past := settings.survived_years:
        yield f"survived {past:g} years", more, {"survived_years": past}
    if count := settings.damaging_events:
        yield f"survived {counted(count, 'damaging event')}", more, {"damaging_events": count}


def _event_rows(lives: list[Lifetime]) -> Iterator[dict[str, Any]]:
    for life in lives:
        for convention, damage in life.damage.items():
            yield vars(damage.gamma()) | {
                "structure": life.variant.name,
                "convention": convention,
                "damaging_share": damage.damaging_share,
                "mean": damage.mean,
                "one_event_failure": float(damage.exceedance(1)),
            }


def _warnings(life: Lifetime) -> Iterator[str]:
    name = life.variant.name
    own = life.variant.as_array
    if isinstance(own, BuildingArray):
        yield (
            f"{name} is a building, but the cumulative-damage model was made for an elastoplastic "
            "oscillator. Check its lifetime against simulated lives."
        )
    elif not own.hardening[0] >= 0:  # It is NaN for other models.
        yield (
            f"{name} pinches, softens or degrades, but the cumulative-damage model assumes that an "
            "event does the same damage whatever came before. Its lifetime may be too long."
        )
    if life.too_low_top is not None:
        yield (
            f"Events beyond the highest level, {life.too_low_top:g}, matter to the cumulative "
            f"damage of {name} but count as that level. Add higher levels."
        )


def _panels(lives: list[Lifetime], curves: list[dict[str, Any]]) -> Iterator[Panel]:
    shares = np.linspace(1e-4, 2, 200)
    for life, curve in zip(lives, curves, strict=False):
        one = Panel(
            "Share of the capacity", "Chance of more, in one event", life.variant.name, log="y"
        )
        many = Panel("Years", "Probability of failure", life.variant.name)
        chances = [life.damage["consistent"].exceedance(shares)]
        for damage in life.damage.values():
            law = damage.gamma()
            chances.append(damage.damaging_share * gammaincc(law.shape, law.rate * shares))
        for i, ((key, name), chance) in enumerate(zip(_MODELS.items(), chances, strict=True)):
            one.line(name, shares, np.maximum(chance, 1e-9), **style(i))
            many.line(name, range(len(curve[key])), curve[key], **style(i))
        for i, (key, name) in enumerate(_SIMULATED.items(), 3):
            if key in curve:
                found = risk.Estimate(np.array(curve[key]), np.array(curve[f"{key}_error"]))
                add_simulated(many, range(len(curve[key])), found, name, **style(i))
        yield from (one, many)
