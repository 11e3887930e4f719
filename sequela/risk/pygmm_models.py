"""Runs pygmm's ground-motion models for point sources, and corrects the faults of its release 0.8.

Each class here mends the one of pygmm that has its name. docs/ground-motion.md lists the faults.
"""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pygmm

from ..model.checks import Floats
from ..model.units import G


class AbrahamsonSilvaKamai2014(pygmm.AbrahamsonSilvaKamai2014):
    def _calc_ln_std(self, psa_ref: Floats) -> tuple[Floats, Floats, Floats]:
        """pygmm never lets φ fall below the 0.4 of soil amplification, but the model does."""
        _, tau, phi = super()._calc_ln_std(psa_ref)
        site = self.scenario
        if site.vs_source == "measured" and site.region != "japan":
            share = np.clip((site.mag - 4) / 2, 0, 1)
            linear = self.COEFF.s1m + share * (self.COEFF.s2m - self.COEFF.s1m)
            phi = np.where(linear < 0.4, linear, phi)
        return np.hypot(tau, phi), tau, phi


class AtkinsonBoore2006(pygmm.AtkinsonBoore2006):
    PGV_SCALE = 100 * G  # pygmm divides PGV by g in cm/s², as it does the accelerations.

    def __init__(self, scenario: Any) -> None:
        # The paper has equations of their own for hard rock, which pygmm uses for a v_s30 of 0.
        v_s30 = 0 if scenario.v_s30 >= 2000 else scenario.v_s30
        super().__init__(scenario.copy_with(v_s30=v_s30, dist_rup=max(scenario.dist_rup, 1.0)))

    def _calc_stress_factor(self) -> float:
        """The equations hold for the paper's stress parameter of 140 bar."""
        return 0.0

    def _calc_log10_site(self, pga_bc: float) -> Floats:
        """From 180 to 300 m/s the nonlinear slope runs from b1 to b2. pygmm leaves b2 out."""
        pga = _smoothed_pga(pga_bc / (100 * G))
        term = super()._calc_log10_site(1000 * pga)  # pygmm's reference of 100 stands for 0.1 g.
        if 180 < self.scenario.v_s30 <= 300:
            b2 = np.interp(self.PERIODS, self.COEFF_SITE.period, self.COEFF_SITE.b_2)
            term = term + b2 * np.log10(pga / 0.1)
        return term

    def _calc_ln_std(self) -> Floats:
        return super()._calc_ln_std() * np.log(10)  # pygmm's is that of log10.


class BooreStewartSeyhanAtkinson2014(pygmm.BooreStewartSeyhanAtkinson2014):
    def calc_site_term(self, pga_ref: float, v_s30: float, depth_1_0: float, _: Any) -> Floats:
        """pygmm does not pass the region on, and so gives Japan the basins of California."""
        return super().calc_site_term(pga_ref, v_s30, depth_1_0, self.scenario.region)


class CampbellBozorgnia2014(pygmm.CampbellBozorgnia2014):
    def __init__(self, scenario: Any) -> None:
        super().__init__(scenario)
        _raise_to_pga(self, self.periods < 0.25)

    def _calc_ln_resp(self, pga_ref: float, v_s30: float) -> Floats:
        response = super()._calc_ln_resp(pga_ref, v_s30)
        c = self.COEFF
        if self.scenario.region == "china":  # pygmm never reaches its branch for China.
            response += (c.dc_20ch - c.dc_20ca) * max(self.scenario.dist_rup - 80, 0)
        if self.scenario.region == "japan" and v_s30 <= 200:  # This term holds for every soil.
            response += (c.c_13 + c.k_2 * self.COEFF_N) * np.log(v_s30 / c.k_1)
        return response


class ChiouYoungs2014(pygmm.ChiouYoungs2014):
    def __init__(self, scenario: Any) -> None:
        super().__init__(scenario)
        _raise_to_pga(self, self.periods <= 0.3)


class DerrasBardCotton2014(pygmm.DerrasBardCotton2014):
    def __init__(self, scenario: Any) -> None:
        # The model takes the logarithm of the distance.
        super().__init__(scenario.copy_with(dist_jb=max(scenario.dist_jb, 0.1)))


class Idriss2014(pygmm.Idriss2014):
    # OpenQuake has no row for 0.04 s to check pygmm's against, so that period is interpolated.
    INDICES_PSA = np.flatnonzero(pygmm.Idriss2014.PERIODS != 0.04)

    def __init__(self, scenario: Any) -> None:
        # The model treats any stiffer site as one of 1200 m/s.
        super().__init__(scenario.copy_with(v_s30=min(scenario.v_s30, 1200)))


class PezeshkZandiehTavakoli2011(pygmm.PezeshkZandiehTavakoli2011):
    def _calc_ln_std(self) -> Floats:
        return super()._calc_ln_std() * np.log(10)  # pygmm's is that of log10.


class TavakoliPezeshk05(pygmm.TavakoliPezeshk05):
    COEFF = pygmm.TavakoliPezeshk05.COEFF.copy()
    COEFF.c_15[COEFF.period == 0.5] = -0.1073  # pygmm has −0.173.


def _smoothed_pga(pga: float) -> float:
    """At least 0.06 g, with the cubic from 0.03 to 0.09 g of Boore and Atkinson (2008)."""
    if pga >= 0.09:
        return pga
    run = np.log(0.09 / 0.03)
    rise = np.log(0.09 / 0.06)
    share = np.log(max(pga, 0.03) / 0.03) / run
    return 0.06 * np.exp((3 * rise - run) * share**2 + (run - 2 * rise) * share**3)


def _raise_to_pga(model: Any, short: np.ndarray) -> None:
    """Two models state that Sa at short periods is never below PGA. pygmm omits the rule."""
    rows = model.INDICES_PSA[short]
    model._ln_resp[rows] = np.maximum(model._ln_resp[rows], model._ln_resp[model.INDEX_PGA])


MODELS: dict[str, Any] = {
    model.__name__: model
    for model in (
        pygmm.AbrahamsonGregorAddo2016,
        AbrahamsonSilvaKamai2014,
        pygmm.AkkarSandikkayaBommer2014,
        AtkinsonBoore2006,
        BooreStewartSeyhanAtkinson2014,
        pygmm.Campbell2003,
        CampbellBozorgnia2014,
        ChiouYoungs2014,
        pygmm.CoppersmithBommer2014,
        DerrasBardCotton2014,
        Idriss2014,
        PezeshkZandiehTavakoli2011,
        TavakoliPezeshk05,
    )
}
# A point source is a vertical strike-slip fault unless the user says otherwise.
FAULT = {"dip": 90.0, "mechanism": "SS"}


def site_parameters(name: str) -> dict[str, Any]:
    """pygmm's descriptions of the parameters that the source does not decide, by key."""
    of_source = _geometry(0, 0, 0)
    return {each.name: each for each in MODELS[name].PARAMS if each.name not in of_source}


def periods(name: str) -> Floats:
    model = MODELS[name]
    return np.asarray(model.PERIODS, float)[model.INDICES_PSA]


def predict(
    name: str, parameters: Mapping[str, Any], magnitude: Floats, distance_km: Floats, depth: float
) -> tuple[Floats, Floats]:
    """Mean and deviation of the natural logarithms of PGA, PGV and each period's Sa, in g and m/s.

    Both have the shape (event, measure). A measure that the model lacks is NaN.
    """
    rows = []
    absent = (np.nan, np.nan)
    with _without_log(), np.errstate(all="ignore"):
        # These stay NumPy's numbers: Python's turn complex in Tavakoli and Pezeshk above M 8.5.
        for size, reach in zip(magnitude, distance_km, strict=True):
            scenario = pygmm.Scenario(**(FAULT | _geometry(size, reach, depth) | dict(parameters)))
            model = _without_limits(name)(scenario)
            pga = absent if model.INDEX_PGA is None else (model.pga, model.ln_std_pga)
            pgv = absent if model.INDEX_PGV is None else (model.pgv / 100, model.ln_std_pgv)
            medians = np.r_[pga[0], pgv[0], model.spec_accels]
            rows.append((np.log(medians), np.r_[pga[1], pgv[1], model.ln_stds]))
    mean, sigma = np.moveaxis(np.array(rows, float), 1, 0)
    return mean, sigma


def _geometry(magnitude: float, distance: float, depth: float) -> dict[str, float]:
    """pygmm's parameters of a point source."""
    slant = float(np.hypot(distance, depth))
    return {
        "mag": magnitude,
        "dist_rup": slant,
        "dist_hyp": slant,
        "depth_hyp": depth,
        "dist_jb": distance,
        "dist_epi": distance,
        "dist_x": 0.0,
    }


@cache
def _without_limits(name: str) -> Any:
    """The model without pygmm's warning for each event out of range. Sequela gives its own."""
    parameters = [
        pygmm.model.Parameter(each.name, each.required, each.default)
        for each in MODELS[name].PARAMS
    ]
    return type(name, (MODELS[name],), {"PARAMS": parameters})


@contextmanager
def _without_log() -> Iterator[None]:
    """pygmm writes to the root logger, which sets up logging for good if it has no handler."""
    folder = Path(pygmm.__file__).parent

    def is_from_elsewhere(record: logging.LogRecord) -> bool:
        return Path(record.pathname).parent != folder

    root = logging.getLogger()
    handler = logging.NullHandler()
    root.addHandler(handler)
    root.addFilter(is_from_elsewhere)
    try:
        yield
    finally:
        root.removeFilter(is_from_elsewhere)
        root.removeHandler(handler)
