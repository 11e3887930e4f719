"""What the exports share: names that other tools accept, and curves as tables."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ...errors import InputError, listing, warn
from ...model import measures
from ...model.checks import Floats
from ...risk.fragility import Curve, Fragility

# By structure, then by limit state from the mildest.
Fragilities = Mapping[str, Mapping[str, Curve]]
# One measure, or one for each structure.
Measures = str | Mapping[str, str]


# Tables are in g or m/s. A tool may drop the hazard above a table's last level, so each reaches
# this far, in steps that are short enough for the tool's own integral over a hazard curve.
_TOP = 50.0
_FIRST_LEVELS = np.r_[
    np.geomspace(1e-9, 1e-4, 12, endpoint=False),
    np.geomspace(1e-4, _TOP, 132, endpoint=False),
    np.geomspace(_TOP, 1e9, 18),
]
_NEGLIGIBLE = 1e-9


def identifiers(names: Iterable[str], tool: str, accepts: Callable[[str], Any]) -> dict[str, str]:
    """Map each name to itself if the tool accepts it, and otherwise to a distinct plain name."""
    given = list(names)
    taken = {name for name in given if accepts(name)}
    written = {}
    for name in given:
        if accepts(name):
            written[name] = name
            continue
        stem = _plain_name(name, accepts)
        candidate = stem
        copy = 1
        while candidate in taken:
            copy += 1
            candidate = f"{stem}_{copy}"
        taken.add(candidate)
        written[name] = candidate
    if changed := [f"{name} as {new}" for name, new in written.items() if name != new]:
        warn(f"Some names are written in a form that {tool} accepts: {listing(changed)}.")
    return written


def _plain_name(name: str, accepts: Callable[[str], Any]) -> str:
    """Only ASCII letters, digits and ``_``, which every tool takes."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    stem = re.sub(r"\W+", "_", plain).strip("_")[:64]
    return stem if accepts(stem) else f"x{stem}"


def limit_state_names(fragilities: Fragilities) -> list[str]:
    lists = {tuple(states) for states in fragilities.values()}
    if len(lists) != 1 or not next(iter(lists)):
        raise InputError("give at least one structure, and the same limit states for each.")
    return list(lists.pop())


def measure_of(imt: Measures, name: str, kinds: Sequence[str], tool: str) -> str:
    """The other tools' SA is that of their ground-motion models, so RotD50 is written as SA."""
    measure = measures.standard(imt if isinstance(imt, str) else imt[name]).replace("RotD50", "SA")
    if measures.is_own(measure) or measures.kind_of(measure) not in kinds:
        raise InputError(
            f"{tool} has no intensity measure {measure}. Use one of {', '.join(kinds)}, "
            "with a number for any period."
        )
    if ends := measures.averaged_range(measure):
        warn(
            f"{measure} is written as AvgSA. Have {tool} average ten periods at equal steps from "
            f"{ends[0]:g} to {ends[1]:g} s."
        )
        return "AvgSA"
    return measure


def table_levels(curves: Sequence[Fragility]) -> Floats:
    """Intensities between which the curves are straight to within 0.001, and 1% in their tails."""

    def values_at(im: Floats) -> Floats:
        return np.array([curve(im) for curve in curves])

    levels = _six_digits(_FIRST_LEVELS)
    for _ in range(20):  # Halving ends at six digits, even where a curve is a step.
        values = values_at(levels)
        coarse = np.zeros(levels.size - 1, bool)
        for share in (1 / 3, 2 / 3):  # The middle alone would miss a bend of the shape of an S.
            exact = values_at(levels[:-1] + share * np.diff(levels))
            error = np.abs(values[:, :-1] + share * np.diff(values) - exact)
            coarse |= (error > np.clip(0.01 * exact, 1e-7, 4e-4)).any(axis=0)
        if not coarse.any():
            break
        middles = (levels[:-1] + levels[1:]) / 2
        levels = _six_digits(np.r_[levels, middles[coarse]])
    values = values_at(levels)
    begun = (values > _NEGLIGIBLE).any(axis=0) | (levels >= 1)
    unfinished = (np.abs(values - values[:, -1:]) > 1e-7).any(axis=0) | (levels < _TOP)
    first = max(np.flatnonzero(begun)[0] - 1, 0)
    last = np.flatnonzero(unfinished)[-1] + 1
    return levels[first : last + 1]


def _six_digits(levels: Floats) -> Floats:
    return np.unique([float(f"{level:.6g}") for level in levels])


def numbers(values: Iterable[float], separator: str = " ") -> str:
    return separator.join(f"{value:.9g}" for value in values)
