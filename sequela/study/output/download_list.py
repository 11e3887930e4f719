"""``sequela select``: the records of a flatfile that a study's stripes should be given."""

import os
from collections.abc import Sequence
from pathlib import Path

from ...errors import InputError, located, warn
from ...io.download_list import write_selection
from ...io.flatfile import read_flatfile
from ...model.spectral_measures import short_name
from ...risk.selection import Selection, notes_on
from ..inputs.plan import Plan
from ..inputs.site import rows_by_period, select_for, stripe_targets
from ..settings.analyses import SelectedStripesAnalysis

_MOST_PERIODS = 20


def write_download_list(
    plan: Plan, flatfile: Path, out: Path, v_s30: Sequence[float] | None
) -> list[Selection]:
    analyses = plan.settings.of_kind(SelectedStripesAnalysis)
    if not analyses:
        raise InputError(
            f"{plan.path}: no analysis says what to select. Add one of kind 'selected-stripes'."
        )
    rows = rows_by_period(plan)
    if len(rows) > _MOST_PERIODS:
        raise InputError(
            f"{plan.path}: its measure has {len(rows):,} periods, over the limit of "
            f'{_MOST_PERIODS} for one list. Name one period, as in intensity_measure = "SA(0.8)".'
        )
    if os.path.lexists(out):
        raise InputError(f"{out}: this already exists. Name a new CSV file.")

    library = read_flatfile(flatfile)
    selections = []
    for keys in analyses.values():
        for target in (each for row in rows for each in stripe_targets(plan, keys, row)):
            with located(flatfile):
                selections.append(found := select_for(library, target, keys, v_s30))
            for note in notes_on(library, target, keys.match_duration):
                warn(note)
            if not found.misfit.is_acceptable:
                warn(
                    f"The flatfile cannot match the site at {short_name(target.measure)} = "
                    f"{target.level:.3g} g. Widen the screens, or raise max_scale."
                )
    write_selection(out, library, selections)
    return selections
