"""The names in an output folder, and those that a study's results may take.

They are foreseen so that a file in the way is refused before any time history runs. A name that is
missing here is still checked, but only when the results are written.
"""

import re
from collections.abc import Iterator

from ..inputs.plan import Plan
from ..kinds import kinds_of

STORE = "demands.h5"
RESULTS = "results.json"
REPORT = "report.html"
FIGURES = "figures"
EXPORTS = "export"
CHUNKS = ".chunks"
ROUTINE_TABLES = (
    "Expected_Cost.txt",
    "Limit_State_Probability_Repair.txt",
    "Limit_State_Probability_No_Repair.txt",
)


def foreseen_names(plan: Plan, ignores_case: bool = False) -> re.Pattern[str]:
    """Matches each path, from the output folder, that the study's results may take."""
    patterns = [re.escape(RESULTS), re.escape(REPORT)]
    if plan.settings.life_cycle:
        patterns += map(re.escape, ROUTINE_TABLES)
    for tables, figures in _by_topic(plan):
        patterns += _patterns(tables, figures)
    for kind in kinds_of(plan.settings):
        own = _patterns(kind.tables, kind.figures)
        if plan.settings.has_buildings:
            figures = "drift_profiles_<name> acceleration_profiles_<name> equivalent_<name>"
            own += _patterns("profiles_<name> equivalent_<name>", figures)
        for pattern in own:
            patterns.append(pattern.replace("<name>", re.escape(kind.name)))
    return re.compile("|".join(patterns), re.IGNORECASE if ignores_case else 0)


def _patterns(tables: str, figures: str) -> list[str]:
    names = tables.split() + [f"{FIGURES}/{name}" for name in figures.split()]
    return [name.replace("<n>", r"\d+") + r"\.csv" for name in names]


def _by_topic(plan: Plan) -> Iterator[tuple[str, str]]:
    """Tables and figures, written as a ``Kind`` writes its own."""
    study = plan.settings
    if plan.variants:
        yield "input_structures input_records", "hysteresis"
    if study.has_buildings:
        yield "building_modes building_storeys", "mode_shapes storey_backbones building_pushover"
    if study.spectra or plan.variants.oscillators:
        yield "spectra", "spectra"
    if any(family.building for family in plan.variants.families):
        yield "equivalent_oscillators", "pushover"
    if study.limit_states and plan.fragility_analysis:
        yield "fragility fragility_curves", "fragility clouds risk_map_<n>"
        if plan.hazards:
            yield "annual_rates hazard_curves demand_hazard", "hazard"
        if plan.repair_cost_ratios:
            yield "vulnerability", "vulnerability"
        if plan.repair_cost_ratios and plan.hazards:
            yield "expected_annual_loss", ""
    if plan.site:
        yield "disaggregation hazard_check record_weights", "conditional_spectrum"
        yield "site_adjusted site_adjusted_options", "site_adjusted"
    if study.mechanisms:
        yield "systems mechanisms elements", "systems"
    if study.compare_measures:
        yield "measures_compared", "measures_compared dispersion"
    if study.life_cycle:
        yield "input_costs input_repairs ranking ranking_published ranking_consistent", ""
        yield "directions cost_by_year probability_by_year", "cost annual_probability"
        yield "methods", "summary_cost summary_fragility summary_risk"
    if study.cumulative_damage:
        yield "cumulative_damage event_damage lifetime", "cumulative_damage"
    if study.recovery and study.recovery.process:
        yield "recovery_time recovery_time_by_day", "recovery_time"
    if study.recovery and study.recovery.chain:
        yield "recovery damage_matrix recovery_by_step", "recovery_<n> recovery_paths"
