"""The HDF5 demand store. docs/store.md describes the format."""

import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from .._version import __version__
from ..errors import InputError, located
from . import long_columns
from .atomic import replacing
from .long_columns import LongColumn, windows
from .source import FilePath

FORMAT = "sequela-demands"
FORMAT_VERSION = 1
REQUIRED_COLUMNS = ("oscillator", "record", "scale", "peak", "residual", "collapsed")
# Kinds of analysis whose tables can be of any length.
STREAMED = ("scaled", "ida", "lives")
_GROWTH = 8192  # rows in a chunk of a column whose length is not known at first


@dataclass(frozen=True, eq=False)
class StoredTable(Mapping[str, np.ndarray]):
    """Columns of equal length, by name. ``about`` has each one's units and description."""

    columns: Mapping[str, np.ndarray]
    about: Mapping[str, tuple[str, str]]
    attributes: Mapping[str, Any] = field(default_factory=dict)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self.columns)

    @property
    def rows(self) -> int:
        return len(next(iter(self.columns.values()), ()))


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


Tables = Mapping[str, StoredTable | Stream]  # by path, such as "demands/grid"


def write_store(
    path: Path, study: str, tables: Tables, notes: Callable[[], Mapping[str, str]] = dict
) -> None:
    """``notes`` are asked for last, as attributes of /records."""
    with replacing(path) as beside, h5py.File(beside, "w", track_order=True) as file:
        file.attrs.update(
            format=FORMAT, format_version=FORMAT_VERSION, program_version=__version__, study=study
        )
        file.create_group("demands", track_order=True)
        for name, table in tables.items():
            _write_table(file, name, table)
        file["records"].attrs.update(notes())


def restate_study(path: Path, study: str, notes: Mapping[str, str]) -> None:
    """Give a store the text of a study that leads to the same demands."""
    with replacing(path) as beside:
        shutil.copyfile(path, beside)
        with h5py.File(beside, "r+") as file:
            file.attrs["study"] = study
            file["records"].attrs.update(notes)


def _write_table(parent: h5py.Group, name: str, table: StoredTable | Stream) -> None:
    group, start = parent.create_group(name, track_order=True), 0
    for part in table.parts if isinstance(table, Stream) else [table]:
        group.attrs.update(part.attributes)
        for key, column in part.items():
            data = column.astype(h5py.string_dtype()) if column.dtype.kind in "UO" else column
            if key not in group:
                growing = {"maxshape": (None,), "chunks": (_GROWTH,)} if table.rows is None else {}
                dataset = group.create_dataset(
                    key, (max(table.rows or 0, part.rows),), data.dtype, **growing
                )
                dataset.attrs["units"], dataset.attrs["description"] = part.about[key]
            if table.rows is None:
                group[key].resize((start + part.rows,))
            group[key][start : start + part.rows] = data
        start += part.rows


def read_store(path: FilePath) -> Store:
    """Read a whole store. ``pandas.DataFrame(dict(table))`` turns any table into a frame."""
    with open_store(path, whole=True) as store:
        return store


@contextmanager
def open_store(path: FilePath, whole: bool = False) -> Iterator[Store]:
    """Very long columns stay on disk, as ``LongColumn``, unless ``whole``."""
    with ExitStack() as stack:
        with located(path):
            if not Path(path).is_file():
                raise InputError("there is no such file. Make it with 'sequela run'.")
            try:
                store = _read(stack.enter_context(h5py.File(path, "r")), whole)
            except InputError:
                raise
            except (OSError, KeyError, RuntimeError, TypeError, ValueError) as error:
                raise InputError(
                    f"this is not a whole HDF5 file ({error}). Copy it again, or run the study "
                    "again."
                ) from None
        yield store


def stored_inputs(path: Path) -> str | None:
    """The digest of what a store was computed from, if it is readable and has one."""
    try:
        with h5py.File(path, "r") as file:
            return _attributes(file["records"]).get("inputs")
    except (OSError, KeyError, RuntimeError, TypeError, ValueError):
        return None


def _read(file: h5py.File, whole: bool) -> Store:
    attributes = _attributes(file)
    if attributes.get("format") != FORMAT:
        raise InputError(f"its format attribute is not '{FORMAT}'. Give a Sequela demand store.")
    if attributes.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"the store has format version {attributes.get('format_version')}, and this Sequela "
            f"reads version {FORMAT_VERSION}. Upgrade Sequela."
        )
    for name in ("oscillators", "records", "demands"):
        if not isinstance(file.get(name), h5py.Group):
            raise InputError(f"the store has no group /{name}. Run the study again.")
    oscillators, records = _read_table(file["oscillators"], whole), _read_table(file["records"])
    demands = {
        name: _read_table(group, whole or _attributes(group).get("kind") not in STREAMED)
        for name, group in file["demands"].items()
    }
    for name, table in demands.items():
        for column in REQUIRED_COLUMNS:
            if column not in table:
                raise InputError(f"/demands/{name} has no column '{column}'. Run the study again.")
        for column, target in (("oscillator", oscillators), ("record", records)):
            if not all(((x >= 0) & (x < target.rows)).all() for x in windows(table[column])):
                raise InputError(
                    f"/demands/{name}/{column} points outside /{column}s. Run the study again."
                )
    study, version = attributes.get("study", ""), attributes.get("program_version", "")
    optional = (file.get(name) for name in ("spectra", "loops"))
    spectra, loops = (_read_table(g) if isinstance(g, h5py.Group) else None for g in optional)
    return Store(oscillators, records, demands, study, version, spectra, loops)


def _read_table(group: h5py.Group, whole: bool = True) -> StoredTable:
    columns: dict[str, Any] = {}
    about = {}
    for name, dataset in group.items():
        if isinstance(dataset, h5py.Dataset) and dataset.ndim == 1:
            if h5py.check_string_dtype(dataset.dtype) is not None:
                column = LongColumn(dataset.asstr("utf-8", "replace"), object)
            else:
                column = LongColumn(dataset, bool if name == "collapsed" else None)
            columns[name] = column[:] if whole or len(column) <= long_columns.WINDOW else column
            attributes = _attributes(dataset)
            about[name] = attributes.get("units", ""), attributes.get("description", "")
    if len({len(column) for column in columns.values()}) > 1:
        raise InputError(f"the columns of {group.name} differ in length. Run the study again.")
    return StoredTable(columns, about, _attributes(group))


def _attributes(node: h5py.HLObject) -> dict[str, Any]:
    """As Python values. MATLAB and R write fixed-length strings and arrays of one element."""
    plain = {}
    for name, stored in node.attrs.items():
        value = np.asarray(stored).item() if np.size(stored) == 1 else stored
        plain[name] = value.decode("utf-8", "replace") if isinstance(value, bytes) else value
    return plain
