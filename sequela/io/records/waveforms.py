"""miniSEED and SAC, through ObsPy (the ``waveforms`` extra)."""

import io
import re
import struct
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...errors import InputError, located
from ...model.units import acceleration_unit
from ..markup import plain_xml, root_is
from ..source import Source, open_source
from .directions import is_vertical
from .trace import Trace, check_sample_count, not_acceleration

NAME = "miniSEED/SAC"

_SAC_HEADER_BYTES = 632
_SAC_VERSION_AT = 304
_SAC_COUNT_AT = 316
_SAC_FOOTER_BYTES = (
    176  # Version 7 repeats 22 header values after the samples, in double precision.
)
_SAC_QUANTITIES = {6: "displacement", 7: "velocity", 50: "volts"}
_SAC_ACCELERATION = 8


def _format(source: Source) -> str | None:
    data = source.data
    if re.match(rb"[\d \0]{6}[DRQM][ \0]", data) and b"\0" in data[:64]:
        return "MSEED"
    if len(data) > _SAC_HEADER_BYTES and not source.is_text:
        versions = {struct.unpack_from(f"{order}i", data, _SAC_VERSION_AT)[0] for order in "<>"}
        if versions & {6, 7}:
            return "SAC"
    return None


def recognises(source: Source) -> bool:
    return _format(source) is not None


def is_station_xml(source: Source) -> bool:
    return root_is(source, "FDSNStationXML")


def read(source: Source) -> list[Trace]:
    kind = _format(source)
    data, exact_step = _without_footer(source.data) if kind == "SAC" else (source.data, None)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # ObsPy's notices about its own dependencies
            import obspy
    except ImportError:
        raise InputError(
            "miniSEED and SAC need the 'waveforms' extra. Add it with: pip install obspy"
        ) from None
    try:
        with warnings.catch_warnings(record=True) as complaints:
            warnings.simplefilter("always")
            headers = obspy.read(io.BytesIO(data), kind, headonly=True)
            check_sample_count(max(channel.stats.npts for channel in headers))
            stream = obspy.read(io.BytesIO(data), kind)
    except InputError:
        raise
    except Exception as error:  # ObsPy raises bare Exceptions.
        raise InputError(f"the file is damaged ({_one_line(error)}). Download it again.") from None
    for complaint in complaints:
        if "MSEED" in complaint.category.__name__ or "readMSEED" in str(complaint.message):
            raise InputError(
                f"the file is damaged ({_one_line(complaint.message)}). Download it again."
            )

    ids = [channel.id for channel in stream]
    for channel in stream:
        if ids.count(channel.id) > 1:
            raise InputError(
                f"{channel.id} has a gap or an overlap at {channel.stats.endtime}. "
                "Download one continuous window."
            )
    return [_trace(channel, source, exact_step) for channel in stream]


def _without_footer(data: bytes) -> tuple[bytes, float | None]:
    """A SAC file as ObsPy reads it, and the step in its footer if it is of version 7."""
    for order in "<>":
        (version,) = struct.unpack_from(f"{order}i", data, _SAC_VERSION_AT)
        (count,) = struct.unpack_from(f"{order}i", data, _SAC_COUNT_AT)
        end = _SAC_HEADER_BYTES + 4 * count
        if version == 7 and len(data) == end + _SAC_FOOTER_BYTES:
            return data[:end], struct.unpack_from(f"{order}d", data, end)[0]
    return data, None


def _trace(channel: Any, source: Source, exact_step: float | None) -> Trace:
    with np.errstate(invalid="ignore"):
        samples = np.asarray(channel.data, np.float64) if channel.data.dtype.kind in "fiu" else None
    if samples is None or not np.isfinite(samples).all():
        raise InputError(f"{channel.id} has values that are not numbers. Download it again.")
    sac = channel.stats.get("sac", {})
    if sac.get("idep") in _SAC_QUANTITIES:
        raise not_acceleration(_SAC_QUANTITIES[sac["idep"]])
    if sac.get("iftype", 1) != 1 or sac.get("leven", 1) != 1:
        raise not_acceleration("a spectrum or unevenly spaced points")
    dt = float(f"{channel.stats.delta:.7g}")  # SAC keeps it in single precision.
    if exact_step is not None and abs(exact_step - dt) < 1e-3 * dt:
        dt = float(f"{exact_step:.7g}")
    units = None  # SAC's nominal nm/s² is too seldom kept to be relied on.
    if (samples % 1 == 0).all() and sac.get("idep") != _SAC_ACCELERATION:
        sensitivity, units = _sensitivity(channel, source)
        samples = (samples - samples.mean()) / sensitivity
    label = channel.stats.channel
    vertical = label.endswith("Z") or bool(is_vertical(label))
    return Trace(samples, dt, units, label, vertical=vertical)


def _sensitivity(channel: Any, source: Source) -> tuple[float, str]:
    """Counts per unit. An accelerometer's response is flat over the band that matters."""
    import obspy

    names = channel.id.split(".")
    for companion in _companions(source):
        if not (is_station_xml(companion) and channel.stats.station in companion.text):
            continue
        with located(companion.path.name), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            xml = plain_xml(companion).encode()
            try:
                inventory = obspy.read_inventory(io.BytesIO(xml), "STATIONXML")
                found = inventory.select(*names, time=channel.stats.starttime)
            except Exception as error:
                raise InputError(
                    f"the StationXML is damaged ({_one_line(error)}). Download it again."
                ) from None
        for each in (each for network in found for station in network for each in station):
            stated = each.response.instrument_sensitivity if each.response else None
            if stated and stated.value:
                if (units := acceleration_unit(stated.input_units or "")) is None:
                    raise not_acceleration(f"the counts of a sensor of {stated.input_units}")
                return float(stated.value), units
    raise InputError(
        f"{channel.id} is in counts, and no StationXML beside it has that channel's sensitivity. "
        "Download the station's XML at the response level into the same folder."
    )


def _companions(source: Source) -> Iterator[Source]:
    yield from source.packed_with
    for path in sorted(source.path.parent.glob("*.[xX][mM][lL]")):
        with located(path.name):
            companion = open_source(path)
        yield companion


def _one_line(problem: object) -> str:
    return " ".join(str(problem).split())[:120]
