"""Many records at once: folders, patterns, zip downloads, MATLAB sets and list files."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ...errors import InputError, listing, located, warn
from ...model.record import Record
from ...model.units import to_m_s2
from ..archive import is_zip, members
from ..paths import Paths, expand_paths, is_system_file
from ..peer_search import PeerSearches
from ..source import Source, open_source
from ..table import Table, read_sheet
from ..workbook import is_workbook
from . import UNCORRECTED, choose, format_of, list_file, read_traces, to_record, waveforms
from .trace import Trace

EVERY = "all"
HORIZONTAL = "horizontal"
MOST_NAMED = 200

_PEER_NOTES = ("_searchresults.csv", "_readme.txt")
_NOTICES = {
    "companion": "Only the AT2 files of a PEER download are records. These were passed over: {}.",
    "own": "These files state another step or unit than the one given, and keep their own: {}.",
    "vertical": "These records are vertical: {}. To leave them out, give component='horizontal'.",
    "uncorrected": "These files are uncorrected: {}. " + UNCORRECTED,
}


@dataclass(frozen=True)
class _Settings:
    dt: float | None
    units: str | None
    component: int | str | None


def read_records(
    paths: Paths,
    dt: float | None = None,
    units: str | None = None,
    component: int | str | None = None,
    *,
    peer_scales: bool = False,
) -> list[Record]:
    """Read many accelerograms. If any file cannot be read, the refusal names each such file.

    A PEER download's ``_SearchResults.csv`` gives its records their magnitudes and distances.

    Args:
        paths: A file, a folder, a pattern, a zip archive, a MATLAB set or a list file, or a list of
            those.
        dt: The step in s, for the files that do not state it.
        units: The units of the samples, such as ``"g"``, for the files that do not state them.
        component: A component by position from 0 or by name, or ``"all"``, or ``"horizontal"``.
        peer_scales: Whether to apply the scale factors of a PEER download's search results.

    Returns:
        The records, in m/s².
    """
    reading = _Reading(_Settings(dt, units, component), PeerSearches(peer_scales))
    reading.add_all(expand_paths(paths))
    return reading.finish()


@dataclass
class _Reading:
    """Goes on after a refusal, so that one run names every file that needs attention."""

    settings: _Settings
    searches: PeerSearches
    # What each file gave: a record or a refusal, with the file's path unless a list named it.
    results: list[tuple[Path | None, Record | str]] = field(default_factory=list)
    listed: set[Path] = field(default_factory=set)
    notices: dict[str, list[str]] = field(default_factory=lambda: {key: [] for key in _NOTICES})

    def add_all(self, paths: list[Path], packed: dict[Path, Source] | None = None) -> None:
        peer_records = {path.parent / path.stem for path in paths if path.suffix.lower() == ".at2"}
        for path in paths:
            twin = (
                path.suffix.lower() in (".vt2", ".dt2") and path.parent / path.stem in peer_records
            )
            if twin or (peer_records and path.name.lower() in _PEER_NOTES):
                self.notices["companion"].append(path.name)
                continue
            try:
                with located(path):
                    source = packed[path] if packed else open_source(path)
                    self._add(source, alone=len(paths) == 1, in_archive=bool(packed))
            except InputError as error:
                self.results.append((path, str(error)))

    def finish(self) -> list[Record]:
        # A file that stands in a folder beside its list is read as the list says, and only so.
        kept = [
            each
            for path, each in self.results
            if not (self.listed and path and path.resolve() in self.listed)
        ]
        if refusals := [each for each in kept if isinstance(each, str)]:
            raise InputError(_gathered(refusals))
        if not kept:
            raise InputError("the files hold no horizontal accelerogram. Give some that do.")
        for key, names in self.notices.items():
            if names:
                warn(_NOTICES[key].format(listing(list(dict.fromkeys(names)))))
        return [each for each in kept if isinstance(each, Record)]

    def _add(self, source: Source, alone: bool, in_archive: bool) -> None:
        if not alone and waveforms.is_station_xml(source):
            return  # It is read along with the waveforms that it describes.
        is_archive = is_zip(source) and not is_workbook(source)
        table = None
        if not is_archive and not format_of(source) and list_file.is_list(source):
            table = list_file.table_of(source, read_sheet(source))
        if in_archive and (is_archive or table):
            raise InputError("an archive or a list cannot be read from an archive. Unpack it.")
        if is_archive:
            packed = [member for member in members(source) if not is_system_file(member.path)]
            stations = tuple(member for member in packed if member.path.suffix.lower() == ".xml")
            sources = {member.path: replace(member, packed_with=stations) for member in packed}
            self.searches.add_archive(packed)
            self.add_all(list(sources), sources)
        elif table:
            self._add_list(source, table)
        else:
            self.results += [(source.path, each) for each in self._records(source, {}, alone)]

    def _add_list(self, source: Source, table: Table) -> None:
        items, unknown = list_file.items_of(source, table)
        if unknown:
            warn(f"{source.path}: these columns of the list are not used: {listing(unknown)}.")
        for item in items:
            given = {key: getattr(item, key) for key in vars(self.settings)}
            own = {key: value for key, value in given.items() if value is not None}
            try:
                with located(f"{source.path}: line {item.line}: {item.path}"):
                    records = self._records(open_source(item.path), own, alone=False)
                    self.results += [(None, _as_listed(record, item)) for record in records]
                    self.listed.add(item.path.resolve())
            except InputError as error:
                self.results.append((None, str(error)))

    def _records(self, source: Source, own: dict[str, Any], alone: bool) -> Iterator[Record]:
        """The file's records. A list's ``own`` settings for this file must agree with it."""
        settings = replace(self.settings, **own)
        traces = read_traces(source, settings.component)[1]
        if any(trace.uncorrected for trace in traces):  # One warning will name all such files.
            self.notices["uncorrected"].append(source.path.name)
            traces = [replace(trace, uncorrected=False) for trace in traces]
        chosen = list(_chosen(traces, settings.component))
        for index in chosen:
            trace = traces[index]
            dt = settings.dt
            units = settings.units
            if not alone:
                if "dt" not in own and dt and trace.dt and dt != trace.dt:
                    dt = None
                if (
                    "units" not in own
                    and units
                    and trace.units
                    and to_m_s2(units) != to_m_s2(trace.units)
                ):
                    units = None
                if (dt, units) != (settings.dt, settings.units):
                    self.notices["own"].append(source.path.name)
            record = self.searches.describe(
                to_record(source, traces, index, dt, units), source.path
            )
            if trace.vertical and (len(traces) == 1 or len(chosen) > 1):
                self.notices["vertical"].append(record.name)
            yield record


def _chosen(traces: list[Trace], component: int | str | None) -> Iterable[int]:
    if component == HORIZONTAL:
        if len(traces) > 1 and any(t.vertical is None and not t.in_set for t in traces):
            raise InputError(
                "the file does not say which components are horizontal. Give component as a number."
            )
        return (index for index, trace in enumerate(traces) if not trace.vertical)
    if component == EVERY or (component is None and all(trace.in_set for trace in traces)):
        return range(len(traces))
    return [choose(traces, component)]


def _as_listed(record: Record, item: list_file.Item) -> Record:
    scale = 1.0 if item.scale is None else item.scale
    source = record.source if scale == 1 else f"{record.source} × {scale:g}"
    return replace(
        record,
        acceleration=record.acceleration * scale,
        source=source,
        time=item.time,
        magnitude=record.magnitude if item.magnitude is None else item.magnitude,
        distance_km=record.distance_km if item.distance_km is None else item.distance_km,
    )


def _gathered(refusals: list[str]) -> str:
    """One message that gives each cause once, with the files that share it."""
    by_cause: dict[str, list[str]] = {}
    for refusal in refusals:
        file, _, cause = refusal.partition(": ")
        by_cause.setdefault(cause, []).append(file)
    lines = []
    for cause, files in by_cause.items():
        line = f"{files[0]}: {cause}"
        if others := [Path(file).name for file in files[1:]]:
            line += f" The same holds for: {listing(others, MOST_NAMED)}."
        lines.append(line)
    if len(lines) == 1:
        return lines[0]
    return "\n  ".join([f"{len(refusals)} files cannot be read.", *lines])
