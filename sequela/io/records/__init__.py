"""Accelerograms. Each format has a module; this one picks it by content and settles the units."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterator
from functools import lru_cache
from types import ModuleType

import numpy as np

from ...errors import InputError, located, warn
from ...model import checks
from ...model.record import Record
from ...model.units import G, to_m_s2
from ..labels import key_of
from ..numbers import NUMBER, header_number
from ..other_kinds import refuse_other_kind
from ..source import FilePath, Source, open_source
from . import (
    afad,
    asa,
    columns,
    cosmos,
    csmip,
    cwb,
    esm,
    european,
    geonet,
    knet,
    matlab,
    peer,
    smc,
    volume1,
    waveforms,
)
from .header_clues import step_doubt, unit_doubt
from .trace import Trace, check_sample_count

# Plain columns are what is left when none of these recognises a file.
_FORMATS = (
    matlab,
    waveforms,
    peer,
    esm,
    afad,
    knet,
    asa,
    cwb,
    european,
    cosmos,
    geonet,
    volume1,
    csmip,
    smc,
)

# The strongest motion recorded is about 4 g, and sensors resolve about a millionth of g.
PLAUSIBLE_PGA = (1e-7, 5.0)
# How far the samples' peak may be from the one in the header, which is rounded.
PEAK_TOLERANCE = 0.02

_CORRECT_IT = "Correct its baseline, with process_record or a study's key processing."
UNCORRECTED = (
    f"An offset or long-period noise in a record can drive an oscillator too far. {_CORRECT_IT}"
)
NEEDS_CORRECTION = f".*{re.escape(_CORRECT_IT)}"  # matches each warning that asks for a correction


def read_record(
    path: FilePath,
    dt: float | None = None,
    units: str | None = None,
    component: int | str | None = None,
) -> Record:
    """Read one accelerogram, whose format is recognised by its content.

    Args:
        path: The file.
        dt: The step in s. It is needed if the file does not state it, and must agree with the file
            if it does.
        units: The units of the samples, such as ``"g"``, ``"m/s2"`` or ``"cm/s2"``. They too are
            needed if the file does not state them, and must agree with it if it does.
        component: The component among several, by position from 0 or by name.

    Returns:
        The record, in m/s².
    """
    with located(path):
        source = open_source(path)
        _, traces = read_traces(source, component)
        return to_record(source, traces, choose(traces, component), dt, units)


def read_traces(source: Source, component: int | str | None = None) -> tuple[str, list[Trace]]:
    """The name of the file's format, and its components."""
    with np.errstate(over="ignore", invalid="ignore"):  # What is not finite is refused later.
        if module := format_of(source):
            return module.NAME, module.read(source)
        refuse_other_kind(source, "a record")
        return columns.NAME, columns.read(source, along_rows=component == columns.ALONG_ROWS)


@lru_cache(maxsize=1)  # Reading a set of files asks twice about each.
def format_of(source: Source) -> ModuleType | None:
    return next((module for module in _FORMATS if module.recognises(source)), None)


def to_record(
    source: Source, traces: list[Trace], index: int, dt: float | None, units: str | None
) -> Record:
    trace = traces[index]
    check_sample_count(trace.samples.size)
    step = trace.dt if dt is None else checks.positive("dt", dt)
    unit = units or trace.units
    if step is None or unit is None:
        missing = {}
        if step is None:
            missing["the time step"] = "dt in seconds"
        if unit is None:
            missing["the units"] = "units, such as 'g', 'm/s2' or 'cm/s2'"
        raise InputError(
            f"the file does not state {' or '.join(missing)}. "
            f"Give {' and '.join(missing.values())}."
        )
    if trace.dt is not None and abs(step - trace.dt) > 1e-4 * step:
        raise InputError(f"dt is {step:g} s but the file states {trace.dt:g} s. Leave dt out.")
    if trace.units is not None and to_m_s2(unit) != to_m_s2(trace.units):
        raise InputError(f"units is '{unit}' but the file states '{trace.units}'. Leave units out.")

    # K-NET tells components apart by the extension alone.
    stem = source.path.name if source.path.suffix[1:].upper() == trace.label else source.path.stem
    name = stem + (f" {trace.label or index}" if len(traces) > 1 else "")
    with np.errstate(over="ignore", invalid="ignore"):
        record = Record(
            trace.samples * to_m_s2(unit), trace.dt or step, name, source=str(source.path)
        )
        for doubt in doubts(trace, step, unit):
            warn(f"{source.path}: {doubt}")
    return record


def header_doubts(trace: Trace, dt: float | None, unit: str | None) -> Iterator[str]:
    """What the header says against the caller's step and unit, or against using the samples."""
    yield from trace.notes
    if dt and trace.dt is None and (doubt := step_doubt(trace.free_text, dt)):
        yield doubt
    if unit and trace.units is None and (doubt := unit_doubt(trace.free_text, unit)):
        yield doubt
    if trace.uncorrected:
        yield f"the record is uncorrected. {UNCORRECTED}"


def doubts(trace: Trace, dt: float, unit: str) -> Iterator[str]:
    """Signs that a file was misread, or is not ready for analysis."""
    yield from header_doubts(trace, dt, unit)
    peak = np.abs(trace.samples).max()
    if not PLAUSIBLE_PGA[0] <= (pga := peak * to_m_s2(unit) / G) <= PLAUSIBLE_PGA[1]:
        yield f"read in {unit}, the peak is {pga:.3g} g, which is implausible. Check the units."
    if re.fullmatch(NUMBER, trace.stated_peak, re.A):
        stated = abs(header_number(trace.stated_peak, "the peak"))
        if stated and abs(peak - stated) > PEAK_TOLERANCE * stated + 1e-3:
            yield f"the samples peak at {peak:.6g} but the header says {stated:g}. Check the file."
    if trace.samples.size >= 1000 and abs(trace.samples.mean()) > trace.samples.std():
        yield (
            f"the mean of the samples is {trace.samples.mean() / peak:.0%} of their peak, so the "
            f"record acts as a steady push. {_CORRECT_IT}"
        )


def choose(traces: list[Trace], component: int | str | None) -> int:
    if len(traces) == 1 and component in (None, columns.ALONG_ROWS):
        return 0
    if isinstance(component, numbers.Integral) and not isinstance(component, bool):
        if 0 <= component < len(traces):
            return int(component)
    elif isinstance(component, str):
        named = [i for i, trace in enumerate(traces) if trace.label.lower() == component.lower()]
        if not named:  # "UD" also names the column "UD (gal)".
            named = [i for i, t in enumerate(traces) if key_of(t.label) == key_of(component) != ""]
        if len(named) == 1:
            return named[0]
    listing = ", ".join(f"{i} ({trace.label or 'unnamed'})" for i, trace in enumerate(traces[:20]))
    cause = "none was chosen" if component is None else f"{component!r} is not one of them"
    along_rows = (
        f" If the samples of one record run along the rows, give component='{columns.ALONG_ROWS}'."
        if traces[0].label == "column 1" and len(traces) > 1
        else ""
    )
    raise InputError(
        f"the file's components are {listing}{', ...' if len(traces) > 20 else ''}, and {cause}. "
        f"Give component as one of those numbers or names.{along_rows}"
    )
