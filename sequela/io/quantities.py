"""Units of length, force and mass in users' tables, and plain vectors of numbers."""

from collections.abc import Mapping

from ..errors import InputError, located
from ..model import checks
from ..model.checks import Floats
from ..model.units import G
from .labels import key_of, stated_unit, unit_text
from .source import FilePath, open_source
from .table import Table, read_sheet

Units = str | float | None  # a name, or the size of one unit in SI

_POUND = 4.4482216152605  # N
LENGTH = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "inch": 0.0254, "ft": 0.3048}
FORCE = {"N": 1.0, "kN": 1e3, "MN": 1e6, "daN": 10.0, "kgf": G, "tf": 1e3 * G, "tonf": 1e3 * G}
FORCE |= {"lbf": _POUND, "lb": _POUND, "kip": 1e3 * _POUND, "kips": 1e3 * _POUND}
VELOCITY = {"m/s": 1.0, "cm/s": 0.01, "mm/s": 0.001, "in/s": 0.0254}
MASS = {
    "kg": 1.0,
    "t": 1e3,
    "tonne": 1e3,
    "tonnes": 1e3,
    "Mg": 1e3,
    "kip*s2/in": 1e3 * _POUND / 0.0254,
}


def unit_in(label: str, known: Mapping[str, float]) -> str | None:
    """The unit in ``shear (kN)`` or ``shear_kN``, if it is one of those known."""
    words = key_of(label).split("_")
    stated = stated_unit(label) or unit_text(label) or (words[-1] if len(words) > 1 else "")
    return _named(stated, known)


def _named(unit: str, known: Mapping[str, float]) -> str | None:
    return next((name for name in known if name.lower() == unit.strip().lower()), None)


def si_factor(
    key: str, given: Units, label: str, known: Mapping[str, float], may_scale: bool = True
) -> float:
    """The factor to SI, from the setting ``key`` or a column's ``label``. The two must agree.

    ``may_scale`` is whether the setting takes a number, which can stand for any unit.
    """
    stated = unit_in(label, known)
    if stated is None and (other := stated_unit(label)):
        if given is not None and not isinstance(given, str):
            # The factor of a percentage is that of its ratio: a height, or a weight.
            return checks.positive(key, given) * (0.01 if other == "%" else 1.0)
        advice = "Convert the values and name their unit in the header"
        if may_scale:
            factor_is = "the height or weight that it is a share of" if other == "%" else "its size"
            advice += f", or give {key} as {factor_is}, in SI units"
        raise InputError(
            f"the file states the unit '{other[:40]}', which is not one of {', '.join(known)}. "
            f"{advice}."
        )
    if given is None and stated is None:
        raise InputError(f"the units are not stated. Give {key}: one of {', '.join(known)}.")
    if isinstance(given, str):
        if (name := _named(given, known)) is None:
            raise InputError(
                f"{key} is {given!r}. Use one of {', '.join(known)}, or a factor to SI."
            )
        factor = known[name]
    else:
        factor = known[stated or ""] if given is None else checks.positive(key, given)
    if stated is not None and factor != known[stated]:
        raise InputError(f"{key} is {given!r} but the file states '{stated}'. Leave it out.")
    return factor


def read_table(path: FilePath) -> Table:
    """A block of numbers with full rows. Call it under ``located(path)``."""
    table = read_sheet(open_source(path)).numeric_table()
    table.require_full_rows()
    return table


def read_vector(path: FilePath) -> tuple[Floats, str]:
    """The numbers of one row or one column, and the text above them."""
    with located(path):
        table = read_table(path).without_empty_columns()
        if table.width > 1 and len(table.rows) > 1:
            raise InputError(
                f"the file has {len(table.rows)} rows of {table.width} numbers. "
                "Give one row or one column."
            )
        return table.all_numbers(), table.above[-1].text if table.above else ""
