"""The units in which OpenQuake's files have each intensity measure."""

from ..model import measures
from ..model.units import G

# It has PGV and FIV3 in cm/s, PGD in cm and CAV in g·s.
_SIZES = {"PGV": 0.01, "FIV3": 0.01, "PGD": 0.01, "CAV": G}


def openquake_unit(measure: str) -> float:
    """The size of OpenQuake's unit of a measure, in Sequela's own."""
    return _SIZES.get(measures.kind_of(measures.standard(measure)), 1.0)
