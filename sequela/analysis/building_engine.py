"""Runs any analyses of some buildings and records, as ``Engine`` does for oscillators."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError, warn
from ..model.building import ShearBuilding, natural_modes
from ..model.building_array import BuildingArray
from ..model.checks import Floats
from ..model.demand_names import DemandNames, limit_sizes
from ..model.demands import Demands
from ..model.oscillator import Oscillator
from ..model.oscillator_array import OscillatorArray
from ..model.record import Record
from .batch import Batch, Indices
from .building_batch import BuildingBatch
from .building_packing import pack_buildings, result_type, state_type
from .columns import Columns
from .engine import ROUNDING, Engine, Outcome

# The scheme is stable with more than π steps in the shortest period. It takes this many,
STEPS_IN_SHORTEST_PERIOD = 20
# and this many times an oscillator's in the first. With 10 and 1, a sixth of random degrading
# buildings were off by over 1% in a drift or 3% in an acceleration.
_FINER = 1.5
# A step this many times shorter than the first mode asks for deserves a warning.
_COSTLY = 50


def engine_for(structures: Sequence[Any], records: Sequence[Record], **settings: Any) -> Engine:
    """The engine for oscillators, or the one for buildings."""
    array = as_array(structures)
    engine = BuildingEngine if isinstance(array, BuildingArray) else Engine
    return engine(array, records, **settings)


def as_array(structures: Sequence[Oscillator | ShearBuilding]) -> OscillatorArray:
    if isinstance(structures, OscillatorArray):
        return structures
    buildings = [each for each in structures if isinstance(each, ShearBuilding)]
    oscillators = [each for each in structures if isinstance(each, Oscillator)]
    if buildings and oscillators:
        raise InputError(
            "oscillators and buildings are mixed, and their demands differ. Run them apart."
        )
    return BuildingArray.of_buildings(buildings) if buildings else OscillatorArray.of(oscillators)


class BuildingEngine(Engine):
    """Its ``peak`` and ``residual`` are the roof's."""

    batch_class = BuildingBatch
    noun = "building"
    _table: np.ndarray

    def intact_states(self, count: int) -> np.ndarray:
        return np.zeros(count, state_type(self._table))

    def adopted(self, state: np.ndarray) -> np.ndarray:
        """Another engine may have had room for more storeys and springs, or for fewer."""
        own = self.intact_states(1)
        own["u"] = state["u"]
        own["collapsed"] = state["collapsed"]
        for key in ("deformations", "springs"):
            count = min(own[key].shape[1], state[key].shape[1])
            own[key][:, :count] = state[key][:, :count]
        return own

    def shears(self, building: int, state: np.ndarray) -> Floats:
        """The force in each storey's springs, in one state."""
        row = self._table[building]
        shears = row["storeys"]["elastic"] * state["deformations"]
        np.add.at(shears, row["storey_of"], state["springs"]["f"])
        return shears

    @property
    def fewest_storeys(self) -> int:
        return int(self._table["storey_count"].min())

    def has_yielded(self, oscillator: Indices, found: Columns) -> np.ndarray:
        return self._ductility(oscillator, found) >= 1

    def linear_reach(
        self, oscillator: Indices, found: Columns, limits: Floats, demands: DemandNames
    ) -> Floats:
        share_of_limit = (limit_sizes(found, demands) / limits).max(axis=1)
        share = np.maximum(self._ductility(oscillator, found), share_of_limit)
        # An elastic building may have no demand that a limit state is on, such as a residual.
        return found["peak"] / np.where((share > 0) & np.isfinite(share), share, 1.0)

    def _ductility(self, oscillator: Indices, found: Columns) -> Floats:
        """The largest over the storeys."""
        return np.nanmax(found["storey_drift"] / self._yield_drifts[oscillator], axis=1)

    def _prepare(self, time_step: float | None, steps_per_period: int) -> None:
        buildings: Sequence[Any] = self.oscillators
        self._table = pack_buildings(buildings)
        self._yield_drifts = np.full(self._table["heights"].shape, np.inf)
        shortest_period = np.empty(len(buildings))
        for index, building in enumerate(buildings):
            self._yield_drifts[index, : building.storeys] = building.yield_drifts
            shortest_period[index] = 2 * np.pi / self._stiffest_modes(index)[0][-1]
        self._longest_step = shortest_period / np.pi
        for_first_mode = self.oscillators.period / (_FINER * steps_per_period)
        if time_step is None:
            for_last_mode = shortest_period / STEPS_IN_SHORTEST_PERIOD
            self._accurate_step = np.minimum(for_first_mode, for_last_mode)
            self._warn_of_tiny_steps(for_first_mode / self._accurate_step)
            return
        worst = int(self._longest_step.argmin())
        if time_step >= self._longest_step[worst]:
            raise InputError(
                f"time_step is {time_step:g} s, which is unstable for building {worst}. "
                f"{self._stiffest_part(worst)} Give less than {self._longest_step[worst]:.3g} s, "
                "or leave time_step out."
            )
        self._accurate_step = np.full(len(buildings), time_step)

    def _stiffest_modes(self, building: int) -> tuple[Floats, Floats]:
        """With every spring at its steepest slope."""
        row = self._table[building]
        storeys = row["storeys"][: row["storey_count"]]
        return natural_modes(storeys["mass"], storeys["steepest"])

    def _stiffest_part(self, building: int) -> str:
        """A sentence on the storey that holds most of the highest mode's strain energy."""
        frequencies, shapes = self._stiffest_modes(building)
        stiffness = self._table["storeys"]["steepest"][building, : frequencies.size]
        storey = np.argmax(stiffness * np.diff(shapes[-1], prepend=0) ** 2) + 1
        return (
            f"Its shortest period is {2 * np.pi / frequencies[-1]:.3g} s, mostly from the "
            f"stiffness of storey {storey}."
        )

    def _warn_of_tiny_steps(self, cost: Floats) -> None:
        worst = int(cost.argmax())
        if self._substeps is None and cost[worst] > _COSTLY:
            warn(
                f"building {worst} needs {cost[worst]:,.0f} times as many steps as its first mode "
                f"does. {self._stiffest_part(worst)} If that storey is meant to be rigid, join "
                "its two floors into one."
            )

    def _packed(self, start: int, stop: int) -> np.ndarray:
        return self._table[start:stop]

    def _too_few_substeps(self, oscillator: int, record: int) -> str:
        return (
            f"so the step is unstable for {self._describe(oscillator, record)}. "
            f"{self._stiffest_part(oscillator)}"
        )

    def _why_so_many_steps(self, oscillator: int) -> str:
        return f"{self._stiffest_part(oscillator)} {super()._why_so_many_steps(oscillator)}"

    def _no_outcome(self) -> Outcome:
        outcome = super()._no_outcome()
        results = np.zeros(0, result_type(self._table))
        deformations = outcome.states["deformations"]
        by_storey = self._by_storey(results["storeys"], np.empty(0, np.int64), deformations)
        return replace(outcome, demands=replace(outcome.demands, **by_storey))

    def _outcome(
        self, results: np.ndarray, states: np.ndarray, oscillator: Indices, batch: Batch
    ) -> Outcome:
        roof = results["roof"]
        storeys = results["storeys"]
        self._require_finite(roof["residual"] + storeys["energy"].sum(axis=1), oscillator, batch)
        self._warn_if_restless(roof, oscillator, batch)

        before = batch.start_states["deformations"][batch.state]
        by_storey = self._by_storey(storeys, oscillator, before)
        if batch.accelerations:
            top = self._table["storey_count"][oscillator] - 1
            by_storey["peak_acceleration"] = storeys["acceleration"][np.arange(top.size), top]
        positive = np.maximum(roof["highest"], 0.0)
        negative = np.maximum(-roof["lowest"], 0.0)
        peak = np.maximum(positive, negative)
        demands = Demands(
            peak=peak,
            peak_positive=positive,
            peak_negative=negative,
            residual=np.where(np.abs(roof["residual"]) > ROUNDING * peak, roof["residual"], 0.0),
            # One storey after another, so that padding for taller buildings changes no digit.
            hysteretic_energy=np.nancumsum(by_storey["storey_energy"], axis=1)[:, -1],
            collapsed=roof["collapsed"].astype(bool),
            substeps=batch.substeps,
            **by_storey,
        )
        return Outcome(demands, roof["steps"], states)

    def _by_storey(
        self, storeys: np.ndarray, oscillator: Indices, before: Floats
    ) -> dict[str, Any]:
        """NaN above each building's roof."""
        heights = self._table["heights"][oscillator]
        absent = np.isnan(heights)
        peak = storeys["peak"]
        energy_scale = self._table["storeys"]["stiffness"][oscillator] * peak**2
        residual = np.where(np.abs(storeys["residual"]) > ROUNDING * peak, storeys["residual"], 0.0)
        energy = np.where(np.abs(storeys["energy"]) > ROUNDING * energy_scale, storeys["energy"], 0)
        return {
            "storey_drift": peak / heights,
            "storey_residual_drift": residual / heights,
            "storey_drift_before": before / heights,
            "storey_shear": np.where(absent, np.nan, storeys["shear"]),
            "floor_acceleration": np.where(absent, np.nan, storeys["acceleration"]),
            "storey_energy": np.where(absent, np.nan, energy),
        }
