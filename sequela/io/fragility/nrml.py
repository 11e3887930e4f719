"""OpenQuake's fragility models. NRML 0.4 has other tags than 0.5, for the same content."""

import math
from xml.etree.ElementTree import Element

import numpy as np

from ...errors import InputError, located
from ...model import checks, measures
from ...risk.fragility import Curve, Lognormal
from ...risk.given_fragility import BoundedLognormal
from ..markup import parse_xml
from ..openquake_units import openquake_unit
from ..source import Source
from .model import FragilityModel, numbers_in, tabulated

# Bounds that change no probability by more than these are left out.
_NEGLIGIBLE_AT_THE_BOTTOM = 1e-9
_NEGLIGIBLE_AT_THE_TOP = 1e-3


def read_nrml(source: Source) -> FragilityModel:
    root = parse_xml(source).find("fragilitymodel")
    if root is None:
        raise InputError("this NRML file has no fragilityModel. Give a fragility model.")
    states = (root.findtext("limitstates") or "").replace(",", " ").split()
    if not states or len(set(states)) < len(states):
        raise InputError("limitStates is empty or repeats a name. List each limit state once.")
    model = FragilityModel()
    for function in [*root.findall("fragilityfunction"), *root.findall("ffs")]:
        name = (function.get("id") or function.findtext("taxonomy") or "").strip()
        with located(f"the function '{name[:80]}'"):
            model.add(name, *_function(function, states))
    return model


def _function(function: Element, states: list[str]) -> tuple[str, dict[str, Curve]]:
    levels = next((each for each in function if each.tag in ("imls", "iml")), None)
    if levels is None or not levels.get("imt"):
        raise InputError("it names no intensity measure. Add imls, with its imt.")
    shape = function.get("shape") or function.get("type") or "logncdf"
    if shape.lower() not in ("logncdf", "lognormal"):
        raise InputError(f"its shape is '{shape[:40]}'. Give 'logncdf', or a discrete function.")
    measure = measures.standard(levels.attrib["imt"])
    unit = _unit(measure, levels.get("imlunit"))
    threshold = unit * _number(levels, "noDamageLimit", _number(function, "noDamageLimit", 0.0))

    entries = [each for each in function if "ls" in each.attrib]
    if sorted(each.attrib["ls"] for each in entries) != sorted(states):
        raise InputError(f"its limit states are not {', '.join(states)}. Give each of them once.")
    curves: dict[str, Curve] = {}
    for entry in sorted(entries, key=lambda each: states.index(each.attrib["ls"])):
        state = entry.attrib["ls"]
        with located(state):
            if entry.tag in ("params", "ffc"):
                moments = entry if entry.tag == "params" else entry.find("params")
                curves[state] = _continuous(moments, levels, unit, threshold)
            else:
                curves[state] = _discrete(entry, levels, unit, threshold)
    return measure, curves


def _unit(measure: str, stated: str | None) -> float:
    """NRML 0.4 may state a unit. OpenQuake pays it no heed, so a file with another is in doubt."""
    kind = measures.kind_of(measure)
    usual = {"PGA": "g", "SA": "g", "AvgSA": "g", "PGV": "cm/s", "PGD": "cm"}.get(kind)
    if stated and usual and stated.lower() != usual:
        raise InputError(
            f"imlUnit is '{stated[:40]}', but OpenQuake reads {kind} in {usual}. Convert them."
        )
    return openquake_unit(measure)


def _continuous(moments: Element | None, levels: Element, unit: float, threshold: float) -> Curve:
    """NRML gives the arithmetic mean and standard deviation."""
    if moments is None:
        raise InputError("it has no params. Add them, with a mean and a stddev.")
    mean = checks.positive("mean", _number(moments, "mean"))
    variation = checks.positive("stddev", _number(moments, "stddev")) / mean
    spread = math.hypot(1, variation)
    variance = math.log1p(variation**2) if variation < 1 else 2 * math.log(spread)
    curve = Lognormal(unit * mean / spread, math.sqrt(variance))

    lowest = unit * _number(levels, "minIML", 0.0)
    highest = unit * _number(levels, "maxIML", math.inf)
    if highest <= lowest:
        raise InputError("maxIML is not above minIML. Correct them.")
    is_whole_below = curve(max(lowest, threshold)) < _NEGLIGIBLE_AT_THE_BOTTOM
    is_whole_above = math.isinf(highest) or curve(highest) > 1 - _NEGLIGIBLE_AT_THE_TOP
    if is_whole_below and is_whole_above:
        return curve
    return BoundedLognormal(curve, lowest, highest, threshold)


def _discrete(entry: Element, levels: Element, unit: float, threshold: float) -> Curve:
    x = unit * numbers_in(levels.text, "imls")
    table = tabulated(x, numbers_in("".join(entry.itertext()), "poes"))
    # As in OpenQuake, the curve rises from zero at the threshold, or from the origin if there is
    # none. It jumps at a threshold that lies above the first level.
    above = x > threshold
    return tabulated(
        np.r_[threshold, x[above]], np.r_[table(threshold), table.probabilities[above]]
    )


def _number(element: Element, name: str, default: float | None = None) -> float:
    text = element.get(name.lower())
    if text is None and default is not None:
        return default
    values = numbers_in(text, name)
    if values.size > 1:
        raise InputError(f"{name} is '{(text or '')[:40]}'. Give one number.")
    return checks.not_negative(name, float(values[0]))
