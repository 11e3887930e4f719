"""What the exports share: names that other tools accept, and curves as tables."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ...errors import InputError, listing, warn
from ...model import measures
from ...model.checks import Floats
from ...risk.fragility import Curve

# By structure, then by limit state from the mildest.
Fragilities = Mapping[str, Mapping[str, Curve]]
# One measure, or one for each structure.
Measures = str | Mapping[str, str]


def identifiers(names: Iterable[str], tool: str, letter_first: bool = False) -> dict[str, str]:
    """Distinct names of ASCII letters, digits and ``_``, with a warning for those that change."""
    safe: dict[str, str] = {}
    for name in names:
        plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        stem = re.sub(r"\W+", "_", plain).strip("_")[:64]
        stem = stem if stem[:1].isalpha() or (stem and not letter_first) else f"x{stem}"
        candidate, copy = stem, 1
        while candidate in safe.values():
            copy += 1
            candidate = f"{stem}_{copy}"
        safe[name] = candidate
    if changed := [f"{name} as {new}" for name, new in safe.items() if name != new]:
        warn(f"Some names are written in a form that {tool} accepts: {listing(changed)}.")
    return safe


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
    return measure


def table_levels(curves: Iterable[Curve]) -> Floats:
    """Intensities close enough together for linear interpolation to be right to about 0.001."""
    levels = [
        np.log(c.median) + max(c.dispersion, 1e-3) * np.arange(-6, 6.01, 0.125) for c in curves
    ]
    everywhere = np.concatenate(levels)
    spread = np.arange(everywhere.min() - 2, everywhere.max() + 2, 0.1)
    return np.unique([float(f"{level:.5g}") for level in np.exp(np.r_[everywhere, spread])])


def numbers(values: Iterable[float], separator: str = " ") -> str:
    return separator.join(f"{value:.9g}" for value in values)
