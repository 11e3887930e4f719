"""Drifts and floor accelerations over the height, and the equivalent oscillators' errors."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...figures import MOST_SERIES, Panel, Plot, colour, style
from ...io.store import Store
from ...model.spread import sample_rows, spread
from ...model.units import G
from ..assessment.fitting import rows_by_oscillator
from ..assessment.profiles import Profile, profiles
from ..inputs.plan import Plan
from ..inputs.variants import Variant
from .buildings import floor_levels
from .chapter import Chapter, Column, ReportTable, Row, file_table, none_if_nan, sentences

_PERCENT = ("16", "50", "84")
_MOST_GROUPS = 4  # in a panel
_MOST_TABULATED = 200  # buildings
# Each stem's key in the table, and the size of that key's unit.
_KEYS = {
    "drift": ("drift", 1.0),
    "residual_drift": ("residual_drift", 1.0),
    "acceleration": ("acceleration_g", G),
    "shear": ("shear_n", 1.0),
}

Profiles = list[tuple[Variant, list[Profile]]]


def profiles_chapter(
    plan: Plan, store: Store, name: str, level_column: str | None
) -> Chapter | None:
    """``level_column`` holds the levels that the analysis repeats, if it has such."""
    table = store.demands[name]
    groups = rows_by_oscillator(plan, table)
    count = len(plan.variants)
    drawn = sample_rows(count)
    found: Profiles = []
    for row in sorted({*range(min(count, _MOST_TABULATED)), *drawn}):
        variant = plan.variants[row]
        if own := list(profiles(plan, table, variant, groups[row], level_column)):
            found.append((variant, own))
    if not found:
        return None

    label = {
        "scale": "Scale factor",
        "intensity": plan.intensity_label,
        None: "Limit state reached",
    }[level_column]
    shown = [(variant, own) for variant, own in found if variant.row in drawn]
    rows = [row for variant, own in found for each in own for row in _rows(variant, each)]
    tables = [file_table(f"profiles_{name}", f"Profiles: {name}", rows[0], rows)]
    plots = [
        _plot(f"drift_profiles_{name}", shown, "drift", "Peak drift ratio", label),
        _plot(
            f"acceleration_profiles_{name}", shown, "acceleration", "Peak acceleration (g)", label
        ),
    ]
    is_compared = any(each.equivalent_ratios is not None for _, own in found for each in own)
    if is_compared:
        tables.append(_equivalent_table(name, found, label))
    if is_compared and level_column:
        plots.append(_equivalent_plot(name, shown, label))
    introduction = sentences(
        "A percentile that falls among the analyses that ran away is left out."
        if level_column
        else "The analyses that did not run away are grouped by the severest limit state that "
        "each reached.",
        "Each building's equivalent oscillator was run under the same motions."
        if is_compared
        else None,
        "The figures show a spread of the buildings." if count > MOST_SERIES else None,
        f"The table has the first {_MOST_TABULATED} and those."
        if count > _MOST_TABULATED
        else None,
    )
    return Chapter(f"Over the height: {name}", introduction, tables=tables, plots=plots)


def _rows(variant: Variant, profile: Profile) -> Iterator[Row]:
    for storey, share in enumerate(profile.critical_shares.tolist()):
        row: Row = {
            "structure": variant.name,
            "group": profile.group,
            "storey": storey + 1,
            "analyses": profile.analyses,
            "collapses": profile.collapses,
            "share_with_largest_drift": share,
        }
        for stem, (key, unit) in _KEYS.items():
            for percent, value in zip(_PERCENT, profile.percentiles[stem][:, storey], strict=True):
                row[f"{key}_{percent}"] = none_if_nan(value / unit)
        yield row


def _plot(name: str, shown: Profiles, stem: str, xlabel: str, group_label: str) -> Plot:
    looks: dict[Any, int] = {}  # A group has one colour in all the panels.
    panels = []
    for variant, own in shown:
        levels = floor_levels(variant.as_array[0])
        panel = Panel(xlabel, "Height (m)", variant.name, xlim=(0, None))
        panel.ylim = (0, 1.05 * levels[-1])
        standing = [each for each in own if np.isfinite(each.percentiles[stem][1]).all()]
        for position in spread(len(own), _MOST_GROUPS):
            profile = own[position]
            if not any(profile is each for each in standing):
                continue
            index = looks.setdefault(profile.group, len(looks))
            group = profile.group if isinstance(profile.group, str) else f"{profile.group:.3g}"
            _, median, high = profile.percentiles[stem] / _KEYS[stem][1]
            look: dict[str, Any] = {"color": colour(index)}
            heights = levels[1:]
            if stem == "drift":  # It holds over the whole storey.
                heights = levels.repeat(2)[1:-1]
                median = median.repeat(2)
                high = high.repeat(2)
            else:
                look["marker"] = "."
            panel.line(group, median, heights, **look)
            thin = {"linestyle": ":", "linewidth": 0.9, "alpha": 0.6}
            panel.line(f"{group}, 84%", high, heights, legend=False, **look, **thin)
        panels.append(panel)
    subject = "Storey drifts" if stem == "drift" else "Absolute floor accelerations"
    caption = f"{subject}: the median of each group, and its 84% value as a faint dotted line."
    return Plot(name, caption, panels, height=3.0, legend_title=group_label)


def _equivalent_table(name: str, found: Profiles, group_label: str) -> ReportTable:
    rows = []
    for variant, own in found:
        for profile in own:
            if profile.equivalent_ratios is not None:
                ratios = zip(_PERCENT, profile.equivalent_ratios.tolist(), strict=True)
                place: Row = {"structure": variant.name, "group": profile.group}
                rows.append(place | {f"ratio_{percent}": value for percent, value in ratios})
    columns = [
        Column("structure", "Structure"),
        Column("group", group_label),
        *(Column(f"ratio_{percent}", f"{percent}%", ".2f") for percent in _PERCENT),
    ]
    title = "The equivalent oscillator's roof displacement over the building's"
    return ReportTable(f"equivalent_{name}", title, columns, rows, place="folded")


def _equivalent_plot(name: str, shown: Profiles, group_label: str) -> Plot:
    panels = []
    for variant, own in shown:
        compared = [each for each in own if each.equivalent_ratios is not None]
        levels = [each.group for each in compared]
        low, median, high = np.reshape([each.equivalent_ratios for each in compared], (-1, 3)).T
        panel = Panel(group_label, "Oscillator over building", variant.name)
        panel.add("horizontal", "Equal", y=1.0, legend=False, color="k", linewidth=0.6)
        if compared:
            panel.line("Median", levels, median, marker=".", **style(0))
            panel.band("16 to 84%", levels, low, high, colour(0))
        panels.append(panel)
    caption = (
        "The peak roof displacement by the equivalent oscillator over that of the building, where "
        "neither runs away. The band runs from 16 to 84%."
    )
    return Plot(f"equivalent_{name}", caption, panels, height=2.4, sharey=True)
