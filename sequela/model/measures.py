"""Names of intensity measures, in one spelling: PGA, PGV, SA(0.8), AvgSA."""

import re

_PERIOD = r"(\d+[.,]?\d*|[.,]\d+)"
_SPECTRAL = re.compile(rf"sa_?[(\[]?(?:t1?=)?{_PERIOD}(?:s|sec)?[)\]]?")
_AVERAGE = re.compile(rf"(?:avgsa|sa_?avg)(?:\({_PERIOD}\))?")

# Sa at 5% damping and at each oscillator's own elastic period.
OWN_PERIOD = "SA(T)"


def spectral(period: float) -> str:
    return f"SA({float(period)!r})" if period else "PGA"


def measure_name(text: str) -> str | None:
    """The standard spelling of a known measure, or None."""
    word = re.sub(r"\s", "", text.lower())
    if word in ("pga", "pgv"):
        return word.upper()
    if word in ("sa(t)", "sa(t1)"):
        return OWN_PERIOD
    if match := _SPECTRAL.fullmatch(re.sub(r"(?<=\d)p(?=\d)", ".", word)):
        return spectral(float(match[1].replace(",", ".")))
    if match := _AVERAGE.fullmatch(word):
        return f"AvgSA({float(match[1].replace(',', '.'))!r})" if match[1] else "AvgSA"
    return None


def standard(text: str) -> str:
    """The standard spelling of a known measure. Any other name stays as it is."""
    return measure_name(text) or text.strip()


def period_of(measure: str) -> float | None:
    """The period in s of a spectral acceleration, zero for PGA, and None for the others."""
    if measure == "PGA":
        return 0.0
    match = _SPECTRAL.fullmatch(measure.lower())
    return float(match[1]) if match else None


def units_of(measure: str) -> str:
    return "m/s" if measure == "PGV" else "g"
