"""The spectra and the shapes of records, for matching them to a site."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import checks
from ..model.library import Library
from ..model.record import Record
from ..model.shape import RATIOS, SpectralShape
from .intensity import intensity
from .runs import listed
from .spectra import checked_periods, spectra


def record_library(
    records: Iterable[Record] | Record, periods: ArrayLike, threads: int | None = None
) -> Library:
    """Compute the spectra and the durations by which records are selected, weighted or scaled.

    Args:
        records: One record or several.
        periods: The periods of the spectra, in s.
        threads: The number of threads, which never changes a result. None uses all cores.

    Returns:
        A library for ``risk.select_records``, ``risk.record_weights`` and
        ``risk.scale_to_spectrum``. Its ``spectra`` are in g at 5% damping, of shape (record,
        period) with the ``periods`` rising. Its ``duration`` is D5-95 in s.
    """
    motions = listed("records", records, (Record,))
    for record in motions:
        if not record.acceleration.any():
            raise InputError(f"the record {record.name} has no motion. Remove it.")
    rising = np.unique(checked_periods(periods, *motions))
    return Library(
        names=[record.name for record in motions],
        periods=rising,
        spectra=spectra(motions, rising, threads=threads).T,
        duration=intensity(motions, "D5-95"),
        magnitude=np.array([record.magnitude for record in motions], float),
        distance_km=np.array([record.distance_km for record in motions], float),
        v_s30=np.full(len(motions), np.nan),
        usable_period=np.array([record.usable_period for record in motions], float),
    )


def spectral_shape(records: Iterable[Record] | Record, period: float) -> SpectralShape:
    """Describe each record's spectral shape and duration, for ``risk.fit_site_adjusted``.

    Args:
        records: One record or several.
        period: The structure's period T, in s.

    Returns:
        A row of four features for each record. They are ln D5-95, and the mean of
        ``ln[Sa(rT)/Sa(T)]`` for r from 0.2 to 0.78, from 1.21 to 1.5, and from 1.75 to 3. Scaling a
        record changes none of them.
    """
    own = checks.positive("period", period)
    return record_library(records, RATIOS * own).shape(own)
