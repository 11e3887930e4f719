"""OpenQuake's NRML 0.5 fragility and vulnerability models."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from ...errors import InputError
from ...risk.fragility import Curve
from ...risk.loss import Vulnerability
from ..atomic import write_text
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
_KINDS = ("PGA", "PGV", "IA", "SA", "AvgSA")


def write_nrml_fragility(
    path: FilePath, fragilities: Fragilities, imt: Measures, description: str = ""
) -> None:
    """Write ``{structure: {limit state: fragility}}``, as tables where any is not lognormal."""
    root, model = _model("fragility", description)
    states = identifiers(limit_state_names(fragilities), _TOOL, letter_first=True)
    SubElement(model, "limitStates").text = " ".join(states.values())
    for name, identifier in identifiers(fragilities, _TOOL).items():
        measure = measure_of(imt, name, _KINDS, _TOOL)
        curves = {states[state]: curve for state, curve in fragilities[name].items()}
        function = SubElement(model, "fragilityFunction", id=identifier)
        (_continuous if all(c.is_lognormal for c in curves.values()) else _discrete)(
            function, curves, measure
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
    states = list(identifiers(limit_states, _TOOL, letter_first=True).values())
    SubElement(model, "limitStates").text = " ".join(states)
    for name, identifier in identifiers(fragilities, _TOOL).items():
        measure, rows = measure_of(imt, name, _KINDS, _TOOL), fragilities[name]
        for start in range(len(states) + 1):
            function = SubElement(model, "fragilityFunction", id=f"{identifier}/DS{start}")
            # The last state has no curves of its own, and borrows a range of intensities.
            curves = [*rows[0][:start], *(rows[start] if start < len(rows) else ())]
            _continuous(function, dict(zip(states, curves, strict=True)), measure)
            for reached in function.findall("params")[:start]:
                reached.attrib |= {"mean": "1e-10", "stddev": "1e-10"}
    _write(path, root)


def write_nrml_vulnerability(
    path: FilePath,
    vulnerabilities: Mapping[str, Vulnerability],
    imt: Measures,
    description: str = "",
) -> None:
    """Write each structure's mean loss ratio, with the scatter of a beta distribution."""
    root, model = _model("vulnerability", description)
    for name, identifier in identifiers(vulnerabilities, _TOOL).items():
        vulnerability, measure = vulnerabilities[name], measure_of(imt, name, _KINDS, _TOOL)
        if vulnerability.loss_ratios.max() > 1:
            raise InputError(f"'{name}' has a loss ratio above 1, which {_TOOL} refuses. Lower it.")
        levels = table_levels(vulnerability.fragilities)
        mean = np.clip(vulnerability(levels), 0, 1).round(9)
        lossy = np.where(mean > 0, mean, 1.0)
        # A beta distribution needs less scatter than that of all-or-nothing losses.
        variation = np.minimum(
            vulnerability.deviation(levels) / lossy, 0.99 * np.sqrt(1 / lossy - 1)
        )
        function = SubElement(model, "vulnerabilityFunction", id=identifier, dist="BT")
        SubElement(function, "imls", imt=measure).text = numbers(levels * _their_units(measure))
        SubElement(function, "meanLRs").text = numbers(mean)
        SubElement(function, "covLRs").text = numbers(variation)
    _write(path, root)


def _continuous(function: Element, curves: dict[str, Curve], measure: str) -> None:
    function.attrib |= {"format": "continuous", "shape": "logncdf"}
    unit = _their_units(measure)
    # OpenQuake clamps the intensity to this range, so it has to reach well into both tails.
    low = min(curve.median * math.exp(-8 * curve.dispersion - 1) for curve in curves.values())
    high = max(curve.median * math.exp(8 * curve.dispersion + 1) for curve in curves.values())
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
    levels = table_levels(curves.values())
    SubElement(function, "imls", imt=measure).text = numbers(levels * _their_units(measure))
    for state, curve in curves.items():
        SubElement(function, "poes", ls=state).text = numbers(
            np.minimum(curve(levels), 1).round(12)
        )


def _their_units(measure: str) -> float:
    return 100.0 if measure == "PGV" else 1.0  # cm/s


def _model(kind: str, description: str) -> tuple[Element, Element]:
    root = Element("nrml", xmlns="http://openquake.org/xmlns/nrml/0.5")
    model = SubElement(
        root,
        f"{kind}Model",
        id=f"sequela_{kind}",
        assetCategory="buildings",
        lossCategory="structural",
    )
    text = re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]+", " ", description).strip()
    SubElement(model, "description").text = text or f"A {kind} model from Sequela"
    return root, model


def _write(path: FilePath, root: Element) -> None:
    indent(root)
    write_text(Path(path), f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n')
