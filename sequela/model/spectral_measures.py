"""The periods behind the measures that a response spectrum gives: PGA, SA and AvgSA."""

import math
import re

import numpy as np

from ..errors import InputError
from . import measures
from .checks import Floats

_AVERAGED = 10  # periods, at equal steps


def periods_of(measure: str) -> Floats | None:
    """The measure is the geometric mean of Sa at these periods, where zero stands for PGA."""
    if measures.has_own_period(measure):
        return None
    if ends := measures.averaged_range(measure):
        return np.linspace(*ends, _AVERAGED)
    if centre := measures.period_of(measure, "AvgSA"):
        return measures.averaged_periods(centre)
    single = measures.period_of(measure)
    return None if single is None else np.array([single])


def required_periods(measure: str) -> Floats:
    periods = periods_of(measures.standard(str(measure)))
    if periods is None:
        raise InputError(
            f"a spectrum cannot be conditioned on {measure}. Use PGA, or SA or AvgSA with its "
            "period in s, as in SA(0.8)."
        )
    return periods


def central_period(measure: str) -> float | None:
    """The period that the measure names, or the geometric mean of the ends of its range."""
    periods = periods_of(measure)
    if periods is None or periods[0] == 0:
        return None
    named = measures.period_of(measure, measures.kind_of(measure))
    return named or math.sqrt(periods[0] * periods[-1])


def interpolation_weights(known: Floats, wanted: Floats) -> Floats:
    """Of shape (known, wanted), for values that are linear in ln(period). ``known`` rises."""
    position = np.interp(np.log(wanted), np.log(known), np.arange(known.size))
    return np.maximum(1 - np.abs(position - np.arange(known.size)[:, None]), 0)


def short_name(measure: str) -> str:
    """With its periods to four digits, for readers."""
    return re.sub(r"\d+\.\d{4,}", lambda period: f"{float(period[0]):.4g}", measure)
