"""The limits on a study's numbers and sizes. docs/study-file.md lists them."""

import math
import re
import sys
from collections.abc import Iterator
from typing import Any

from ...errors import InputError
from .study_file import StudyFile

MOST_CHARACTERS = 32 * 2**20
MOST_DEPTH = 20
MOST_RANGE_VALUES = 10_000_000  # in all the ranges and samples together
MOST_SEED_DIGITS = 1000
# Within these, the product of three numbers neither overflows nor vanishes.
SMALLEST = 1e-100
LARGEST = 1e100

MOST_PERIODS = 100_000
MOST_SPECTRAL_POINTS = 1_000_000  # of one record
MOST_SPECTRAL_ROWS = 20_000_000
MOST_SPECTRAL_STEPS = 10**13  # Short periods take many steps. This many take hours.
MOST_VALUES = 50_000_000  # in a table that is held in memory
MOST_SYNTHETIC_RECORDS = 100_000
MOST_SYNTHETIC_SAMPLES = 1_000_000_000  # 8 GB
MOST_REFITS = 10_000_000
MOST_LIFE_STEPS = 2_000_000_000

_MOST_ITEMS = {
    "analyses": 1000,
    "limit_states": 1000,
    "mechanisms": 1000,
    "compare_measures": 1000,
    "stored_measures": 10_000,
}
# For these keys an extreme number is a way to say "no bound" or "none", and does no harm.
_MAY_BE_HUGE = {
    "censor_above",
    "cloud_range",
    "collapse_demand",
    "collapse_displacement",
    "complete_until_days",
    "energy_capacity",
    "fewest_records",
    "first_shocks",
    "nearest_records",
    "opensees",
    "time_step",
    "truncation",
    "yield_acceleration",
    "yield_acceleration_g",
}
_MAY_BE_TINY = {
    "admissible_collapse_probability",
    "capacity_dispersion",
    "complete_after_days",
    "damping",
    "depth_km",
    "distance_km",
    "drop_below",
    "functionality",
    "hardening",
    "inner_radius_km",
    "modelling_dispersion",
    "opensees",
    "pinching",
    "pinching_negative",
    "reloading_damage",
    "rest",
    "start_day",
    "strength_damage",
    "unloading_damage",
    "damage_matrix",
    "recovery_matrix",
    "matrix",
}
_KEY_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.){0,200}+"|'[^'\n]{0,200}+')[ \t]*+"""
_LONG_KEY = re.compile(
    rf"(?:^[ \t]*+\[{{0,2}}|[{{,])[ \t]*+(?:{_KEY_PART}\.[ \t]*+){{{5 * MOST_DEPTH}}}", re.M
)

Location = tuple[str | int, ...]


def check_text(text: str) -> None:
    """Refuse what would keep the TOML parser busy for minutes."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(
            f"the study has {len(text):,} characters, over the limit of {MOST_CHARACTERS:,}. "
            "Give long lists as ranges or as tables in files."
        )
    if found := _LONG_KEY.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(
            f"line {line}: the key is nested deeper than the limit of {MOST_DEPTH} levels. "
            "Correct that line."
        )


def first_excess(given: dict[str, Any]) -> tuple[Location, str] | None:
    """The place and the cause of the first value that is past a limit, in the parsed TOML."""
    range_values = 0
    for location, key, value in _values(given, (), ""):
        if len(location) > MOST_DEPTH:
            cause = f"it is nested deeper than the limit of {MOST_DEPTH} levels. Correct it."
            return location[:3], cause
        if type(value) in (int, float) and (excess := number_excess(key, value)):
            return location, excess
        if key == "count" and type(value) is int and 0 < value <= MOST_RANGE_VALUES:
            range_values += value
        if range_values > MOST_RANGE_VALUES:
            return location, (
                f"with this one, the ranges and samples pass the limit of {MOST_RANGE_VALUES:,} "
                "values in all. Use fewer values, or split the study."
            )
    for key, most in _MOST_ITEMS.items():
        if isinstance(given.get(key), list | dict) and len(given[key]) > most:
            cause = f"there are {len(given[key]):,}, over the limit of {most:,}. Split the study."
            return (key,), cause
    return None


def _values(node: Any, location: Location, key: str) -> Iterator[tuple[Location, str, Any]]:
    """Each value, before those inside it, with the key that it belongs to."""
    yield location, key, node
    if isinstance(node, list):
        for index, item in enumerate(node):
            yield from _values(item, (*location, index), key)
    elif isinstance(node, dict):
        for name, item in node.items():
            is_end_of_range = name.lower() in ("from", "to")
            yield from _values(item, (*location, name), key if is_end_of_range else name.lower())


def number_excess(key: str, value: float) -> str | None:
    """Why a number is too large or too small for a key, if it is."""
    size = abs(value)
    if key == "seed":
        if isinstance(value, int) and size >= 10**MOST_SEED_DIGITS:
            return f"the seed is over the limit of {MOST_SEED_DIGITS:,} digits. Give a shorter one."
        return None
    if isinstance(value, int) and size > sys.float_info.max:
        return "the number has over 308 digits, which is the limit. Check it."
    if LARGEST < size <= sys.float_info.max and key not in _MAY_BE_HUGE:
        return f"the value is {value:.3g}, and the limit on its size is {LARGEST:g}. Check it."
    if 0 < size < SMALLEST and key not in _MAY_BE_TINY:
        return f"the value is {value:.3g}, nearer to zero than the limit of {SMALLEST:g}. Check it."
    return None


def require_at_most(place: str, most: int, **sizes: int) -> None:
    """Refuse a product of sizes. Each keyword names what its size counts."""
    if math.prod(sizes.values()) > most:
        factors = " × ".join(f"{size:,} {name.replace('_', ' ')}" for name, size in sizes.items())
        raise InputError(
            f"{place}: {factors} are over the limit of {most:,}. "
            "Use fewer values, or split the study."
        )


def check_sizes(study: StudyFile, oscillators: int) -> None:
    """The products of sizes that are known before any oscillator is built or record read."""
    states = max(len(study.limit_states), 1)
    require_at_most("limit_states", MOST_VALUES, oscillators=oscillators, limit_states=states)
    if study.spectra:
        periods = len(study.spectra.periods.values)
        require_at_most("spectra.periods", MOST_PERIODS, periods=periods)
        require_at_most(
            "spectra", MOST_SPECTRAL_POINTS, periods=periods, spectra=study.spectra.count
        )
    if study.fragility.bootstrap:
        require_at_most(
            "fragility.bootstrap",
            MOST_REFITS,
            resamples=study.fragility.bootstrap,
            fragilities=oscillators * states,
        )
    if study.life_cycle:
        require_at_most(
            "life_cycle.years",
            MOST_VALUES,
            years=study.life_cycle.years,
            fragilities=oscillators * states,
        )
    if study.chain:
        entries = len(study.chain.functionality) ** 2
        require_at_most(
            "recovery.chain", MOST_VALUES, steps=study.chain.steps, matrix_entries=entries
        )


def check_record_count(study: StudyFile, records: int) -> None:
    if study.spectra:
        require_at_most(
            "spectra",
            MOST_SPECTRAL_ROWS,
            periods=len(study.spectra.periods.values),
            spectra=study.spectra.count,
            records=records,
        )
