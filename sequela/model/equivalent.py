"""The single-degree-of-freedom equivalent of a building, from its first mode and its pushover."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from . import checks
from .backbone_fit import Override, Overrides, fit_backbone
from .checks import Floats
from .hysteresis import Backbone, Pinching4
from .oscillator import Oscillator
from .pushover import Branch, PushoverCurve
from .reprs import short_repr

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Moderate pinching, as is usual for reinforced-concrete frames. A pushover cannot show it.
USUAL_PINCHING = (0.5, 0.25, 0.05)


@dataclass(frozen=True, eq=False)
class EquivalentSdof:
    """Displacements and forces are the building's over ``participation_factor``, Γ."""

    participation_factor: float
    mass: float  # kg, Σmφ
    curve: PushoverCurve
    roof_backbones: tuple[Backbone, ...]  # the building's, for each side of the curve

    __repr__ = short_repr

    @property
    def backbones(self) -> tuple[Backbone, ...]:
        """Cracking, yield, ultimate and residual points of the oscillator, for each side."""
        gamma = self.participation_factor
        return tuple(tuple((x / gamma, y / gamma) for x, y in side) for side in self.roof_backbones)

    @property
    def period(self) -> float:
        displacement, force = self.backbones[0][0]
        return 2 * math.pi * math.sqrt(self.mass * displacement / force)

    @property
    def energy_error(self) -> float:
        """The area under the fit over that under the curve, less 1, for the worse side."""
        pairs = zip(self.curve.sides, self.roof_backbones, strict=True)
        return max((_area_ratio(branch, backbone) - 1 for branch, backbone in pairs), key=abs)

    def displacement(self, roof: ArrayLike) -> Any:
        """The oscillator's displacement for one of the roof, such as a limit state's."""
        return checks.floats("roof", roof) / self.participation_factor

    def oscillator(
        self, damping: float = 0.05, pinching: Sequence[float] = USUAL_PINCHING, **options: Any
    ) -> Oscillator:
        """A Pinching4 oscillator, with any other ``options`` of ``Pinching4``.

        Unless told otherwise it collapses where the curve and its fit end, on the shorter side.
        """
        pairs = zip(self.curve.sides, self.roof_backbones, strict=True)
        end = min(max(branch.displacement[-1], backbone[3][0]) for branch, backbone in pairs)
        options.setdefault("collapse_displacement", float(self.displacement(end)))
        sides = self.backbones
        spring = Pinching4(sides[0], pinching, backbone_negative=sides[-1], **options)
        return Oscillator(spring, self.mass, damping)

    def plot(self, axes: Axes) -> None:
        """Draw the fit over the building's curve."""
        for index, (name, roof, shear_kn, look) in enumerate(self._lines()):
            axes.plot(roof, shear_kn, label=name.lower() if index < 2 else None, **look)
        axes.set(xlabel="Roof displacement (m)", ylabel="Base shear (kN)")

    def _lines(self) -> Iterator[tuple[str, Floats, Floats, dict[str, Any]]]:
        """The name, the points and Matplotlib's keywords, for each side's curve and fit."""
        curve_look = {"color": "#999999", "linewidth": 2.5}
        fit_look = {"color": "#0072B2", "linestyle": "--", "marker": "o", "markersize": 4}
        sides = zip((1, -1), self.curve.sides, self.roof_backbones, strict=False)
        for sign, branch, backbone in sides:
            yield "Pushover", sign * branch.displacement, sign * branch.force / 1000, curve_look
            roof, shear = sign * np.array([(0, 0), *backbone]).T
            yield "Fit", roof, shear / 1000, fit_look


def equivalent_sdof(
    masses: ArrayLike,
    mode_shape: ArrayLike,
    curve: PushoverCurve,
    *,
    cracking_point: Override = None,
    yield_point: Override = None,
    ultimate_point: Override = None,
    residual_point: Override = None,
    residual_ratio: float | None = None,
    post_capping_slope: float | None = None,
) -> EquivalentSdof:
    """Idealise a building as one oscillator, from its first mode and its pushover curve.

    With the mode φ scaled to 1 at the roof, the oscillator has the mass ``Σmφ``. Its displacements
    and forces are the building's over ``Γ = Σmφ/Σmφ²``. Four points are fitted to the curve. Any of
    them may instead be fixed by its roof displacement in m, or as that and its base shear in N.

    Args:
        masses: The mass of each floor in kg, from the lowest up.
        mode_shape: The first mode at each floor, from the lowest up and at any scale.
        curve: The building's pushover curve.
        cracking_point: The first point, which ends the elastic branch.
        yield_point: The second point.
        ultimate_point: The third point, after which the strength falls.
        residual_point: The fourth point.
        residual_ratio: The residual force over the ultimate force.
        post_capping_slope: The slope from the ultimate point down to the residual one, in N/m.

    Returns:
        The idealisation, with its ``participation_factor`` Γ, its ``mass`` in kg and its ``period``
        in s. Its ``oscillator()`` is a Pinching4 oscillator, ``displacement(roof)`` turns a roof
        displacement into the oscillator's, and ``plot(axes)`` draws the fit.

    Source:
        Ebrahimian and Jalayer (2015).

    Examples:
        >>> curve = sq.PushoverCurve([0, 0.01, 0.04, 0.1, 0.2], [0, 1e6, 2e6, 2.2e6, 0.4e6])
        >>> building = sq.equivalent_sdof([200e3, 200e3], [0.5, 1.0], curve)
        >>> print(f"{building.mass:.0f} kg, and Γ = {building.participation_factor:.2f}")
        300000 kg, and Γ = 1.20
    """
    mass = checks.vector("masses", masses)
    shape = checks.vector("mode_shape", mode_shape)
    if mass.size != shape.size:
        raise InputError(
            f"there are {mass.size} masses and {shape.size} values of mode_shape. "
            "Give one of each for every floor."
        )
    checks.require("masses", mass, mass > 0, "Give masses above zero.")
    if shape[-1] == 0 or abs(shape[0]) > abs(shape[-1]) or (shape * shape[-1] < 0).any():
        raise InputError(
            "mode_shape is not a first mode that ends at the roof. List it and the masses from the "
            "lowest floor up, with values of one sign."
        )
    if not isinstance(curve, PushoverCurve):
        raise InputError(f"curve is of type {type(curve).__name__}. Give a sequela.PushoverCurve.")
    if residual_ratio is not None and not 0 <= checks.number("residual_ratio", residual_ratio) < 1:
        raise InputError(f"residual_ratio is {residual_ratio}. Give a share from 0 to below 1.")
    if post_capping_slope is not None:
        checks.positive(
            "the size of post_capping_slope",
            abs(checks.number("post_capping_slope", post_capping_slope)),
        )
    points = cracking_point, yield_point, ultimate_point, residual_point
    overrides = Overrides(points, residual_ratio, post_capping_slope)
    x4, y4 = overrides.fixed(3)
    if (x4 and post_capping_slope) or (y4 is not None and residual_ratio is not None):
        raise InputError(
            "residual_point already fixes what residual_ratio or post_capping_slope would. "
            "Remove one of them."
        )

    shape = shape / shape[-1]
    backbones = tuple(fit_backbone(branch, overrides) for branch in curve.sides)
    return EquivalentSdof(
        float(mass @ shape / (mass @ shape**2)), float(mass @ shape), curve, backbones
    )


def _area_ratio(branch: Branch, backbone: Backbone) -> float:
    corners, forces = np.array([(0, 0), *backbone]).T
    x = np.union1d(branch.displacement, corners[corners < branch.displacement[-1]])
    fitted = np.interp(x, corners, forces)
    actual = branch.force_at(x)
    return float(
        np.diff(x) @ (fitted[1:] + fitted[:-1]) / (np.diff(x) @ (actual[1:] + actual[:-1]))
    )
