"""pelicun's table of component fragilities."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ...model import measures
from ...risk.fragility import Curve
from ..csv_files import write_csv
from ..source import FilePath
from .common import (
    Fragilities,
    Measures,
    identifiers,
    limit_state_names,
    measure_of,
    numbers,
    table_levels,
)

_TOOL = "pelicun"
_DEMANDS = {
    "PGA": ("Peak Ground Acceleration", "g"),
    "PGV": ("Peak Ground Velocity", "mps"),
    "SA": ("Peak Spectral Acceleration", "g"),
}
_STATE_COLUMNS = ("Family", "Theta_0", "Theta_1", "DamageStateWeights")
# As an ID, pelicun reads these as a number, a truth value, a missing value or its row of units.
_NOT_TEXT = re.compile(
    r"(?i:[\d.]+(e\+?\d+)?|inf(inity)?|true|false|nan|null|#?n/a|#?na|<na>|#n/a n/a|1\.#\w+)"
    r"|None|Units"
)


def write_pelicun_fragility(path: FilePath, fragilities: Fragilities, imt: Measures) -> None:
    """Write fragilities as pelicun's table of components, which numbers limit states from 1.

    Args:
        path: The CSV file to write.
        fragilities: The curves as ``{structure: {limit state: fragility}}``, with the limit states
            from the mildest. Intensities are in g, or in m/s for PGV.
        imt: The intensity measure, such as ``"SA(0.8)"``, or a mapping that gives one for each
            structure. It must be PGA, PGV or SA.
    """
    states = range(1, len(limit_state_names(fragilities)) + 1)
    header = [
        "ID",
        "Incomplete",
        "Demand-Type",
        "Demand-Unit",
        "Demand-Offset",
        "Demand-Directional",
    ]
    header += [f"LS{state}-{column}" for state in states for column in _STATE_COLUMNS]
    rows = []
    for name, identifier in identifiers(fragilities, _TOOL, _is_component_id).items():
        measure = measure_of(imt, name, list(_DEMANDS), _TOOL)
        demand, unit = _DEMANDS[measures.kind_of(measure)]
        if period := measures.period_of(measure):
            demand += "|" + np.format_float_positional(period, 4, min_digits=2)
        # Directional, or pelicun would multiply the demand by 1.2.
        cells = [cell for curve in fragilities[name].values() for cell in _state(curve)]
        rows.append([identifier, 0, demand, unit, 0, 1, *cells])
    write_csv(Path(path), header, rows)


def _is_component_id(name: str) -> bool:
    """pelicun splits an ID at hyphens, and a spreadsheet runs one that starts as a formula does."""
    text = name.strip()
    if not text or not name.isprintable() or "-" in name or text[0] in "=+@":
        return False
    return not _NOT_TEXT.fullmatch(text)


def _state(curve: Curve) -> list[str]:
    if curve.is_lognormal:
        return ["lognormal", numbers([curve.median]), numbers([curve.dispersion]), ""]
    levels = table_levels([curve])
    chances = np.maximum.accumulate(curve(levels)).round(6)
    # pelicun wants a distribution that rises strictly from 0 to 1, and keeps six digits of it.
    rising = np.r_[True, np.diff(chances) > 0] & (chances > 0) & (chances < 1)
    inside = np.flatnonzero(rising[1:-1]) + 1
    x = np.r_[levels[inside[0] - 1], levels[inside], levels[inside[-1] + 1]]
    return [
        "multilinear_CDF",
        f"{numbers(x, ',')}|{numbers([0, *chances[inside], 1], ',')}",
        "",
        "",
    ]
