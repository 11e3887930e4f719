"""What analyses give back."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, suggest
from ..figures import Panel, subjects
from .checks import Floats
from .demand_names import BY_STOREY, largest, storey_of_largest
from .labelled import Labelled

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Demands(Labelled):
    """The results of analyses, as arrays of one shape with an element for each event.

    Displacements count from the origin, and not from where an event started. A building's are those
    of its roof.

    Only a building has the arrays from ``storey_drift`` on, which are None for an oscillator. They
    have one more axis, the last, for the storey. They hold NaN above the roof of a lower building.

    Attributes:
        peak: The largest displacement in either direction, in m.
        peak_positive: The largest displacement in the positive direction in m, or zero.
        peak_negative: The size of the largest displacement in the negative direction in m, or zero.
        residual: The displacement at rest after the event in m, with its sign.
        hysteretic_energy: The work done on all the springs in the event, in J.
        collapsed: Whether the analysis was stopped by a collapse. If so, its peaks and energy are
            lower bounds, and its residual is the displacement at which it stopped.
        substeps: The number of integration steps for each step of the record.
        peak_acceleration: The largest absolute acceleration of the mass or the roof in m/s², if it
            was asked for.
        storey_drift: Each storey's peak drift ratio.
        storey_residual_drift: Each storey's drift ratio at rest after the event, with its sign.
        storey_drift_before: Each storey's drift ratio at rest before the event, with its sign.
        storey_shear: The peak force in each storey's springs, in N.
        floor_acceleration: The peak absolute acceleration of the floor above each storey, in m/s².
        storey_energy: The work done on each storey's springs, in J.
    """

    peak: Floats  # max |u|
    peak_positive: Floats  # max(u, 0)
    peak_negative: Floats  # max(−u, 0)
    residual: Floats  # u at rest, with its sign
    hysteretic_energy: Floats  # J, the work done on the spring in this event
    collapsed: NDArray[np.bool_]
    substeps: NDArray[np.int64]  # integration steps for each step of the record
    _: KW_ONLY
    peak_acceleration: Any = None  # m/s², absolute, if it was asked for
    storey_drift: Any = None  # the peak drift ratio
    storey_residual_drift: Any = None  # the drift ratio at rest, with its sign
    storey_drift_before: Any = None  # the same, before the event
    storey_shear: Any = None  # N, the peak force in the storey's springs
    floor_acceleration: Any = None  # m/s², the absolute peak of the floor above the storey
    storey_energy: Any = None  # J, hysteretic

    def __post_init__(self) -> None:
        # So that vars(demands) is a table of arrays. The class still gives None for these names.
        for name in [name for name, values in vars(self).items() if values is None]:
            del vars(self)[name]

    def largest(self, demand: str = "drift") -> Floats:
        """Find the largest size of a demand over a building's storeys.

        Args:
            demand: ``"drift"``, ``"residual_drift"``, ``"shear"``, ``"acceleration"`` or
                ``"energy"``.

        Returns:
            An array of the shape of ``peak``, in the units of that demand.
        """
        return largest(self._by_storey(demand))

    def storey_of_largest(self, demand: str = "drift") -> NDArray[np.int64]:
        """Find the storey of a building in which a demand is largest.

        Args:
            demand: The demand, as in ``largest``.

        Returns:
            The storey counted from 1, in an array of the shape of ``peak``.
        """
        return storey_of_largest(self._by_storey(demand))

    def _by_storey(self, demand: str) -> Floats:
        if demand not in BY_STOREY:
            raise InputError(f"demand is {demand!r}. {suggest(str(demand), BY_STOREY)}")
        if self.storey_drift is None:
            raise InputError("these are the demands of oscillators, which have no storeys.")
        return getattr(self, BY_STOREY[demand])


@dataclass(frozen=True, eq=False, repr=False)
class History:
    """One analysis at every integration step, from ``time_history``.

    A building's arrays have a column for each floor or storey.

    Attributes:
        time: The time of each step, in s.
        displacement: The displacement relative to the ground, in m.
        force: The force in the spring, or in all those of a storey, in N.
        residual: The displacement at rest after the event, in m. A building's is that of its roof.
        collapsed: Whether the structure collapsed, which ends the history early.
        velocity: The velocity relative to the ground, in m/s.
        acceleration: The absolute acceleration, in m/s².
        drift: Each storey's drift ratio, or None for an oscillator.
    """

    time: Floats  # s
    displacement: Floats  # m, from the ground
    force: Floats  # N, in the spring, or in all those of a storey
    residual: float  # m, at rest
    collapsed: bool
    _: KW_ONLY
    velocity: Any = None  # m/s, from the ground
    acceleration: Any = None  # m/s², absolute
    drift: Any = None  # of a building: each storey's drift ratio

    def __repr__(self) -> str:
        ending = "collapse" if self.collapsed else f"a residual of {self.residual:.3g} m"
        peak = np.abs(self.displacement).max()
        return f"<History of {self.time.size:,} steps: a peak of {peak:.3g} m and {ending}>"

    def plot(self, axes: Axes | None = None, *, loops: bool = False, **look: Any) -> Axes:
        """Draw the displacement in m against time in s. A building shows that of its roof.

        Args:
            axes: The Matplotlib axes to draw on. None uses the current ones.
            loops: Whether to draw the spring's force in N against the displacement instead. A
                building shows its base shear.
            **look: Matplotlib's keywords for the line, such as ``label``.

        Returns:
            The axes.
        """
        displacement = self.displacement
        force = self.force
        names = "Displacement (m)", "Force (N)"
        if displacement.ndim == 2:
            displacement = displacement[:, -1]
            force = force[:, 0]
            names = "Roof displacement (m)", "Base shear (N)"
        look = subjects.with_defaults(look, linewidth=0.7)
        if loops:
            return subjects.show_line(Panel(*names), axes, displacement, force, look)
        return subjects.show_line(Panel("Time (s)", names[0]), axes, self.time, displacement, look)
