"""What the lines of text above a record's samples state: quantity, units, step and count."""

import re

from ...errors import InputError
from ..labels import acceleration_unit, stated_units
from ..numbers import UNSIGNED, header_number
from .trace import not_acceleration

TIME_UNITS = {"s": 1.0, "sec": 1.0, "secs": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3}

# These lines describe the record or its site, not the samples.
_ASIDE = re.compile(
    r"peak|\bmax|\bpg[avd]|initial|wave|vs_?30|soil|shear|station|rupture|fault|slip", re.I
)
_OTHER = re.compile(r"\b(veloc|displ)(?:ity|ities|acements?)\b|^\W*(vel|disp?)\.? *[(\[]", re.I)
_SPECTRUM = re.compile(r"\W*(\w+ ){0,2}(response|fourier|design|elastic) spectr(um|a)\b", re.I)
_IN_UNITS = re.compile(
    r"\bacc(?:el\w*)?\b[a-z .]{0,30}?"
    r"(?:[(\[]([^()\[\]]{1,20})[)\]]|(?:\bin |: *)([^\s,;]{1,20}))",
    re.I,
)
_LIKE_A_UNIT = re.compile(
    r"([cmnµu]?m|in|ft|g|gal) ?[/*] ?\S+|[\d.e^*x-]+ ?(g|gal|[cm]?m/\S+)|counts?|volts?|[µu]g"
    r"|gals|mgal|(milli|micro)\S+",
    re.I,
)
_COUNT = re.compile(
    r"(?:\bn_?(?:pts|points|samples)|\b(?:number|no\.?)[ _]of[ _](?:data[ _])?"
    r"(?:points|samples|data|values)|^\W*(?:data )?(?:points|samples))[ \t]*[=:][ \t]*"
    r"(\d{1,12})(?![.,]?\d)",
    re.I | re.M,
)


def _about_the_samples(titles: str) -> list[str]:
    """Each line up to any aside, as in ``Velocity (cm/s) at station X``."""
    return [_ASIDE.split(line)[0] for line in titles.split("\n")]


def require_acceleration(titles: str) -> None:
    lines = _about_the_samples(titles)
    for line in lines:
        if _SPECTRUM.match(line) and not re.search("time|match|compatible|scaled", titles, re.I):
            raise not_acceleration("a spectrum")
    if any(re.search(r"\bacc(el(?!erometer)|\b)", line, re.I) for line in lines):
        return
    for line in lines:
        if (other := _OTHER.search(line)) and not re.search(r"[=:]\s*[-+.\d]", line):
            raise not_acceleration("velocity" if "vel" in other[0].lower() else "displacement")
    units = stated_units(titles)
    if units and re.fullmatch(r"[cm]?m(/s(ec)?)?|in/s(ec)?", units.lower()):
        raise not_acceleration(f"values in {units}")


def known_unit(text: str | None) -> str | None:
    """The acceleration unit that ``text`` is. A remark is none, and any other unit is refused."""
    unit = acceleration_unit(text or "")
    if text and unit is None and _LIKE_A_UNIT.fullmatch(text.strip()):
        raise InputError(
            f"the header gives the samples in '{text.strip()}', which is no known unit of "
            "acceleration. Convert them to g, m/s2 or cm/s2, and say so in the header."
        )
    return unit


def title_units(titles: str) -> str | None:
    if stated := stated_units(titles):
        scaled = re.search(rf"{re.escape(stated)}/\d+", titles)
        if unit := known_unit(scaled[0]) if scaled else acceleration_unit(stated):
            return unit
    found = {
        unit
        for line in _about_the_samples(titles)
        for match in _IN_UNITS.finditer(line)
        if (unit := known_unit((match[1] or match[2]).rstrip(".")))
    }
    if len(found) > 1:
        raise InputError(
            f"the header gives accelerations in {' and '.join(sorted(found))}. "
            "State one, as in 'units: g'."
        )
    return found.pop() if found else None


def title_step(titles: str) -> float | None:
    name = (
        r"\b(?:dt|delta[ _]?t|time[ _]?(?:step|increment|interval)"
        r"|sampl(?:e|ing)[ _](?:interval|period))"
    )
    unit = r"[ \t]*[(\[]?(ms|msec|s|sec)\b[)\]]?"
    step = None
    if match := re.search(
        rf"{name}(?:{unit})?[ \t]*[=:][ \t]*({UNSIGNED})(?:{unit})?", titles, re.I
    ):
        scale = TIME_UNITS[(match[1] or match[3] or "s").lower()]
        step = header_number(match[2], "the step") * scale
    name = r"\b(?:fs|sps|sampl(?:e|ing)[ _]?(?:rate|freq\w*)|samples per second)"
    match = re.search(
        rf"{name}(?: *[(\[](?:hz|sps)[)\]])?[ \t]*[=:][ \t]*({UNSIGNED})[ \t]*([a-z]*)",
        titles,
        re.I,
    )
    if not match or not (rate := header_number(match[1], "the sampling rate")):
        return step
    if match[2].lower() in TIME_UNITS:  # Some call the step a rate.
        rate = 1 / (rate * TIME_UNITS[match[2].lower()])
    elif match[2].lower() == "khz":
        rate *= 1000
    elif rate < 5 and match[2].lower() != "hz":  # a step, or a factor named FS
        return step
    if step is not None and abs(step * rate - 1) > 0.01:
        raise InputError(
            f"the header gives a step of {step:g} s but {rate:g} samples a second. "
            "Correct one of them."
        )
    return step or 1 / rate


def title_count(titles: str) -> tuple[int, int] | None:
    """The number of samples, and which of the lines states it, from 0."""
    match = _COUNT.search(titles)
    return (int(match[1]), titles.count("\n", 0, match.end())) if match else None
