"""``kind = "lives"``: whole service lives, event by event, under a policy of repair."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...analysis.columns import Columns
from ...analysis.lives import simulate_lives
from ...errors import InputError, located
from ...model.library import RecordWeights
from ...risk.events import events_a_life
from ...risk.reweighting import matching_weights
from ..inputs.plan import Plan
from ..inputs.simulations import clusters_of, repair_times, years_of
from ..inputs.site import require_spectra, site_measure, site_numbers
from ..settings.analyses import LivesAnalysis
from .base import Rig, Work
from .selected_stripes import library_of
from .simulation import Simulation, placed


class Lives(Simulation[LivesAnalysis]):
    uses_limit_states_itself = True
    tables = (
        "simulated_<name> simulated_by_year_<name> simulated_cost_<name> "
        "simulated_spread_<name> simulated_pairs_<name>"
    )
    figures = "simulated_<name> simulated_cost_<name>"

    def missing_requirement(self) -> str | None:
        study = self.study
        if not (study.limit_states and study.hazard and study.hazard.has_event_rate):
            return "limit states, and [hazard] with sources or an event_rate"
        if self.keys.aftershocks and not study.hazard.sources:
            return "sources in [hazard], because aftershocks depend on the mainshock's magnitude"
        if self.keys.site_weighted and not study.hazard.has_site:
            return "sources, a disaggregation or scenarios in [hazard], to weight the records for"
        if not (self.keys.years or study.life_cycle or study.cumulative_damage):
            return "years"
        return None

    def check_plan(self, plan: Plan) -> None:
        if self.keys.policy in ("repair", "replace") and not plan.repair_years:
            raise InputError(
                f"{self.place}: its policy needs repair_years in each limit state. Add them."
            )
        if self.keys.site_weighted:
            with located(self.place):
                require_spectra(plan)

    def work(self, plan: Plan, rig: Rig) -> Work:
        rig.measure.require_scalable()
        keys = self.keys
        years = years_of(plan, keys)
        clusters = clusters_of(plan, keys)

        @lru_cache(maxsize=64)
        def weights_for(measure: str) -> RecordWeights | None:
            if plan.site is None or not keys.site_weighted:
                return None
            return matching_weights(library_of(plan, rig), plan.site, measure)

        def run() -> Iterator[Columns]:
            for oscillator, hazard in enumerate(plan.hazards):
                runner = self.runner(plan, rig, oscillator, self.study.limit_demands)
                runner = replace(runner, weights=weights_for(site_measure(plan, oscillator)))
                for first, events in self.drawn_events(hazard, years, [keys.seed], clusters):
                    columns = simulate_lives(
                        runner,
                        events,
                        repair_times=repair_times(plan, keys),
                        skip_weak=keys.skip_weak,
                    )
                    yield placed(columns, oscillator, first)

        return Work(
            count=self.event_count(plan, events_a_life(plan.hazards[0], years, clusters)),
            run=run,
            streams=True,
            keeps_states=not keys.skip_weak,
        )

    def drawn_from(self, plan: Plan) -> str:
        numbers = [repair_times(plan, self.keys), np.array([years_of(plan, self.keys)])]
        for curve in dict.fromkeys(plan.hazards):
            numbers += [curve.levels, curve.rates, np.array([curve.event_rate])]
        if self.keys.site_weighted:
            numbers += site_numbers(plan)
        return self.digest(plan, [self.study.hazard] if self.keys.aftershocks else [], numbers)
