"""``sequela inspect``: what Sequela understands of a file."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError, located, suggest
from ..io import catalogue, demands, records
from ..io.source import Source, open_source
from ..io.table import read_sheet
from .inspection_classes import describe_capacity, describe_fragility
from .inspection_curves import describe_hazard, describe_pushover
from .inspection_kind import kind_of
from .inspection_parts import Description, Hints, draw_curves
from .inspection_records import describe_collection, describe_record

if TYPE_CHECKING:
    from ..io.store import Store

__all__ = ["Description", "Hints", "describe"]

_HDF5 = b"\x89HDF\r\n\x1a\n"


def describe(path: Path, hints: Hints) -> Description:
    if hints.kind is not None and hints.kind not in _DESCRIBERS:
        raise InputError(f"there is no kind '{hints.kind}'. {suggest(hints.kind, _DESCRIBERS)}")
    with located(path):
        if _starts_with(path, _HDF5) or (path.suffix == ".h5" and not hints.kind):
            source = None
            kind = "store"
        else:
            source = open_source(path)
            kind = _chosen_kind(source, hints)
        if source and kind in _DESCRIBERS:
            try:
                return _DESCRIBERS[kind](source, hints)
            except InputError as error:
                if hints.kind or hints.reactions or records.format_of(source):
                    raise
                raise InputError(
                    f"{error} The file was taken to be of the kind '{kind}'. If it is not, give "
                    f"--as with one of: {_choices(but=kind)}."
                ) from None
    return _store(path) if kind == "store" else describe_collection(path, hints)


def _chosen_kind(source: Source, hints: Hints) -> str:
    if hints.kind:
        return hints.kind
    if hints.reactions:
        return "pushover"
    if kind := kind_of(source):
        return kind
    if hints.dt or hints.units or hints.component is not None:  # Only a record has these.
        return "record"
    raise InputError(
        "the file was not recognised. If it is an input, give --as with one of: "
        f"{_choices()}. The reader of that kind will say what the file lacks. For an OpenSees "
        "recorder, give --reactions."
    )


def _choices(but: str = "") -> str:
    return ", ".join(kind for kind in _DESCRIBERS if kind not in (but, "station"))


def _starts_with(path: Path, mark: bytes) -> bool:
    try:
        if not path.is_file():
            return False
        with open(path, "rb") as file:
            return file.read(len(mark)) == mark
    except OSError:
        return False  # Opening it properly gives the cause.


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
        "catalogue", [line], lambda axes: draw_curves(axes, curves, axis, marker=".", linestyle="")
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
        found.draw = lambda axes: draw_curves(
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
        lambda axes: draw_curves(
            axes, curves, ("Intensity", "Peak"), marker=".", linestyle="", markersize=2
        ),
    )


_DESCRIBERS: dict[str, Callable[[Source, Hints], Description]] = {
    "record": describe_record,
    "hazard": describe_hazard,
    "pushover": describe_pushover,
    "capacity": describe_capacity,
    "fragility": describe_fragility,
    "catalogue": _catalogue,
    "demands": _demands,
    "station": lambda source, hints: Description(
        "StationXML", ["It is read with the waveforms beside it."]
    ),
}
