"""Fragilities of a structure that an earlier shock has damaged."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, located, warn
from ..model import checks
from ..model.building import MOST_STOREYS
from ..model.demand_names import DemandNames, checked_names, demand_in
from .fragility import Lognormal
from .ida import fit_with_doubt, ida_intervals

_COLUMNS = ("intensity", "peak", "collapsed", "record", "sequence", "event", "damage_state")


def fit_state_fragilities(
    demands: Any, limit_states: ArrayLike, demand: DemandNames = "peak"
) -> list[list[Lognormal]]:
    """Fit the fragilities of a structure that an earlier shock has damaged.

    Args:
        demands: The result of ``sequela.run_back_to_back`` for one structure, or a frame or table
            with its columns.
        limit_states: The limit states that it was run with, which by default are displacements
            in m.
        demand: The demand that it was run with, or one for each limit state.

    Returns:
        A list for the intact state, and one for each damage state but the last. The list of damage
        state s has the fragilities to the limit states from position s on, in the measure of the
        demands' ``intensity``. ``damage_matrix`` takes the whole as it is.
    """
    capacities = checks.vector("limit_states", limit_states)
    names = checked_names(demand, capacities.size, MOST_STOREYS)
    columns = _columns(demands, names)
    fragilities = []
    for state in range(capacities.size):
        shocks = second_shocks(columns, state)
        if shocks["record"].size == 0:
            raise InputError(
                f"no first shock leaves the structure in damage state {state}. Move the limit "
                "states apart, or use more first_shocks."
            )
        fits = []
        for limit in range(state, capacities.size):
            place = f"damage state {state}, to limit_states[{limit}]"
            with located(place):
                fit, doubt = fit_second_shocks(
                    shocks | {"peak": shocks[names[limit]]}, float(capacities[limit])
                )
            if doubt:
                warn(f"In {place}, {doubt}")
            fits.append(fit)
        fragilities.append(fits)
    return fragilities


def second_shocks(columns: Mapping[str, np.ndarray], state: int) -> dict[str, np.ndarray]:
    """Those that start from one damage state."""
    rows = (columns["event"] == 1) & (columns["damage_state"] == state)
    return {name: values[rows] for name, values in columns.items()}


def fit_second_shocks(shocks: Mapping[str, np.ndarray], capacity: float) -> tuple[Lognormal, str]:
    """The fit, and why its levels are too coarse, if they are."""
    # Each pair of a first and a second record makes one IDA curve.
    curve = shocks["sequence"] * (shocks["record"].max() + 1) + shocks["record"]
    intervals = ida_intervals(
        shocks["intensity"], shocks["peak"], curve, capacity, shocks["collapsed"]
    )
    return fit_with_doubt(*intervals)


def _columns(demands: Any, names: list[str]) -> dict[str, np.ndarray]:
    table = demands if hasattr(demands, "keys") else getattr(demands, "__dict__", {})
    for name in _COLUMNS:
        if name not in table:
            raise InputError(f"demands has no '{name}'. Give the result of run_back_to_back.")
    if "oscillator" in table and np.unique(table["oscillator"]).size > 1:
        raise InputError("demands holds several oscillators. Give the rows of one.")
    columns = {name: np.asarray(table[name]) for name in _COLUMNS}
    for name in names:
        try:
            columns[name] = np.asarray(demand_in(table, name))
        except (KeyError, IndexError):
            raise InputError(f"demands has no '{name}'. Name one that it was run with.") from None
    return columns
