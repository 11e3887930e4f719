"""The hazard curve of each oscillator of a study, in the measure of its fragilities."""

from pathlib import Path

from ..errors import InputError, located
from ..io.hazard import read_hazard_curve
from ..model import measures
from ..risk import HazardCurve
from .schema import StudyFile
from .variants import Variant

# A curve serves a period this close to its own: the rounding of a period quoted to two decimals.
PERIOD_TOLERANCE = 0.01


def load_hazards(
    study: StudyFile, variants: list[Variant], folder: Path
) -> list[HazardCurve] | None:
    settings, measure = study.hazard, study.intensity_measure
    if settings is None:
        return None
    path = folder / settings.file
    with located("hazard"):
        curve = read_hazard_curve(
            path, settings.imt, settings.site, settings.years, values=settings.values
        )
        with located(path):
            if curve.imt is None:
                raise InputError(
                    "the file does not state its intensity measure. "
                    'Name it in [hazard], such as imt = "SA(0.8)".'
                )
            for variant in variants:
                _require_same_measure(curve.imt, measure, variant)
            curve = HazardCurve(curve.levels, curve.rates, curve.imt, settings.event_rate)
    return [curve] * len(variants)


def _require_same_measure(imt: str, measure: str, variant: Variant) -> None:
    period = measures.period_of(imt)
    if measure == measures.OWN_PERIOD:
        own = variant.oscillator.period
        if period is not None and abs(period - own) <= PERIOD_TOLERANCE * own:
            return
        wanted = f"SA({own:.3g}), at the period of '{variant.name}'"
    elif imt == measure:
        return
    else:
        wanted = measure
    mend = (
        f', or set intensity_measure = "{imt}" at the top of the study'
        if period is not None
        else ""
    )
    raise InputError(
        f"the hazard is for {imt}, but the intensity measure is {wanted}. "
        f"Give a curve for that measure{mend}."
    )
