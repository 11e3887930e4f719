"""A stored table as a pandas frame."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ..model.labelled import parameters

if TYPE_CHECKING:
    import pandas

Columns = Mapping[str, np.ndarray]


def frame_of(table: Columns, oscillators: Columns, records: Columns) -> "pandas.DataFrame":
    """With the names and the parameters of the records and oscillators that its rows point to."""
    import pandas

    columns = {name: np.asarray(values) for name, values in table.items()}
    if "record" in columns and "name" in records:
        columns["record_name"] = np.asarray(records["name"])[columns["record"]]
    if "oscillator" in columns and oscillators:
        rows = columns["oscillator"]
        stored = {name: np.asarray(values) for name, values in oscillators.items()}
        if "name" in stored:
            columns["oscillator_name"] = stored.pop("name")[rows]
        for name, values in parameters(stored).items():
            columns.setdefault(name, values[rows])
    return pandas.DataFrame(columns)
