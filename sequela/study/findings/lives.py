"""Simulated lives beside the formulas: the probability of each limit state."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ... import risk
from ...errors import listing
from ...io.store import Store
from ...model.checks import Floats
from ...risk.conventions import CONVENTIONS
from ..figures import MOST_SERIES, Panel, Plot, style
from ..plan import Plan
from ..schema_analyses import LivesAnalysis
from ..simulations import repair_times, years_of
from .assessment import Assessment, assess
from .chapter import Chapter, Column, Table, with_error
from .fragility import FEW_RECORDS, HAZARD_EXTRAPOLATED
from .lives_cost import cost_part
from .reliability import rate_cells
from .simulated import FEW_HITS, Simulated, add_simulated, estimated, far_above

_POLICIES = {
    "no-repair": "Nothing is repaired.",
    "replace": "The structure is replaced after the last limit state, and otherwise left as it is.",
    "repair": "Damage is repaired in its limit state's time, during which more events may strike. "
    "Damage short of the first state is mended free.",
    "instant-repair": "Damage is repaired at once, so every event meets the intact structure.",
}


def lives_chapter(store: Store, simulated: Simulated, assessed: list[list[Assessment]]) -> Chapter:
    plan, name, analysis = simulated.plan, simulated.name, simulated.analysis
    assert isinstance(analysis, LivesAnalysis)
    span, times = years_of(plan, analysis), repair_times(plan, analysis)
    widened, assessed = assessed, _as_fitted(plan, store, assessed)
    years, states = np.arange(span + 1), plan.settings.limit_states
    rows: list[dict[str, Any]] = []
    yearly, panels = [], []
    lives = [simulated.lives(index, span) for index in range(len(plan.variants))]
    for index, variant in enumerate(plan.variants):
        for number, state in enumerate(states):
            place = {"structure": variant.name, "limit_state": state.name}
            found = risk.simulated_probability(lives[index], number, years)
            fitted = assessed[index][number] if assessed else None
            # A replacement comes after every first excursion, so it changes none.
            repair = (
                None if analysis.policy == "replace" or np.isinf(times[number]) else times[number]
            )
            curves = _formulas(plan, index, fitted, years, repair)
            curves |= {"simulated": found.value, "simulated_error": found.error}
            own = [
                place | {"year": t} | {k: float(v[t]) for k, v in curves.items()}
                for t in years.tolist()
            ]
            rows.append(own[-1])
            yearly += own[1:]
        panels.append(_panel(variant.name, state.name, years, curves))

    formulas = [Column(key, key.capitalize(), "#.3g") for key in CONVENTIONS] * bool(assessed)
    if assessed and analysis.policy == "instant-repair":
        formulas[:0] = [
            Column(f"{n}_order", f"Closed form, {s} order", "#.3g")
            for n, s in (("first", "1st"), ("second", "2nd"))
        ]
    columns = [
        Column("structure", "Structure"),
        Column("limit_state", "Limit state"),
        *formulas,
        *estimated("simulated", "Simulated"),
    ]
    title = f"Probability within {span} years, {analysis.policy.replace('-', ' ')}"
    priced = plan.settings.life_cycle is not None and analysis.policy != "no-repair"
    cost = cost_part(simulated, lives, assessed, widened) if priced else Chapter("")
    contenders = cost.facts.get("contenders")
    bearing = [
        i for i, each in enumerate(plan.variants) if not contenders or each.option in contenders
    ]
    last = [rows[(index + 1) * len(states) - 1] for index in bearing]
    return Chapter(
        f"Simulated lives: {name}",
        f"{analysis.lives:,} lives of {span} years, the same for every structure. Each event takes "
        f"one of the {min(analysis.nearest_records, store.records.rows)} records nearest its "
        f"intensity, scaled to it. {_POLICIES[analysis.policy]} "
        + "Aftershocks follow each event, which the formulas leave out. "
        * bool(analysis.aftershocks)
        + "Neither the lives nor the formulas here have the study's added dispersions. "
        * _widened(plan)
        + "An option has the cost of its dearest direction. "
        * (priced and any(each.direction for each in plan.settings.structures))
        + "± is one standard error of sampling, which leaves out the choice of records.",
        cost.answer + " The lives leave out the added dispersions." * (priced and _widened(plan)),
        tables=[
            *cost.tables,
            Table(f"simulated_{name}", title, columns, rows, in_terminal=not priced),
            Table(
                f"simulated_by_year_{name}",
                "By year",
                [
                    Column(key)
                    for key in (
                        "structure",
                        "limit_state",
                        "year",
                        *(each.key for each in columns[2:]),
                    )
                ],
                yearly,
            ),
        ],
        plots=[
            Plot(
                f"simulated_{name}",
                f"The chance of having reached '{states[-1].name}', with two standard errors.",
                panels[:MOST_SERIES],
                height=2.5,
            ),
            *cost.plots,
        ],
        warnings=[
            *cost.warnings,
            *simulated.scale_warning(bearing),
            *([] if assessed else _thin_input(simulated, store)),
            *_cautions(name, analysis, last),
        ],
        gist=f"In simulated lives of {span} years, {last[0]['structure']} reaches "
        f"'{states[-1].name}' with probability "
        f"{with_error(last[0]['simulated'], last[0]['simulated_error'])}.",
    )


def _widened(plan: Plan) -> bool:
    return bool(
        plan.settings.fragility.capacity_dispersion or plan.settings.fragility.modelling_dispersion
    )


def _as_fitted(
    plan: Plan, store: Store, assessed: list[list[Assessment]]
) -> list[list[Assessment]]:
    if not (assessed and _widened(plan)):
        return assessed
    bare = plan.settings.fragility.model_copy(
        update={"capacity_dispersion": 0.0, "modelling_dispersion": 0.0}
    )
    return assess(
        replace(plan, settings=plan.settings.model_copy(update={"fragility": bare})),
        store,
        resample=False,
    )


def _formulas(
    plan: Plan, index: int, fitted: Assessment | None, years: np.ndarray, repair: float | None
) -> dict[str, Floats]:
    if not (fitted and fitted.fits and plan.hazards and (rate := plan.hazards[index].event_rate)):
        return {}
    chances = fitted.chances(rate)
    curves: dict[str, Floats] = {
        each: risk.limit_state_probability(chances, rate, years, repair, each)
        for each in CONVENTIONS
    }
    rates = rate_cells(fitted.fits[0], plan.hazards[index]) if repair == 0 else {}
    closed = [key for key in ("first_order", "second_order") if f"{key}_rate" in rates]
    return curves | {key: -np.expm1(-rates[f"{key}_rate"] * years) for key in closed}


def _panel(title: str, state: str, years: np.ndarray, curves: dict[str, Floats]) -> Panel:
    panel = Panel("Years", f"Probability of {state}", title, xlim=(0, years[-1]), ylim=(0, None))
    add_simulated(panel, years, risk.Estimate(curves["simulated"], curves["simulated_error"]))
    for i, key in enumerate(sorted(CONVENTIONS)):
        if key in curves:
            panel.line(key.capitalize(), years, curves[key], **style(i + 1))
    return panel


def _cautions(name: str, analysis: LivesAnalysis, rows: list[dict[str, Any]]) -> list[str]:
    """``rows`` are those of the last limit state."""
    few = [row["structure"] for row in rows if row["simulated"] * analysis.lives < FEW_HITS]
    low = [
        f"{row['structure']} ({row['simulated']:.3g} against {row['consistent']:.3g})"
        for row in rows
        if far_above(row, row.get("consistent", np.inf))
    ]
    state = rows[0]["limit_state"]
    return [
        f"In '{name}', fewer than {FEW_HITS} lives reach '{state}' for {listing(few)}. Use more "
        "lives."
    ] * bool(few) + [
        f"In '{name}', '{state}' is much likelier than the consistent formula says for "
        f"{listing(low)}."
    ] * bool(low)


def _thin_input(simulated: Simulated, store: Store) -> Iterator[str]:
    """What the fragilities warn of, in a study that has them."""
    if store.records.rows < FEW_RECORDS:
        yield f"The lives rest on {store.records.rows} records. Under {FEW_RECORDS} are rough."
    found = []
    for variant, hazard in zip(simulated.plan.variants, simulated.plan.hazards or (), strict=True):
        im, state = simulated.columns(variant.row, "intensity", "state_after").values()
        outside = (im < hazard.levels[0]) | (im > hazard.levels[-1])
        share = max((outside[state >= each].mean() for each in np.unique(state)), default=0)
        found += [f"{variant.name} ({share:.0%})"] * bool(share > HAZARD_EXTRAPOLATED)
    if found:
        yield (
            "Some of the events that pass a limit state lie outside the hazard curve, whose end "
            f"slopes are continued: {listing(found)}."
        )
