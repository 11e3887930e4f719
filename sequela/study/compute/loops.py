"""A sample hysteresis loop for some of a study's oscillators."""

from collections.abc import Sequence

import numpy as np

from ...analysis.columns import joined
from ...analysis.sample_loop import sample_loop
from ...io import store_columns
from ...io.store import StoredTable
from ...model.record import Record
from ...model.spread import sample_rows
from ..inputs.variants import Variants
from .tables import described

DUCTILITY = 4.0  # that a loop reaches where there is no limit state


def loops_table(variants: Variants, records: Sequence[Record]) -> StoredTable:
    """Under the record with the highest PGA, up to each oscillator's last limit state."""
    strongest = int(np.argmax([record.pga for record in records]))
    loops = []
    for row in sample_rows(len(variants)):
        own = variants[row].as_array
        reach = max(variants[row].capacities, default=DUCTILITY * own.yield_displacement[0])
        loop = sample_loop(own, records[strongest], reach)
        size = loop["force"].size
        loops.append(loop | {"oscillator": np.full(size, row), "record": np.full(size, strongest)})
    return described(joined(loops), store_columns.LOOPS)
