"""Event-dependent fragilities (Ebrahimian and Jalayer, 2015, section 3.1.7)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import checks
from .cloud import CloudFit, CloudPoints, fit_clouds
from .samples import flags, intensities, only, same_length, stacked, unit_weights


def fit_sequential_cloud(
    im: ArrayLike,
    peak: ArrayLike,
    residual_before: ArrayLike,
    event: ArrayLike,
    capacity: float,
    collapsed: ArrayLike | None = None,
) -> list[CloudFit]:
    """Fit the fragility π_n of each event, given that no earlier one exceeded the limit state.

    Each analysis is one event on a structure that has not yet exceeded the capacity. Its ratio is
    ``(peak − r)/(capacity − r)``, where r is the size of the residual before the event.
    ``sequela.run_sequential_cloud`` runs such analyses.

    Args:
        im: The intensity of each analysis, in the units of the measure (g for accelerations).
        peak: The peak displacement of each analysis, in m.
        residual_before: The residual displacement that each analysis started from, in m.
        event: The position of each analysis in its sequence, from 0.
        capacity: The limit state's displacement, in m.
        collapsed: Whether each analysis collapsed. None means that none did.

    Returns:
        A fit for each event. A later event whose cloud gives no fit takes that of the event before,
        with a note.

    Source:
        Ebrahimian and Jalayer (2015), section 3.1.7 and eq. 21.
    """
    levels = intensities(im)
    peaks = checks.vector("peak", peak)
    offset = np.abs(checks.vector("residual_before", residual_before))
    events = checks.vector("event", event)
    lost = flags("collapsed", collapsed, levels.size)
    same_length(im=levels, peak=peaks, residual_before=offset, event=events, collapsed=lost)
    checks.require(
        "residual_before",
        offset,
        offset < checks.positive("capacity", capacity),
        "That is past the capacity: leave out events that follow the first excursion.",
    )
    numbered = np.isin(events, np.arange(np.unique(events).size))
    checks.require("event", events, numbered, "Number the events 0, 1, 2, ... with no gaps.")
    ratios = (peaks - offset) / (capacity - offset)
    # An event that only pushes the structure back toward the origin has a ratio of zero.
    usable = (ratios > 0) | lost | (events == 0)

    by_event = [np.flatnonzero(events == n) for n in range(int(events.max()) + 1)]
    rows = stacked(by_event)
    own = unit_weights([each.size for each in by_event])
    points = CloudPoints(
        im=levels[rows], ratio=ratios[rows], collapsed=lost[rows], weight=own * usable[rows]
    )
    results = fit_clouds(points)

    fits = [only(results)]
    for fit, event_rows in zip(results[1:], by_event[1:], strict=True):
        if isinstance(fit, InputError):
            fits.append(replace(fits[-1], notes=(f"it repeats the event before, as {fit}",)))
            continue
        left_out = int((~usable[event_rows]).sum())
        if left_out:
            note = (
                f"{left_out} analyses never passed the residual they started from and are left out"
            )
            fit = replace(fit, notes=(*fit.notes, note))
        fits.append(fit)
    return fits
