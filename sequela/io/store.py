"""The HDF5 demand store. docs/store.md describes the format."""

from __future__ import annotations

import json
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import h5py
import numpy as np

from .._version import __version__
from ..errors import InputError, counted, listing, located
from . import long_columns, store_checksums
from .atomic import replacing
from .hdf5_files import Writer, attributes_of, members_of, reading
from .long_columns import LongColumn, windows
from .source import FilePath
from .store_frames import frame_of
from .store_seal import SealState, seal, seal_state
from .store_trial import read_on_trial

if TYPE_CHECKING:
    import pandas

FORMAT = "sequela-demands"
FORMAT_VERSION = 1
REQUIRED_COLUMNS = ("oscillator", "record", "scale", "peak", "residual", "collapsed")
# Kinds of analysis whose tables can be of any length.
STREAMED = ("scaled", "strength-ratios", "ida", "lives", "sequential-cloud", "aftershocks")
_GROWTH = 8192  # rows in a chunk of a column whose length is not known at first


class StoredTable(dict[str, np.ndarray]):
    """Columns of equal length, by name. ``about`` has each one's units and description.

    It is a dict, because pandas takes any other mapping for a list of its keys.
    """

    def __init__(
        self,
        columns: Mapping[str, np.ndarray],
        about: Mapping[str, tuple[str, str]],
        attributes: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(columns)
        self.about = about
        self.attributes = attributes or {}
        # The store's tables that the columns "oscillator" and "record" point to.
        self._oscillators: Mapping[str, np.ndarray] = {}
        self._records: Mapping[str, np.ndarray] = {}

    def __repr__(self) -> str:
        return f"<StoredTable of {counted(self.rows, 'row')}: {listing(list(self), 12)}>"

    @property
    def columns(self) -> Mapping[str, np.ndarray]:
        return self

    @property
    def rows(self) -> int:
        return len(next(iter(self.values()), ()))

    def to_frame(self) -> pandas.DataFrame:
        """A pandas frame of the columns, in the units that ``about`` gives.

        Where the rows point to records and oscillators, it also has ``record_name``,
        ``oscillator_name`` and the oscillators' parameters.
        """
        return frame_of(self, self._oscillators, self._records)


@dataclass(frozen=True, eq=False)
class Stream:
    """A table that is computed part by part, as it is written."""

    rows: int | None  # None if only the parts can tell
    parts: Iterable[StoredTable]


@dataclass(frozen=True, eq=False)
class Store:
    oscillators: StoredTable
    records: StoredTable
    demands: Mapping[str, StoredTable]  # by the name of the analysis
    study: str  # the text of the study that made it
    program_version: str
    spectra: StoredTable | None
    loops: StoredTable | None
    has_checksums: bool = False
    sealed: bool = False  # It is byte for byte as Sequela wrote it.
    shapes: StoredTable | None = None

    def __repr__(self) -> str:
        sizes = [f"{name!r} ({counted(table.rows, 'row')})" for name, table in self.demands.items()]
        return (
            f"<Store of {counted(self.oscillators.rows, 'oscillator')} and "
            f"{counted(self.records.rows, 'record')}, with the demands {listing(sizes)}>"
        )


Tables = Mapping[str, StoredTable | Stream]  # by path, such as "demands/grid"


def write_store(
    path: Path, study: str, tables: Tables, notes: Callable[[], Mapping[str, str]] = dict
) -> None:
    """``notes`` are asked for last, as attributes of /records."""
    with replacing(path) as beside:
        with Writer(beside, "w") as writer:
            with writer.step() as file:
                file.attrs.update(
                    format=FORMAT,
                    format_version=FORMAT_VERSION,
                    program_version=__version__,
                    study=study,
                )
                file.create_group("demands", track_order=True)
            for name, table in tables.items():
                _write_table(writer, name, table)
            last_notes = notes()
            with writer.step() as file:
                file["records"].attrs.update(last_notes)
                store_checksums.record_checksums(file)
        seal(beside)


def restate_study(path: Path, study: str, notes: Mapping[str, str]) -> None:
    """Give a store, already checked, the text of a study that leads to the same demands."""
    with replacing(path) as beside:
        shutil.copyfile(path, beside)
        was_sealed = seal_state(beside) == "whole"
        with Writer(beside, "r+") as writer, writer.step() as file:
            file.attrs["study"] = study
            file["records"].attrs.update(notes)
            store_checksums.renew_checksums(file, "/", ["study"])
            store_checksums.renew_checksums(file, "/records", list(notes))
        if was_sealed:
            seal(beside)


def _write_table(writer: Writer, name: str, table: StoredTable | Stream) -> None:
    with writer.step() as file:
        group = file.create_group(name, track_order=True)
    start = 0
    for part in table.parts if isinstance(table, Stream) else [table]:
        with writer.step():
            group.attrs.update(part.attributes)
        for key in part:
            with writer.step():
                _write_column(group, key, part, start, table.rows)
        start += part.rows


def _write_column(
    group: h5py.Group, key: str, part: StoredTable, start: int, rows: int | None
) -> None:
    data = part[key]
    if data.dtype.kind in "UO":
        data = data.astype(h5py.string_dtype())
    if key not in group:
        growing = {"maxshape": (None,), "chunks": (_GROWTH,)} if rows is None else {}
        shape = (max(rows or 0, part.rows),)
        # Tracking the order makes HDF5 use the kind of header that has a checksum of its own.
        dataset = group.create_dataset(key, shape, data.dtype, track_order=True, **growing)
        dataset.attrs["units"], dataset.attrs["description"] = part.about[key]
    if rows is None:
        group[key].resize((start + part.rows,))
    group[key][start : start + part.rows] = data


def read_store(path: FilePath) -> Store:
    """Read the whole of a study's stored demands. A store that is damaged is refused.

    Args:
        path: The file ``demands.h5`` in a study's output folder.

    Returns:
        The tables ``oscillators`` and ``records``, and ``demands[name]`` for each analysis. A table
        maps names to columns, and its ``about`` has each column's units and description. Its
        ``to_frame()`` gives a pandas frame.
    """
    with open_store(path, whole=True) as store:
        return store


@contextmanager
def open_store(path: FilePath, whole: bool = False) -> Iterator[Store]:
    """Very long columns stay on disk, as ``LongColumn``, unless ``whole``."""
    with ExitStack() as stack:
        with located(path):
            sealed = _seal_of(Path(path))
            if sealed == "broken":
                raise damaged("its bytes differ from those that were written")
            if sealed == "absent":
                read_on_trial(Path(path))
            with _refusing_damage():
                file = stack.enter_context(reading(Path(path)))
                store = _read(file, whole, sealed=sealed == "whole")
        yield store


def check_contents(path: Path, progress: Callable[[], None]) -> None:
    """Read all of a store that has no seal, in flat memory, and test what can be tested."""
    progress()
    with _refusing_damage(), reading(path) as file:
        tables = _tables(file, progress)
        store_checksums.verify_checksums(file, progress)
        for path_in_file, table in tables.items():
            _check_attributes(path_in_file, table)
            if path_in_file.startswith("/demands/"):
                _check_demands(path_in_file, tables, progress)
        if store_checksums.ATTRIBUTE not in file.attrs:
            for path_in_file, table in tables.items():
                _check_peaks(path_in_file, table, progress)


def damaged(cause: str) -> InputError:
    return InputError(
        f"the store is damaged, or is not a whole HDF5 file ({cause}). Copy it again, or compute "
        "it again with 'sequela run'."
    )


def _seal_of(path: Path) -> SealState:
    try:
        if not path.is_file():
            raise InputError("there is no such file. Make it with 'sequela run'.")
        return seal_state(path)
    except OSError as error:
        raise InputError(
            f"it cannot be read ({error.strerror}). Check its permissions and its disk."
        ) from None


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, LookupError, RuntimeError, TypeError, ValueError, OverflowError) as error:
        raise damaged(str(error)) from None


def _read(file: h5py.File, whole: bool, sealed: bool) -> Store:
    tables = {}
    for path, table in _tables(file, lambda: None).items():
        may_be_long = path == "/oscillators" or table.attributes.get("kind") in STREAMED
        on_disk = may_be_long and not whole and table.rows > long_columns.WINDOW
        columns = {key: column if on_disk else column[:] for key, column in table.items()}
        tables[path] = StoredTable(columns, table.about, table.attributes)
    for path, table in tables.items():
        if path not in ("/oscillators", "/records"):
            table._oscillators = tables["/oscillators"]
            table._records = tables["/records"]
    attributes = attributes_of(file)
    return Store(
        oscillators=tables["/oscillators"],
        records=tables["/records"],
        demands={
            path.removeprefix("/demands/"): table
            for path, table in tables.items()
            if path.startswith("/demands/")
        },
        study=attributes.get("study", ""),
        program_version=attributes.get("program_version", ""),
        spectra=tables.get("/spectra"),
        loops=tables.get("/loops"),
        shapes=tables.get("/shapes"),
        has_checksums=store_checksums.ATTRIBUTE in attributes,
        sealed=sealed,
    )


def _tables(file: h5py.File, progress: Callable[[], None]) -> dict[str, StoredTable]:
    """By their paths, with every column still on disk."""
    attributes = attributes_of(file)
    if attributes.get("format") != FORMAT:
        raise InputError(f"its format attribute is not '{FORMAT}'. Give a Sequela demand store.")
    if attributes.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"the store has format version {attributes.get('format_version')}, and this Sequela "
            f"reads version {FORMAT_VERSION}. Upgrade Sequela."
        )
    root = members_of(file)
    for name in ("oscillators", "records", "demands"):
        if not isinstance(root.get(name), h5py.Group):
            raise damaged(f"it has no group /{name}")
    names = ("oscillators", "records", "spectra", "loops", "shapes")
    groups = {f"/{name}": root.get(name) for name in names}
    groups |= {f"/demands/{name}": group for name, group in members_of(root["demands"]).items()}
    tables = {}
    for path, group in groups.items():
        progress()
        if isinstance(group, h5py.Group):
            tables[path] = _table(group)
    return tables


def _table(group: h5py.Group) -> StoredTable:
    columns: dict[str, Any] = {}
    about = {}
    for name, dataset in members_of(group).items():
        if isinstance(dataset, h5py.Dataset) and dataset.ndim == 1:
            if h5py.check_string_dtype(dataset.dtype) is not None:
                columns[name] = LongColumn(dataset.asstr("utf-8", "replace"), object)
            else:
                columns[name] = LongColumn(dataset, bool if name == "collapsed" else None)
            attributes = attributes_of(dataset)
            about[name] = str(attributes.get("units", "")), str(attributes.get("description", ""))
    if len({len(column) for column in columns.values()}) > 1:
        raise InputError(
            f"the columns of {group.name} differ in length. Remove any that you added with another "
            "length, or compute the store again with 'sequela run'."
        )
    return StoredTable(columns, about, attributes_of(group))


def _check_attributes(path: str, table: StoredTable) -> None:
    kinds = {"warnings": list, "files": dict} if path == "/records" else {"settings": dict}
    for name, kind in kinds.items():
        if name in table.attributes and not isinstance(json.loads(table.attributes[name]), kind):
            raise damaged(f"the attribute '{name}' of {path} is not what Sequela writes")


def _check_demands(
    path: str, tables: Mapping[str, StoredTable], progress: Callable[[], None]
) -> None:
    table = tables[path]
    for column in REQUIRED_COLUMNS:
        if column not in table:
            raise damaged(f"{path} has no column '{column}'")
        if table[column][:0].dtype.kind not in "biuf":
            raise damaged(f"{path}/{column} does not hold numbers")
    for column in ("oscillator", "record"):
        for rows in windows(table[column]):
            progress()
            if not ((rows >= 0) & (rows < tables[f"/{column}s"].rows)).all():
                raise damaged(f"{path}/{column} points outside /{column}s")


def _check_peaks(path: str, table: StoredTable, progress: Callable[[], None]) -> None:
    """Without checksums, the peak can still be held to the two that it is the larger of."""
    names = ("peak", "peak_positive", "peak_negative")
    if not all(name in table for name in names):
        return
    for peak, positive, negative in zip(*(windows(table[name]) for name in names), strict=True):
        progress()
        larger = np.maximum(positive, np.abs(negative))
        if not np.allclose(peak, larger, rtol=1e-6, atol=0, equal_nan=True):
            raise damaged(f"{path}/peak is not the larger of peak_positive and peak_negative")


def same_values(stored: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Element by element, allowing for rounding."""
    if wanted.dtype.kind != "f":
        return stored == wanted
    return np.isclose(stored, wanted, rtol=1e-9, atol=0, equal_nan=True)
