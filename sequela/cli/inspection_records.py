"""Describes a record, or a set of them."""

from pathlib import Path

import numpy as np

from ..errors import warn
from ..io import records
from ..io.records.collection import EVERY, read_records
from ..io.records.trace import Trace
from ..io.source import Source
from ..model.record import Record
from ..model.units import G, to_m_s2
from .inspection_parts import MOST_LISTED, Description, Hints, draw_curves, unlisted


def describe_record(source: Source, hints: Hints) -> Description:
    name, traces = records.read_traces(source, hints.component)
    shown = list(range(len(traces)))
    if hints.component is not None:
        shown = [records.choose(traces, hints.component)]
    found = Description(f"record, {name}")
    curves = []
    for index in shown[:MOST_LISTED]:
        trace = traces[index]
        dt = trace.dt or hints.dt
        unit = trace.units or hints.units
        if dt and unit:  # This refuses hints that contradict the file, and warns of doubts.
            records.to_record(source, traces, index, hints.dt, hints.units)
        else:
            for doubt in records.header_doubts(trace, dt, unit):
                warn(f"{source.path}: {doubt}")
        label = f"component {index} ({trace.label}): " if trace.label else ""
        found.lines.append(label + _facts(trace, dt, unit))
        times = np.arange(trace.samples.size) * (dt or 1)
        curves.append((times, trace.samples, trace.label or str(index)))
    found.lines += unlisted(len(shown), "components")
    axis = "Time (s)" if dt else "Sample", f"Acceleration ({unit or 'units not stated'})"
    found.draw = lambda axes: draw_curves(axes, curves[:3], axis, linewidth=0.6)
    return found


def _facts(trace: Trace, dt: float | None, unit: str | None) -> str:
    parts = [f"{trace.samples.size:,} samples"]
    if dt:
        parts += [f"step {dt:g} s", f"duration {(trace.samples.size - 1) * dt:g} s"]
    else:
        parts.append("step not stated (give --dt)")
    peak = float(np.abs(trace.samples).max())
    if unit:
        in_g = "" if to_m_s2(unit) == G else f" = {peak * to_m_s2(unit) / G:.4g} g"
        parts += [f"units {unit}", f"peak {peak:.6g} {unit}{in_g}"]
    else:
        parts += ["units not stated (give --units)", f"peak {peak:.6g}"]
    if trace.vertical:
        parts.append("vertical")
    return ", ".join(parts)


def describe_collection(path: Path, hints: Hints) -> Description:
    component = EVERY if hints.component is None else hints.component
    found = read_records(path, hints.dt, hints.units, component)
    curves = [
        (np.arange(r.acceleration.size) * r.dt, r.acceleration / G, r.name) for r in found[:3]
    ]
    return Description(
        f"set of {len(found)} records",
        [*map(_summary, found[:MOST_LISTED]), *unlisted(len(found), "records")],
        lambda axes: draw_curves(axes, curves, ("Time (s)", "Acceleration (g)"), linewidth=0.6),
    )


def _summary(record: Record) -> str:
    line = (
        f"{record.name}: {record.acceleration.size:,} samples, step {record.dt:g} s, duration "
        f"{record.duration:g} s, peak {record.pga:.4g} g"
    )
    if record.time:
        line += f", at {record.time:%Y-%m-%d %H:%M:%S} UTC"
    return line
