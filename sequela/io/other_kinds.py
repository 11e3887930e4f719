"""Files that engineers keep beside their inputs, which are named so that none is misread."""

import re

from ..errors import InputError
from .source import Source

_BY_FIRST_BYTES = {
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a binary image",
    b"\xff\xd8\xff": "a binary image",
    b"\x93NUMPY": "a binary NumPy array",
    b"version https://git-lfs": "a Git LFS pointer to a file that was not fetched",
}
# Each is a piece of the file's structure. A record's title may mention any of these things.
# The text is in lower case, and the first item is a quick test of whether to try the pattern.
_BY_TEXT = (
    ("~", r"lat\W+[\d.e-]+~(pg[av]|sa\()", "an OpenQuake uniform-hazard spectrum"),
    ("lat", r"lon\W+lat\W+(pg[av]|sa\([\d.]+\))-[\d.]+", "an OpenQuake hazard map"),
    ("iml", r"\bimt\W+iml\W+poe\W+(mag|dist|lon|trt)", "an OpenQuake disaggregation"),
    ("poe", r"\bpoe\W+stat\W+period\W+mea", "an OpenQuake conditional spectrum"),
    ("<", r"<uniformhazardspectra\b", "an OpenQuake uniform-hazard spectrum"),
    ("<", r"<hazardmap\b", "an OpenQuake hazard map"),
    ("<", r"<fragilitymodel\b", "an OpenQuake fragility model"),
    ("<", r"<vulnerabilitymodel\b", "an OpenQuake vulnerability model"),
    ("<", r"<(exposuremodel|sourcemodel|logictree)\b", "an OpenQuake input model"),
    ("<", r"<(\w+:)?quakeml\b", "a QuakeML catalogue (download it as text or CSV)"),
    ("<", r"\A\s*<(!doctype html|html)\b(?![\s\S]*<pre>)", "a web page"),
    ("featurec", r'"type"\s*:\s*"featurecollection"', "GeoJSON (download a catalogue as CSV)"),
    ("search report", r"time series search report", "the report of a search of PEER's database"),
    ("record seq", r"record sequence number\W+eqid", "a flatfile of records' properties"),
    ("event_id", r"event_id\W+event_time\W.*station_code", "a flatfile of records' properties"),
    ("[", r"(?m)^\[(\[structures\]|analyses\.\S+)\]", "a study file (give it to 'sequela run')"),
    ("-12345", r"\A(\s*+[-\d.e+]++){70}\s+(-?\d+\s+){6}[67]\s", "SAC as text (save it as binary)"),
)


def other_kind(source: Source) -> str | None:
    """What the file is, if it is of a known kind that is not read as an input."""
    for start, kind in _BY_FIRST_BYTES.items():
        if source.data.startswith(start):
            return kind
    head = source.head.lower()
    for word, pattern, kind in _BY_TEXT:
        if word in head and re.search(pattern, head):
            return kind
    return None


def refuse_other_kind(source: Source, wanted: str) -> None:
    if kind := other_kind(source):
        raise InputError(f"this is {kind}, not {wanted}. Check that it is the file you meant.")
