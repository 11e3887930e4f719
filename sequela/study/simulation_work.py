"""The time histories of simulated lives, aftershock days and recoveries."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..analysis.back_to_back import damaged_copies
from ..analysis.engine import Engine, Indices
from ..analysis.incremental import Columns
from ..analysis.intensity import Measure
from ..analysis.lives import Shaker, live
from ..analysis.random_sequences import joined
from ..errors import InputError
from ..model import measures
from ..model.catalogue import DAY
from ..model.lives import Events
from ..model.units import DAYS_A_YEAR
from ..risk import Clusters, HazardCurve
from ..risk.events import draw_events, event_parts, events_a_life
from .aftershock_work import Forecasts
from .plan import Plan
from .schema_analyses import AftershocksAnalysis, BackToBackAnalysis, LivesAnalysis, Simulation
from .seismicity import Seismicity
from .simulations import chain_events, clusters_of, recovery_walk, repair_times, years_of

EVENTS_AT_ONCE, LIVES_AT_ONCE = 500_000, 100_000

Parts = Iterator[Columns]


@dataclass(frozen=True)
class Simulator:
    """Each method gives the number of events to expect, and the parts of the table."""

    plan: Plan
    analysis: Simulation
    engine: Engine
    measure: Measure

    def lives(self) -> tuple[int, Parts]:
        plan, analysis = self.plan, self.analysis
        assert isinstance(analysis, LivesAnalysis) and plan.hazards
        years, repairs = years_of(plan, analysis), repair_times(plan, analysis)
        clusters, hazards = clusters_of(plan, analysis), plan.hazards

        def parts() -> Parts:
            for index, hazard in enumerate(hazards):
                shaker = self._shaker(index)
                for first, events in self._drawn(hazard, years, 0, clusters):
                    yield _placed(live(shaker, events, repairs, analysis.skip_weak), index, first)

        return self._count(events_a_life(hazards[0], years, clusters)), parts()

    def days(self, recorded: int) -> tuple[int, Parts]:
        study = self.plan.settings
        followed, mainshock = (
            study.analyses[study.of_kind("aftershocks")[0]],
            self.engine.records[0].time,
        )
        assert isinstance(followed, AftershocksAnalysis) and study.aftershocks and mainshock
        forecasts = Forecasts(self.plan, followed, self.engine, recorded)
        seismicity = Seismicity(study.aftershocks, self.plan.path.parent, mainshock)
        start = (followed.first_day(mainshock) - mainshock) / DAY
        outlooks = [seismicity.outlook(start + day) for day in range(followed.days)]
        never = np.full(len(study.limit_states), np.inf)

        def parts() -> Parts:
            for index in range(len(self.plan.variants)):
                name, _ = forecasts.measure(index)
                own = Measure(name, self.engine.oscillators, self.engine.records)
                shaker = replace(self._shaker(index), measure=own, demand="peak")
                yield self._no_events(shaker) | {"day": np.empty(0, np.int64)}
                for day in forecasts.open_days(index):
                    shaker = replace(shaker, pool=forecasts.pool(day))
                    memory = forecasts.history[forecasts.seen(day) - 1].states[[index]]
                    hazard = seismicity.daily_hazard(name, day, outlooks[day])
                    for first, events in self._drawn(hazard, 1.0, 1 + day):
                        columns = _placed(live(shaker, events, never, False, memory), index, first)
                        columns["time"] /= DAYS_A_YEAR
                        yield columns | {"day": np.full_like(columns["life"], day + 1)}

        return self._count(sum(each.expected for each in outlooks)), parts()

    def recoveries(self) -> tuple[int, Parts]:
        plan, study = self.plan, self.plan.settings
        followed, settings = study.analyses[study.of_kind("back-to-back")[0]], study.aftershocks
        assert isinstance(followed, BackToBackAnalysis) and settings and study.recovery
        assert study.recovery.chain is not None
        expected = float(chain_events(plan, study.recovery.chain)[1].sum())
        seismicity = Seismicity(settings, plan.path.parent)

        def parts() -> Parts:
            first, states, held = damaged_copies(
                self.engine, self.measure, plan.variants.capacities, followed.first_shocks
            )
            for index, variant in enumerate(plan.variants):
                hosts = [self.engine.intact_states(1)]
                for state in range(1, len(study.limit_states)):
                    own = (
                        held & (first["oscillator"] == index) & (first["damage_state"] == state)
                        if first
                        else held
                    )
                    if not own.any():
                        raise InputError(
                            f"no record leaves {variant.name} in damage state {state}. Move its "
                            "limit states apart, or use more first_shocks."
                        )
                    hosts.append(states[own])
                name = measures.at_period(study.intensity_measure, variant.period)
                hazard = seismicity.one_event_hazard(name)
                # Time runs in expected events here, in which the aftershocks are a steady process.
                events = draw_events(hazard, expected, self.analysis.lives, self.analysis.seed)
                shaker = replace(self._shaker(index), demand="peak")
                yield _placed(self._recover(shaker, events, hosts), index, 0)

        return self._count(expected), parts()

    def _recover(self, shaker: Shaker, events: Events, hosts: list[np.ndarray]) -> Columns:
        """A repair to a state gives the structure the memory of one of that state's ``hosts``."""
        chain, seed = (
            self.plan.settings.recovery and self.plan.settings.recovery.chain,
            self.analysis.seed,
        )
        assert chain
        steps = np.searchsorted(chain_events(self.plan, chain)[1].cumsum()[:-1], events.time)
        order = np.argsort(steps, kind="stable")
        bounds = np.searchsorted(steps[order], np.arange(chain.steps + 1))
        record, scale = shaker.motions(events)
        memory, held, parts = self.engine.intact_states(events.count), np.full(events.count, -1), []

        def strike(step: int, state: Indices) -> None:
            pick = np.random.default_rng([seed, step, 0, 2]).random(events.count)
            for number, each in enumerate(hosts):
                mended = (state == number) & (held != number)
                memory[mended] = each[(pick[mended] * each.size).astype(int)]
            due = order[bounds[step] : bounds[step + 1]]
            while True:
                due = due[state[events.life[due]] < len(hosts)]
                life, position = np.unique(events.life[due], return_index=True)
                now, due = due[position], np.delete(due, position)
                found = shaker.strike(record[now], scale[now], memory, life, state)
                parts.append(
                    found | {"life": life, "step": steps[now], "intensity": events.intensity[now]}
                )
                if due.size == 0:
                    break
            held[:] = state

        for _ in recovery_walk(self.plan, chain, events.count, seed, strike):
            pass
        columns = joined(parts)
        by_life = np.argsort(columns["life"], kind="stable")
        return {key: column[by_life] for key, column in columns.items()}

    def _shaker(self, index: int) -> Shaker:
        pool, capacities = np.arange(len(self.engine.records)), self.plan.variants.capacities[index]
        near, demand = self.analysis.nearest_records, self.plan.settings.fragility.demand
        return Shaker(self.engine, self.measure, index, capacities, pool, near, demand)

    def _no_events(self, shaker: Shaker) -> Columns:
        """The columns of a table that may get no rows."""
        none = Events(1, 1.0, None, np.empty(0, np.int64), *np.empty((3, 0)))
        return _placed(live(shaker, none, shaker.capacities, False), 0, 0)

    def _drawn(
        self, hazard: HazardCurve, span: float, stream: int, clusters: Clusters | None = None
    ) -> Iterator[tuple[int, Events]]:
        seed = [self.analysis.seed, *[stream] * bool(stream)]
        at_once = min(
            1 + int(EVENTS_AT_ONCE / events_a_life(hazard, span, clusters)), LIVES_AT_ONCE
        )
        return event_parts(hazard, span, self.analysis.lives, seed, clusters, at_once)

    def _count(self, events_in_a_life: float) -> int:
        return round(len(self.plan.variants) * self.analysis.lives * events_in_a_life)


def _placed(columns: Columns, oscillator: int, first_life: int) -> Columns:
    life = columns["life"]
    return columns | {"oscillator": np.full_like(life, oscillator), "life": life + first_life}
