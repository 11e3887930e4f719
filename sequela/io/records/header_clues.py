"""Steps and units in the text of a header whose format is not known, in any language.

What is found here is too unsure to read a record by. It only serves to warn the user whose step or
unit disagrees with it.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...model.units import to_m_s2
from ..labels import acceleration_unit

Lines = Sequence[tuple[int, str]]

MOST_QUOTED = 3
TOLERANCE = 0.01  # A header may round its step.

_NUMBER = r"(?<![a-z\d.,])(\d+(?:[.,]\d*)?(?:e[-+]?\d+)?|[.,]\d+(?:e[-+]?\d+)?)"
# These patterns apply to text in lower case and without accents.
_SAMPLING = re.compile(
    r"(?<![a-z])(?:d_?t|fs|sps|srate|delta|step|pas|pass?o)(?![a-z])|time_?step|delta_?t|δt|∆t"
    r"|sampl(?:ing|e[ _]?(?:rate|freq|int|per|spac))|interval|increment|spac(?:ed|ing)|digiti[sz]"
    r"|muestreo|campionament|amostrag|echantillon|abtast|zeitschritt|ornekleme|aralı[gk]|aralig"
    r"|esantion|δειγματοληψ|βημα|шаг|дискретизац|интервал|サンフリンク|刻み|間隔|间隔|采样|採樣|取樣|步长"
    r"|샘플링|간격|نمونه|گام"
)
_RATE = re.compile(
    rf"{_NUMBER} ?(?:sps|(?:samples?|pts|points|muestras|campioni|amostras|mps)"
    r" ?(?:/|per|por|al) ?s)"
)
# With no word that is understood, only the unit beside a number tells what it is.
_BARE_RATE = re.compile(rf"{_NUMBER} ?(?:hz|гц)|[(\[](?:hz|гц)[)\]][\s:=,;]*{_NUMBER}")
_SECONDS = r"(?:s|secs?|seconds?|seg|sek|sn|с|сек|秒)"
_BARE_STEP = re.compile(rf"{_NUMBER} ?{_SECONDS}(?![a-z])|[(\[]{_SECONDS}[)\]][\s:=,;]*{_NUMBER}")
_NOT_SAMPLING = re.compile(
    r"filt|pass|band|cut|cort[ea]|corner|nyquist|nat|period|range|sensor|instr|exact|sa ?\(|\bat\b"
)
_UNIT = re.compile(
    r"(?<![a-z/])(?:(?:[cmn]?m|in|ft|[см]?м|厘米|米) ?"
    r"(?:/ ?[a-zсек秒]+\.?(?: ?/ ?[a-zсек]+|[ ^*]*2)|[.*· ]?s\^?[-−]2)|gal(?:e?s)?|カル|гал|伽"
    r"|%g|mg|g(?:'s| ?/ ?\d+)?)(?![a-z]|\.\w| [a-z]\.)"
)
# A lone "g" is a unit only after a bracket, a sign, a number or a word such as "in".
_BEFORE_G = re.compile(
    r"(?:[(\[=:,;_\t\d]|\b(?:in|en|em|of|de|di|and|are|unit\w*|unidad\w*|einheit|birim\w*)"
    r"|[^\0-~])[ \"']*$"
)
_SCALE = re.compile(r"(?<![a-z\d.])(0?[.,]0*1|10{1,3}|1e-?\d) ?[x*]? ?$")
# These lines give the unit of one figure, which need not be that of the samples.
_ONE_FIGURE = re.compile(
    r"peak|max|\bpg[av]|\bsa\b|picco|\bpico?\b|rms|scale|\besc|range|sensi|sensor|trigger"
    r"|threshold|umbral|soglia|gravit|最大|макс"
)


@dataclass(frozen=True)
class _Clue:
    line: int
    text: str
    agrees: bool
    is_direct: bool  # whether the line is plainly about the samples


def step_doubt(lines: Lines, dt: float) -> str | None:
    """A warning that quotes the lines whose step or sampling rate is not ``dt``."""
    clues = []
    for number, text in lines:
        plain = _plain(text)
        steps = list(_named_steps(plain))
        is_direct = bool(steps)
        if not is_direct and not _NOT_SAMPLING.search(plain):
            steps = list(_bare_steps(plain))
        if steps:
            agrees = any(abs(step - dt) <= TOLERANCE * dt for step in steps)
            clues.append(_Clue(number, text, agrees, is_direct))
    return _doubt(clues, f"dt is {dt:g} s", "step or sampling rate")


def unit_doubt(lines: Lines, unit: str) -> str | None:
    """A warning that quotes the lines whose unit of acceleration is not ``unit``."""
    clues = []
    for number, text in lines:
        plain = _plain(text)
        is_direct = not _ONE_FIGURE.search(plain)
        if sizes := list(_unit_sizes(plain, may_be_scaled=is_direct)):
            agrees = all(abs(size / to_m_s2(unit) - 1) < TOLERANCE for size in sizes)
            clues.append(_Clue(number, text, agrees, is_direct))
    return _doubt(clues, f"units is '{unit}'", "unit")


def _doubt(clues: list[_Clue], given: str, what: str) -> str | None:
    direct = [clue for clue in clues if clue.is_direct]
    if not direct and any(clue.agrees for clue in clues):
        return None
    against = [clue for clue in direct or clues if not clue.agrees]
    if not against:
        return None
    quotes = "; ".join(
        f"line {clue.line}, {' '.join(clue.text.split())[:160]!r}" for clue in against[:MOST_QUOTED]
    )
    return (
        f"{given}, but the header seems to state another {what}: {quotes}. "
        "The record is read as you gave it. Check which is right."
    )


def _plain(text: str) -> str:
    """The line in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text[:500].lower())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return unicodedata.normalize("NFC", bare)


def _value(digits: str) -> float:
    return float(digits.replace(",", "."))


def _named_steps(line: str) -> Iterator[float]:
    """The steps in s that the numbers beside a word for sampling may stand for."""
    for rate in _RATE.finditer(line):
        if _value(rate[1]) > 0:
            yield 1 / _value(rate[1])
    for word in _SAMPLING.finditer(line):
        before = re.search(rf"{_NUMBER} ?(m?)(?:{_SECONDS}|hz)\W*(?:time )?$", line[: word.start()])
        after = re.search(rf"{_NUMBER} ?(ms|khz|km|deg)?", line[word.end() : word.end() + 70])
        if before:
            yield from _as_step(_value(before[1]), "ms" if before[2] else "")
        elif after:
            between = line[word.end() : word.end() + after.start()]
            in_ms = re.search(r"(?<![a-z])(ms|msec|millisec\w*)(?![a-z])", between)
            yield from _as_step(_value(after[1]), "ms" if in_ms else after[2] or "")


def _as_step(value: float, unit: str) -> Iterator[float]:
    """A number below 1 is a step, and one of 10 or more is a rate."""
    if value == 0 or unit in ("km", "deg"):
        return
    if unit == "ms":
        yield value / 1000
    elif unit == "khz":
        yield 1 / (1000 * value)
    elif value < 1:
        yield value
    elif 10 <= value <= 20_000:
        yield 1 / value


def _bare_steps(line: str) -> Iterator[float]:
    for match in _BARE_RATE.finditer(line):
        if (rate := _value(match[1] or match[2])) >= 20:
            yield 1 / rate
    for match in _BARE_STEP.finditer(line):
        if 0 < (step := _value(match[1] or match[2])) <= 0.05:
            yield step


def _unit_sizes(line: str, may_be_scaled: bool) -> Iterator[float]:
    """The size in m/s² of each unit of acceleration on the line."""
    for match in _UNIT.finditer(line):
        before = line[: match.start()]
        name, _, divisor = match[0].partition("/") if match[0][0] == "g" else (match[0], "", "")
        if match[0] in ("g", "mg") and before.strip("#%! ") and not _BEFORE_G.search(before):
            continue
        unit = acceleration_unit(name.replace("カル", "gal"))  # _plain took the mark off ガ.
        if unit is None:
            continue
        size = to_m_s2(unit) / (float(divisor or 1) or 1)
        if may_be_scaled and (scale := _SCALE.search(before)):  # as in "0.1 gal"
            size *= _value(scale[1])
        yield size
