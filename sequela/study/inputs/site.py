"""A study's site, and the periods at which its records are matched to it."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from ... import risk
from ...errors import InputError, located
from ...io.disaggregation import read_disaggregation
from ...io.paths import expand_paths
from ...model import measures
from ...model.checks import Floats
from ...model.library import Library
from ...model.shape import RATIOS
from ...model.spectral_measures import central_period, periods_of
from ...model.spread import spread
from ...risk.disaggregated_site import DisaggregatedSite
from ...risk.selection import Selection, select
from ...risk.site import ConditionalSpectrum, level_at
from ..settings.analyses import IdaAnalysis, LivesAnalysis, SelectedStripesAnalysis
from ..settings.study_file import Hazard, StudyFile
from .hazards import model_of, sources_of
from .plan import Plan
from .variants import Variants

# The records are checked against the site at no more than this many of a study's periods.
MOST_CHECKED = 6
# In a sweep, spectra are computed at periods this ratio apart, and interpolated.
GRID_RATIO = 1.05
# Outside these periods, in s, no ground-motion model has the spectra that a shape needs.
_PERIODS = (0.05, 10.0)

NO_SITE = "a site. Give [hazard] sources, or a disaggregation or scenarios beside its file"


def load_site(
    study: StudyFile, variants: Variants, hazards: list[risk.HazardCurve], folder: Path
) -> risk.Site | None:
    """``hazards`` has each variant's curve."""
    settings = study.hazard
    if settings is None or not settings.has_site:
        return None
    with located("hazard"):
        if settings.sources:
            return risk.Site(*sources_of(settings, folder), settings.truncation)
        own = site_measures(variants)
        curves = dict(zip(own, hazards, strict=True))
        site = DisaggregatedSite(
            curves.__getitem__, _disaggregations(settings, folder), model_of(settings, folder)
        )
        for measure in dict.fromkeys(own[row] for row in _extreme_rows(variants)):
            site.check(measure)
    return site


def _disaggregations(settings: Hazard, folder: Path) -> list[risk.Disaggregation]:
    paths = expand_paths(settings.disaggregation, folder) if settings.disaggregation else []
    found = [each for path in paths for each in read_disaggregation(path, settings.years)]
    typed = settings.scenarios or []
    for years in dict.fromkeys(each.return_period for each in typed):
        own = [each for each in typed if each.return_period == years]
        found.append(
            risk.Disaggregation(
                magnitude=[each.magnitude for each in own],
                distance_km=[each.distance_km for each in own],
                share=[each.share for each in own],
                return_period=years,
            )
        )
    return found


def _extreme_rows(variants: Variants) -> list[int]:
    if not variants.oscillators:
        return [0]
    rows = [int(variants.periods.argmin()), int(variants.periods.argmax())]
    if len(variants.measures) > 1:
        rows += {family.measure: family.rows[0] for family in variants.families}.values()
    return rows


def site_measures(variants: Variants) -> list[str]:
    """The study's measure for each variant, as a ground-motion model knows it."""
    found = []
    for family in variants.families:
        measure = family.measure.replace("RotD50", "SA")
        if measures.has_own_period(measure):
            periods = variants.periods[family.rows.start : family.rows.stop].tolist()
            named = {period: measures.at_period(measure, period) for period in set(periods)}
            found += [named[period] for period in periods]
        else:
            found += [measure] * len(family.rows)
    return found


def site_measure(plan: Plan, row: int) -> str:
    variant = plan.variants[row]
    return measures.at_period(variant.family.measure.replace("RotD50", "SA"), variant.period)


def reference_period(plan: Plan, row: int) -> float | None:
    """The T of a variant's shapes: its measure's, or for PGA its own. None if it can have none."""
    measure = site_measure(plan, row)
    period = plan.variants[row].period if measure == "PGA" else central_period(measure)
    return period if period and _PERIODS[0] <= period <= _PERIODS[1] else None


def rows_by_period(plan: Plan, most: int | None = None) -> list[int]:
    """The first variant of each period that the site is asked about, or a spread of them."""
    measure = plan.settings.intensity_measure
    if measure == measures.EACH_OWN:
        places = zip(site_measures(plan.variants), plan.variants.periods.tolist(), strict=True)
        first: dict[tuple[str, float], int] = {}
        for row, (own, period) in enumerate(places):
            first.setdefault((own, period if own == "PGA" else 0.0), row)
        rows = np.array(list(first.values()))
    elif plan.variants.oscillators and (measures.has_own_period(measure) or measure == "PGA"):
        rows = np.unique(plan.variants.periods, return_index=True)[1]
    else:
        return [0] if plan.variants else []
    return (rows if most is None else rows[spread(rows.size, most)]).tolist()


def spectral_periods(plan: Plan, rows: Iterable[int]) -> Floats:
    """Where the records' spectra are needed for those variants. A sweep gets a grid."""
    parts = [
        np.r_[RATIOS * period, periods_of(site_measure(plan, row))]
        for row in rows
        if (period := reference_period(plan, row))
    ]
    return few_periods(np.concatenate(parts)) if parts else np.empty(0)


def few_periods(wanted: Floats) -> Floats:
    """Those that are wanted, or a grid over them if that has fewer."""
    exact = np.unique(wanted)
    flexible = exact[exact > 0]
    grid = period_grid(flexible[0], flexible[-1])
    return exact if flexible.size <= grid.size else np.r_[exact[exact == 0], grid]


def period_grid(shortest: float, longest: float) -> Floats:
    steps = np.ceil(np.log(longest / shortest) / np.log(GRID_RATIO))
    return np.geomspace(shortest, longest, int(steps) + 1)


def ida_analysis(plan: Plan) -> str | None:
    """The analysis whose capacities can be adjusted to the site."""
    if plan.fragility_method == "ida":
        return plan.fragility_analysis
    own = plan.settings.of_kind(IdaAnalysis)
    if plan.fragility_analysis in own:
        return plan.fragility_analysis
    return next(iter(own), None)


def matches_records(plan: Plan) -> bool:
    """Whether every record's shape is needed at every period, and not only for a check."""
    study = plan.settings
    weighted = any(each.site_weighted for each in study.of_kind(LivesAnalysis).values())
    selects = bool(study.of_kind(SelectedStripesAnalysis))
    return plan.site is not None and (weighted or selects or ida_analysis(plan) is not None)


def require_spectra(plan: Plan) -> None:
    """Refuse a measure or a period at which the site cannot give the shapes of its motions."""
    assert plan.site is not None
    for row in _extreme_rows(plan.variants):
        measure = site_measure(plan, row)
        period = central_period(measure)
        if period is None:
            raise InputError(
                f"records cannot be matched to a site in {measure}. Set intensity_measure to SA "
                "or AvgSA."
            )
        if reference_period(plan, row) is None:
            raise InputError(
                f"records can be matched to a site from {_PERIODS[0]:g} to {_PERIODS[1]:g} s, and "
                f"not in {measure}. Use a measure within those periods."
            )
        plan.site._shape_at(measure, period)


def check_site_adjusted(plan: Plan) -> None:
    if not plan.settings.fragility.site_adjusted:
        return
    with located("fragility.site_adjusted"):
        if plan.site is None:
            raise InputError(f"it needs {NO_SITE}.")
        if plan.fragility_method != "ida":
            raise InputError(
                "it adjusts the capacities of an IDA. Fit an analysis of kind 'ida', or set "
                'method = "ida".'
            )
        fitted = plan.settings.analyses[plan.fragility_analysis or ""]
        if plan.imports_demands and getattr(fitted, "records", None) is None:
            raise InputError(
                "imported capacities need their accelerograms. Add records = { files = [...] } to "
                f"analyses.{plan.fragility_analysis}."
            )
        require_spectra(plan)


def site_numbers(plan: Plan) -> list[Floats]:
    """They change if the site does, for the digests of analyses that depend on it."""
    assert plan.site is not None
    numbers = []
    for row in _extreme_rows(plan.variants):
        shape = plan.site._shape_at(site_measure(plan, row), reference_period(plan, row) or np.nan)
        numbers += [np.exp(shape.mean[::5]), np.trace(shape.covariance[::5], axis1=1, axis2=2)]
    return numbers


def stripe_targets(
    plan: Plan, keys: SelectedStripesAnalysis, row: int
) -> list[ConditionalSpectrum]:
    """The conditional spectrum of each of a variant's stripes."""
    assert plan.site is not None
    measure = site_measure(plan, row)
    periods = RATIOS * (reference_period(plan, row) or np.nan)
    hazard = plan.hazards[row]
    levels = keys.levels or [level_at(hazard, years) for years in keys.return_periods or []]
    return [plan.site.conditional_spectrum(measure, level, periods) for level in levels]


def select_for(
    library: Library,
    target: ConditionalSpectrum,
    keys: SelectedStripesAnalysis,
    v_s30: Sequence[float] | None = None,
) -> Selection:
    return select(
        library,
        target,
        count=keys.count,
        max_scale=keys.max_scale,
        ranges={"magnitude": keys.magnitude, "distance_km": keys.distance_km, "v_s30": v_s30},
        duration=keys.match_duration,
        rng=np.random.default_rng(keys.seed),
    )
