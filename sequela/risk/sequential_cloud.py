"""Event-dependent fragilities (Ebrahimian and Jalayer, 2015, section 3.1.7)."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import checks
from .cloud import CloudFit, fit_cloud
from .samples import flags, same_length


def fit_sequential_cloud(
    im: ArrayLike,
    peak: ArrayLike,
    residual_before: ArrayLike,
    event: ArrayLike,
    capacity: float,
    collapsed: ArrayLike | None = None,
) -> list[CloudFit]:
    """The fragility π_n of each event, given that no earlier one exceeded the limit state.

    Each element is one event on a structure that has not yet exceeded ``capacity``; ``event``
    counts from 0. The ratio is ``(peak − r)/(capacity − r)``, where r is the magnitude of the
    residual before the event (eq. 21). A later event whose cloud gives no fit takes the fit of the
    event before, with a note.
    """
    intensities = checks.vector("im", im)
    peaks = checks.vector("peak", peak)
    offset = np.abs(checks.vector("residual_before", residual_before))
    events = checks.vector("event", event)
    lost = flags("collapsed", collapsed, intensities.size)
    same_length(im=intensities, peak=peaks, residual_before=offset, event=events, collapsed=lost)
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

    fits: list[CloudFit] = []
    for n in range(int(events.max()) + 1):
        rows = (events == n) & usable
        left_out = int(((events == n) & ~usable).sum())
        try:
            fit = fit_cloud(intensities[rows], ratios[rows], lost[rows])
        except InputError as error:
            if not fits:
                raise
            fits.append(replace(fits[-1], notes=(f"it repeats the event before, as {error}",)))
            continue
        if left_out:
            note = (
                f"{left_out} analyses never passed the residual they started from and are left out"
            )
            fit = replace(fit, notes=(*fit.notes, note))
        fits.append(fit)
    return fits
