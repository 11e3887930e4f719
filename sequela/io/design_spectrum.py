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
        advice = "Give two columns, headed 'period (s)' and 'Sa (g)'."
        if table.width != 2:
            raise InputError(f"each row has {table.width} values. {advice}")
        units = [acceleration_unit_in(name) for name in table.header]
        stated = [(column, unit) for column, unit in enumerate(units) if unit]
        if len(stated) != 1:
            raise InputError(f"the unit is not stated for just one column. {advice}")
        [(column, unit)] = stated
        periods = 1 - column
        if not table.header[periods].lower().endswith(("(sec)", "[sec]")):
            require_unit(table, periods, "s")
        return checked_spectrum(table.numbers(periods), table.numbers(column) * to_m_s2(unit) / G)
