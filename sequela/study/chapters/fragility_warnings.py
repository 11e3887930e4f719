"""What makes a study's fragilities doubtful."""

from collections.abc import Iterator

import numpy as np

from ...errors import listing
from ...io.long_columns import windows
from ...io.store import Store, StoredTable
from ...model.checks import Floats
from ..assessment.fitting import fitted_table
from ..assessment.fragility import Assessed, Assessment
from ..inputs.plan import Plan
from ..settings.analyses import SequentialCloudAnalysis

FEW_RECORDS = 20
LARGE_SCALE = 5.0
# Shares of an annual rate:
HAZARD_EXTRAPOLATED = 0.1
CLOUD_EXTRAPOLATED = 0.5


def fragility_warnings(
    plan: Plan, store: Store, assessed: Assessed, chosen: np.ndarray
) -> Iterator[str]:
    """Of the oscillators that ``chosen`` marks."""
    if not chosen.any():
        return
    table = fitted_table(plan, store)
    fits = [each for index in np.flatnonzero(chosen) for each in assessed[index]]
    records = len(set().union(*map(np.unique, windows(table["record"]))))
    if records < FEW_RECORDS:
        yield (
            f"The fragilities rest on {records} records. With fewer than {FEW_RECORDS} their "
            "medians and dispersions are rough."
        )
    largest = _largest(plan, table, "scale")[chosen].max()
    if largest > LARGE_SCALE:
        yield f"Records are scaled by up to {largest:.3g}, which can bias the demands."
    yield from _extrapolations(fits)
    yield from _troubles(fits)
    yield from _short_clouds(plan, fits)
    if runaways := _runaways(plan, table, chosen):
        yield (
            "Peaks beyond the end of a descending backbone are fitted as measurements for "
            f"{listing(runaways)}. Give a collapse_displacement, so that they count as collapses."
        )


def _extrapolations(fits: list[Assessment]) -> Iterator[str]:
    of_hazard = []
    of_cloud = []
    for each in fits:
        if each.share_outside_hazard > HAZARD_EXTRAPOLATED:
            of_hazard.append(f"{each.label} ({each.share_outside_hazard:.0%})")
        if each.share_outside_cloud > CLOUD_EXTRAPOLATED:
            of_cloud.append(f"{each.label} ({each.share_outside_cloud:.0%})")
    opening = "Part of the annual rate comes from outside"
    if of_hazard:
        yield f"{opening} the hazard curve, whose end slopes are continued: {listing(of_hazard)}."
    if of_cloud:
        yield f"{opening} the intensities analysed: {listing(of_cloud)}."


def _troubles(fits: list[Assessment]) -> Iterator[str]:
    if failed := [each for each in fits if each.failure]:
        yield f"There is no fragility for {_labels(failed)}. For the first, {failed[0].failure}"
    if unsure := [each for each in fits if each.doubt]:
        yield f"The dispersion is unsure for {_labels(unsure)}. For the first, {unsure[0].doubt}"
    notes = {
        each.label: cloud.notes for each in fits for cloud in each.clouds if cloud and cloud.notes
    }
    if notes:
        yield (
            f"Some fits carry a note in the fragility tables: {listing(list(notes))}. "
            f"In the first, {next(iter(notes.values()))[0].rstrip('.')}."
        )
    if remarks := [each for each in fits if each.remark]:
        yield f"There is no interval for {_labels(remarks)}. For the first, {remarks[0].remark}"


def _labels(fits: list[Assessment]) -> str:
    return listing([each.label for each in fits])


def _short_clouds(plan: Plan, fits: list[Assessment]) -> Iterator[str]:
    cloud = plan.settings.of_kind(SequentialCloudAnalysis).get(plan.fragility_analysis or "")
    if cloud is None:
        return
    short = [each for each in fits if 0 < len(each.fits) < cloud.events]
    if short:
        counts = listing([f"{each.label} ({len(each.fits)})" for each in short])
        yield (
            f"Too few sequences stayed within the limit state for all {cloud.events} events, so "
            f"later events reuse the fragility of the event in brackets: {counts}."
        )


def _largest(plan: Plan, table: StoredTable, column: str) -> Floats:
    """For each oscillator."""
    largest = np.zeros(len(plan.variants))
    for oscillator, values in zip(
        windows(table["oscillator"]), windows(table[column]), strict=True
    ):
        np.maximum.at(largest, oscillator, np.nan_to_num(np.abs(values)))
    return largest


def _runaways(plan: Plan, table: StoredTable, chosen: np.ndarray) -> list[str]:
    if plan.imports_demands:
        return []
    farthest = _largest(plan, table, "peak")
    springs = plan.variants.oscillators
    x = springs.backbone[..., 0]
    y = springs.backbone[..., 1]
    beyond = ((y[..., 3] < y[..., 2]) & (farthest[:, None] > x[..., 3])).any(axis=1)
    return [
        plan.variants[i].name for i in np.flatnonzero(chosen & beyond & np.isinf(springs.collapse))
    ]
