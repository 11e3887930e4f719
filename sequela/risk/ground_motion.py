"""Ground-motion models: Sabetta and Pugliese's, and those of pygmm."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, suggest, warn
from ..model import checks, measures
from ..model.checks import Floats
from ..model.spectral_measures import periods_of
from . import sabetta_pugliese
from .motion_ranges import RANGES

SABETTA_PUGLIESE = "SabettaPugliese1996"
_PEAKS = ("PGA", "PGV")  # the first columns of a prediction, which the periods follow


class GroundMotionModel:
    """A model of the shaking that an earthquake of a magnitude and a distance brings to a site.

    Args:
        name: ``"SabettaPugliese1996"``, or the name of one of the classes of pygmm that Sequela
            supports, such as ``"BooreStewartSeyhanAtkinson2014"``.
        **parameters: What the model needs to know of the site. Sabetta and Pugliese's takes
            ``soil``, which is ``"rock"``, ``"shallow-alluvium"`` or ``"deep-alluvium"``. A class of
            pygmm takes that library's parameters, such as ``v_s30`` in m/s.
    """

    _largest_magnitude = np.inf  # that it can be asked about

    def __init__(self, name: str, **parameters: Any) -> None:
        if not isinstance(name, str) or name not in RANGES:
            raise InputError(f"there is no model '{name}'. {suggest(str(name), RANGES)}")
        self.name = name
        self.parameters = parameters
        self._predictions: dict[bytes, tuple[Floats, Floats]] = {}
        if name == SABETTA_PUGLIESE:
            self._periods = sabetta_pugliese.PERIODS
            if set(parameters) != {"soil"} or parameters["soil"] not in sabetta_pugliese.SOILS:
                raise InputError(
                    f"{name} takes soil alone. Give one of: {', '.join(sabetta_pugliese.SOILS)}."
                )
        else:
            from . import pygmm_models

            self._periods = pygmm_models.periods(name)
            if name == "AtkinsonBoore2006" and parameters.get("v_s30") == 0:
                parameters["v_s30"] = 2000.0  # pygmm's way to ask for hard rock
            _check_parameters(name, parameters)

    def predict(
        self, measure: str, magnitude: ArrayLike, distance_km: ArrayLike, depth_km: float = 10.0
    ) -> tuple[Floats, Floats]:
        """Predict the shaking of some events.

        It warns once of each range of the model that the events or the site leave.

        Args:
            measure: ``"PGA"``, ``"PGV"``, or SA or AvgSA with a period in s, as in ``"SA(0.8)"``.
            magnitude: The magnitude of each event, on the model's own scale.
            distance_km: The epicentral distance of each event, in km.
            depth_km: The depth of the events, in km.

        Returns:
            The mean and the standard deviation of ln(measure) for each event. The measure is in g,
            or in m/s for PGV.
        """
        size = checks.vector("magnitude", magnitude)
        distance = checks.vector("distance_km", distance_km)
        checks.require("magnitude", size, (size >= 0) & (size <= 10.5), "Give 0 to 10.")
        checks.require("distance_km", distance, distance >= 0, "Give distances of zero or more.")
        checks.not_negative("depth_km", depth_km)
        if size.size != distance.size and 1 not in (size.size, distance.size):
            raise InputError(
                f"there are {size.size} magnitudes and {distance.size} distances. "
                "Give one of each for every event."
            )
        size, distance = np.broadcast_arrays(size, distance)
        prediction = self._predict(measure, size, distance, depth_km)
        for caution in self._cautions(size, distance, depth_km):
            warn(caution)
        return prediction

    def _cautions(self, magnitude: Floats, distance: Floats, depth: float) -> Iterator[str]:
        """Each has fixed words, so that a caller can give it once for many predictions."""
        for limit in RANGES[self.name].exceeded(self.parameters, magnitude, distance, depth):
            yield f"{self.name} is used outside its recommended range of {limit}."
        if self.name == "CoppersmithBommer2014":
            yield f"{self.name} has not been checked against another program. Check its values."
        if self.name == "CampbellBozorgnia2014" and "depth_1_0" in self.parameters:
            yield f"{self.name} ignores depth_1_0. Give the basin's depth as depth_2_5."

    def _predict(
        self, measure: str, magnitude: Floats, distance: Floats, depth: float
    ) -> tuple[Floats, Floats]:
        """As ``predict``, for arrays of one length, and without its checks and warnings."""
        name = measures.standard(measure)
        mean, sigma = self._all_measures(magnitude, distance, depth)
        if name in _PEAKS:
            column = _PEAKS.index(name)
            if np.isnan(mean[:, column]).any():
                raise InputError(f"{self.name} does not predict {name}. Use another model.")
            return mean[:, column].copy(), sigma[:, column].copy()
        periods = self._periods_of(name)
        order = np.argsort(self._periods)
        weights = np.array(
            [
                np.interp(np.log(periods), np.log(self._periods[order]), row[order])
                for row in np.eye(order.size)
            ]
        )
        mean = mean[:, len(_PEAKS) :] @ weights
        sigma = sigma[:, len(_PEAKS) :] @ weights
        variance = np.einsum("ei,ij,ej->e", sigma, _correlation(periods), sigma) / periods.size**2
        return mean.mean(axis=1), np.sqrt(variance)

    def _periods_of(self, measure: str) -> Floats:
        periods = periods_of(measure)
        if periods is None:
            raise InputError(
                f"hazard cannot be computed for {measure}. "
                "Use PGA, PGV, SA or AvgSA, or give a file."
            )
        shortest = self._periods.min()
        longest = self._periods.max()
        if periods[0] < shortest * (1 - 1e-9) or periods[-1] > longest * (1 + 1e-9):
            raise InputError(
                f"{measure} needs periods outside {shortest:g} to {longest:g} s, the range of "
                f"{self.name}. Use another model."
            )
        return periods

    def _all_measures(
        self, magnitude: Floats, distance: Floats, depth: float
    ) -> tuple[Floats, Floats]:
        key = np.r_[magnitude, distance, depth].tobytes()  # The curves at all periods share them.
        if key not in self._predictions and self.name == SABETTA_PUGLIESE:
            soil = self.parameters["soil"]
            self._predictions[key] = sabetta_pugliese.predict(magnitude, distance, soil)
        if key not in self._predictions:
            from . import pygmm_models

            refusal = (
                f"{self.name} gives no motion for these events. "
                "Check their magnitudes and distances, and the model's parameters."
            )
            try:
                mean, sigma = pygmm_models.predict(
                    self.name, self.parameters, magnitude, distance, depth
                )
            except ArithmeticError:
                raise InputError(refusal) from None
            if not np.isfinite((mean + sigma)[:, len(_PEAKS) :]).all():
                raise InputError(refusal)
            self._predictions[key] = mean, sigma
        return self._predictions[key]


def _check_parameters(name: str, parameters: dict[str, Any]) -> None:
    from . import pygmm_models

    known = pygmm_models.site_parameters(name)
    for key, value in parameters.items():
        if key not in known:
            advice = suggest(key, known) if known else "It is for hard rock, and takes none."
            raise InputError(f"{name} has no parameter '{key}'. {advice}")
        if options := getattr(known[key], "options", None):
            if value not in options:
                raise InputError(f"{key} is {value!r}. Use one of: {', '.join(map(str, options))}.")
        elif key in ("v_s30", "dip", "width", "depth_bot"):
            checks.positive(key, value)
        elif key == "dpp_centered":
            checks.number(key, value)
        else:
            checks.not_negative(key, value)
    for key, each in known.items():
        if each.required and key not in parameters | pygmm_models.FAULT:
            raise InputError(f"{name} needs the parameter {key}. Add it.")
    if parameters.get("dip", 90) > 90:
        raise InputError(f"dip is {parameters['dip']:g}. Give at most 90 degrees.")
    if not 10 <= parameters.get("v_s30", 760) <= 10_000:
        raise InputError(f"v_s30 is {parameters['v_s30']:g}, which no ground has. Give it in m/s.")
    if name == "CoppersmithBommer2014" and parameters["event_type"] == "intraslab":
        raise InputError(
            f"pygmm's {name} has no terms for intraslab events. Use AbrahamsonGregorAddo2016."
        )


def _correlation(periods: Floats) -> Floats:
    """Of ln Sa between periods (Baker and Jayaram, 2008)."""
    if periods.size == 1:
        return np.ones((1, 1))
    from pygmm.baker_jayaram_2008 import calc_correls

    return np.array([calc_correls(periods, period) for period in periods])
