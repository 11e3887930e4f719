"""Every oscillator of an engine under the same motions, as tables."""

from collections.abc import Iterator

import numpy as np

from ..kernels.layout import WIDTH
from ..model.checks import Floats
from .columns import Columns
from .engine import Engine, Indices
from .intensity import Measure
from .runs import run_events


def grid_parts(
    engine: Engine, values: Floats, rows_at_once: int, measure: Measure | None = None
) -> Iterator[Columns]:
    """Some oscillators at a time. ``values`` are scale factors, or levels of the ``measure``."""
    count = len(engine.oscillators)
    each = len(engine.records) * values.size
    at_once = WIDTH * max(1, rows_at_once // (each * WIDTH))  # whole blocks of lanes
    for first in range(0, count, at_once):
        shape = min(at_once, count - first), len(engine.records), values.size
        oscillator, record, which = np.indices(shape, np.int64).reshape(3, -1)
        oscillator += first
        columns: Columns = {"oscillator": oscillator, "record": record, "scale": values[which]}
        if measure is not None:
            columns["intensity"] = values[which]
            columns["scale"] = measure.scale_for(oscillator, record, values[which])
        yield columns | vars(engine.run(oscillator, record, columns["scale"]).demands)


def in_sequence(engine: Engine, records: Indices, scales: Floats) -> Columns:
    """Each oscillator through the records in turn, in order of oscillator and event."""
    count = len(engine.oscillators)
    outcomes = run_events(engine, records, scales, engine.intact_states(count))
    events = [vars(outcome.demands) for outcome in outcomes]
    columns = {key: np.stack([event[key] for event in events], axis=1) for key in events[0]}
    oscillator, event = np.indices((count, records.size))
    columns |= {
        "residual_before": np.pad(columns["residual"][:, :-1], ((0, 0), (1, 0))),
        "oscillator": oscillator,
        "event": event,
        "sequence": oscillator,
        "record": records[event],
        "scale": scales[event],
    }
    return {key: column.reshape(-1, *column.shape[2:]) for key, column in columns.items()}
