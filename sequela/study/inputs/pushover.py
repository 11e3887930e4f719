"""Structures given by masses, mode shape and pushover curve, and numbers given as files."""

from pathlib import Path

import numpy as np

from ...errors import InputError, located, warn
from ...io.pushover import read_pushover
from ...io.quantities import MASS, read_vector, si_factor
from ...model.backbone_fit import POINTS, Override
from ...model.checks import Floats
from ...model.equivalent import EquivalentSdof, equivalent_sdof
from ...model.pushover import PushoverCurve
from ..settings.structures import CurveRow, PushoverStructure

# Outside these periods in s, a building's units are more likely wrong than right.
PLAUSIBLE_PERIOD = (0.03, 15.0)


def numbers_of(given: list[float] | str, folder: Path) -> Floats:
    """A list as it stands, or the vector in the file that it names."""
    return read_vector(folder / given)[0] if isinstance(given, str) else np.array(given, float)


def idealise(structure: PushoverStructure, folder: Path) -> EquivalentSdof:
    with located("masses"):
        if isinstance(structure.masses, str):
            masses, label = read_vector(folder / structure.masses)
            with located(folder / structure.masses):
                factor = si_factor("mass_units", structure.mass_units, label, MASS)
        else:
            masses = np.array(structure.masses)
            factor = si_factor("mass_units", structure.mass_units or "kg", "", MASS)
    with located("mode_shape"):
        shape = numbers_of(structure.mode_shape, folder)
    curve = read_pushover(
        folder / structure.pushover,
        structure.displacement_units,
        structure.force_units,
        reactions=None if structure.reactions is None else folder / structure.reactions,
        columns=structure.columns,
    )
    building = equivalent_sdof(
        masses * factor,
        shape,
        curve,
        **{key: _override(key, getattr(structure, key), curve) for key in POINTS},
        residual_ratio=structure.residual_ratio,
        post_capping_slope=structure.post_capping_slope,
    )
    if not PLAUSIBLE_PERIOD[0] <= building.period <= PLAUSIBLE_PERIOD[1]:
        warn(
            f"'{structure.label}' has a period of {building.period:.3g} s. "
            "Check the units of its masses and its pushover curve."
        )
    return building


def _override(key: str, given: Override | CurveRow, curve: PushoverCurve) -> Override:
    if not isinstance(given, CurveRow):
        return given
    if given.row > curve.displacement.size:
        raise InputError(
            f"{key}: the curve has only {curve.displacement.size} rows. Give one of them."
        )
    return abs(float(curve.displacement[given.row - 1]))
