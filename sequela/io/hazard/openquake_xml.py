"""OpenQuake's NRML hazard curves."""

from xml.etree.ElementTree import Element

import numpy as np

from ...errors import InputError
from ...model import measures
from ...model.checks import Floats
from ..markup import parse_xml, root_is
from ..numbers import header_number
from ..source import Source
from .entry import CM_PER_S, Entry, Site

NAME = "OpenQuake XML"


def recognises(source: Source) -> bool:
    return root_is(source, "nrml")


def read(source: Source) -> list[Entry]:
    entries = []
    for group in parse_xml(source).iter("hazardcurves"):
        imt, span, period = map(group.get, ("imt", "investigationtime", "saperiod"))
        if imt and imt.upper() == "SA" and period:
            imt = f"SA({period})"
        years = None if span is None else header_number(span, "investigationTime")
        levels = _numbers(group, "IMLs")
        for index, curve in enumerate(group.iter("hazardcurve")):
            position = _numbers(curve, "pos")
            chances = _numbers(curve, "poEs")
            if position.size < 2 or chances.size != levels.size:
                raise InputError(
                    f"hazardCurve {index + 1} has {position.size} coordinates and {chances.size} "
                    f"poEs for {levels.size} IMLs. Export the file again."
                )
            site = Site("", position[0], position[1])
            measure = measures.standard(imt) if imt else None
            entries.append(
                Entry(
                    levels,
                    chances,
                    "probability",
                    years=years,
                    imt=measure,
                    site=site,
                    pgv_in_m_s=CM_PER_S,
                    units="openquake",
                )
            )
    if not entries:
        raise InputError("this NRML file has no hazardCurve. Give an export of hazard curves.")
    return entries


def _numbers(parent: Element, tag: str) -> Floats:
    text = parent.findtext(f".//{tag.lower()}", "")
    if not text.split():
        raise InputError(f"a <{tag}> element is missing or empty. Export the file again.")
    return np.array([header_number(word, f"a value of <{tag}>") for word in text.split()])
