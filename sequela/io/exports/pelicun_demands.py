"""pelicun's table of demands, with a row for each analysis of one building at one intensity."""

from pathlib import Path

import numpy as np

from ...model.checks import Floats
from ..csv_files import write_csv


def write_pelicun_demands(
    path: Path, *, ground: Floats, acceleration: Floats, drift: Floats, residual_drift: Floats
) -> None:
    """Accelerations are in m/s². All but the ``ground``'s have a column for each storey.

    A heading is the event, the type of demand, the place and the direction. Floor 0 is the ground.
    """
    storeys = range(1, drift.shape[1] + 1)
    header = [f"1-PFA-{floor}-1" for floor in (0, *storeys)]
    units = ["mps2"] * len(header)
    header += [f"1-{kind}-{storey}-1" for kind in ("PID", "RID") for storey in storeys]
    units += ["unitless"] * (2 * len(storeys))
    values = np.column_stack([ground, acceleration, drift, np.abs(residual_drift)])
    rows = [[number, *row] for number, row in enumerate(values.tolist())]
    write_csv(path, ["", *header], [["Units", *units], *rows])
