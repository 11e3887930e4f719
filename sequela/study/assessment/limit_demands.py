"""A building's demand under the names that an oscillator's has, for the fits of sequences."""

from collections.abc import Mapping

import numpy as np

from ...model.demand_names import at_rest


def on_demand(columns: Mapping[str, np.ndarray], demand: str) -> dict[str, np.ndarray]:
    """The columns with ``peak``, ``residual`` and ``residual_before`` as that demand has them.

    An acceleration leaves nothing at rest, so its residuals are zero.
    """
    found = {**columns, "peak": columns[demand]}
    resting = at_rest(demand) or (None, None)
    for key, source in zip(("residual", "residual_before"), resting, strict=True):
        if key in columns:
            found[key] = columns[source] if source else np.broadcast_to(0.0, len(columns[key]))
    return found
