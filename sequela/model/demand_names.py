"""The demands that a limit state can be on, by their names in the store.

``peak`` and ``residual`` are an oscillator's or a roof's. A building also has ``max_drift`` for the
largest of its storeys' drifts and ``drift_2`` for that of storey 2, and likewise for the others in
``BY_STOREY``.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from .checks import Floats

# One name for all the limit states, or one for each.
DemandNames = str | Sequence[str]
Found = Mapping[str, Any]

# The stem of each name, and the array with a column for each storey that it is taken from.
BY_STOREY = {
    "drift": "storey_drift",
    "residual_drift": "storey_residual_drift",
    "shear": "storey_shear",
    "acceleration": "floor_acceleration",
    "energy": "storey_energy",
    "drift_before": "storey_drift_before",
}
_NAME = re.compile(rf"max_({'|'.join(BY_STOREY)})|({'|'.join(BY_STOREY)})_([1-9]\d{{0,8}})")
_WORDS = {
    "peak": ("roof displacement", "m"),
    "residual": ("residual roof displacement", "m"),
    "drift": ("drift ratio", ""),
    "residual_drift": ("residual drift ratio", ""),
    "shear": ("storey shear", "N"),
    "acceleration": ("floor acceleration", "m/s²"),
    "energy": ("hysteretic energy", "J"),
}


def name_of(stem: str, storey: int | None) -> str:
    """For one storey, counted from 1, or else for the largest."""
    return f"max_{stem}" if storey is None else f"{stem}_{storey}"


def parts_of(name: str) -> tuple[str, int | None]:
    """The stem and the storey. Any other name is its own stem."""
    match = _NAME.fullmatch(name)
    if match is None:
        return name, None
    if match[1]:
        return match[1], None
    return match[2], int(match[3])


def demand_words(name: str) -> str:
    """A building's demand, for a sentence."""
    stem, storey = parts_of(name)
    words = _WORDS[stem][0]
    if storey is None:
        return words if stem == name else f"largest {words}"
    if stem == "acceleration":
        return f"acceleration of floor {storey}"
    return f"{words} of storey {storey}"


def demand_units(name: str) -> str:
    """Empty for a ratio."""
    return _WORDS[parts_of(name)[0]][1]


def axis_label(name: str) -> str:
    units = demand_units(name)
    return demand_words(name).capitalize() + (f" ({units})" if units else "")


def checked_names(demands: Any, limit_states: int, storeys: int) -> list[str]:
    """A name for each limit state. ``storeys`` is the fewest of any building, or 0."""
    names = list(demands) if isinstance(demands, list | tuple) else [demands] * limit_states
    if len(names) != limit_states:
        raise InputError(
            f"demand has {len(names)} names for {limit_states} limit states. "
            "Give one name, or one for each."
        )
    for name in names:
        if name in ("peak", "residual"):
            continue
        if not storeys:
            raise InputError(f"demand is {name!r}. Use 'peak' or 'residual'.")
        stem, storey = parts_of(str(name))
        if stem == str(name) or stem == "drift_before":
            raise InputError(
                f"demand is {name!r}. Use 'peak' or 'residual' for the roof, 'max_drift', "
                "'max_residual_drift' or 'max_acceleration', or a storey's own, such as 'drift_1'."
            )
        if storey is not None and storey > storeys:
            raise InputError(
                f"demand is {name!r}, but a building ends at storey {storeys}. Name a lower one."
            )
    return names


def are_in_order(capacities: Floats, demands: DemandNames) -> np.ndarray:
    """Whether each limit state is at least as severe as the earlier ones on its demand."""
    names = np.broadcast_to(demands, capacities.shape)
    earlier = np.tril(names[:, None] == names, k=-1)
    return ~(earlier & (capacities > capacities[:, None])).any(axis=1)


def demand_in(found: Found, name: str) -> Floats:
    """From the columns of some analyses. A largest value has no sign."""
    if name in found:
        return found[name]
    stem, storey = parts_of(name)
    by_storey = found[BY_STOREY[stem]]
    return largest(by_storey) if storey is None else by_storey[..., storey - 1]


def limit_sizes(found: Found, demands: DemandNames) -> Floats:
    """Of shape (analysis, limit state), or (analysis, 1) for one name. A collapse is infinite."""
    names = [demands] if isinstance(demands, str) else demands
    sizes = {name: np.abs(demand_in(found, name)) for name in set(names)}
    stacked = np.column_stack([sizes[name] for name in names])
    return np.where(found["collapsed"][:, None], np.inf, stacked)


def states_reached(found: Found, capacities: Floats, demands: DemandNames) -> np.ndarray:
    """The number of the severest limit state that each analysis reaches, or 0 for none."""
    reached = limit_sizes(found, demands) >= capacities
    return (reached * np.arange(1, reached.shape[1] + 1)).max(axis=1)


def at_rest(name: str) -> tuple[str, str] | None:
    """The names of what a peak demand comes to rest at, after its event and before it."""
    if name == "peak":
        return "residual", "residual_before"
    stem, storey = parts_of(name)
    if stem == "drift":
        return name_of("residual_drift", storey), name_of("drift_before", storey)
    return None


def on_demand(found: Found, name: str) -> dict[str, Any]:
    """The columns with ``peak``, ``residual`` and ``residual_before`` as that demand has them.

    The fits of sequences then serve any demand. An acceleration leaves nothing at rest.
    """
    columns = {**found, "peak": demand_in(found, name)}
    resting = at_rest(name) or (None, None)
    for key, source in zip(("residual", "residual_before"), resting, strict=True):
        if key in found:
            zeros = np.broadcast_to(0.0, len(found[key]))
            columns[key] = demand_in(found, source) if source else zeros
    return columns


def is_residual(name: str) -> bool:
    return parts_of(name)[0] in ("residual", "residual_drift")


def largest(by_storey: Floats) -> Floats:
    return np.fmax.reduce(np.abs(by_storey), axis=-1)


def storey_of_largest(by_storey: Floats) -> np.ndarray:
    """Counted from 1. The lowest, if several are equal."""
    return np.argmax(np.nan_to_num(np.abs(by_storey), nan=-1.0), axis=-1) + 1
