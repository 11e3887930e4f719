"""How well a study's records suit its site, and what adjusting its IDA to the site changes."""

from dataclasses import dataclass, replace

import numpy as np

from ... import risk
from ...errors import InputError
from ...io.long_columns import windows
from ...io.store import Store
from ...model.checks import Floats
from ...model.library import Library, RecordWeights
from ...model.shape import RATIOS
from ...model.spectral_measures import central_period
from ...risk.hazard_check import HazardCheck, check_hazard
from ...risk.reweighting import matching_weights
from ...risk.site import ConditionalSpectrum, level_at
from ..inputs.plan import Plan
from ..inputs.site import ida_analysis, site_measure
from ..settings.analyses import LivesAnalysis
from .fitting import rows_by_oscillator
from .fragility import Assessed, assess
from .life_cycle import life_terms, options_of
from .shapes import StoredShapes

# The records are drawn against the site's spectrum at the level of this return period, in years.
SHOWN_RETURN_PERIOD = 2475.0


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """Of a life-cycle comparison."""

    recommended: str | None  # None if no option is safe enough
    unsafe: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class IdaAtSite:
    """An IDA's fragilities as the records give them, and adjusted to the site."""

    analysis: str
    plain: Assessed
    adjusted: Assessed


def ida_at_site(plan: Plan, store: Store, assessed: Assessed) -> IdaAtSite | None:
    """None without an IDA. ``assessed`` are the study's own fragilities."""
    name = ida_analysis(plan)
    if name is None or not assessed:
        return None
    if plan.settings.fragility.site_adjusted:
        plain = assess(_as_ida(plan, name, False), store, resample=False, with_shares=False)
        return IdaAtSite(analysis=name, plain=plain, adjusted=assessed)

    if central_period(site_measure(plan, 0)) is None:
        raise InputError("it needs SA or AvgSA as the intensity_measure.")
    StoredShapes(plan, store).require_all()
    plain = assessed
    if plan.fragility_method != "ida":
        plain = assess(_as_ida(plan, name, False), store, resample=False)
    last = len(plan.settings.limit_states) - 1
    adjusted = assess(_as_ida(plan, name, True), store, resample_from=last, with_shares=False)
    return IdaAtSite(analysis=name, plain=plain, adjusted=adjusted)


def _as_ida(plan: Plan, name: str, site_adjusted: bool) -> Plan:
    fragility = plan.settings.fragility.model_copy(update={"site_adjusted": site_adjusted})
    return replace(
        plan,
        settings=plan.settings.model_copy(update={"fragility": fragility}),
        fragility_analysis=name,
        fragility_method="ida",
    )


def ranked_options(plan: Plan, assessed: Assessed) -> list[risk.Option]:
    """Empty if a fragility is missing."""
    settings = plan.settings.life_cycle
    if settings is None or any(each.failure for row in assessed for each in row):
        return []
    options = options_of(plan, assessed, life_terms(plan, settings.convention))
    return risk.rank_options(options.values(), settings.admissible_collapse_probability)


def verdict_of(plan: Plan, ranked: list[risk.Option]) -> Verdict:
    assert plan.settings.life_cycle is not None
    admissible = plan.settings.life_cycle.admissible_collapse_probability
    return Verdict(
        recommended=ranked[0].name if ranked[0].is_safe(admissible) else None,
        unsafe=tuple(sorted(each.name for each in ranked if not each.is_safe(admissible))),
    )


@dataclass(frozen=True, kw_only=True)
class RecordsAtSite:
    """The records of an analysis, as it scales them at one of the study's periods."""

    check: HazardCheck
    target: ConditionalSpectrum
    names: list[str]
    spectra: Floats  # g, of shape (record, period), at the target's level
    weights: Floats  # of those records


def checked_analysis(plan: Plan, store: Store) -> str | None:
    lives = [name for name in plan.settings.of_kind(LivesAnalysis) if name in store.demands]
    return plan.fragility_analysis or next(iter(lives), None)


def records_at_site(
    plan: Plan, store: Store, shapes: StoredShapes, name: str, row: int
) -> RecordsAtSite:
    assert plan.site is not None
    measure = site_measure(plan, row)
    period = shapes.period(row)
    library, weights = _drawn(plan, store, shapes.library, name, row)
    log_intensity = library.log_intensity(measure)
    ratios = np.exp(library.log_spectra(np.array([2 * period]))[:, 0] - log_intensity)
    hazard = plan.hazards[row]
    check = check_hazard(plan.site, hazard, weights, 2 * period, ratios)

    level = level_at(hazard, SHOWN_RETURN_PERIOD)
    nearest = int(weights.nearest(np.array([level]))[0])
    if plan.fragility_method == "stripes" and weights.levels.size > 1:
        level = weights.levels[nearest]
    known = plan.site.model._periods
    periods = RATIOS * period
    periods = periods[(periods >= known.min()) & (periods <= known.max())]
    used = np.flatnonzero(weights.weights[nearest])
    return RecordsAtSite(
        check=check,
        target=plan.site.conditional_spectrum(measure, level, periods),
        names=[library.names[index] for index in used.tolist()],
        spectra=level * np.exp(library.log_spectra(periods) - log_intensity[:, None])[used],
        weights=weights.weights[nearest, used],
    )


def lives_weights(
    plan: Plan, store: Store, library: Library, row: int
) -> tuple[Library, RecordWeights]:
    """The study's own records, and the weights that its lives drew them with."""
    assert plan.site is not None and store.shapes is not None
    own = library.rows(np.arange(int(store.shapes.attributes["study_records"])))
    return own, matching_weights(own, plan.site, site_measure(plan, row))


def _drawn(
    plan: Plan, store: Store, library: Library, name: str, row: int
) -> tuple[Library, RecordWeights]:
    """The records that an analysis runs, with the chance of each at each level."""
    if getattr(plan.settings.analyses[name], "site_weighted", False):
        return lives_weights(plan, store, library, row)
    table = store.demands[name]
    if plan.fragility_method == "stripes":
        rows = rows_by_oscillator(plan, table)[row]
        record = table["record"][rows]
        intensity = table["intensity"][rows]
    else:
        record = np.unique(np.concatenate([np.unique(part) for part in windows(table["record"])]))
        intensity = np.ones(record.size)
    known = np.isfinite(library.duration[record])
    if not known.any():
        raise InputError(f"the store holds the shape of none of the records of '{name}'.")
    levels, stripe = np.unique(intensity[known], return_inverse=True)
    records, column = np.unique(record[known], return_inverse=True)
    counts = np.zeros((levels.size, records.size))
    np.add.at(counts, (stripe, column), 1)
    shares = counts / counts.sum(axis=1, keepdims=True)
    return library.rows(records), RecordWeights(site_measure(plan, row), levels, shares)
