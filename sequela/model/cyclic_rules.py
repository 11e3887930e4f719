"""Named settings of Pinching4's pinching and degradation. docs/sweeps.md gives their sources."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from ..errors import InputError, suggest
from .hysteresis import DAMAGE_INDICES, NO_DAMAGE

Setting = TypeVar("Setting")

# rDisp, rForce and uForce. "moderate" is the triple of GEM's tools. The others are illustrative.
PINCHING = {
    "none": (0.99, 0.99, 0.0),  # It reloads from zero force straight toward the largest excursion.
    "light": (0.4, 0.5, 0.05),
    "moderate": (0.5, 0.25, 0.05),
    "heavy": (0.7, 0.1, 0.0),
}

# g1, g2, g3, g4 and gLim, for the unloading stiffness, the reloading stiffness and the strength.
# "gem" is the set of GEM's tools. The others are illustrative.
DEGRADATION = {
    "none": (NO_DAMAGE, NO_DAMAGE, NO_DAMAGE),
    "moderate": ((0.3, 0.2, 1.0, 1.0, 0.5), (0.1, 0.1, 1.0, 1.0, 0.2), (0.0, 0.4, 1.0, 1.0, 0.6)),
    "severe": ((0.6, 0.5, 1.0, 1.0, 0.8), (0.3, 0.3, 1.0, 1.0, 0.5), (0.2, 1.0, 1.0, 1.0, 0.9)),
    "gem": ((0.0, 0.1, 0.0, 0.0, 0.2), (0.0, 0.1, 0.0, 0.0, 0.2), (0.0, 0.4, 0.0, 0.4, 0.9)),
}


def named_setting(key: str, name: Any, settings: Mapping[str, Setting]) -> Setting:
    if not isinstance(name, str) or name.lower() not in settings:
        raise InputError(f"there is no {key} named {name!r}. {suggest(str(name), settings)}")
    return settings[name.lower()]


def cyclic_rules(
    pinching: str | Sequence[float], degradation: str | None, options: Mapping[str, Any]
) -> dict[str, Any]:
    """The keywords of ``Pinching4``, with numbers in place of the names."""
    if isinstance(pinching, str):
        pinching = named_setting("pinching", pinching, PINCHING)
    keywords = {"pinching": pinching, **options}
    if degradation is not None:
        indices = named_setting("degradation", degradation, DEGRADATION)
        for key, terms in zip(DAMAGE_INDICES, indices, strict=True):
            if key in options:
                raise InputError(f"degradation already sets {key}. Remove one of them.")
            keywords[key] = terms
    return keywords
