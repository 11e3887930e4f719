"""OpenQuake's NRML 0.5 fragility and vulnerability models."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from ...errors import InputError, listing, warn
from ...model.checks import Floats
from ...risk.fragility import Curve
from ...risk.loss import Vulnerability
from ..atomic import write_text
from ..openquake_units import openquake_unit
from ..source import FilePath
from .common import (
    Fragilities,
    Measures,
    identifiers,
    limit_state_names,
    measure_of,
    numbers,
    table_levels,
)

_TOOL = "OpenQuake"
_KINDS = ("PGA", "PGV", "PGD", "CAV", "IA", "SA", "AvgSA", "FIV3")
_UNREACHABLE = 1e10  # g or m/s, above any table's levels
_NOT_XML = r"\x00-\x1f\ud800-\udfff\ufffe\uffff"


def write_nrml_fragility(
    path: FilePath,
    fragilities: Fragilities,
    imt: Measures,
    description: str = "",
    *,
    tables: bool = False,
) -> None:
    """Write fragilities as an OpenQuake fragility model, in NRML 0.5.

    Args:
        path: The XML file to write.
        fragilities: The curves as ``{structure: {limit state: fragility}}``, with the limit states
            from the mildest. Intensities are in g, or in m/s for PGV.
        imt: The intensity measure, such as ``"SA(0.8)"``, or a mapping that gives one for each
            structure.
        description: The model's description in the file.
        tables: Whether to write every curve as a table. Otherwise a structure whose curves are all
            lognormal is written as their moments. OpenQuake's classical damage needs tables where
            ``steps_per_interval`` is above 1.
    """
    root, model = _model("fragility", description)
    states = identifiers(limit_state_names(fragilities), _TOOL, _is_limit_state)
    SubElement(model, "limitStates").text = " ".join(states.values())
    for name, identifier in identifiers(fragilities, _TOOL, _is_taxonomy).items():
        measure = measure_of(imt, name, _KINDS, _TOOL)
        curves = {states[state]: curve for state, curve in fragilities[name].items()}
        function = SubElement(model, "fragilityFunction", id=identifier)
        if not tables and all(curve.is_lognormal for curve in curves.values()):
            _continuous(function, curves, measure)
        else:
            _discrete(function, curves, measure)
    if crossing := [name for name, curves in fragilities.items() if _cross([*curves.values()])]:
        warn(
            f"A limit state's curve lies over 0.01 above a milder one's for {listing(crossing)}. "
            f"There, {_TOOL}'s shares of the damage states do not add up to 1."
        )
    _write(path, root)


def write_nrml_state_fragility(
    path: Path,
    fragilities: Mapping[str, Sequence[Sequence[Curve]]],
    limit_states: Sequence[str],
    imt: Measures,
    description: str,
) -> None:
    """A function ``structure/DSn`` for each damage state, as Real-Time Loss Tools reads them."""
    root, model = _model("fragility", description)
    states = list(identifiers(limit_states, _TOOL, _is_limit_state).values())
    SubElement(model, "limitStates").text = " ".join(states)
    for name, identifier in identifiers(fragilities, _TOOL, _is_taxonomy).items():
        measure = measure_of(imt, name, _KINDS, _TOOL)
        rows = fragilities[name]
        for start in range(len(states) + 1):
            function = SubElement(model, "fragilityFunction", id=f"{identifier}/DS{start}")
            ahead = rows[start] if start < len(rows) else ()
            # The states that are passed have no curves of their own, and borrow a range of levels.
            curves = dict(zip(states, [*rows[0][:start], *ahead], strict=True))
            if all(curve.is_lognormal for curve in ahead):
                _continuous(function, curves, measure)
                for passed in function.findall("params")[:start]:
                    passed.attrib |= {"mean": "1e-10", "stddev": "1e-10"}
            else:
                _discrete(function, curves, measure)
                for passed in function.findall("poes")[:start]:
                    passed.text = " ".join("1" for _ in (passed.text or "").split())
    _write(path, root)


def write_nrml_vulnerability(
    path: FilePath,
    vulnerabilities: Mapping[str, Vulnerability],
    imt: Measures,
    description: str = "",
) -> None:
    """Write mean loss ratios, with the scatter of a beta distribution, for OpenQuake.

    Args:
        path: The XML file to write, in NRML 0.5.
        vulnerabilities: Each structure's ``risk.Vulnerability``, by name. No loss ratio may be
            above 1.
        imt: The intensity measure, such as ``"SA(0.8)"``, or a mapping that gives one for each
            structure.
        description: The model's description in the file.
    """
    root, model = _model("vulnerability", description)
    for name, identifier in identifiers(vulnerabilities, _TOOL, _is_taxonomy).items():
        vulnerability = vulnerabilities[name]
        measure = measure_of(imt, name, _KINDS, _TOOL)
        if vulnerability.loss_ratios.max() > 1:
            raise InputError(f"'{name}' has a loss ratio above 1, which {_TOOL} refuses. Lower it.")
        levels = table_levels([vulnerability])
        mean = _rising(np.clip(vulnerability(levels), 0, 1))
        if not (np.diff(mean) > 0).all():
            warn(
                f"The mean loss of '{name}' does not always rise with the intensity, so "
                f"{_TOOL}'s classical risk cannot use it. Check the loss ratios."
            )
        deviation = vulnerability.deviation(levels)
        beyond = _ratios_beyond(mean[-1])
        levels = np.r_[levels, _UNREACHABLE * np.arange(1, beyond.size + 1)]
        mean = np.r_[mean, beyond]
        variation = _beta_variation(mean, np.r_[deviation, np.zeros(beyond.size)])
        function = SubElement(model, "vulnerabilityFunction", id=identifier, dist="BT")
        SubElement(function, "imls", imt=measure).text = numbers(levels * _their_units(measure))
        SubElement(function, "meanLRs").text = numbers(mean)
        SubElement(function, "covLRs").text = numbers(variation)
    _write(path, root)


def _rising(mean: Floats) -> Floats:
    """OpenQuake's classical risk ends a curve where it levels off, so tilt it by 1e-6 a level."""
    if not mean.any():
        return mean
    tilted = mean * (1 - 1e-6 * np.arange(mean.size)[::-1])
    return np.maximum(tilted, 1e-15 * np.arange(mean.size))  # for a level stretch at zero


def _ratios_beyond(highest: float) -> Floats:
    """Loss ratios from a curve's highest up to 1, to list at intensities that never occur.

    OpenQuake's classical risk integrates over the mean ratios that a function lists. Without these
    it crosses the beta distribution's upper tail in one stride, which can double the annual loss.
    """
    if not 0 < highest < 0.95:
        return np.empty(0)
    count = math.ceil(math.log(1 / highest) / math.log(1.1))
    return np.geomspace(highest, 1, count + 1)[1:]


def _beta_variation(mean: Floats, deviation: Floats) -> Floats:
    """Coefficients of variation that a beta distribution can have, between the levels too.

    Its limit is ``√(1/mean − 1)``, which falls as the mean rises. OpenQuake interpolates the mean
    and the coefficient apart, so a level takes the limit of the highest mean next to it.
    """
    padded = np.pad(mean, 1, "edge")
    highest = np.max([padded[:-2], mean, padded[2:]], axis=0)
    lossy = mean > 0
    variation = np.zeros(mean.size)
    limit = np.sqrt(1 / highest[lossy] - 1)
    variation[lossy] = np.minimum(deviation[lossy] / mean[lossy], 0.95 * limit)
    return np.where(variation < 1e-4, 0.0, variation)  # Less is the noise of rounding.


def _is_taxonomy(name: str) -> bool:
    return bool(name.strip()) and not re.search(f"[#'\"{_NOT_XML}]", name)


def _is_limit_state(name: str) -> bool:
    """OpenQuake keeps ``no_damage`` for the state below the first."""
    return name != "no_damage" and bool(re.fullmatch(r"[A-Za-z0-9_:-]{1,75}", name))


def _cross(curves: Sequence[Curve]) -> bool:
    levels = table_levels(curves)
    chances = np.array([curve(levels) for curve in curves])
    return bool((np.diff(chances, axis=0) > 0.01).any())


def _continuous(function: Element, curves: dict[str, Curve], measure: str) -> None:
    function.attrib |= {"format": "continuous", "shape": "logncdf"}
    unit = _their_units(measure)
    # OpenQuake clamps the intensity to this range, and may space a few levels evenly over it. At
    # the top every curve has reached 0.9995. The bottom is lower: weak shaking is frequent.
    low = min(curve.median * math.exp(-8 * curve.dispersion - 1) for curve in curves.values())
    high = max(curve.median * math.exp(3.3 * curve.dispersion + 0.01) for curve in curves.values())
    SubElement(
        function, "imls", imt=measure, minIML=numbers([low * unit]), maxIML=numbers([high * unit])
    )
    for state, curve in curves.items():  # NRML takes the arithmetic moments.
        variance = max(curve.dispersion, 1e-6) ** 2
        mean = unit * curve.median * math.exp(variance / 2)
        deviation = mean * math.sqrt(math.expm1(variance))
        SubElement(function, "params", ls=state, mean=numbers([mean]), stddev=numbers([deviation]))


def _discrete(function: Element, curves: dict[str, Curve], measure: str) -> None:
    function.set("format", "discrete")
    levels = table_levels([*curves.values()])
    SubElement(function, "imls", imt=measure).text = numbers(levels * _their_units(measure))
    for state, curve in curves.items():
        SubElement(function, "poes", ls=state).text = numbers(
            np.minimum(curve(levels), 1).round(12)
        )


def _their_units(measure: str) -> float:
    return 1 / openquake_unit(measure)


def _model(kind: str, description: str) -> tuple[Element, Element]:
    root = Element("nrml", xmlns="http://openquake.org/xmlns/nrml/0.5")
    model = SubElement(
        root,
        f"{kind}Model",
        id=f"sequela_{kind}",
        assetCategory="buildings",
        lossCategory="structural",
    )
    text = re.sub(f"[{_NOT_XML}]+", " ", description).strip()
    SubElement(model, "description").text = text or f"A {kind} model from Sequela"
    return root, model


def _write(path: FilePath, root: Element) -> None:
    indent(root)
    write_text(Path(path), f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n')
