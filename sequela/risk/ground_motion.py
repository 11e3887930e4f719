"""Ground-motion models: Sabetta and Pugliese's, and those of pygmm."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, suggest, warn
from ..model import checks, measures
from ..model.checks import Floats
from ..model.units import G
from . import sabetta_pugliese

SABETTA_PUGLIESE = "SabettaPugliese1996"
_PGA, _PGV, _FIRST_PERIOD = 0, 1, 2  # columns of a prediction
_DEVIATIONS_IN_LOG10 = ("AtkinsonBoore2006", "PezeshkZandiehTavakoli2011")
# A point source is a vertical strike-slip fault unless the user says otherwise.
_FAULT = {"dip": 90.0, "mechanism": "SS"}


class GroundMotionModel:
    """A model by name, with what it needs to know of the site.

    ``"SabettaPugliese1996"`` takes ``soil``: ``"rock"``, ``"shallow-alluvium"`` or
    ``"deep-alluvium"``. A class of pygmm takes that library's parameters, such as ``v_s30``.
    """

    def __init__(self, name: str, **parameters: Any) -> None:
        self.name, self.parameters = name, parameters
        self._predictions: dict[bytes, tuple[Floats, Floats]] = {}
        if name == SABETTA_PUGLIESE:
            self._periods = sabetta_pugliese.PERIODS
            if set(parameters) != {"soil"} or parameters["soil"] not in sabetta_pugliese.SOILS:
                raise InputError(
                    f"{name} takes soil alone. Give one of: {', '.join(sabetta_pugliese.SOILS)}."
                )
            return
        import pygmm

        classes: dict[str, Any] = {
            key: value
            for key, value in vars(pygmm).items()
            if isinstance(value, type) and issubclass(value, pygmm.model.GroundMotionModel)
        }
        if name not in classes:
            raise InputError(
                f"there is no model '{name}'. {suggest(str(name), [SABETTA_PUGLIESE, *classes])}"
            )
        self._class = classes[name]
        self._periods = np.asarray(self._class.PERIODS, float)[self._class.INDICES_PSA]
        known = {
            each.name: each for each in self._class.PARAMS if each.name not in _geometry(0, 0, 0)
        }
        for key, value in parameters.items():
            if key not in known:
                raise InputError(f"{name} has no parameter '{key}'. {suggest(key, known)}")
            options = getattr(known[key], "options", None)
            if options is None:
                checks.number(key, value)
            elif value not in options:
                raise InputError(f"{key} is {value!r}. Use one of: {', '.join(map(str, options))}.")
        for key, each in known.items():
            if each.required and key not in parameters | _FAULT:
                raise InputError(f"{name} needs the parameter {key}. Add it.")

    def predict(
        self, measure: str, magnitude: ArrayLike, distance_km: ArrayLike, depth_km: float = 10.0
    ) -> tuple[Floats, Floats]:
        """The mean and the deviation of ln(measure), for events at epicentral distances."""
        name = measures.standard(measure)
        size, distance = np.broadcast_arrays(
            checks.vector("magnitude", magnitude), checks.vector("distance_km", distance_km)
        )
        mean, sigma = self._all_measures(size, distance, depth_km)
        if name in ("PGA", "PGV"):
            column = _PGA if name == "PGA" else _PGV
            if np.isnan(mean[:, column]).any():
                raise InputError(f"{self.name} does not predict {name}. Use another model.")
            return mean[:, column], sigma[:, column]
        single, centre = measures.period_of(name), measures.period_of(name, "AvgSA")
        if not (single or centre):
            raise InputError(
                f"hazard cannot be computed for {name}. Use PGA, PGV, SA or AvgSA, or give a file."
            )
        periods = measures.averaged_periods(centre) if centre else np.array([single])
        if periods[0] < self._periods.min() * (1 - 1e-9) or periods[-1] > self._periods.max() * (
            1 + 1e-9
        ):
            raise InputError(
                f"{name} needs periods outside {self._periods.min():g} to {self._periods.max():g} "
                f"s, the range of {self.name}. Use another model."
            )
        order = np.argsort(self._periods)
        weights = np.array(
            [
                np.interp(np.log(periods), np.log(self._periods[order]), row[order])
                for row in np.eye(order.size)
            ]
        )
        mean, sigma = mean[:, _FIRST_PERIOD:] @ weights, sigma[:, _FIRST_PERIOD:] @ weights
        variance = np.einsum("ei,ij,ej->e", sigma, _correlation(periods), sigma) / periods.size**2
        return mean.mean(axis=1), np.sqrt(variance)

    def _all_measures(
        self, magnitude: Floats, distance: Floats, depth: float
    ) -> tuple[Floats, Floats]:
        if self.name == SABETTA_PUGLIESE:
            return sabetta_pugliese.predict(magnitude, distance, self.parameters["soil"])
        key = np.r_[magnitude, distance, depth].tobytes()  # pygmm takes one event at a time.
        if key not in self._predictions:
            self._predictions[key] = self._from_pygmm(magnitude, distance, depth)
        return self._predictions[key]

    def _from_pygmm(
        self, magnitude: Floats, distance: Floats, depth: float
    ) -> tuple[Floats, Floats]:
        import pygmm

        rows, absent = [], (np.nan, np.nan)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            for size, reach in zip(magnitude.tolist(), distance.tolist(), strict=True):
                model = self._class(
                    pygmm.Scenario(**(_FAULT | _geometry(size, reach, depth) | self.parameters))
                )
                pga = absent if model.INDEX_PGA is None else (model.pga, model.ln_std_pga)
                pgv = absent if model.INDEX_PGV is None else (model.pgv / 100, model.ln_std_pgv)
                rows.append(
                    (np.r_[pga[0], pgv[0], model.spec_accels], np.r_[pga[1], pgv[1], model.ln_stds])
                )
        outside = sorted(
            {str(each.message).split()[0] for each in caught if "recommended" in str(each.message)}
        )
        if outside:
            warn(f"{self.name} is used outside its recommended range of {', '.join(outside)}.")
        medians, sigma = np.moveaxis(np.array(rows, float), 1, 0)
        if not (medians[:, _FIRST_PERIOD:] > 0).all():
            raise InputError(f"{self.name} gives no motion for these events. Check its parameters.")
        # pygmm 0.8 gives these models' deviations in log10, and one's PGV over g in cm/s². The
        # sizes tell whether a later release still does.
        if self.name in _DEVIATIONS_IN_LOG10 and np.nanmax(sigma) < 0.45:
            sigma = sigma * np.log(10)
        if np.nanmax(np.r_[0, medians[:, _PGV] / medians[:, _FIRST_PERIOD:].max(axis=1)]) < 0.005:
            medians[:, _PGV] *= 100 * G
        return np.log(medians), sigma


def _geometry(magnitude: float, distance: float, depth: float) -> dict[str, float]:
    """pygmm's parameters of a point source."""
    slant = float(np.hypot(distance, depth))
    horizontal = {"dist_jb": distance, "dist_epi": distance, "dist_x": 0.0}
    return {
        "mag": magnitude,
        "dist_rup": slant,
        "dist_hyp": slant,
        "depth_hyp": depth,
        **horizontal,
    }


def _correlation(periods: Floats) -> Floats:
    """Of ln Sa between periods (Baker and Jayaram, 2008)."""
    if periods.size == 1:
        return np.ones((1, 1))
    from pygmm.baker_jayaram_2008 import calc_correls

    return np.array([calc_correls(periods, period) for period in periods])
