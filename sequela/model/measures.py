"""Names of intensity measures, in one spelling.

PGA, PGV, PGD, CAV, IA (Arias) and D5-95 (significant duration) belong to a record alone. SA, AvgSA,
RotD50 and FIV3 take a period, as in SA(0.8), or T for an oscillator's own. SDI is always an
oscillator's own.
AvgSA may take a range instead, as in AvgSA(0.16-2.4) or AvgSA(0.2T-3T).
"""

import re

import numpy as np

from .checks import Floats

_PLAIN = {"pga": "PGA", "pgv": "PGV", "ia": "IA", "arias": "IA", "sdi": "SDI", "sdi(t)": "SDI"}
_PLAIN |= dict.fromkeys(("d5-95", "d595", "rsd595"), "D5-95") | {
    "avgsa": "AvgSA",
    "sa_avg": "AvgSA",
}
_PLAIN |= {"pgd": "PGD", "cav": "CAV"}
_KINDS = {"sa": "SA", "avgsa": "AvgSA", "sa_avg": "AvgSA", "saavg": "AvgSA", "rotd50": "RotD50"}
_KINDS |= {"fiv3": "FIV3"}
_WITH_PERIOD = re.compile(
    rf"({'|'.join(_KINDS)})(?:\((t)1?\)|_?[(\[]?(?:t1?=)?(\d+[.,]?\d*|[.,]\d+)(?:s|sec)?[)\]]?)",
    re.A,
)
_NUMBER = r"(\d+[.,]?\d*|[.,]\d+)"
_WITH_RANGE = re.compile(
    rf"(?:avgsa|sa_avg|saavg)[(\[]{_NUMBER}(t?)s?(?:-|–|to){_NUMBER}(t?)s?[)\]]", re.A
)
_UNITS = {"PGV": "m/s", "IA": "m/s", "SDI": "m", "D5-95": "s"}
_UNITS |= {"PGD": "m", "CAV": "m/s", "FIV3": "m/s"}

# Sa at 5% damping and at each oscillator's own elastic period.
OWN_PERIOD = "SA(T)"
# Stands for a study's measure where its structures are each in their own.
EACH_OWN = "own measure"
CHOICES = (
    "PGA, PGV, PGD, CAV, IA, D5-95, SDI, or SA, AvgSA, RotD50 or FIV3 with a period, as in SA(0.8) "
    "or SA(T), or AvgSA with a rising range, as in AvgSA(0.16-2.4) or AvgSA(0.2T-3T)"
)


def spectral(period: float, kind: str = "SA") -> str:
    return f"{kind}({np.format_float_positional(period, trim='0')})" if period else "PGA"


def measure_name(text: str) -> str | None:
    """The standard spelling of a known measure, or None."""
    word = re.sub(r"\s", "", text.lower())
    if word in _PLAIN:
        return _PLAIN[word]
    if match := _WITH_PERIOD.fullmatch(re.sub(r"(?<=\d)p(?=\d)", ".", word)):
        kind = _KINDS[match[1]]
        if match[2]:
            return f"{kind}(T)"
        period = float(match[3].replace(",", "."))
        if period == 0 and kind == "FIV3":  # Only an acceleration becomes the PGA there.
            return None
        return spectral(period, kind)
    if match := _WITH_RANGE.fullmatch(word):
        low, high = (float(match[group].replace(",", ".")) for group in (1, 3))
        if 0 < low < high < np.inf and match[2] == match[4]:
            return _averaged(low, high, match[2].upper())
    return None


def _averaged(low: float, high: float, unit: str = "") -> str:
    ends = (np.format_float_positional(float(f"{end:.12g}"), trim="0") for end in (low, high))
    return f"AvgSA({'-'.join(end + unit for end in ends)})"


def averaged_range(measure: str) -> tuple[float, float] | None:
    """The ends that AvgSA names, in s or as multiples of T. None for any other measure."""
    ends = re.fullmatch(r"AvgSA\((\d+\.\d+)T?-(\d+\.\d+)T?\)", measure)
    return (float(ends[1]), float(ends[2])) if ends else None


def standard(text: str) -> str:
    """The standard spelling of a known measure. Any other name stays as it is."""
    return measure_name(text) or text.strip()


def is_defined(measure: str) -> bool:
    """Whether the name says all that is needed to compute it. A bare AvgSA has no periods."""
    return measure_name(measure) not in (None, "AvgSA")


def kind_of(measure: str) -> str:
    return measure.partition("(")[0]


def is_own(measure: str) -> bool:
    """Whether it depends on the oscillator."""
    return has_own_period(measure) or measure == "SDI"


def has_own_period(measure: str) -> bool:
    """Whether it has T in place of a period."""
    return measure.endswith("(T)") or (measure.endswith("T)") and bool(averaged_range(measure)))


def at_period(measure: str, period: float) -> str:
    """With an oscillator's period in place of T."""
    if not has_own_period(measure):
        return measure
    if ends := averaged_range(measure):
        return _averaged(ends[0] * period, ends[1] * period)
    return spectral(float(f"{period:.12g}"), kind_of(measure))


def period_of(measure: str, kind: str = "SA") -> float | None:
    """The period in s of a measure of that kind, zero for PGA, and None for any other."""
    if measure == "PGA" and kind == "SA":
        return 0.0
    match = re.fullmatch(rf"{re.escape(kind)}\((\d+\.\d+)\)", measure)
    return float(match[1]) if match else None


def averaged_periods(period: float) -> Floats:
    """Those of AvgSA: ten at equal steps from 0.2 to 1.5 times the period."""
    return np.linspace(0.2, 1.5, 10) * period


def units_of(measure: str) -> str:
    return _UNITS.get(kind_of(measure), "g")


def axis_label(measure: str | None) -> str:
    """With its units, if it is a measure that Sequela knows."""
    if measure is None:
        return "Intensity"
    return f"{measure} ({units_of(measure)})" if measure_name(measure) else measure


def column_name(measure: str) -> str:
    """As in ``sa_0.8`` and ``avgsa_t``."""
    return re.sub(r"[^\w.]+", "_", measure.lower()).strip("_")
