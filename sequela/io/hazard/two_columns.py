"""A plain table of intensity levels against rates, probabilities or return periods."""

import re

import numpy as np

from ...errors import InputError
from ...model.units import G, to_m_s2
from ..labels import acceleration_unit_in, measure_in, mentions, unit_text
from ..numbers import UNSIGNED, header_number
from ..source import Source
from ..table import read_sheet
from .entry import Entry, Values

NAME = "two-column hazard curve"

_VALUE_WORDS: dict[Values, str] = {
    "return_period": r"return|rp|tr|ritorno|mri",
    "probability": r"prob\w*|poe|pe|aep|apoe",
    "rate": r"rates?|freq\w*|mafe?|afe|afoe|lambda|λ",
}
_VELOCITY_UNITS = {"m/s": 1.0, "cm/s": 0.01}


def read(source: Source) -> list[Entry]:
    table = read_sheet(source).numeric_table()
    if table.width != 2:
        raise InputError(
            f"line {table.lines[0]} has {table.width} values. Give two columns: the intensity "
            "level, and its annual rate, probability or return period."
        )
    table.require_full_rows()
    names = table.header or ["", ""]
    level_column = int(values_in(names[0]) is not None and values_in(names[1]) is None)
    level_name, value_name = names[level_column], names[1 - level_column]
    levels, ordinates = table.numbers(level_column), table.numbers(1 - level_column)
    if (np.diff(levels) < 0).all():
        levels, ordinates = levels[::-1], ordinates[::-1]

    imt, unit = measure_in(level_name), acceleration_unit_in(level_name)
    velocity_unit = _VELOCITY_UNITS.get((unit_text(level_name) or "").lower())
    if unit:
        levels = levels * (to_m_s2(unit) / G)
    elif velocity_unit and imt is None:
        imt = "PGV"
    values = values_in(value_name)
    years = _span(value_name) if values == "probability" else None
    if "%" in value_name or mentions(value_name, "percent"):
        ordinates = ordinates / 100
    return [Entry(levels, ordinates, values, years, imt, pgv_in_m_s=velocity_unit)]


def values_in(name: str) -> Values | None:
    return next((kind for kind, words in _VALUE_WORDS.items() if mentions(name, words)), None)


def _span(name: str) -> float | None:
    if match := re.search(rf"({UNSIGNED})[\s_-]*(?:y\b|yrs?|years?|anni)", name[:200], re.I):
        return header_number(match[1], "the span of the probabilities")
    return 1.0 if mentions(name, "annual|yearly|aep|apoe") else None
