"""Weights that give a suite of records the site's spectra and durations at each intensity."""

from __future__ import annotations

import numpy as np
from scipy.special import logsumexp, softmax

from ..errors import InputError, warn
from ..model import measures
from ..model.checks import Floats
from ..model.library import Library, RecordWeights
from ..model.spectral_measures import central_period
from .regression import maximise_one
from .site import LOG_LEVELS, Site

# The spectrum is matched at these multiples of the measure's period.
MATCHED_RATIOS = np.array([0.34, 0.63, 1.5, 2.0, 3.0])
# Keeps the weights finite where the records cannot match the site.
PENALTY = 0.01
FEW_EFFECTIVE = 10
# The effective number of records is judged at the levels of these return periods, in years.
JUDGED_AT = (475.0, 2475.0)


def record_weights(library: Library, site: Site, measure: str) -> RecordWeights:
    """Weight records so that they resemble a site's own motions at each level of shaking.

    The weights are the most even that give the scaled records the mean and the variance of the
    site's conditional spectrum, and of its duration. It warns if they leave fewer than ten
    effective records.

    Args:
        library: The records' spectra, from ``sequela.record_library``. They must reach from 0.34 to
            3 times the measure's period.
        site: The site to match.
        measure: SA or AvgSA with its period in s, as in ``"SA(0.8)"``.

    Returns:
        The weights for ``sequela.run_lives``. They have ``levels`` in g, ``weights`` of shape
        (level, record), and the number of ``effective_records`` at each level.
    """
    if not isinstance(library, Library) or not isinstance(site, Site):
        raise InputError("give what record_library gives, and then a risk.Site.")
    found = matching_weights(library, site, measures.standard(str(measure)))
    if site.duration_note:
        warn(site.duration_note)
    if (fewest := effective_records(found, site).min()) < FEW_EFFECTIVE:
        warn(
            f"The weights leave {fewest:.1f} effective records of {len(library)}, so a few records "
            "decide the result. Add records that are more like the site's."
        )
    return found


def effective_records(weights: RecordWeights, site: Site) -> Floats:
    """At each of ``JUDGED_AT``."""
    hazard = site.hazard(weights.measure)
    rare_enough = np.maximum(JUDGED_AT, 2 / hazard.rates[0])
    levels = np.array([site.level(weights.measure, years) for years in rare_enough])
    return weights.effective_records[weights.nearest(levels)]


def matching_weights(library: Library, site: Site, measure: str) -> RecordWeights:
    """As ``record_weights``, without its warnings."""
    period = central_period(measure)
    if period is None:
        raise InputError(
            f"records cannot be weighted for {measure}. Use SA or AvgSA with its period in s."
        )
    periods = MATCHED_RATIOS * period
    relative = library.log_spectra(periods) - library.log_intensity(measure)[:, None]
    logs = np.column_stack([relative, np.log(library.duration)])
    if np.isnan(logs).any():
        name = library.names[int(np.isnan(logs).any(axis=1).argmax())]
        raise InputError(f"the spectrum or the duration of {name} has gaps. Leave that record out.")

    mean, covariance = site._moments(measure, LOG_LEVELS, periods, np.eye(periods.size + 1))
    mean[:, :-1] -= LOG_LEVELS[:, None]
    deviation = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
    by_level = (logs - mean[:, None]) / deviation[:, None]
    return RecordWeights(measure, np.exp(LOG_LEVELS), np.array([*map(tilted, by_level)]))


def tilted(standardised: Floats) -> Floats:
    """The weights nearest to equal that give each column a mean of 0 and a variance of 1."""
    moments = np.hstack([standardised, (standardised**2 - 1) / 2])
    ridge = 2 * PENALTY * np.eye(moments.shape[1])

    def gain(tilt: Floats) -> tuple[float, Floats, Floats]:
        exponents = moments @ tilt
        total = logsumexp(exponents)
        weights = np.exp(exponents - total)
        mean = weights @ moments
        centred = moments - mean
        curvature = (centred.T * weights) @ centred + ridge
        return -total - PENALTY * tilt @ tilt, -mean - ridge @ tilt, curvature

    return softmax(moments @ maximise_one(gain, np.zeros(moments.shape[1])))
