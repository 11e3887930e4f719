"""What a file of fragilities holds, and the checks that its formats share."""

import numpy as np

from ...errors import InputError, counted, listing
from ...model import checks
from ...model.checks import Floats
from ...risk.fragility import Curve
from ...risk.given_fragility import Tabulated


class FragilityModel(dict[str, dict[str, Curve]]):
    """Fragilities by structure and limit state. ``measures`` has each structure's measure."""

    def __init__(self) -> None:
        super().__init__()
        self.measures: dict[str, str] = {}

    def __repr__(self) -> str:
        return f"<FragilityModel of {counted(len(self), 'structure')}: {listing(list(self))}>"

    def add(self, name: str, measure: str, curves: dict[str, Curve]) -> None:
        if not name:
            raise InputError("it has no name. Give it one.")
        if name in self:
            raise InputError("this name appears twice. Make each one different.")
        self[name] = curves
        self.measures[name] = measure


def tabulated(levels: Floats, probabilities: Floats) -> Tabulated:
    if levels.size != probabilities.size or levels.size < 2:
        raise InputError(
            f"there are {levels.size} levels and {probabilities.size} probabilities. Give one "
            "probability for each level, and at least two."
        )
    if levels[0] < 0 or (np.diff(levels) <= 0).any():
        raise InputError("the levels do not rise from zero or more. Put them in order.")
    within = (probabilities >= 0) & (probabilities <= 1)
    checks.require("probabilities", probabilities, within, "Give values from 0 to 1.")
    return Tabulated(levels, probabilities)


def numbers_in(text: str | None, what: str, separator: str | None = None) -> Floats:
    try:
        values = [float(word) for word in (text or "").split(separator)]
    except ValueError:
        values = []
    if not values:
        raise InputError(f"{what} is '{(text or '').strip()[:40]}'. Give plain numbers.")
    return checks.vector(what, values)
