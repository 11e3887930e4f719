"""A sample hysteresis loop for some of a study's oscillators."""

from collections.abc import Sequence

import numpy as np

from ..analysis.engine import Engine
from ..analysis.incremental import Columns
from ..analysis.random_sequences import joined
from ..io import store_columns
from ..io.store import StoredTable
from ..model.record import Record
from .findings.hysteresis import sample_rows
from .variants import Variant, Variants

DUCTILITY = 4.0  # that a loop reaches where there is no limit state
_PGA_OVER_STRENGTH = np.geomspace(0.01, 100, 96)
_SUBSTEPS, _RESOLUTION = 4, 0.02  # A point is kept for each such share of the loop's size.


def loops_table(variants: Variants, records: Sequence[Record]) -> StoredTable:
    index = int(np.argmax([record.pga for record in records]))
    loops = joined([_loop(variants[row], records[index]) for row in sample_rows(len(variants))])
    loops["record"] = np.full_like(loops["oscillator"], index)
    return StoredTable({key: loops[key] for key in store_columns.LOOPS}, store_columns.LOOPS)


def _loop(variant: Variant, record: Record) -> Columns:
    """The record is scaled up until just before the last limit state."""
    own = variant.alone
    engine = Engine(own, [record], time_step=record.dt / _SUBSTEPS, rest=0.0, threads=1)
    scales = _PGA_OVER_STRENGTH * (own.strength / own.mass)[0] / record.pga
    first = np.zeros(scales.size, np.int64)
    ladder = engine.run(first, first, scales)
    limit = max(variant.capacities, default=DUCTILITY * own.yield_displacement[0])
    within = ~ladder.demands.collapsed & (ladder.demands.peak <= limit)
    rung = max(int(np.argmin(np.r_[within, False])) - 1, 0)
    trace = np.zeros((1 + ladder.steps[rung], 2))
    engine.run(first[:1], first[:1], scales[[rung]], trace=trace[1:])

    travelled = np.abs(np.diff(trace, axis=0) / (np.abs(trace).max(axis=0) + 1e-300)).sum(axis=1)
    kept = np.r_[True, np.diff(travelled.cumsum() // _RESOLUTION, prepend=0) > 0]
    kept[[trace[:, 0].argmin(), trace[:, 0].argmax()]] = True
    return {
        "oscillator": np.full(kept.sum(), variant.row),
        "scale": np.full(kept.sum(), scales[rung]),
        "displacement": trace[kept, 0],
        "force": trace[kept, 1] * own.mass[0],
    }
