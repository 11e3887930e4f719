"""What a column's name or a header line says: the quantity and its units."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from ..errors import InputError
from ..model import measures, units

_UNIT = r"%?[a-z]+(?:\s*/\s*[a-z]+){0,2}(?:\s*(?:\^|\*\*)?\s*-?[2²])?"
_SPELLINGS = {
    "%": r"pct|perc|percent(age)?",
    "m": r"met(er|re)s?",
    "cm": r"centimet(er|re)s?",
    "mm": r"millimet(er|re)s?",
    "km": r"kilomet(er|re)s?",
    "in": r"inches",
    "ft": r"feet",
    "N": r"newtons?",
    "kN": r"kilonewtons?",
    "rad": r"radians?",
    "-": r"unitless|dimensionless|m/m|mm/mm|in/in",
}
_FOREIGN_UNITS = [
    (re.compile(pattern), usual)
    for pattern, usual in (
        (r"(?<=/)(seg(undos?)?|sek|sn|сек|с|秒)\.?", "s"),
        (r"^(см|厘米)", "cm"),
        (r"^мм", "mm"),
        (r"^(м|米)", "m"),
        (r"^(gals|gales|ガル|伽|гал)$", "gal"),
        (r"^g'?s$", "g"),
        (r"−|⁻", "-"),
    )
]
_UNIT_WORDS = r"[ck]?m|mm|ft|[km]?n|kgf?|tons?|tonnes?|tf|kips?|k?lb[fs]?|g|gal|m?rad|deg"
# Brackets also hold a period, a damping ratio, a direction, a place or a statistic.
_REMARK = re.compile(
    r"(t\d? ?= ?)?[\d.,]+ ?(s|sec)?([,;].*)?|t\d([,;].*)?|t[,;].*|(\w+ ?= ?)?[\d.]+ ?%.*|[-+]?[xyz]"
    r"|[ufr][xyz123]|max|min|peak|abs|mean|median|total|roof|top|base|geomean|rotd\d+|srss|rock|soil"
    r"|\w+ ?= ?[\d.]+.*|pg[av]|sa|iml?|edp|m?idr",
    re.I,
)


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


def in_percent(label: str) -> bool:
    """Whether the values are percentages. In ``5% damping`` the sign belongs to the 5."""
    bare = re.sub(r"\d\s*(%|percent|pct)", "", label[:200], flags=re.I)
    return bool(re.search(r"%(?!\s*g\b)", bare)) or mentions(bare, _SPELLINGS["%"])


def stated_unit(label: str) -> str | None:
    """The unit that a column's name states, whether or not it is a known one."""
    label = re.sub(r"(s[adv]|sdi|rotd50) ?\(t\)", r"\1", label[:200], flags=re.I)
    for text in reversed(re.findall(r"[(\[{]\s*([^()\[\]{}]*?)\s*[)\]}]", label)):
        is_phrase = " " in text and "/" not in text and not mentions(text, _UNIT_WORDS)
        if text and not is_phrase and not _REMARK.fullmatch(text):
            return _usual_spelling(text)
    if in_percent(label):
        return "%"
    if speed := re.search(r"[ _]([cm]?m|in)[/_]s$", label, re.I):
        return f"{speed[1]}/s"
    _, *others = key_of(label).split("_")
    last = _usual_spelling(others[-1]) if others else ""
    return last if re.fullmatch(_UNIT_WORDS, last, re.I) else None


def _usual_spelling(unit: str) -> str:
    unit = re.sub(r"/sec$", "/s", unit, flags=re.I)
    return next((name for name, ways in _SPELLINGS.items() if re.fullmatch(ways, unit, re.I)), unit)


@lru_cache(maxsize=256)  # The files of a set repeat their headers.
def acceleration_unit(text: str) -> str | None:
    """The standard spelling of an acceleration unit, in any of the field's common languages."""
    unit = unicodedata.normalize("NFKC", text[:200]).lower().strip()
    for pattern, usual in _FOREIGN_UNITS:
        unit = pattern.sub(usual, unit)
    return units.acceleration_unit(unit)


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
    bare = unicodedata.normalize("NFKC", bare)  # Japanese text has wide Latin letters.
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
    how_many = "several" if found else "none"
    if chosen is None:
        cause = f"{how_many} of them can be told as the {role}"
    else:
        cause = f"{how_many} of them match {chosen!r}"
    raise InputError(
        f"the columns are {names}, and {cause}. Give {role} as one of those numbers or names."
    )


def measure_in(label: str) -> str | None:
    """The intensity measure that a name such as ``SA(0.8) [g]`` or ``pga_g`` starts with."""
    label = re.sub(r"^peak[ _]ground[ _]([av])(cc|el)[a-z]*", r"PG\1", label[:200], flags=re.I)
    if re.search(r"spectral[ _](response[ _])?acc|^p?sa (at|for|@)", label, re.I) and (
        period := re.search(r"(?<![\d.])(\d*\.?\d+)[ -]?s(ec(ond)?s?)?\b", label, re.I)
    ):
        label = f"SA({period[1]})"
    ends = [match.start() for match in re.finditer(r"[\s_(\[,;]|$", label[:80])]
    named = next(filter(None, (measures.measure_name(label[:end]) for end in reversed(ends))), None)
    return None if named and named.endswith("(T)") else named
