"""Structures that stand for many named ones: a folder of capacity curves, or a table's rows."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...errors import InputError, listing, located, suggest
from ...io.capacity_curves import read_capacity_curves
from ...io.paths import expand_paths
from ...model import checks, measures
from ...model.capacity_curve import CapacityCurve
from ..settings.fields import Sweep, TableParameter, printable_name
from ..settings.structures import (
    CapacityStructure,
    FromColumn,
    SimulatedStructure,
    Structure,
)
from .sampling import ParameterTable

_NO_NAMES = (
    "the rows of the table need names, to match them to the curves. "
    'Add row_names = { column = "NAME" }.'
)


@dataclass(frozen=True, kw_only=True)
class Member:
    """One structure, as if the study had listed it by itself."""

    structure: Any
    place: str  # for messages
    curve: CapacityCurve | None = None


def members(structure: Structure, folder: Path) -> list[Member]:
    place = f"structures[{structure.label!r}]"
    with located(place):
        if _has_columns_of_its_own(structure):
            assert isinstance(structure, SimulatedStructure)
            return _rows_of_table(structure, place, folder)
        if not isinstance(structure, CapacityStructure):
            return [Member(structure=structure, place=place)]
        if structure.table:
            raise InputError(_NO_NAMES)
        return [
            Member(
                structure=structure.model_copy(update={"name": name}),
                place=f"{place}: '{name}'",
                curve=curve,
            )
            for name, curve in _read_curves(structure.curves, folder).items()
        ]


def _read_curves(named: Any, folder: Path) -> dict[str, CapacityCurve]:
    with located("curves"):
        curves = read_capacity_curves(expand_paths(named, folder))
        for name in curves:
            printable_name(name)
    return curves


def _has_columns_of_its_own(structure: Structure) -> bool:
    """Whether a table gives more than the oscillators' numbers, which need no row apart."""
    values = list(vars(structure).values())
    if isinstance(structure.limit_states, dict):
        values += structure.limit_states.values()
    found = [value for value in values if isinstance(value, FromColumn)]
    if found and not getattr(structure, "table", None):
        raise InputError(f"the column '{found[0].column}' needs a table. Add table = \"FILE\".")
    return bool(found)


def _rows_of_table(structure: SimulatedStructure, place: str, folder: Path) -> list[Member]:
    assert structure.table is not None
    path = folder / structure.table
    varying = {key: value for key, value in vars(structure).items() if _columns_in(value, key)}
    wanted: dict[str, str] = {}
    for key, value in varying.items():
        wanted |= _columns_in(value, key)
    texts = {"row_names", "intensity_measure", "curves"}
    table = ParameterTable(path, wanted, texts)

    curves = None
    if isinstance(structure, CapacityStructure) and "curves" not in varying:
        if structure.row_names is None:
            raise InputError(_NO_NAMES)
        curves = _read_curves(structure.curves, folder)

    found: dict[str, Member] = {}
    for row, line in enumerate(table.lines):
        with located(f"{path}: line {line}"):
            cells = {key: column[row] for key, column in table.columns.items()}
            own = {key: _filled(value, key, cells) for key, value in varying.items()}
            name = printable_name(own.pop("row_names", f"{structure.name}, row {row + 1}"))
            if name in found:
                raise InputError(f"an earlier row is also named '{name}'. Make each one different.")
            curve = None
            if curves is not None:
                if name not in curves:
                    raise InputError(f"there is no curve named '{name}'. {suggest(name, curves)}")
                curve = curves[name]
            elif "curves" in own:
                curve = _one_curve(own["curves"], folder)
        own |= {"name": name, "table": None, "row_names": None}
        found[name] = Member(
            structure=structure.model_copy(update=own),
            place=f"{place}: {path}: line {line} ('{name}')",
            curve=curve,
        )
    if unlisted := [name for name in curves or {} if name not in found]:
        raise InputError(
            f"{path}: no row is named for these curves: {listing(unlisted)}. Add their rows, or "
            "leave their files out of curves."
        )
    return list(found.values())


def _one_curve(named: str, folder: Path) -> CapacityCurve:
    curves = list(_read_curves(named, folder).values())
    if len(curves) > 1:
        raise InputError(f"'{named}' holds {len(curves)} curves. Name a file that holds one.")
    return curves[0]


def _columns_in(value: Any, key: str) -> dict[str, str]:
    """The heading of each column that a key's value refers to, by its place in that value."""
    if isinstance(value, TableParameter):
        return {key: value.name}
    if isinstance(value, FromColumn):
        return {key: value.column}
    found: dict[str, str] = {}
    if isinstance(value, list):
        for index, item in enumerate(value):
            found |= _columns_in(item, f"{key}[{index}]")
    elif isinstance(value, dict):
        for name, item in value.items():
            found |= _columns_in(item, f"{key}.{name}")
    return found


def _filled(value: Any, key: str, cells: dict[str, Any]) -> Any:
    """A key's value, with one row's cells in place of the columns."""
    if isinstance(value, list):
        return [_filled(item, f"{key}[{index}]", cells) for index, item in enumerate(value)]
    if isinstance(value, dict):
        return {name: _filled(item, f"{key}.{name}", cells) for name, item in value.items()}
    if isinstance(value, TableParameter):
        return Sweep((float(cells[key]),))
    if not isinstance(value, FromColumn):
        return value
    if key == "intensity_measure":
        return measures.standard(cells[key])
    if key.startswith("limit_states."):
        return checks.positive(key, float(cells[key]))
    return cells[key]
