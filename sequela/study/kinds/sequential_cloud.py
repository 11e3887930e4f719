"""``kind = "sequential-cloud"``: a cloud for each limit state and each event in turn."""

import numpy as np

from ...analysis.sequential_cloud import (
    SCALING_ROUNDS,
    cloud_parts,
)
from ...errors import InputError, located
from ...io import long_columns
from ...io.long_columns import windows
from ...io.quantities import read_table
from ...io.store import StoredTable, same_values
from ...model.checks import Floats
from ...risk.samples import FEWEST_POINTS
from ..inputs.plan import Plan
from ..settings.analyses import SequentialCloudAnalysis
from .base import Kind, Rig, Work


class SequentialCloud(Kind[SequentialCloudAnalysis]):
    tables = "fragility_by_event"
    figures = "fragility_by_event"

    def check(self) -> None:
        states = self.study.state_names
        if not states:
            raise InputError(
                f"{self.place}: a sequential cloud needs limit states. Add [[limit_states]]."
            )
        if isinstance(self.keys.scales, dict) and set(self.keys.scales) != set(states):
            raise InputError(
                f"{self.place}.scales: the factors are for {', '.join(self.keys.scales)}. "
                f"Give one for each of: {', '.join(states)}."
            )

    def fit_methods(self) -> tuple[str, ...]:
        return ("cloud",)

    def check_plan(self, plan: Plan) -> None:
        if plan.fragility_analysis == self.name and self.study.fragility.demand != "peak":
            raise InputError(
                "fragility.demand: a sequential cloud is of the peak. Use another analysis."
            )

    def work(self, plan: Plan, rig: Rig) -> Work:
        records = len(rig.engine.records)
        if records < FEWEST_POINTS:
            raise InputError(f"a cloud needs at least {FEWEST_POINTS} records. Add some.")
        capacities = plan.variants.capacities
        given = self._given_scales(plan, records)
        events = self.keys.events
        rounds = events + (SCALING_ROUNDS if given is None else 0)
        return Work(
            count=capacities.size * records * rounds,
            run=lambda: cloud_parts(
                rig.engine, capacities, self.study.peak_demands, given, events, long_columns.WINDOW
            ),
            streams=True,
            keeps_states=True,
        )

    def is_shaped_by_limit_states(self) -> bool:
        """The table holds the capacities, but not the demands of a building that they are on."""
        return self.study.has_buildings

    def depends_on(self, plan: Plan, records: int) -> list[object]:
        scales = self._given_scales(plan, records)
        return [None if scales is None else scales.tolist(), plan.variants.capacities.tolist()]

    def change_since(self, plan: Plan, table: StoredTable) -> str | None:
        if change := super().change_since(plan, table):
            return change
        capacities = plan.variants.capacities
        capacity_key = "demand_capacity" if self.study.has_buildings else "capacity"
        keys = ("oscillator", "record", "limit_state", capacity_key, "scale")
        records = 1 + max(part.max() for part in windows(table["record"]))
        states = 1 + max(part.max() for part in windows(table["limit_state"]))
        reshaped = f"the limit states, which shape the sequential cloud '{self.name}', have changed"
        if states != capacities.shape[1]:
            return reshaped
        given = self._given_scales(plan, int(records))
        parts = zip(*(windows(table[key]) for key in keys), strict=True)
        for oscillator, record, state, capacity, scale in parts:
            if not same_values(capacity, capacities[oscillator, state]).all():
                return reshaped
            if given is not None and not same_values(scale, given[record, state]).all():
                return f"the scale factors of '{self.name}' have changed"
        return None

    def _given_scales(self, plan: Plan, records: int) -> Floats | None:
        """Factors of shape (record, limit state), or None where they are automatic."""
        given = self.keys.scales
        states = self.study.state_names
        shape = records, len(states)
        if given == "auto":
            return None
        if isinstance(given, dict):
            return np.broadcast_to([given[name] for name in states], shape)
        if not isinstance(given, str):
            return np.broadcast_to(given, shape)
        with located(f"scales: {plan.folder / given}"):
            table = read_table(plan.folder / given)
            if (len(table.rows), table.width) != shape:
                raise InputError(
                    f"there are {len(table.rows)} rows of {table.width} factors. Give a row for "
                    f"each of the {records} records, with a factor for each of {len(states)} limit "
                    "states."
                )
            factors = table.all_numbers()
            if (factors <= 0).any():
                line = table.lines[int(np.argmax(factors <= 0)) // table.width]
                raise InputError(f"line {line}: a factor is not above zero. Correct it.")
            return factors.reshape(shape)
