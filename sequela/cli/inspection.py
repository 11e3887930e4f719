"""``sequela inspect``: what Sequela understands of a file."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError, located, suggest
from ..io import catalogue, demands, hazard, pushover, records
from ..io.archive import is_zip
from ..io.hazard.headings import values_in
from ..io.hazard.rates import to_curve
from ..io.quantities import FORCE, LENGTH, unit_in
from ..io.records import list_file, waveforms
from ..io.records.collection import EVERY, read_records
from ..io.source import Source, open_source
from ..io.table import Table, read_sheet
from ..io.workbook import is_workbook
from ..model import measures
from ..model.pushover import PushoverCurve
from ..model.units import G, to_m_s2

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..io.store import Store

MOST_LISTED = 20
_HDF5 = b"\x89HDF\r\n\x1a\n"


@dataclass(frozen=True)
class Hints:
    """What the user says of files that do not say it themselves."""

    kind: str | None = None
    dt: float | None = None
    units: str | None = None
    component: int | str | None = None
    years: float | None = None
    reactions: Path | None = None


@dataclass
class Description:
    kind: str
    lines: list[str] = field(default_factory=list)
    draw: Callable[["Axes"], object] | None = None


def describe(path: Path, hints: Hints) -> Description:
    if hints.kind is not None and hints.kind not in _DESCRIBERS:
        raise InputError(f"there is no kind '{hints.kind}'. {suggest(hints.kind, _DESCRIBERS)}")
    with located(path):
        if _starts_with(path, _HDF5) or (path.suffix == ".h5" and not hints.kind):
            source = None
            kind = "store"
        else:
            source = open_source(path)
            kind = hints.kind or ("pushover" if hints.reactions else _kind_of(source))
        if source and kind in _DESCRIBERS:
            try:
                return _DESCRIBERS[kind](source, hints)
            except InputError as error:
                if hints.kind or hints.reactions or records.format_of(source):
                    raise
                others = ", ".join(each for each in _DESCRIBERS if each not in (kind, "station"))
                raise InputError(
                    f"{error} The file was taken to be of the kind '{kind}'. If it is not, give "
                    f"--as with one of: {others}."
                ) from None
    return _store(path) if kind == "store" else _collection(path, hints)


def _starts_with(path: Path, mark: bytes) -> bool:
    try:
        if not path.is_file():
            return False
        with open(path, "rb") as file:
            return file.read(len(mark)) == mark
    except OSError:
        return False  # Opening it properly gives the cause.


def _kind_of(source: Source) -> str:
    if is_zip(source) and not is_workbook(source):
        return "collection"
    if waveforms.is_station_xml(source):
        return "station"
    if records.format_of(source):
        return "record"
    if hazard.format_of(source):
        return "hazard"
    sheet = read_sheet(source)
    if any(
        row.find(demands.INTENSITY) is not None and row.find(demands.DEMAND) is not None
        for row in sheet.rows[:100]
    ):
        return "demands"
    if list_file.table_of(source, sheet):
        return "collection"
    if catalogue.is_catalogue(source, sheet):
        return "catalogue"
    try:
        return _kind_by_shape(sheet.numeric_table())
    except InputError:
        return "record"  # Its reader knows more layouts, and gives the cause if it fails too.


def _kind_by_shape(table: Table) -> str:
    """Accelerations keep changing sign. Hazard only falls, and a pushover rises first."""
    if table.width > 2 and any(map(values_in, table.header)):
        return "hazard"
    if table.width > 2 and any(unit_in(name, FORCE) for name in table.header if "(" in name):
        return "pushover"
    if table.width != 2 or any(len(row.cells) != 2 for row in table.rows):
        return "record"
    first = table.numbers(0)
    second = table.numbers(1)
    if (np.diff(np.sign(second[second != 0])) != 0).sum() > 3:
        return "record"
    falls = second.size > 1 and second[0] == second.max() and (np.diff(first) > 0).all()
    named = any(values_in(name) for name in table.header)
    return "hazard" if named or (falls and first[0] >= 0) else "pushover"


def _record(source: Source, hints: Hints) -> Description:
    name, traces = records.read_traces(source, hints.component)
    shown = (
        range(len(traces)) if hints.component is None else [records.choose(traces, hints.component)]
    )
    found = Description(f"record, {name}")
    curves = []
    for index in shown[:MOST_LISTED]:
        trace = traces[index]
        dt = trace.dt or hints.dt
        unit = trace.units or hints.units
        if dt and unit:  # This refuses hints that contradict the file, and warns of doubts.
            records.to_record(source, traces, index, hints.dt, hints.units)
        peak = float(np.abs(trace.samples).max())
        parts = [f"{trace.samples.size:,} samples"]
        parts += (
            [f"step {dt:g} s", f"duration {(trace.samples.size - 1) * dt:g} s"]
            if dt
            else ["step not stated (give --dt)"]
        )
        if unit:
            in_g = "" if to_m_s2(unit) == G else f" = {peak * to_m_s2(unit) / G:.4g} g"
            parts += [f"units {unit}", f"peak {peak:.6g} {unit}{in_g}"]
        else:
            parts += ["units not stated (give --units)", f"peak {peak:.6g}"]
        label = f"component {index} ({trace.label}): " if trace.label else ""
        found.lines.append(label + ", ".join(parts))
        curves.append(
            (np.arange(trace.samples.size) * (dt or 1), trace.samples, trace.label or str(index))
        )
    found.lines += _rest(len(shown), "components")
    axis = "Time (s)" if dt else "Sample", f"Acceleration ({unit or 'units not stated'})"
    found.draw = lambda axes: _draw_curves(axes, curves[:3], axis, linewidth=0.6)
    return found


def _collection(path: Path, hints: Hints) -> Description:
    found = read_records(
        path, hints.dt, hints.units, EVERY if hints.component is None else hints.component
    )
    lines = [
        f"{each.name}: {each.acceleration.size:,} samples, step {each.dt:g} s, duration "
        f"{each.duration:g} s, peak {each.pga:.4g} g"
        + (f", at {each.time:%Y-%m-%d %H:%M:%S} UTC" if each.time else "")
        for each in found[:MOST_LISTED]
    ]
    curves = [
        (np.arange(r.acceleration.size) * r.dt, r.acceleration / G, r.name) for r in found[:3]
    ]
    return Description(
        f"set of {len(found)} records",
        [*lines, *_rest(len(found), "records")],
        lambda axes: _draw_curves(axes, curves, ("Time (s)", "Acceleration (g)"), linewidth=0.6),
    )


def _hazard(source: Source, hints: Hints) -> Description:
    name, entries = hazard.read_entries(source)
    found = Description(f"hazard, {name}")
    curves = []
    for entry in entries[:MOST_LISTED]:
        label = entry.imt or "measure not stated"
        label += "" if str(entry.site) == "unnamed" else f" at {entry.site}"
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
    found.lines += _rest(len(entries), "curves")
    axis = f"Intensity ({measures.units_of(entries[0].imt or '')})", "Annual rate of exceedance"
    found.draw = lambda axes: _draw_curves(axes, curves[:6], axis, logarithmic=True)
    return found


def _pushover(source: Source, hints: Hints) -> Description:
    length = force = "units not stated"
    if hints.reactions:
        curve = pushover.read_pushover(source.path, 1.0, 1.0, reactions=hints.reactions)
        lines = [f"{curve.force.size} steps; force is minus the sum of the reactions ({force})"]
        lines = lines + _peaks(curve)
        curves = [(curve.displacement, curve.force, "")]
    else:
        table = read_sheet(source).numeric_table()
        lines = []
        curves = []
        moving, forces = pushover.labelled_columns(table)
        several = len(moving) == 1 < len(forces)
        for x, y in (
            [(moving[0], y) for y in forces] if several else [pushover.pushover_columns(table)]
        ):
            if table.header:
                length = unit_in(table.header[x], LENGTH) or length
                force = unit_in(table.header[y], FORCE) or "units not stated"
            curve = pushover.tidy_curve(source.path, table, table.numbers(x), table.numbers(y))
            lines += [
                f"{len(table.rows)} points; displacement is {table.name(x)} ({length}), "
                f"force is {table.name(y)} ({force})",
                *_peaks(curve),
            ]
            curves.append((curve.displacement, curve.force, table.header[y] if several else ""))
        if several:
            lines.append("a study chooses one of these with columns")
    axis = f"Displacement ({length})", f"Force ({force})"
    return Description("pushover curve", lines, lambda axes: _draw_curves(axes, curves, axis))


def _peaks(curve: PushoverCurve) -> list[str]:
    return [
        f"peak force {side.force.max():.6g} at {side.displacement[side.force.argmax()]:.6g}, "
        f"ending at {side.displacement[-1]:.6g}"
        for side in curve.sides
    ]


def _catalogue(source: Source, hints: Hints) -> Description:
    events = catalogue.parse_catalogue(source)
    if not len(events):
        return Description("catalogue", ["no events"])
    origin = f"{events.start:%Y-%m-%d %H:%M:%S} UTC" if events.start else "the file's origin"
    line = (
        f"{len(events):,} events of magnitude {events.magnitude.min():g} to "
        f"{events.magnitude.max():g}, from day {events.days[0]:g} to day "
        f"{events.days[-1]:.6g} after {origin}"
    )
    curves = [(events.days, events.magnitude, "")]
    axis = f"Days after {origin}", "Magnitude"
    return Description(
        "catalogue", [line], lambda axes: _draw_curves(axes, curves, axis, marker=".", linestyle="")
    )


def _demands(source: Source, hints: Hints) -> Description:
    table = demands.demand_table(read_sheet(source), demands.DemandColumns())
    found = Description("table of demands", [f"{len(table.rows):,} rows"])
    values = []
    for role, pattern in (("intensity", demands.INTENSITY), ("demand", demands.DEMAND)):
        if (column := table.find(pattern)) is None:
            found.lines.append(f"no column is named as the {role}")
            continue
        numbers = table.numbers_or_nan(column, demands.NO_VALUE)
        known = numbers[~np.isnan(numbers)]
        span = f", from {known.min():g} to {known.max():g}" if known.size else ""
        found.lines.append(f"{role}: {table.name(column)}, {known.size} numbers{span}")
        values.append((numbers, table.header[column]))
    if len(values) == 2:
        (x, x_name), (y, y_name) = values
        found.draw = lambda axes: _draw_curves(
            axes, [(x, y, "")], (x_name, y_name), marker=".", linestyle=""
        )
    return found


def _store(path: Path) -> Description:
    from ..io.store import open_store

    with open_store(path) as store:
        return _described_store(store)


def _described_store(store: "Store") -> Description:
    from ..io.long_columns import windows
    from ..io.store import FORMAT_VERSION

    lines = [
        f"{store.oscillators.rows:,} oscillators, {store.records.rows:,} records, "
        f"written by version {store.program_version}",
        "its checksums hold" if store.has_checksums else "no checksums, so damage may go unseen",
    ]
    for name, table in store.demands.items():
        collapsed = sum(part.sum() for part in windows(table["collapsed"]))
        peak = max((part.max() for part in windows(table["peak"])), default=0)
        lines.append(
            f"{name} ({table.attributes.get('kind', 'kind not stated')}): {table.rows:,} events, "
            f"{collapsed:,} collapsed, "
            f"largest peak {peak:.4g} {table.about['peak'][0]}"
        )
    curves = [
        (t["intensity"][:20_000], t["peak"][:20_000], name)
        for name, t in store.demands.items()
        if "intensity" in t
    ]
    return Description(
        f"demand store, format {FORMAT_VERSION}",
        lines,
        lambda axes: _draw_curves(
            axes, curves, ("Intensity", "Peak"), marker=".", linestyle="", markersize=2
        ),
    )


def _rest(count: int, noun: str) -> Iterator[str]:
    if count > MOST_LISTED:
        yield f"and {count - MOST_LISTED:,} more {noun}"


def _draw_curves(
    axes: "Axes",
    curves: list[tuple[np.ndarray, np.ndarray, str]],
    labels: tuple[str, str],
    logarithmic: bool = False,
    **look: Any,
) -> None:
    from ..figures import style
    from ..figures.drawing import log_scale

    for index, (x, y, label) in enumerate(curves):
        axes.plot(x, y, label=f" {label}", **({"color": style(index)["color"]} | look))
    axes.set(xlabel=labels[0], ylabel=labels[1])
    if logarithmic:
        log_scale(axes)
        log_scale(axes, "x")
    if len(curves) > 1:
        axes.legend(frameon=False, fontsize="small")


_DESCRIBERS: dict[str, Callable[[Source, Hints], Description]] = {
    "record": _record,
    "hazard": _hazard,
    "pushover": _pushover,
    "catalogue": _catalogue,
    "demands": _demands,
    "station": lambda source, hints: Description(
        "StationXML", ["It is read with the waveforms beside it."]
    ),
}
