"""Reads a simulation's events back from the store."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from ...io.long_columns import WINDOW
from ...io.store import Store, StoredTable
from ...model.lives import Lives
from ..inputs.plan import Plan
from ..settings.analyses import SimulationKeys
from .fitting import rows_by_oscillator

Keys = TypeVar("Keys", bound=SimulationKeys)


@dataclass(frozen=True, kw_only=True)
class Simulated(Generic[Keys]):
    plan: Plan
    name: str
    keys: Keys
    table: StoredTable

    def columns(self, index: int, *names: str, worsening: bool = True) -> dict[str, np.ndarray]:
        """Of one oscillator's events: those that worsen its state, or else all."""
        rows = self._rows[index]
        parts = []
        for part in np.split(rows, range(WINDOW, rows.size, WINDOW)):
            if worsening:
                part = part[self.table["state_after"][part] > self.table["state_before"][part]]
            parts.append({name: self.table[name][part] for name in names})
        return {name: np.concatenate([part[name] for part in parts]) for name in names}

    def lives(self, index: int, years: float, day: int | None = None) -> Lives:
        events = self.columns(index, "life", "time", "state_before", "state_after")
        if day is not None:
            that_day = self.columns(index, "day")["day"] == day
            events = {name: column[that_day] for name, column in events.items()}
        return Lives(self.keys.lives, years, len(self.plan.settings.limit_states), **events)

    def share_scaled_over(self, factor: float, indices: Iterable[int]) -> float:
        """Of those oscillators' events that pass a limit state."""
        scales = np.concatenate([self.columns(index, "scale")["scale"] for index in indices])
        return float((scales > factor).mean()) if scales.size else 0.0

    def share_outside_hazard(self, index: int) -> float:
        """The largest, over the limit states, among the events that pass them."""
        im, state = self.columns(index, "intensity", "state_after").values()
        levels = self.plan.hazards[index].levels
        outside = (im < levels[0]) | (im > levels[-1])
        return max((outside[state >= each].mean() for each in np.unique(state)), default=0.0)

    @cached_property
    def _rows(self) -> Sequence[np.ndarray]:
        return rows_by_oscillator(self.plan, self.table)


def simulations(plan: Plan, store: Store, kind: type[Keys]) -> list[Simulated[Keys]]:
    """Of one kind. The results are given a store without those that are out of date."""
    return [
        Simulated(plan=plan, name=name, keys=keys, table=store.demands[name])
        for name, keys in plan.settings.of_kind(kind).items()
        if name in store.demands
    ]
