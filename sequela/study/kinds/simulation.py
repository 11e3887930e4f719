"""What simulated lives, days and recoveries share."""

import json
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from hashlib import sha256
from typing import TypeVar

import numpy as np

from ...analysis.columns import Columns
from ...analysis.event_runner import EventRunner
from ...errors import InputError
from ...io.store import StoredTable
from ...model.checks import Floats
from ...model.lives import Events
from ...risk import Clusters, HazardCurve
from ...risk.events import event_parts, events_a_life
from ..inputs.plan import Plan
from ..settings.analyses import SimulationKeys
from ..settings.fields import Section
from ..settings.limits import MOST_LIFE_STEPS, require_at_most
from .base import Kind, Rig

EVENTS_AT_ONCE = 500_000
LIVES_AT_ONCE = 100_000

# These keys change how results are shown, and no event.
_SHOWN_ONLY = {"convention", "retrospective", "cloud_range", "functionality", "target"}

Keys = TypeVar("Keys", bound=SimulationKeys)


class Simulation(Kind[Keys]):
    """Its events depend on the risk settings, so a change to those leaves it out of the results."""

    @abstractmethod
    def missing_requirement(self) -> str | None:
        """What the study lacks for it."""

    @abstractmethod
    def drawn_from(self, plan: Plan) -> str:
        """The ``digest`` of the risk settings that its events depend on."""

    def steps_a_life(self) -> dict[str, int]:
        """The number of days or steps, by name, if a life has such."""
        return {}

    def check(self) -> None:
        if missing := self.missing_requirement():
            raise InputError(f"{self.place}: it needs {missing}. Add what is missing.")

    def check_size(self, oscillators: int) -> None:
        sizes = {"lives": self.keys.lives, "oscillators": oscillators, **self.steps_a_life()}
        require_at_most(self.place, MOST_LIFE_STEPS, **sizes)

    def attributes(self, plan: Plan) -> dict[str, str]:
        return {"drawn_from": self.drawn_from(plan)} | super().attributes(plan)

    def reason_to_leave_out(self, plan: Plan, table: StoredTable) -> str | None:
        if table.attributes.get("drawn_from") == self.drawn_from(plan):
            return None
        return (
            f"The simulation '{self.name}' is left out: its years, hazard, limit states or repairs "
            "have changed since it was run. Renew it with 'sequela run'."
        )

    def digest(
        self,
        plan: Plan,
        tables: Iterable[Section | None],
        numbers: Iterable[Floats] = (),
        files: Iterable[str] = (),
    ) -> str:
        """Of the demand, the limit states and these. Stores hold it, so it must never change."""
        names = [name.rpartition("/")[2] for name in files]
        parts: list[object] = [self.study.demands_text]
        parts += [digest for path, digest in plan.files.items() if path.endswith(tuple(names))]
        for table in filter(None, tables):
            parts.append(table.model_dump(exclude_defaults=True, exclude=_SHOWN_ONLY))
        for array in (plan.variants.capacities, *numbers):
            parts += [f"{value:.6g}" for value in array.flat]
        return sha256(json.dumps(parts, default=str).encode()).hexdigest()

    def event_count(self, plan: Plan, events_in_a_life: float) -> int:
        return round(len(plan.variants) * self.keys.lives * events_in_a_life)

    def runner(
        self, plan: Plan, rig: Rig, oscillator: int, demands: list[str] | None = None
    ) -> EventRunner:
        return EventRunner(
            engine=rig.engine,
            measure=rig.measure,
            oscillator=oscillator,
            capacities=plan.variants.capacities[oscillator],
            pool=np.arange(len(rig.engine.records)),
            nearest=self.keys.nearest_records,
            demand=demands or self.study.peak_demands,
        )

    def drawn_events(
        self, hazard: HazardCurve, span: float, seed: list[int], clusters: Clusters | None = None
    ) -> Iterator[tuple[int, Events]]:
        """Some lives at a time, each part with the number of its first life."""
        at_once = 1 + int(EVENTS_AT_ONCE / events_a_life(hazard, span, clusters))
        return event_parts(
            hazard, span, self.keys.lives, seed, clusters, min(at_once, LIVES_AT_ONCE)
        )


def placed(columns: Columns, oscillator: int, first_life: int = 0) -> Columns:
    """With their oscillator, and with their lives numbered among all the study's."""
    life = columns["life"]
    return columns | {"oscillator": np.full_like(life, oscillator), "life": life + first_life}
