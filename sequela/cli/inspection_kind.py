"""Tells what kind of input a file is, from its content."""

import re

import numpy as np

from ..errors import InputError
from ..io import catalogue, demands, hazard, records
from ..io.archive import is_zip
from ..io.capacity_curves import is_capacity
from ..io.fragility import is_fragility
from ..io.hazard.headings import values_in
from ..io.labels import mentions
from ..io.other_kinds import other_kind
from ..io.pushover_along_rows import curves_along_rows
from ..io.quantities import FORCE, unit_in
from ..io.records import columns, list_file, waveforms
from ..io.records.layout import is_prose, sample_table
from ..io.source import Source
from ..io.table import Table, read_sheet
from ..io.workbook import is_workbook
from ..model.checks import Floats

_DATE = re.compile(r"\b\d{4}[-/]\d\d[-/]\d\d")
_SPECTRUM = "a response spectrum or a uniform-hazard spectrum"


def kind_of(source: Source) -> str | None:
    """None for a file that is not recognised. One that is known but is no input is refused."""
    if is_zip(source) and not is_workbook(source):
        return "collection"
    if waveforms.is_station_xml(source):
        return "station"
    if records.format_of(source):
        return "record"
    if is_fragility(source):
        return "fragility"
    if other := other_kind(source):
        raise _not_an_input(f"this is {other}")
    if hazard.format_of(source):
        is_json = source.head.lstrip().startswith("{")
        return None if is_json and '"response"' not in source.text else "hazard"
    sheet = read_sheet(source)
    if is_capacity(sheet):
        return "capacity"
    if any(
        row.find(demands.INTENSITY) is not None and row.find(demands.DEMAND) is not None
        for row in sheet.rows[:100]
    ):
        return "demands"
    if list_file.table_of(source, sheet):
        return "collection"
    if catalogue.is_catalogue(source, sheet):
        return "catalogue"
    if 2 * sum(bool(_DATE.search(row.text)) for row in sheet.rows[:100]) > len(sheet.rows[:100]):
        return "catalogue"  # Its reader will ask for the names of the columns.
    if curves_along_rows(sheet):
        return "pushover"
    try:
        table = sheet.numeric_table()
    except InputError:
        return _record_if_readable(source)
    if is_prose(sheet, table):
        return None
    return _kind_by_names(table) or _kind_by_shape(source, table)


def _not_an_input(what: str) -> InputError:
    return InputError(f"{what}. Sequela does not read it as an input.")


def _kind_by_names(table: Table) -> str | None:
    # In the header of a spectrum, "frequency" is no rate, and a return period names an ordinate.
    if table.header and mentions(table.header[0], r"periods?|periodo|freq\w*|t"):
        is_hazard = values_in(table.header[0]) and not mentions(table.header[0], "hz")
        if not is_hazard and columns.is_spectrum(table):
            raise _not_an_input(f"this is {_SPECTRUM}")
    if table.width > 2 and any(map(values_in, table.header)):
        return "hazard"
    if table.width > 2 and any(unit_in(name, FORCE) for name in table.header if "(" in name):
        return "pushover"
    return None


def _kind_by_shape(source: Source, table: Table) -> str | None:
    """Accelerations keep changing sign. Hazard only falls, and a pushover rises first."""
    try:
        table.require_full_rows()
        table = table.without_empty_columns()
        values = [table.numbers(column) for column in range(table.width)]
    except InputError:
        # A long table is a damaged record or one of a special layout. Its reader can tell which.
        return "record" if table.cell_count >= 100 else _record_if_readable(source)
    if any(map(_shakes, values)):
        return "record"
    if table.width == 2 and any(map(values_in, table.header)):
        return "hazard"
    is_named = any(map(columns.names_acceleration, table.header))
    if table.width != 2 or len(table.rows) < 2:
        return "record" if is_named and not columns.is_spectrum(table) else None
    first, second = values
    if is_named and mentions(table.header[0], "time|t"):
        return "record"
    rises = (np.diff(first) > 0).all()
    if rises and first[0] >= 0 and second[0] == second.max():
        return "hazard"
    # A pushover has no force at zero displacement, but a spectrum starts from the PGA.
    if rises and first[0] == 0 and second.min() >= 0 and second[0] > 0.15 * second.max():
        raise _not_an_input(f"this looks like {_SPECTRUM}")
    return "pushover" if any(map(_moves_one_way, values)) else None


def _moves_one_way(values: Floats) -> bool:
    """Whether the values mostly go one way, as a pushover's displacements do on each side."""
    for series in (values, np.abs(values)):
        steps = np.diff(series)
        if max(np.mean(steps >= 0), np.mean(steps <= 0)) >= 0.7:
            return True
    return False


def _shakes(values: Floats) -> bool:
    """Whether the values swing about zero, or about an offset as an uncorrected record's do."""

    def crossings(level: float) -> int:
        return int(np.count_nonzero(np.diff(np.sign(values[values != level] - level))))

    if crossings(0.0) > 3:
        return True
    return values.size >= 500 and crossings(float(np.median(values))) > 0.02 * values.size


def _record_if_readable(source: Source) -> str | None:
    """The reader of records knows more layouts, such as fields that run together."""
    try:
        table, _ = sample_table(source)
        return "record" if _shakes(table.all_numbers()) else None
    except InputError:
        return None
