"""A repr that stays short, however many values an object holds."""

from dataclasses import fields
from typing import Any

import numpy as np

_LONGEST_VALUE = 100  # characters


def short_repr(self: Any) -> str:
    """For a dataclass's ``__repr__``. A long array or list is shown by its size."""
    shown = [each.name for each in fields(self) if each.repr and not each.name.startswith("_")]
    parts = [f"{name}={_short(getattr(self, name))}" for name in shown]
    return f"<{type(self).__name__} {', '.join(parts)}>"


def _short(value: Any) -> str:
    if isinstance(value, np.ndarray):
        if value.ndim <= 1 and value.size <= 4:
            return str(value)
        return f"array of {' × '.join(f'{size:,}' for size in value.shape)}"
    if isinstance(value, float):
        return f"{value:.6g}"
    is_collection = isinstance(value, list | tuple | dict)
    if is_collection and len(value) > 8:
        return f"{len(value):,} items"
    text = repr(value)
    if len(text) <= _LONGEST_VALUE:
        return text
    return f"{len(value):,} items" if is_collection else f"<{type(value).__name__}>"
