"""What a column's name or a header line says: the quantity and its units."""

import re
from collections.abc import Sequence

from ..errors import InputError
from ..model import measures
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
    text = re.sub(r"_(?:per_)?s(?:ec)?_?2$", "/s2", label[:200].lower())
    endings = [text[match.end() :] for match in re.finditer(r"^|[\s_,:]", text)]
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


def key_of(label: str) -> str:
    """A column's name in lower case with ``_`` between words, and without a unit in brackets."""
    bare = re.sub(r"\s*[(\[][^()\[\]]*[)\]]\s*$", "", label[:200])
    return "_".join(re.findall(r"[^\W_]+", bare.lower()))


def find_column(header: Sequence[str], chosen: str | int | None, pattern: str, role: str) -> int:
    """The column chosen by name or position, or else the one named like ``pattern``."""
    if isinstance(chosen, int):
        found = [chosen] if 0 <= chosen < len(header) else []
    elif chosen is not None:
        found = [i for i, name in enumerate(header) if name.lower() == chosen.lower()]
        found = found or [
            i for i, name in enumerate(header) if key_of(name) == key_of(chosen) != ""
        ]
    else:
        found = [i for i, name in enumerate(header) if re.fullmatch(pattern, key_of(name))]
    if len(found) == 1:
        return found[0]
    names = ", ".join(f"{i} ({name or 'unnamed'})" for i, name in enumerate(header[:30]))
    cause = f"{'several' if found else 'none'} of them " + (
        f"can be told as the {role}" if chosen is None else f"match {chosen!r}"
    )
    raise InputError(
        f"the columns are {names}, and {cause}. Give {role} as one of those numbers or names."
    )


def measure_in(label: str) -> str | None:
    """The intensity measure that a name such as ``SA(0.8) [g]`` or ``pga_g`` starts with."""
    ends = [match.start() for match in re.finditer(r"[\s_(\[,]|$", label[:80])]
    named = next(filter(None, (measures.measure_name(label[:end]) for end in reversed(ends))), None)
    return None if named and named.endswith("(T)") else named
