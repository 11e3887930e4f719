"""A capacity curve: spectral acceleration against spectral displacement."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, printable
from . import checks
from .backbone_fit import Overrides, fit_backbone
from .checks import Floats
from .cyclic_rules import cyclic_rules
from .hysteresis import Backbone, Pinching4
from .oscillator import Oscillator
from .pushover import PushoverCurve
from .units import G


@dataclass(frozen=True, eq=False, init=False, repr=False)
class CapacityCurve:
    """The capacity curve of a building or of a class of buildings.

    A curve of two to four points beyond the origin is the backbone itself. A longer one is
    idealised by four points, as a pushover curve is.

    Args:
        displacement: The spectral displacement Sd of each point, in m. The origin may be left out.
        acceleration_g: The spectral acceleration Sa of each point, in g.
        name: The curve's name.

    Attributes:
        backbone: The four points, in m and m/s².
        yield_displacement: The displacement in m of the first point of a two-point curve, and of
            the second point of any other backbone.
        ultimate_displacement: The displacement at which the curve ends, in m.
    """

    displacement: Floats
    acceleration_g: Floats
    name: str
    backbone: Backbone
    yield_displacement: float
    ultimate_displacement: float

    def __init__(self, displacement: ArrayLike, acceleration_g: ArrayLike, name: str = "") -> None:
        x = checks.vector("displacement", displacement)
        y = checks.vector("acceleration_g", acceleration_g)
        if x.size != y.size:
            raise InputError(
                f"there are {x.size} displacements and {y.size} accelerations. Give pairs."
            )
        if x[0] == 0 and y[0] == 0:
            x = x[1:]
            y = y[1:]
        if x.size < 2:
            raise InputError("the curve has too few points. Give at least two beyond the origin.")
        if x.size <= 4:
            backbone = _own_backbone(x, y * G)
            end = x[-1]
        else:
            branch = PushoverCurve(x, y * G).sides[0]
            backbone = fit_backbone(branch, Overrides())
            end = branch.displacement[-1]
        yield_point = backbone[0] if x.size == 2 else backbone[1]
        vars(self).update(
            displacement=x,
            acceleration_g=y,
            name=printable(str(name)),
            backbone=backbone,
            yield_displacement=yield_point[0],
            ultimate_displacement=float(end),
        )

    def __repr__(self) -> str:
        return (
            f"<CapacityCurve {self.name!r}: {self.displacement.size} points, "
            f"a period of {self.period:.3g} s>"
        )

    @property
    def period(self) -> float:
        """The elastic period in s, from the first point of the backbone."""
        displacement, acceleration = self.backbone[0]
        return 2 * math.pi * math.sqrt(displacement / acceleration)

    def oscillator(
        self,
        damping: float = 0.05,
        pinching: str | Sequence[float] = "moderate",
        *,
        degradation: str | None = None,
        **options: Any,
    ) -> Oscillator:
        """Make a Pinching4 oscillator of 1 kg with this backbone.

        Args:
            damping: The viscous damping as a share of critical, such as 0.05 for 5%.
            pinching: A name or (rDisp, rForce, uForce), as in ``Oscillator.pinching``.
            degradation: A named set of damage terms, as in ``Oscillator.pinching``.
            **options: Any other keywords of ``Pinching4``.

        Returns:
            The oscillator. It collapses at the ultimate displacement, unless
            ``collapse_displacement`` gives another in m.
        """
        options.setdefault("collapse_displacement", self.ultimate_displacement)
        spring = Pinching4(self.backbone, **cyclic_rules(pinching, degradation, options))
        return Oscillator(spring, 1.0, damping)


def _own_backbone(x: Floats, y: Floats) -> Backbone:
    """The curve's own points. Any that Pinching4 lacks are spread evenly along the last piece."""
    if x[0] <= 0 or (np.diff(x) <= 0).any():
        raise InputError(
            f"the displacements are {x.tolist()}. Give Sd in m, above zero and rising from point "
            "to point, and then Sa in g."
        )
    if (y[:-1] <= 0).any() or y[-1] < 0:
        raise InputError(
            "an acceleration is zero or negative. Give Sa above zero. Only the last may be zero."
        )
    points = np.column_stack([x, y])
    last_piece = np.linspace(points[-2], points[-1], 6 - x.size)
    return tuple((sd, sa) for sd, sa in np.vstack([points[:-2], last_piece]).tolist())
