"""The HDF5 demand store. docs/store.md describes the format."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from .._version import __version__
from ..errors import InputError, located
from .atomic import replacing
from .source import FilePath

FORMAT = "sequela-demands"
FORMAT_VERSION = 1
REQUIRED_COLUMNS = ("oscillator", "record", "scale", "peak", "residual", "collapsed")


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
class Store:
    oscillators: StoredTable
    records: StoredTable
    demands: Mapping[str, StoredTable]  # by the name of the analysis
    study: str  # the text of the study that made it
    program_version: str = __version__
    spectra: StoredTable | None = None


def write_store(path: Path, store: Store) -> None:
    with replacing(path) as beside, h5py.File(beside, "w", track_order=True) as file:
        file.attrs.update(
            format=FORMAT,
            format_version=FORMAT_VERSION,
            program_version=store.program_version,
            study=store.study,
        )
        _write_table(file, "oscillators", store.oscillators)
        _write_table(file, "records", store.records)
        if store.spectra is not None:
            _write_table(file, "spectra", store.spectra)
        demands = file.create_group("demands", track_order=True)
        for name, table in store.demands.items():
            _write_table(demands, name, table)


def _write_table(parent: h5py.Group, name: str, table: StoredTable) -> None:
    group = parent.create_group(name, track_order=True)
    group.attrs.update(table.attributes)
    for key, column in table.items():
        data = column.astype(h5py.string_dtype()) if column.dtype.kind in "UO" else column
        dataset = group.create_dataset(key, data=data)
        dataset.attrs["units"], dataset.attrs["description"] = table.about[key]


def read_store(path: FilePath) -> Store:
    """Read a whole store. ``pandas.DataFrame(dict(table))`` turns any table into a frame."""
    with located(path):
        if not Path(path).is_file():
            raise InputError("there is no such file. Make it with 'sequela run'.")
        try:
            with h5py.File(path, "r") as file:
                return _read(file)
        except InputError:
            raise
        except (OSError, KeyError, RuntimeError, TypeError, ValueError) as error:
            raise InputError(
                f"this is not a whole HDF5 file ({error}). Copy it again, or run the study again."
            ) from None


def stored_inputs(path: Path) -> str | None:
    """The digest of what a store was computed from, if it is readable and has one."""
    try:
        with h5py.File(path, "r") as file:
            return _attributes(file["records"]).get("inputs")
    except (OSError, KeyError, RuntimeError, TypeError, ValueError):
        return None


def _read(file: h5py.File) -> Store:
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
    oscillators, records = _read_table(file["oscillators"]), _read_table(file["records"])
    demands = {name: _read_table(group) for name, group in file["demands"].items()}
    for name, table in demands.items():
        for column in REQUIRED_COLUMNS:
            if column not in table:
                raise InputError(f"/demands/{name} has no column '{column}'. Run the study again.")
        for column, target in (("oscillator", oscillators), ("record", records)):
            if not ((table[column] >= 0) & (table[column] < target.rows)).all():
                raise InputError(
                    f"/demands/{name}/{column} points outside /{column}s. Run the study again."
                )
        demands[name] = StoredTable(
            {**table, "collapsed": table["collapsed"].astype(bool)}, table.about, table.attributes
        )
    study, version = attributes.get("study", ""), attributes.get("program_version", "")
    spectra = _read_table(file["spectra"]) if isinstance(file.get("spectra"), h5py.Group) else None
    return Store(oscillators, records, demands, study, version, spectra)


def _read_table(group: h5py.Group) -> StoredTable:
    columns, about = {}, {}
    for name, dataset in group.items():
        if isinstance(dataset, h5py.Dataset) and dataset.ndim == 1:
            is_text = h5py.check_string_dtype(dataset.dtype) is not None
            columns[name] = dataset.asstr("utf-8", "replace")[:] if is_text else dataset[:]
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
