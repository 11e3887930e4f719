"""The significant duration D5-95 of a site's earthquakes."""

import numpy as np

from ..model.checks import Floats
from .ground_motion import GroundMotionModel
from .table_model import TableModel

# Afshari and Stewart (2016), Earthquake Spectra 32(4), holds within these.
_MAGNITUDES = (3.0, 7.9)
_FARTHEST_KM = 200.0
_V_S30 = (200.0, 1000.0)
# In m/s. The durations are the same on any ground from 600 m/s up.
_ROCK = 760.0
_V_S30_OF_SOIL = {"shallow-alluvium": 500.0, "deep-alluvium": 400.0}


def log_durations(
    model: GroundMotionModel, magnitude: Floats, distance_km: Floats, depth_km: float
) -> tuple[Floats, Floats]:
    """The mean and the deviation of ln D5-95: the model's own, or else Afshari and Stewart's."""
    if isinstance(model, TableModel) and model.has_duration:
        return model.duration(magnitude, distance_km, depth_km)
    import pygmm

    mechanism = model.parameters.get("mechanism")
    site = {"v_s30": _v_s30(model), "mechanism": mechanism if mechanism in ("NS", "RS") else "SS"}
    slant = np.minimum(np.hypot(distance_km, depth_km), _FARTHEST_KM)
    events = [
        pygmm.AfshariStewart2016(pygmm.Scenario(mag=size, dist_rup=reach, **site))
        for size, reach in zip(np.clip(magnitude, *_MAGNITUDES), slant, strict=True)
    ]
    medians = np.array([each.duration["D_5t95"] for each in events], float)
    return np.log(medians), np.array([each.std_err["D_5t95"] for each in events], float)


def duration_note(model: GroundMotionModel, magnitude: Floats, distance_km: Floats) -> str:
    """Says where the durations come from. It is empty if they are the model's own."""
    if isinstance(model, TableModel) and model.has_duration:
        return ""
    note = (
        f"{model.name} gives no duration, so the site's durations are those of Afshari and Stewart "
        f"(2016) for shallow crustal earthquakes, at a Vs30 of {_v_s30(model):g} m/s."
    )
    if magnitude.max() > _MAGNITUDES[1] or distance_km.max() > _FARTHEST_KM:
        note += (
            f" Events above magnitude {_MAGNITUDES[1]:g} or beyond {_FARTHEST_KM:g} km take its "
            "values at those limits, which are too short for them."
        )
    return note


def _v_s30(model: GroundMotionModel) -> float:
    of_soil = _V_S30_OF_SOIL.get(model.parameters.get("soil", ""), _ROCK)
    return float(np.clip(model.parameters.get("v_s30", of_soil), *_V_S30))
