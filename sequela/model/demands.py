"""What analyses give back."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .checks import Floats
from .labelled import Labelled


@dataclass(frozen=True, eq=False, repr=False)
class Demands(Labelled):
    """Arrays of one shape with an element for each event. Displacements are in m from the origin.

    Where ``collapsed`` is set the analysis was stopped: its peaks and energy are lower bounds, and
    its residual is the displacement at which it stopped.
    """

    peak: Floats  # max |u|
    peak_positive: Floats  # max(u, 0)
    peak_negative: Floats  # max(−u, 0)
    residual: Floats  # u at rest, with its sign
    hysteretic_energy: Floats  # J, the work done on the spring in this event
    collapsed: NDArray[np.bool_]
    substeps: NDArray[np.int64]  # integration steps for each step of the record


@dataclass(frozen=True, eq=False, repr=False)
class History:
    """One analysis at every integration step. It ends early if the oscillator collapses."""

    time: Floats  # s
    displacement: Floats  # m
    force: Floats  # N, in the spring
    residual: float  # m, at rest
    collapsed: bool

    def __repr__(self) -> str:
        ending = "collapse" if self.collapsed else f"a residual of {self.residual:.3g} m"
        peak = np.abs(self.displacement).max()
        return f"<History of {self.time.size:,} steps: a peak of {peak:.3g} m and {ending}>"
