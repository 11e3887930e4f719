"""The hazard curve of each oscillator of a study, in each intensity measure that it uses."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from ...errors import InputError, located, warn
from ...io.ground_motion_table import read_ground_motion_table
from ...io.hazard import HazardFiles
from ...io.paths import expand_paths
from ...model import measures
from ...risk import GroundMotionModel, HazardCurve, Source, compute_hazard
from ..settings.study_file import Hazard, StudyFile
from .variants import Variant, Variants

# A curve serves a period this close to its own: the rounding of a period quoted to two decimals.
PERIOD_TOLERANCE = 0.01

CurveFinder = Callable[[str, Variant], HazardCurve]


def load_hazards(
    study: StudyFile, variants: Variants, folder: Path
) -> dict[str, list[HazardCurve]]:
    """By measure. One that is only compared may have no hazard; the study's own must."""
    if study.hazard is None:
        return {}
    hazards = {}
    with located("hazard"):
        find = (
            _computed(study.hazard, folder)
            if study.hazard.sources
            else _from_files(study.hazard, folder)
        )
        for measure in study.measures:
            try:
                hazards[measure] = [find(_of_hazard(measure, each), each) for each in variants]
            except InputError as error:
                if measure == study.intensity_measure:
                    raise
                warn(f"{measure} is compared without its risk: {error}")
    return hazards


def _of_hazard(measure: str, variant: Variant) -> str:
    """The SA of hazard curves is that of ground-motion models, most often RotD50."""
    if measure == measures.EACH_OWN:
        measure = variant.family.measure
    return measure.replace("RotD50", "SA")


def model_of(settings: Hazard, folder: Path) -> GroundMotionModel:
    if settings.ground_motion_table is None:
        return GroundMotionModel(settings.ground_motion_model or "", **settings.site_conditions)
    conditions: dict[str, Any] = settings.site_conditions
    if others := sorted(set(conditions) - {"v_s30"}):
        raise InputError(f"site_conditions: a table takes v_s30 alone. Remove {others[0]}.")
    return read_ground_motion_table(folder / settings.ground_motion_table, **conditions)


def sources_of(settings: Hazard, folder: Path) -> tuple[list[Source], GroundMotionModel]:
    model = model_of(settings, folder)
    sources = []
    for index, source in enumerate(settings.sources or []):
        with located(f"sources[{index}]"):
            sources.append(Source(**source.model_dump()))
    return sources, model


def _computed(settings: Hazard, folder: Path) -> CurveFinder:
    sources, model = sources_of(settings, folder)
    curve_for = cache(
        lambda measure: compute_hazard(sources, model, measure, None, settings.truncation)
    )
    return lambda measure, variant: curve_for(measures.at_period(measure, variant.period))


def _from_files(settings: Hazard, folder: Path) -> CurveFinder:
    files = HazardFiles(
        expand_paths(settings.file or [], folder), settings.site, settings.years, settings.values
    )
    if settings.imt is not None:
        files.keep_only(settings.imt)
    if None in files.measures:
        raise InputError(
            f"{files.place}: the file does not state its intensity measure. "
            'Name it in [hazard], such as imt = "SA(0.8)".'
        )

    @cache
    def curve_for(measure: str) -> HazardCurve:
        curve = files.curve(measure)
        with located(files.place):
            return HazardCurve(curve.levels, curve.rates, curve.imt, settings.event_rate)

    return lambda measure, variant: curve_for(
        _own_measure(measure, variant, files) if measures.has_own_period(measure) else measure
    )


def served_measure(measure: str, files: HazardFiles) -> str | None:
    """The measure to ask the files for, or None if they have no curve at or about its period."""
    kind = measures.kind_of(measure)
    own = measures.period_of(measure, kind)
    periods = _periods(files, kind)
    if not (own and periods):
        return None
    if periods[0] <= own <= periods[-1]:
        return measure
    nearest = min(periods, key=lambda period: abs(period - own))
    close = abs(nearest - own) <= PERIOD_TOLERANCE * own
    return measures.spectral(nearest, kind) if close else None


def _periods(files: HazardFiles, kind: str) -> list[float]:
    return sorted(filter(None, (measures.period_of(imt or "", kind) for imt in files.measures)))


def _own_measure(measure: str, variant: Variant, files: HazardFiles) -> str:
    own = variant.period
    kind = measures.kind_of(measure)
    if served := served_measure(measures.at_period(measure, own), files):
        return served
    nearest = min(_periods(files, kind), key=lambda period: abs(period - own), default=0.0)
    held = measures.spectral(nearest, kind) if nearest else files.measures[0]
    wanted = f"{kind}({own:.3g})" if measure.endswith("(T)") else measure
    raise InputError(
        f"{files.place}: the nearest hazard is for {held}, but the intensity measure is "
        f"{wanted}, at the period of '{variant.name}'. Give curves on both sides of that "
        f'period, or set intensity_measure = "{held}" at the top of the study.'
    )
