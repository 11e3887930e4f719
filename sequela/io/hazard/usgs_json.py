"""A reply of the USGS hazard web service: the total curve of each measure."""

import json
from typing import Any

from ...errors import InputError, located
from ...model import checks, measures
from ..source import Source
from .entry import CM_PER_S, Entry, Site

NAME = "USGS JSON"


def recognises(source: Source) -> bool:
    return source.head.lstrip().startswith("{")


def read(source: Source) -> list[Entry]:
    try:
        reply = json.loads(source.text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid JSON: {error}. Correct it there.") from None
    responses = reply.get("response")
    if isinstance(responses, dict) and "hazardCurves" in responses:
        responses = responses["hazardCurves"]
    if not isinstance(responses, list) or not responses:
        raise InputError("there is no list 'response'. Give a reply of the USGS hazard service.")
    entries = []
    for index, response in enumerate(responses):
        with located(f"response[{index}]"):
            try:
                # Newer replies state the site once, in the request.
                metadata = response.get("metadata") or reply.get("request", {}) | response
                entries.append(_entry(metadata, response["data"]))
            except (KeyError, TypeError, AttributeError) as error:
                raise InputError(
                    f"a key is missing or malformed ({error}). Give a reply of the USGS hazard "
                    "service, or save the curve as two columns."
                ) from None
    return entries


def _entry(metadata: dict[str, Any], components: list[dict[str, Any]]) -> Entry:
    if len(components) == 1 and "component" not in components[0]:  # Older replies name none.
        total = components[0]
    else:
        total = next((each for each in components if each["component"].lower() == "total"), {})
    if not total:
        raise InputError("there is no component 'Total'. Download the whole reply.")
    if "values" in total:
        levels, rates = (checks.vector(key, total["values"][key]) for key in ("xs", "ys"))
    else:
        levels = checks.vector("xvalues", metadata.get("xvals") or metadata["xvalues"])
        rates = checks.vector("yvalues", total.get("yvals") or total["yvalues"])
    imt = metadata["imt"]["value"] if isinstance(metadata["imt"], dict) else metadata["imt"]
    site = Site()
    if "longitude" in metadata:
        site = Site("", *(checks.number(key, metadata[key]) for key in ("longitude", "latitude")))
    return Entry(levels, rates, "rate", imt=measures.standard(imt), site=site, pgv_in_m_s=CM_PER_S)
