"""Building blocks of the study file's schema."""

import math
import re
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    model_validator,
)

from ...errors import InputError, suggest
from ...model import checks

MOST_VALUES = 100_000  # in one range

# Keys whose text names one of Sequela's own choices, so that letter case does not matter.
_CHOICES = ("model", "kind", "suite", "convention", "damage_by", "values", "method")


class Section(BaseModel):
    """A table of the study file. It refuses keys that it does not know, and never coerces."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        table = lower_case(given)
        for key in table:
            if key not in cls.model_fields:
                known = list(cls.model_fields)
                if "direction" in known:
                    known.append("directions")
                raise InputError(f"there is no key '{key}'. {suggest(key, known)}")
        return table


def lower_case(table: dict[str, Any]) -> dict[str, Any]:
    lowered: dict[str, Any] = {}
    for key, value in table.items():
        if key.lower() in lowered:
            raise InputError(f"the key '{key}' is given twice. Remove one.")
        is_choice = key.lower() in _CHOICES and isinstance(value, str)
        lowered[key.lower()] = value.lower() if is_choice else value
    return lowered


def exactly_one(section: BaseModel, *keys: str) -> None:
    given = [key for key in keys if getattr(section, key) is not None]
    if len(given) != 1:
        cause = f"{' and '.join(given)} exclude each other" if given else "a key is missing"
        raise InputError(f"{cause}. Give one of: {', '.join(keys)}.")


@dataclass(frozen=True)
class Sweep:
    """The values of a number that may be written as a list or as a range."""

    values: tuple[float, ...]


@dataclass(frozen=True)
class Interval(Sweep):
    """The two ends of a parameter that is sampled."""

    log: bool


@dataclass(frozen=True)
class TableParameter(Sweep):
    """A parameter whose values are in a table."""

    name: str


def to_parameter(given: Any) -> Sweep:
    keys = lower_case(given) if isinstance(given, dict) else {}
    if "column" in keys:
        if len(keys) > 1 or not isinstance(keys["column"], str):
            raise InputError('give a column\'s heading alone, as { column = "NAME" }.')
        return TableParameter((), keys["column"])
    if keys and "count" not in keys:
        log = str(keys.get("spacing")).lower() == "log"
        return Interval(_range(keys | {"count": 2}), log)
    return to_sweep(given)


def to_sweep(given: Any) -> Sweep:
    if isinstance(given, dict):
        return Sweep(_range(lower_case(given)))
    values = given if isinstance(given, list) else [given]
    if not values:
        raise InputError("the list is empty. Give at least one number.")
    return Sweep(tuple(checks.number("the value", value) for value in values))


def _range(given: dict[str, Any]) -> tuple[float, ...]:
    keys = ("from", "to", "count", "spacing")
    for key in given:
        if key not in keys:
            raise InputError(f"a range has no key '{key}'. {suggest(key, keys)}")
    for key in keys[:3]:
        if key not in given:
            raise InputError(f"the range lacks '{key}'. Write {{ from = 1, to = 2, count = 5 }}.")
    count = checks.count("count", given["count"])
    spacing = str(given.get("spacing", "linear"))
    if spacing.lower() not in ("linear", "log"):
        raise InputError(f"spacing is '{spacing}'. Use 'linear' or 'log'.")
    check = checks.positive if spacing.lower() == "log" else checks.number
    start = check("from", given["from"])
    stop = check("to", given["to"])
    if count > MOST_VALUES or (count == 1 and not math.isclose(start, stop)):
        raise InputError(f"count is {count}. Give from 2 to {MOST_VALUES:,} values.")
    spaced = np.geomspace if spacing.lower() == "log" else np.linspace
    # Twelve digits turn 0.15000000000000002 back into the 0.15 that was meant.
    return tuple(float(f"{value:.12g}") for value in spaced(start, stop, count))


def printable_name(text: str) -> str:
    if not text.strip() or re.search(r"[\x00-\x1f\x7f-\x9f]", text):
        raise InputError(f"{text!r} is blank or holds a control character. Give a printable name.")
    return text


Swept = Annotated[Sweep, PlainValidator(to_sweep), PlainSerializer(lambda sweep: sweep.values)]
Parameter = Annotated[Sweep, PlainValidator(to_parameter)]
Name = Annotated[str, AfterValidator(printable_name)]
Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Count = Annotated[int, Field(ge=1)]


Numbers = Annotated[list[float], Field(min_length=1)] | Name  # or the file that holds them
Pair = Annotated[list[float], Field(min_length=2, max_length=2)]
# Pydantic reads a table's tag before the table's own validators run.
TAGGED = BeforeValidator(lambda given: lower_case(given) if isinstance(given, dict) else given)


def listed(given: Any) -> Any:
    return given if isinstance(given, list) else [given]


def shorthand(key: str) -> BeforeValidator:
    """Lets plain text stand for a table with that one key."""
    return BeforeValidator(lambda given: {key: given} if isinstance(given, str) else given)
