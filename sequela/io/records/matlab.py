"""MATLAB files: one record, or a set as a structure of steps and a cell of accelerations."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...errors import InputError, located
from ...model import checks
from ...model.checks import Floats
from ..labels import key_of, mentions
from ..mat_file import is_mat_file, load_variables
from ..source import Source
from .directions import is_vertical
from .time_column import climbs, step_of
from .trace import Trace, acceleration_units, check_sample_count, not_acceleration

NAME = "MATLAB"

_STEP = r"d_?t|dts|delta_?t|(time_?)?steps?|sampling_interval"
_RATE = r"fs|sampl(e|ing)_?(rate|freq\w*)"
_TIME = r"t|time|times|tempo"
_ACCELERATION = r"a|ag|ac[ce]\w*|gms?|records?"
_OTHER = {
    "velocity": r"v|vel\w*",
    "displacement": r"d|u|dis|disp\w*",
    "a spectrum": r"p?sa|periods?",
}


def recognises(source: Source) -> bool:
    return is_mat_file(source)


def read(source: Source) -> list[Trace]:
    traces = list(_traces(load_variables(source), "", False))
    if not traces:
        raise InputError("no variable holds a vector of samples. Save the accelerations as one.")
    return traces


def _traces(scope: dict[str, Any], prefix: str, in_set: bool) -> Iterator[Trace]:
    """The records among a file's variables or a structure's fields, which share a step."""
    text = next((value for name, value in scope.items() if key_of(name) in ("unit", "units")), "")
    units = acceleration_units(text) if isinstance(text, str) else None
    series = {}
    for name, value in scope.items():
        items = value if _is_cell(value) else [value]
        if all(isinstance(item, dict) for item in items):
            for index, item in enumerate(items, start=1):
                place = f"{prefix}{name}({index})." if _is_cell(value) else f"{prefix}{name}."
                yield from _traces(item, place, in_set or _is_cell(value))
        elif not re.fullmatch(f"{_STEP}|{_TIME}", key_of(name)) and any(map(_is_series, items)):
            series[name] = items

    named = [name for name in series if mentions(name, _ACCELERATION) and not _other(name)]
    cells = [name for name in series if _is_cell(scope[name]) and not _other(name)]
    chosen = named or cells or [name for name in series if not _other(name)]
    if series and not chosen:
        raise not_acceleration(_other(next(iter(series))))
    lengths = {max(np.shape(item)) for name in chosen for item in series[name] if _is_series(item)}
    steps = _steps(scope, lengths)
    for name in chosen:
        is_set = _is_cell(scope[name])
        if steps.size not in (0, 1, len(series[name])):
            raise InputError(
                f"{prefix}{name} has {len(series[name])} records but there are {steps.size} steps. "
                "Give one step, or one for each record."
            )
        for index, item in enumerate(series[name]):
            label = f"{prefix}{name}{{{index + 1}}}" if is_set else f"{prefix}{name}"
            dt = float(steps[index % steps.size]) if steps.size else None
            with located(label):
                columns, dt = _columns(checks.floats("the samples", item), dt)
            for column, samples in enumerate(columns, start=1):
                several = len(columns) > 1
                yield Trace(
                    samples,
                    dt,
                    units,
                    f"{label}(:,{column})" if several else label,
                    vertical=is_vertical(name),
                    in_set=(in_set or is_set) and not several,
                )


def _steps(scope: dict[str, Any], lengths: set[int]) -> Floats:
    for name, value in scope.items():
        with located(name):
            if re.fullmatch(_STEP, key_of(name)):
                return checks.vector("the step", value)
            if re.fullmatch(_RATE, key_of(name)):
                return np.array(
                    [
                        1 / checks.positive("the rate", rate)
                        for rate in checks.vector("the rate", value)
                    ]
                )
    for name, value in scope.items():
        if re.fullmatch(_TIME, key_of(name)):
            with located(name):
                columns = list(filter(_is_series, value if _is_cell(value) else [value]))
                # A T of another length than the samples holds a spectrum's periods, not times.
                if columns and all(times.size in lengths for times in columns):
                    return np.array([step_of(checks.vector("the times", t)) for t in columns])
    return np.empty(0)


def _columns(values: Floats, dt: float | None) -> tuple[list[Floats], float | None]:
    check_sample_count(max(values.shape, default=0))
    if values.ndim == 1:
        if values[0] == values.size - 2 and 0 < values[1] < 1:  # count, step, samples
            return [values[2:]], float(values[1])
        if (
            values[0] >= 100
            and values[0] % 1 == 0
            and 0 < values[1] <= 0.1
            and values[0] > 10 * np.abs(values[1:]).max()
        ):
            raise InputError(
                f"the vector announces {values[0]:.0f} samples but {values.size - 2} follow. "
                "Correct the count."
            )
        return [values], dt
    if values.ndim > 2:
        raise InputError(f"the array has shape {values.shape}. Save a vector for each record.")
    columns = list(values if values.shape[0] < values.shape[1] else values.T)
    if climbs(columns[0]):
        return columns[1:], step_of(columns[0])
    return columns, dt


def _is_cell(value: Any) -> bool:
    return isinstance(value, list)


def _is_series(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.size > 2


def _other(name: str) -> str:
    return next((quantity for quantity, words in _OTHER.items() if mentions(name, words)), "")
