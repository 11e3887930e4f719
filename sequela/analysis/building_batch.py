"""A batch whose table holds buildings. It is grouped, threaded and chunked like any other."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..kernels.building_layout import STOREY_RESULT
from ..kernels.layout import RESULT
from ..model.checks import Floats
from ..model.record import Record
from .batch import Answer, Batch, Indices
from .building_packing import result_type

# Lanes with records of their own cost little more here, so only nearly full blocks stand alone.
_FEWEST_LANES = 25
_NO_TRACE = np.empty((0, 0, 0))


@dataclass(frozen=True, eq=False)
class BuildingBatch(Batch):
    def steps(self, records: Sequence[Record]) -> Indices:
        """Of all the storeys of each analysis, without its rest."""
        return super().steps(records) * self.table["storey_count"][self.oscillator]

    def periods(self) -> Floats:
        return self.table["building"]["damped_period"][self.oscillator]

    def fewest_lanes(self, model: int) -> int:
        return _FEWEST_LANES

    def blank_answer(self) -> Answer:
        kept = self.record.size if self.keep_states else 0
        results = np.zeros(self.record.size, result_type(self.table))
        return results, np.zeros(kept, self.start_states.dtype)

    def run_jobs(
        self,
        jobs: np.ndarray,
        *,
        ground: Floats,
        dt: float,
        substeps: int,
        rest_steps: int,
        answer: Answer,
        trace: Floats,
    ) -> None:
        from ..kernels.building_stepper import run_buildings  # Numba loads only for a run.

        building = jobs["oscillator"]
        first = self.table[building[0]]
        storeys = first["storey_count"]
        springs = first["spring_count"]
        deformations = _rows(self.start_states["deformations"], jobs["state"], storeys)
        states = _rows(self.start_states["springs"], jobs["state"], springs)
        roof = np.zeros(jobs.size, RESULT)
        roof["collapsed"] = self.start_states["collapsed"][jobs["state"]]
        by_storey = np.zeros((jobs.size, storeys), STOREY_RESULT)
        run_buildings(
            jobs,
            buildings=self.table["building"][building],
            storeys=_rows(self.table["storeys"], building, storeys),
            springs=_rows(self.table["springs"], building, springs),
            storey_of=first["storey_of"][:springs].copy(),
            plastic=int(first["plastic_count"]),
            ground=ground,
            dt=dt,
            substeps=substeps,
            rest_steps=rest_steps,
            deformations=deformations,
            states=states,
            results=roof,
            by_storey=by_storey,
            trace=trace if trace.size else _NO_TRACE,
        )

        results, end_states = answer
        rows = jobs["result"]
        results["roof"][rows] = roof
        results["storeys"][rows, :storeys] = by_storey
        if end_states.size:
            end_states["u"][rows] = roof["residual"]
            end_states["collapsed"][rows] = roof["collapsed"]
            end_states["deformations"][rows, :storeys] = deformations
            end_states["springs"][rows, :springs] = states


def _rows(padded: np.ndarray, rows: Indices, count: int) -> np.ndarray:
    """A contiguous copy of those rows, without their padding."""
    as_bytes = padded.view(f"V{padded.itemsize}")  # NumPy copies records field by field, slowly.
    return np.ascontiguousarray(as_bytes[rows, :count]).view(padded.dtype)
