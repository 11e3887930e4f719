"""Describes hazard curves and pushover curves."""

from ..errors import InputError
from ..io import hazard, pushover
from ..io.hazard.rates import to_curve
from ..io.pushover_along_rows import as_columns, curves_along_rows
from ..io.quantities import FORCE, LENGTH, unit_in
from ..io.source import Source
from ..io.table import Sheet, Table, read_sheet
from ..model import measures
from ..model.pushover import PushoverCurve
from .inspection_parts import MOST_LISTED, Description, Hints, draw_curves, unlisted

_NO_UNITS = "units not stated"


def describe_hazard(source: Source, hints: Hints) -> Description:
    name, entries = hazard.read_entries(source)
    found = Description(f"hazard, {name}")
    statistics = list(dict.fromkeys(entry.statistic for entry in entries))
    if "mean" in statistics and len(statistics) > 1:
        found.lines.append(
            f"the statistics are {', '.join(statistics[:MOST_LISTED])}; the mean is used"
        )
        entries = hazard.of_statistic(entries, "mean")
    curves = []
    for entry in entries[:MOST_LISTED]:
        label = entry.imt or "measure not stated"
        if str(entry.site) != "unnamed":
            label += f" at {entry.site}"
        try:
            curve = to_curve(source.path, entry, None, None if entry.years else hints.years, None)
        except InputError as error:
            if len(entries) == 1:
                raise
            found.lines.append(f"{label}: not usable: {error}")
            continue
        years = entry.years or hints.years
        given = (
            f"probabilities in {years:g} years"
            if years
            else f"{(entry.values or 'rate').replace('_', ' ')}s"
        )
        found.lines.append(
            f"{label}: {curve.levels.size} usable levels from {curve.levels[0]:g} to "
            f"{curve.levels[-1]:g} {measures.units_of(entry.imt or '')}, read as {given}; annual "
            f"rates from {curve.rates[0]:.4g} to {curve.rates[-1]:.4g}"
        )
        curves.append((curve.levels, curve.rates, label))
    found.lines += unlisted(len(entries), "curves")
    axis = f"Intensity ({measures.units_of(entries[0].imt or '')})", "Annual rate of exceedance"
    found.draw = lambda axes: draw_curves(axes, curves[:6], axis, logarithmic=True)
    return found


def describe_pushover(source: Source, hints: Hints) -> Description:
    length = force = _NO_UNITS
    lines = []
    curves = []
    if hints.reactions:
        curve = pushover.read_pushover(source.path, 1.0, 1.0, reactions=hints.reactions)
        lines.append(f"{curve.force.size} steps; force is minus the sum of the reactions ({force})")
        lines += _peaks(curve)
        curves.append((curve.displacement, curve.force, ""))
    else:
        choices = _pushover_choices(read_sheet(source))
        for table, x, y in choices[:MOST_LISTED]:
            length = unit_in(table.names[x], LENGTH) or _NO_UNITS
            force = unit_in(table.names[y], FORCE) or _NO_UNITS
            curve = pushover.tidy_curve(source.path, table, table.numbers(x), table.numbers(y))
            lines.append(
                f"{len(table.rows)} points; displacement is {table.name(x)} ({length}), "
                f"force is {table.name(y)} ({force})"
            )
            lines += _peaks(curve)
            curves.append((curve.displacement, curve.force, table.names[y]))
        lines += unlisted(len(choices), "curves")
        if len(choices) > 1:
            lines.append("a study chooses one of these with columns")
    axis = f"Displacement ({length})", f"Force ({force})"
    return Description("pushover curve", lines, lambda axes: draw_curves(axes, curves, axis))


def _pushover_choices(sheet: Sheet) -> list[tuple[Table, int, int]]:
    """Each curve of the file, as a table with its displacement column and its force column."""
    if along_rows := curves_along_rows(sheet):
        return [(as_columns(sheet, *rows), 0, 1) for rows in along_rows]
    table = sheet.numeric_table()
    moving, forces = pushover.labelled_columns(table)
    if len(moving) == 1 and len(forces) > 1:
        return [(table, moving[0], column) for column in forces]
    return [(table, *pushover.pushover_columns(table))]


def _peaks(curve: PushoverCurve) -> list[str]:
    return [
        f"peak force {side.force.max():.6g} at {side.displacement[side.force.argmax()]:.6g}, "
        f"ending at {side.displacement[-1]:.6g}"
        for side in curve.sides
    ]
