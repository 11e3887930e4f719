"""A design spectrum: a column of periods and one of accelerations."""

from ..errors import InputError, located
from ..model.checks import Floats
from ..model.units import G, to_m_s2
from ..risk.code_scaling import checked_spectrum
from .labels import acceleration_unit_in
from .named_columns import require_unit
from .quantities import read_table
from .source import FilePath


def read_design_spectrum(path: FilePath) -> tuple[Floats, Floats]:
    """Periods in s and accelerations in g. The header must state the accelerations' unit."""
    with located(path):
        table = read_table(path)
        unit = acceleration_unit_in(table.header[1]) if len(table.header) == 2 else None
        if table.width != 2 or unit is None:
            cause = "the unit is not stated" if table.width == 2 else "it has not two columns"
            raise InputError(f"{cause}. Give two columns, headed 'period (s)' and 'Sa (g)'.")
        if not table.header[0].lower().endswith(("(sec)", "[sec]")):
            require_unit(table, 0, "s")
        return checked_spectrum(table.numbers(0), table.numbers(1) * to_m_s2(unit) / G)
