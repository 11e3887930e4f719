"""``kind = "sequential-cloud"``: a cloud for each limit state and each event in turn."""

from collections.abc import Iterator

import numpy as np

from ...analysis.columns import Columns
from ...analysis.sequential_cloud import (
    SCALING_ROUNDS,
    Clouds,
    automatic_scales,
    run_sequential_clouds,
)
from ...errors import InputError, located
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
        oscillator, limit_state = np.indices(capacities.shape).reshape(2, -1)
        clouds = Clouds(oscillator, capacities.ravel(), ["peak"] * capacities.size)
        given = self._given_scales(plan, records)

        def run() -> Iterator[Columns]:
            if given is None:
                scales = automatic_scales(rig.engine, clouds)[:, None]
            else:
                scales = given.T[limit_state]
            scales = np.broadcast_to(scales, (oscillator.size, records))
            columns = run_sequential_clouds(rig.engine, clouds, scales, self.keys.events)
            columns["limit_state"] = limit_state[columns.pop("cloud")]
            yield columns

        rounds = self.keys.events + (SCALING_ROUNDS if given is None else 0)
        return Work(count=oscillator.size * records * rounds, run=run)

    def depends_on(self, plan: Plan, records: int) -> list[object]:
        scales = self._given_scales(plan, records)
        return [None if scales is None else scales.tolist(), plan.variants.capacities.tolist()]

    def change_since(self, plan: Plan, table: StoredTable) -> str | None:
        if change := super().change_since(plan, table):
            return change
        capacities = plan.variants.capacities
        oscillator, record, state, capacity, scale = (
            table[key][:] for key in ("oscillator", "record", "limit_state", "capacity", "scale")
        )
        same_count = state.max() + 1 == capacities.shape[1]
        if not (same_count and same_values(capacity, capacities[oscillator, state]).all()):
            return f"the limit states, which shape the sequential cloud '{self.name}', have changed"
        given = self._given_scales(plan, int(record.max()) + 1)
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
