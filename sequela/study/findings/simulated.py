"""Reads a simulation's events back from the store."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...io.long_columns import WINDOW
from ...io.store import Store, StoredTable
from ...model.lives import Lives
from ...risk import Estimate
from ..figures import Panel, colour
from ..plan import Plan
from ..schema_analyses import Simulation
from ..simulations import drawn_from
from .chapter import Column
from .fitting import rows_by_oscillator
from .fragility import LARGE_SCALE

FEW_HITS = 10
UNSAFE = 1.5  # A formula is flagged where the simulation is surely this many times higher.


@dataclass(frozen=True)
class Simulated:
    plan: Plan
    name: str
    table: StoredTable

    @property
    def analysis(self) -> Simulation:
        analysis = self.plan.settings.analyses[self.name]
        assert isinstance(analysis, Simulation)
        return analysis

    def columns(self, index: int, *keys: str, worsening: bool = True) -> dict[str, np.ndarray]:
        """Of one oscillator's events: those that worsen its state, or else all."""
        rows, parts = self._rows[index], []
        for part in np.split(rows, range(WINDOW, rows.size, WINDOW)):
            if worsening:
                part = part[self.table["state_after"][part] > self.table["state_before"][part]]
            parts.append([self.table[key][part] for key in keys])
        return dict(zip(keys, map(np.concatenate, zip(*parts, strict=True)), strict=True))

    def lives(self, index: int, years: float, day: int | None = None) -> Lives:
        found = self.columns(
            index, "life", "time", "state_before", "state_after", *["day"] * bool(day)
        )
        rows = found.pop("day") == day if day else slice(None)
        own = {key: column[rows] for key, column in found.items()}
        return Lives(self.analysis.lives, years, len(self.plan.settings.limit_states), **own)

    def scale_warning(self, indices: list[int]) -> list[str]:
        scales = np.concatenate([self.columns(index, "scale")["scale"] for index in indices])
        share = (scales > LARGE_SCALE).mean() if scales.size else 0
        return [
            f"In '{self.name}', {share:.0%} of the events that pass a limit state are records "
            f"scaled by more than {LARGE_SCALE:g}, which can bias the demands. Add stronger "
            "records."
        ] * bool(share > 0.1)

    @cached_property
    def _rows(self) -> Sequence[np.ndarray]:
        return rows_by_oscillator(self.plan, self.table)


def simulations(plan: Plan, store: Store, kind: str) -> list[Simulated]:
    """Those whose events are still the study's."""
    return [
        Simulated(plan, name, store.demands[name])
        for name in plan.settings.of_kind(kind)
        if _is_current(plan, store, name)
    ]


def outdated(plan: Plan, store: Store) -> Iterator[str]:
    for name, analysis in plan.settings.analyses.items():
        if isinstance(analysis, Simulation) and not _is_current(plan, store, name):
            yield (
                f"The simulation '{name}' is left out: its years, hazard, limit states or repairs "
                "have changed since it was run. Renew it with 'sequela run'."
            )


def _is_current(plan: Plan, store: Store, name: str) -> bool:
    return store.demands[name].attributes.get("drawn_from") == drawn_from(plan, name)


def far_above(row: dict[str, Any], formula: float) -> bool:
    """Whether a row's simulated probability, if it has one, is surely well above the formula's."""
    return row.get("simulated", 0) - 2 * row.get("simulated_error", 0) > UNSAFE * formula


def estimated(key: str, heading: str | None) -> list[Column]:
    return [Column(key, heading, ".3g", error=f"{key}_error"), Column(f"{key}_error")]


def cells(key: str, estimate: Estimate) -> dict[str, float]:
    return {key: float(estimate.value), f"{key}_error": float(estimate.error)}


def add_simulated(
    panel: Panel, x: ArrayLike, found: Estimate, name: str = "Simulated", **look: Any
) -> None:
    """A line with a band of two standard errors."""
    look = {"color": colour(0)} | look
    panel.line(name, x, found.value, **look)
    low, high = np.clip([found.value - 2 * found.error, found.value + 2 * found.error], 0, 1)
    panel.band(f"{name}, two standard errors", x, low, high, look["color"])
