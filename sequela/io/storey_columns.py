"""A building's demands as flat columns of a store, with their units and descriptions."""

from collections.abc import Mapping

import numpy as np

from ..model.checks import Floats
from ..model.demand_names import BY_STOREY, largest, name_of, storey_of_largest

Columns = dict[str, np.ndarray]

_ABOUT = {
    "drift": ("1", "Peak drift ratio"),
    "residual_drift": ("1", "Drift ratio at rest after the event"),
    "shear": ("N", "Peak force in the springs"),
    "acceleration": ("m/s2", "Peak absolute acceleration of the floor on top"),
    "energy": ("J", "Hysteretic energy"),
    "drift_before": ("1", "Drift ratio at rest before the event"),
}


def flattened(columns: Columns) -> tuple[Columns, dict[str, tuple[str, str]]]:
    """The columns with one for each storey in place of each array, and what the new ones hold."""
    flat = {key: column for key, column in columns.items() if key not in BY_STOREY.values()}
    about = {}
    for stem, key in BY_STOREY.items():
        from_intact = stem == "drift_before" and "residual_before" not in columns
        if key not in columns or from_intact:
            continue
        units, description = _ABOUT[stem]
        name = name_of(stem, None)
        flat[name] = largest(columns[key])
        about[name] = units, f"{description}: the largest size over the storeys"
        flat[f"{name}_storey"] = storey_of_largest(columns[key]).astype(np.int16)
        about[f"{name}_storey"] = "1", f"The storey of {name}, from 1"
        for storey, column in enumerate(columns[key].T, start=1):
            flat[name_of(stem, storey)] = column
            about[name_of(stem, storey)] = units, f"{description}, storey {storey}; NaN if absent"
    return flat, about


def stored_bytes(storeys: int) -> int:
    """That a row takes beyond an oscillator's, at most."""
    return len(BY_STOREY) * (8 * storeys + 10) if storeys else 0


def by_storey(table: Mapping[str, np.ndarray], stem: str, rows: np.ndarray, storeys: int) -> Floats:
    """One demand of some stored rows, with a column for each storey."""
    return np.column_stack([table[name_of(stem, each + 1)][rows] for each in range(storeys)])
