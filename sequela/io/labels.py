"""What a column's name or a header line says: the quantity and its units."""

import re

from ..model.units import acceleration_unit

_UNIT = r"%?[a-z]+(?:\s*/\s*[a-z]+){0,2}(?:\s*(?:\^|\*\*)?\s*-?[2²])?"


def words(label: str) -> list[str]:
    """The label in lower case, split at punctuation and between a small and a capital letter."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", label).lower())


def mentions(label: str, pattern: str) -> bool:
    """Whether a word of the label matches ``pattern`` in full."""
    return any(re.fullmatch(pattern, word) for word in words(label))


def unit_text(label: str) -> str | None:
    """What stands in the label's last brackets, as in ``Time [s]``."""
    found = re.findall(r"[(\[{]([^()\[\]{}]*)[)\]}]", label)
    return found[-1].strip() if found else None


def acceleration_unit_in(label: str) -> str | None:
    """The unit in ``acc (g)``, ``Accel[cm/s2]``, ``acc_g`` or ``acceleration in m/s^2``."""
    text = re.sub(r"_(?:per_)?s(?:ec)?_?2$", "/s2", label.lower())
    endings = [text[match.end() :] for match in re.finditer(r"^|[\s_,:]", text[:200])]
    for candidate in (unit_text(text), *endings):
        if candidate and (unit := acceleration_unit(candidate)):
            return unit
    return None


def stated_units(text: str) -> str | None:
    """The unit after ``units of``, ``units:`` or ``units are``, as written."""
    match = re.search(
        rf"\bunits?\b\s*(?:of|are|is|in|[:=])\s*(?:in\s+)?[(\[]?({_UNIT})", text, re.I
    )
    return match[1] if match else None
