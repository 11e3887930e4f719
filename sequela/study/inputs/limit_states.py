"""Each oscillator's displacement at each limit state."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, located, suggest
from ...model import checks
from ...model.checks import Floats
from ...model.oscillator_array import OscillatorArray
from ..settings.structures import Multiples, Structure
from ..settings.study_file import LimitState
from .pushover import numbers_of


@dataclass(frozen=True)
class Corners:
    """A structure's yield and ultimate displacements in m. Each is a number, a column or None."""

    yielding: Any = None
    ultimate: Any = None

    def combined(self, multiples: Multiples) -> Any:
        displacement = 0.0
        for key, corner in (("yield", self.yielding), ("ultimate", self.ultimate)):
            multiple = getattr(multiples, f"{key}_multiple")
            if multiple is None:
                continue
            if corner is None:
                raise InputError(
                    f"this model has no {key} displacement for {key}_multiple to multiply. "
                    "Give a displacement in its place."
                )
            displacement = displacement + multiple * corner
        return displacement


def capacities_of(
    structure: Structure,
    states: list[LimitState],
    *,
    count: int,
    oscillators: OscillatorArray | None,
    corners: Corners,
    participation_factor: float,
    row_place: Callable[[int], str],
    folder: Path,
) -> Floats:
    """Of shape (oscillator, limit state). ``row_place`` starts a message about one oscillator."""
    with located("limit_states"):
        own = own_limit_states(structure, [state.name for state in states], folder)
    gamma = participation_factor
    capacities = np.empty((count, len(states)))
    collapse = oscillators.collapse if oscillators else np.full(count, math.inf)
    for index, state in enumerate(states):
        given = own.get(state.name, state.displacement or state.multiples)
        if isinstance(given, Multiples):
            with located(f"the limit state '{state.name}'"):
                capacities[:, index] = corners.combined(given)
        elif given is not None:
            capacities[:, index] = given / gamma
        elif state.ductility is not None and oscillators is not None:
            capacities[:, index] = state.ductility * oscillators.yield_displacement
        else:
            raise InputError(
                f"the limit state '{state.name}' has no displacement. Add it to the structure's "
                "limit_states, or give the limit state a displacement or a ductility."
            )
        capacity = capacities[:, index]
        before = capacities[:, max(index - 1, 0)]
        if (capacity < before).any():
            row = int(np.argmax(capacity < before))
            raise InputError(
                f"{row_place(row)}the limit states are out of order: '{state.name}' comes after "
                f"'{states[index - 1].name}' but has the smaller displacement "
                f"({capacity[row] * gamma:.4g} against {before[row] * gamma:.4g}). "
                "List them from the mildest to collapse."
            )
        beyond = capacity > collapse * (1 + 1e-9)
        if beyond.any():
            row = int(np.argmax(beyond))
            raise InputError(
                f"{row_place(row)}the limit state '{state.name}' is at {capacity[row] * gamma:.4g} "
                f"m, past the collapse displacement, which is at {collapse[row] * gamma:.4g} m in "
                "the same terms. Lower the limit state, or give a larger collapse_displacement."
            )
    return capacities


def own_limit_states(structure: Structure, names: list[str], folder: Path) -> dict[str, Any]:
    if not isinstance(structure.limit_states, dict):
        values = numbers_of(structure.limit_states, folder)
        checks.require("limit_states", values, values > 0, "Give values above zero.")
        if values.size != len(names):
            raise InputError(
                f"there are {values.size} values for the study's {len(names)} limit states. "
                "Give one for each, and name them at the top of the study: limit_states = [...]."
            )
        return dict(zip(names, values.tolist(), strict=True))
    for name in structure.limit_states:
        if name not in names:
            advice = suggest(name, names) if names else "Add a [[limit_states]] table for it."
            raise InputError(f"the study has no limit state '{name}'. {advice}")
    return structure.limit_states
