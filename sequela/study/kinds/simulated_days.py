"""``kind = "simulated-days"``: each day of a forecast, with events drawn from its hazard."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...analysis.columns import Columns
from ...analysis.event_runner import EventRunner
from ...analysis.intensity import Measure
from ...analysis.lives import simulate_lives
from ...model.catalogue import DAY
from ...model.lives import Events
from ...model.units import DAYS_A_YEAR
from ..inputs.aftershock_hazard import AftershockHazard
from ..inputs.plan import Plan
from ..settings.analyses import AftershocksAnalysis, SimulatedDaysAnalysis
from .aftershocks import Aftershocks
from .base import Rig, Work
from .simulation import Simulation, placed


class SimulatedDays(Simulation[SimulatedDaysAnalysis]):
    needs_study_records = False

    def check(self) -> None:
        self.require_alone()
        self.require_limit_states()
        super().check()

    def missing_requirement(self) -> str | None:
        if not self.study.of_kind(AftershocksAnalysis):
            return "an analysis of kind 'aftershocks'"
        return None

    def steps_a_life(self) -> dict[str, int]:
        return {"days": self.leader().keys.days}

    def leader(self) -> Aftershocks:
        """It must start from the very state that the forecast does."""
        [(name, keys)] = self.study.of_kind(AftershocksAnalysis).items()
        return Aftershocks(name, keys, self.study)

    def work(self, plan: Plan, rig: Rig) -> Work:
        rig.measure.require_scalable()
        forecasts = self.leader().forecasts(plan, rig)
        mainshock = rig.own.records[0].time
        assert mainshock is not None
        site = AftershockHazard.of(plan)
        sequence = site.sequence(mainshock)
        outlooks = [sequence.outlook((start - mainshock) / DAY) for start in forecasts.day_starts]

        def run() -> Iterator[Columns]:
            for oscillator in range(len(plan.variants)):
                name, _ = forecasts.measure(oscillator)
                measure = Measure(name, rig.engine.oscillators, rig.engine.records)
                runner = replace(self.runner(plan, rig, oscillator), measure=measure)
                # The table has its columns even if no day is open.
                yield placed(_one_day(runner, 0, Events.none(), None), oscillator)
                for day in forecasts.open_days(oscillator):
                    runner = replace(runner, pool=forecasts.pool(day))
                    start = forecasts.state_on(day, oscillator)
                    hazard = site.daily_hazard(name, day, outlooks[day])
                    for first, events in self.drawn_events(hazard, 1.0, [self.keys.seed, 1 + day]):
                        yield placed(_one_day(runner, day, events, start), oscillator, first)

        expected = sum(each.expected for each in outlooks)
        return Work(count=self.event_count(plan, expected), run=run, keeps_states=True)

    def drawn_from(self, plan: Plan) -> str:
        site = AftershockHazard.of(plan).settings
        return self.digest(plan, [site, self.leader().keys], files=site.files)


def _one_day(runner: EventRunner, day: int, events: Events, start: np.ndarray | None) -> Columns:
    never = np.full(runner.capacities.size, np.inf)
    columns = simulate_lives(runner, events, repair_times=never, skip_weak=False, start=start)
    columns["time"] /= DAYS_A_YEAR
    return columns | {"day": np.full_like(columns["life"], day + 1)}
