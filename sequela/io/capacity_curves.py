"""Capacity curves: a table of Sd and Sa, or the rows of GEM's Risk Modeller's Toolkit (RMTK)."""

from __future__ import annotations

from pathlib import Path

from ..errors import InputError, counted, located, warn
from ..model import units
from ..model.capacity_curve import CapacityCurve
from ..model.checks import Floats
from .labels import acceleration_unit_in, key_of, mentions, stated_unit
from .paths import Paths, expand_paths
from .pushover_along_rows import as_columns, curves_along_rows
from .quantities import FORCE, LENGTH, MASS, si_factor, unit_in
from .source import Source, open_source
from .table import Row, Sheet, Table, read_sheet

# Outside these periods in s, a curve's units are more likely wrong than right.
PLAUSIBLE_PERIOD = (0.02, 15.0)
# A period that the file states should be within this share of the curve's own.
_PERIOD_TOLERANCE = 0.2
_DISPLACEMENT = r"sd|d|disp\w*"
_ACCELERATION = r"sa|a|acc\w*"


def read_capacity_curves(paths: Paths) -> dict[str, CapacityCurve]:
    """Read capacity curves, which give spectral acceleration against spectral displacement.

    A file has a column of Sd and a column of Sa. They are in m and g, and in that order, unless the
    header says otherwise. A file of GEM's Risk Modeller's Toolkit has its curves along the rows,
    either as Sd and Sa, or as roof displacement and base shear with each curve's participation
    factor and modal mass.

    Args:
        paths: A file, a folder, a pattern, or a list of those.

    Returns:
        The curves by name. A curve is named after its file, and the curves of a file that has
        several are numbered from 1, as in ``"frames 2"``.
    """
    curves: dict[str, CapacityCurve] = {}
    for path in expand_paths(paths):
        with located(path):
            for curve in curves_in(open_source(path)):
                if curve.name in curves:
                    raise InputError(
                        f"another file also gives a curve named '{curve.name}'. Rename one of them."
                    )
                if not PLAUSIBLE_PERIOD[0] <= curve.period <= PLAUSIBLE_PERIOD[1]:
                    warn(
                        f"{path}: '{curve.name}' has a period of {curve.period:.3g} s. Check that "
                        "Sd is in m and Sa in g, or state their units in the header."
                    )
                curves[curve.name] = curve
    return curves


def is_capacity(sheet: Sheet) -> bool:
    """Whether a row or a column of the file is named Sd, and another one Sa."""
    if pairs := curves_along_rows(sheet):
        return key_of(pairs[0][0].cells[0]).startswith("sd")
    for row in sheet.rows[:20]:
        if sorted(key_of(cell).partition("_")[0] for cell in row.cells) == ["sa", "sd"]:
            return True
    return False


def curves_in(source: Source) -> list[CapacityCurve]:
    path = source.path
    sheet = read_sheet(source)
    pairs = curves_along_rows(sheet)
    if not pairs:
        table = sheet.numeric_table()
        table.require_full_rows()
        return [CapacityCurve(*_spectral_values(table.without_empty_columns()), path.stem)]
    curves = []
    for index, (displacements, forces) in enumerate(pairs):
        name = path.stem if len(pairs) == 1 else f"{path.stem} {index + 1}"
        table = as_columns(sheet, displacements, forces)
        with located(f"lines {displacements.line} and {forces.line}"):
            if key_of(forces.cells[0]).startswith("vb"):
                curve = CapacityCurve(*_from_base_shear(sheet, table, index), name)
            else:
                curve = CapacityCurve(*_spectral_values(table), name)
        _compare_periods(path, sheet, index, curve)
        curves.append(curve)
    return curves


def _spectral_values(table: Table) -> tuple[Floats, Floats]:
    """Sd in m and Sa in g."""
    if table.width != 2:
        raise InputError(
            f"the table has {counted(table.width, 'column')}. Give two: Sd in m and Sa in g."
        )
    left, right = table.names
    is_reversed = _is_acceleration(left) or _is_displacement(right)
    sd, sa = (1, 0) if is_reversed else (0, 1)
    if _is_acceleration(table.names[sd]) or _is_displacement(table.names[sa]):
        raise InputError(
            f"the columns are headed '{left[:40]}' and '{right[:40]}'. Give Sd and Sa."
        )
    length = 1.0
    if stated_unit(table.names[sd]):
        length = si_factor("Sd", None, table.names[sd], LENGTH, may_scale=False)
    unit = acceleration_unit_in(table.names[sa])
    if unit is None and (stated_unit(table.names[sa]) or mentions(table.names[sa], "force|shear")):
        raise InputError(
            f"{table.name(sa)} is not an acceleration. Give Sa in g. A curve of base shear is a "
            "pushover curve, which also needs the masses and the mode shape."
        )
    return table.numbers(sd) * length, table.numbers(sa) * (units.to_m_s2(unit or "g") / units.G)


def _is_acceleration(label: str) -> bool:
    return mentions(label, _ACCELERATION) or acceleration_unit_in(label) is not None


def _is_displacement(label: str) -> bool:
    return mentions(label, _DISPLACEMENT) or unit_in(label, LENGTH) is not None


def _from_base_shear(sheet: Sheet, table: Table, index: int) -> tuple[Floats, Floats]:
    """Sd is the roof's displacement over Γ, and Sa the base shear over the effective modal mass."""
    factors = _row_named(sheet, "gamma")
    masses = _row_named(sheet, "effective_modal_mass")
    if factors is None or masses is None:
        raise InputError(
            "a curve of base shear needs the rows 'Gamma participation factors' and 'Effective "
            "modal masses [ton]'. Add them."
        )
    mass_unit = si_factor("the mass", None, masses.cells[0], MASS | {"ton": 1e3}, may_scale=False)
    mass = _value_of_curve(sheet, masses, index) * mass_unit
    roof = table.numbers(0) * si_factor("droof", None, table.names[0], LENGTH, may_scale=False)
    shear = table.numbers(1) * si_factor("Vb", None, table.names[1], FORCE, may_scale=False)
    return roof / _value_of_curve(sheet, factors, index), shear / (mass * units.G)


def _row_named(sheet: Sheet, start: str) -> Row | None:
    for row in sheet.rows:
        if key_of(row.cells[0]).startswith(start):
            return row
    return None


def _value_of_curve(sheet: Sheet, row: Row, index: int) -> float:
    """From a row that has one value for each curve."""
    values = Table([], [], [row], sheet.usual_mark).row_numbers(row, first_column=1)
    if index >= values.size or values[index] <= 0:
        raise InputError(
            f"line {row.line} has no value above zero for curve {index + 1}. Give one for each."
        )
    return float(values[index])


def _compare_periods(path: Path, sheet: Sheet, index: int, curve: CapacityCurve) -> None:
    row = _row_named(sheet, "period")
    if row is None or len(row.cells) <= index + 1:
        return
    stated = _value_of_curve(sheet, row, index)
    if abs(curve.period / stated - 1) > _PERIOD_TOLERANCE:
        warn(
            f"{path}: line {row.line} states a period of {stated:g} s, but the first slope of "
            f"'{curve.name}' gives {curve.period:.3g} s. The curve's own period is used."
        )
