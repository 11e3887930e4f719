"""What a hazard table's column names and title lines say of its levels and its values."""

import re
from dataclasses import replace

from ...errors import InputError
from ...model import measures
from ...model.units import G, acceleration_unit, to_m_s2
from ..labels import (
    acceleration_unit_in,
    in_percent,
    measure_in,
    mentions,
    stated_unit,
    stated_units,
)
from ..numbers import UNSIGNED, header_number
from ..quantities import LENGTH, VELOCITY
from .entry import Entry, Values

_VALUE_WORDS: dict[Values, str] = {
    "return_period": r"return|rp|tr|ritorno|mri",
    "probability": r"prob\w*|poes?|pe|aep|apoe|pvr|chance",
    "rate": r"rates?|freq\w*|mafe?|afe|afoe|lambda|λ",
}
_LEVEL_WORDS = r"iml?|p?sa|ag|pg[avd]|intensity|levels?|acc\w*|motion"
_ANNUAL = r"annual\w*|annu[ao]|yearly|aep|apoe|mafe?|afe|afoe"
_SPAN = re.compile(
    rf"(?<![\d.,])({UNSIGNED})[\s_-]*(?:y\b|yrs?|years?|anni|años|ans\b|jahren?)"
    rf"|(?:investigation|exposure)[\s_]?(?:time|period)\W{{1,9}}(?:y\w*\W+)?({UNSIGNED})",
    re.I,
)
# As in "2% in 50 years" and "return period of 475 years", which name one point of a curve.
_ONE_POINT = re.compile(
    r"\d\s*% ?(?:(?:prob\w*|poe|pe|chance|of|exceed\w*|in) ){0,4}\d+[ -]*y\w*"
    r"|return periods?\D{0,9}\d+[ -]*y\w*|\d+[ -]*y\w* return",
    re.I,
)


def values_in(name: str) -> Values | None:
    if re.match(r"\s*1\s*/\s*(tr|rp|return)", name, re.I):
        return "rate"
    return next((kind for kind, words in _VALUE_WORDS.items() if mentions(name, words)), None)


def level_score(name: str) -> int:
    """Above zero for a name of intensity levels, and below it for a name of their values."""
    if acceleration_unit_in(name):
        return 2
    if values_in(name) or mentions(name, rf"exceed\w*|{_ANNUAL}"):
        return -1
    return int(bool(measure_in(name)) or mentions(name, _LEVEL_WORDS))


def with_stated_levels(entry: Entry, name: str, titles: str) -> Entry:
    """Give the entry the measure that the file names, and put its levels in that measure's unit."""
    imt = measure_in(name) or ("PGA" if re.match(r"ag\b", name, re.I) else None)
    if imt is None and (other := re.match(r"(sd|p?sv)(?![a-z])", name, re.I)):
        imt = other[1]  # Sequela has no such measure, so the curve will match no other.
    if imt is None:
        found = re.findall(r"\bPG[AV]\b|\b(?:Avg)?SA ?\([^()]{1,20}\)", titles, re.I)
        named = {measure_in(each) for each in found}
        imt = named.pop() if len(named) == 1 else None
    unit = acceleration_unit_in(name) or stated_unit(name) or _unit_of_titles(titles)
    if unit is None:
        return replace(entry, imt=imt)
    if imt in (None, "PGV") and unit.lower() in VELOCITY:
        return replace(entry, imt="PGV", pgv_in_m_s=VELOCITY[unit.lower()])
    own = measures.units_of(imt or "")
    known = {"m/s": VELOCITY, "m": LENGTH, "s": {"s": 1.0}}.get(own, {})
    if own == "g" and acceleration_unit(unit):
        factor = to_m_s2(unit) / G
    elif unit.lower() in known:
        factor = known[unit.lower()]
    else:
        raise InputError(
            f"the levels are in '{unit[:40]}', which is no known unit of "
            f"{imt if known else 'acceleration'}. Convert them to "
            f"{', '.join(known or ['g', 'm/s2', 'cm/s2'])} and say so in the header."
        )
    return replace(entry, levels=entry.levels * factor, imt=imt, units="ours")


def _unit_of_titles(titles: str) -> str | None:
    stated = stated_units(titles)
    if stated and not re.search(r"y(ea)?r|annual|per", stated, re.I):  # not the rates' unit
        whole = re.search(rf"{re.escape(stated)}/\d+", titles)
        return whole[0] if whole else stated
    found = re.findall(r"(?:[(\[]|\bin )([^\s()\[\],;]{1,12})", titles)
    units = (unit.rstrip(".") for unit in found)
    return next(filter(acceleration_unit, units), None)


def with_stated_values(entry: Entry, name: str, titles: str) -> Entry:
    """Give the entry the kind and span of its values, from the column's name or the titles."""
    name = name[:200]
    if in_percent(name):
        entry = replace(entry, ordinates=entry.ordinates / 100)
    kind = values_in(name)
    spans = _spans(name)
    if kind == "return_period":
        return replace(entry, values=kind)
    if spans == {1.0} or (not spans and _is_annual(name)):
        return replace(entry, values=kind, years=1.0 if kind == "probability" else None)
    if len(spans) == 1:
        span = spans.pop()
        if kind != "rate":
            return replace(entry, values="probability", years=span)
        # Values above 1 cannot be probabilities, so they are mean counts in the span.
        if entry.ordinates.max() > 1 and span > 0 and not _is_annual(name):
            return replace(entry, ordinates=entry.ordinates / span, values="rate")
        raise InputError(
            f"the column '{name[:60]}' may hold probabilities or mean counts in {span:g} years. "
            f"Name it 'poe in {span:g} years', or give annual rates and name it 'annual rate'."
        )

    above = _spans(titles)
    chances = (
        mentions(titles, _VALUE_WORDS["probability"]) or "investigation_time" in titles.lower()
    )
    rates = mentions(titles, _VALUE_WORDS["rate"])
    if kind == "probability" or (kind is None and chances and not rates):
        above = above or ({1.0} if _is_annual(titles) else set())
        if len(above) == 1 and not spans:
            return replace(entry, values="probability", years=above.pop())
        if kind:
            return replace(entry, values=kind)
    if longer := (spans | above) - {1.0}:
        return replace(entry, doubt=f"the heading speaks of {max(longer):g} years")
    if kind is None and ((chances and not rates) or re.match(r"p(\d|\b|_)", name, re.I)):
        return replace(entry, doubt="the heading suggests probabilities")
    return replace(entry, values=kind)


def _is_annual(text: str) -> bool:
    per_year = re.search(r"(/|per[ _])\s*(y|yr|year|annum)\b|y(ea)?r\^?-1", text, re.I)
    return bool(per_year) or mentions(text, _ANNUAL)


def _spans(text: str) -> set[float]:
    return {
        header_number((match[1] or match[2]).rstrip(","), "the span of the probabilities")
        for match in _SPAN.finditer(_ONE_POINT.sub("", text))
    }
