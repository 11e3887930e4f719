"""The hazard curve of each oscillator of a study, in the measure of its fragilities."""

from functools import cache
from pathlib import Path

from ..errors import InputError, located
from ..io.hazard import HazardFiles
from ..io.paths import expand_paths
from ..model import measures
from ..risk import HazardCurve
from .schema import StudyFile
from .variants import Variant

# A curve serves a period this close to its own: the rounding of a period quoted to two decimals.
PERIOD_TOLERANCE = 0.01


def load_hazards(
    study: StudyFile, variants: list[Variant], folder: Path
) -> list[HazardCurve] | None:
    settings = study.hazard
    if settings is None:
        return None
    with located("hazard"):
        files = HazardFiles(
            expand_paths(settings.file, folder), settings.site, settings.years, settings.values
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

        if study.intensity_measure != measures.OWN_PERIOD:
            return [curve_for(study.intensity_measure)] * len(variants)
        return [curve_for(_own_measure(variant, files)) for variant in variants]


def _own_measure(variant: Variant, files: HazardFiles) -> str:
    assert variant.oscillator is not None
    own = variant.oscillator.period
    periods = sorted(filter(None, (measures.period_of(imt or "") for imt in files.measures)))
    nearest = min(periods, key=lambda period: abs(period - own), default=0.0)
    if periods and periods[0] <= own <= periods[-1]:
        return measures.spectral(float(f"{own:.9g}"))
    if abs(nearest - own) <= PERIOD_TOLERANCE * own:
        return measures.spectral(nearest)
    held = measures.spectral(nearest) if nearest else files.measures[0]
    raise InputError(
        f"{files.place}: the nearest hazard is for {held}, but the intensity measure is "
        f"SA({own:.3g}), at the period of '{variant.name}'. Give curves on both sides of that "
        f'period, or set intensity_measure = "{held}" at the top of the study.'
    )
