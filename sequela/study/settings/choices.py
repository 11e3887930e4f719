"""Keys that take a whole set of numbers, such as a pinching triple, or several sets as a sweep."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import PlainValidator, WrapValidator

from ...errors import InputError, located, warn
from ...model import checks
from ...model.cyclic_rules import DEGRADATION, named_setting
from .fields import Sweep, listed, printable_name


@dataclass(frozen=True)
class Choices(Sweep):
    """Its values are the positions of its options, counted from 1."""

    labels: tuple[str, ...]
    options: tuple[Any, ...]

    def pick(self, position: Any) -> Any:
        """One option as nested lists or, for a column of positions, an array of rows."""
        table = np.array(self.options)
        if np.ndim(position) == 0:
            return table[int(position) - 1].tolist()
        index = position.astype(np.intp)
        index -= 1
        return table.take(index, axis=0)


def _choices(labels: list[str], options: list[Any]) -> Choices:
    if not options:
        raise InputError("it is empty. Give at least one value.")
    if len(set(labels)) < len(labels):
        repeated = next(label for label in labels if labels.count(label) > 1)
        raise InputError(f"'{repeated}' appears 2 times or more. Make each one different.")
    positions = tuple(float(position) for position in range(1, len(options) + 1))
    return Choices(positions, tuple(labels), tuple(options))


def sets_of_numbers(
    key: str, shape: tuple[int, ...], wanted: str, named: Mapping[str, Any]
) -> WrapValidator:
    """Lets a key take a name, a list of sets, or a table of sets by name, in place of one set."""

    def option(given: Any) -> Any:
        if isinstance(given, str) and named:
            return named_setting(key, given, named)
        cells = np.array(given, object)
        if cells.shape != shape:
            raise InputError(f"the value is {str(given)[:60]}. Give {wanted}.")
        return np.reshape([checks.number("a value", cell) for cell in cells.flat], shape).tolist()

    def validate(given: Any, one_set: Any) -> Any:
        if isinstance(given, dict):
            if {"column", "from"} & {label.lower() for label in given}:
                raise InputError(
                    f"a column or a range gives single numbers. Give {wanted}, and put the column "
                    "or the range in place of any one number."
                )
            labels = [printable_name(label) for label in given]
            items = list(given.values())
        elif _is_list_of_sets(key, listed(given), shape, named):
            items = listed(given)
            labels = [_label(item, position, shape) for position, item in enumerate(items, 1)]
        else:
            return one_set(given)
        options = []
        for label, item in zip(labels, items, strict=True):
            if len(items) == 1:
                options.append(option(item))
            else:
                with located(label):
                    options.append(option(item))
        return _choices(labels, options)

    return WrapValidator(validate)


def _is_list_of_sets(
    key: str, items: list[Any], shape: tuple[int, ...], named: Mapping[str, Any]
) -> bool:
    """The other meaning of a list is one set, any of whose numbers may be a list of its own."""
    if items and all(isinstance(item, str | list) for item in items):
        if any(isinstance(item, str) for item in items):
            return bool(named)
    else:
        return False
    if len(shape) == 2:
        first = items[0]
        return len(first) > shape[1] and isinstance(first[0], list)
    size = shape[0]
    if len(items) == size and all(len(item) == size for item in items):
        warn(
            f"{key} has {size} lists of {size} numbers. Each list is taken as the values of one "
            f"term, which makes {size**size:,} combinations. If each list is a whole set, name "
            f"them: {key} = {{ a = {items[0]}, b = ... }}."
        )
    return len(items) != size


def _label(item: Any, position: int, shape: tuple[int, ...]) -> str:
    if isinstance(item, str):
        return item.lower()
    if len(shape) > 1:
        return str(position)
    return "/".join(f"{cell:.12g}" if isinstance(cell, float) else str(cell) for cell in item)


def _degradation(given: Any) -> Choices:
    names = listed(given)
    options = [named_setting("degradation", name, DEGRADATION) for name in names]
    return _choices([name.lower() for name in names], options)


NAMED_DEGRADATION = PlainValidator(_degradation)
