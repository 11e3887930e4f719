"""Force-displacement models. Displacements are in m and forces in N."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from ..errors import InputError, warn
from . import checks

Backbone = tuple[tuple[float, float], ...]

NO_DAMAGE = (0.0, 0.0, 0.0, 0.0, 0.0)
DAMAGE_INDICES = ("unloading_damage", "reloading_damage", "strength_damage")


@dataclass(frozen=True)
class Elastic:
    """A linear spring, for a storey of a ``ShearBuilding``.

    Args:
        stiffness: The stiffness, in N/m.
    """

    stiffness: float

    def __post_init__(self) -> None:
        checks.positive("stiffness", self.stiffness)


@dataclass(frozen=True)
class Elastoplastic:
    """A bilinear spring with kinematic hardening, for an ``Oscillator`` or a ``ShearBuilding``.

    Args:
        stiffness: The elastic stiffness, in N/m.
        yield_force: The yield force in N, which is the same in both directions.
        hardening: The stiffness after yield over the elastic one. Below zero the spring softens,
            and the structure collapses at the latest where the spring's strength reaches zero.
        collapse_displacement: An analysis stops, flagged as collapsed, when the spring passes this
            displacement in m.
    """

    stiffness: float
    yield_force: float
    hardening: float = 0.0
    collapse_displacement: float | None = None

    def __post_init__(self) -> None:
        checks.positive("stiffness", self.stiffness)
        checks.positive("yield_force", self.yield_force)
        if checks.number("hardening", self.hardening) >= 1:
            raise InputError(
                f"hardening is {self.hardening}. Give the post-yield stiffness as a share of the "
                "elastic one, below 1, such as 0.03 for 3%."
            )
        limit = _collapse_displacement(self.collapse_displacement)
        if self.hardening < 0:  # Past zero strength the displacement grows without bound.
            zero_strength = self.yield_displacement * (1 - 1 / self.hardening)
            limit = min(limit or zero_strength, zero_strength)
        object.__setattr__(self, "collapse_displacement", limit)

    @property
    def yield_displacement(self) -> float:
        """The displacement at first yield, in m."""
        return self.yield_force / self.stiffness

    def force_ratio(self, peak: checks.Floats) -> checks.Floats:
        """Find the peak force that goes with a peak displacement.

        Args:
            peak: The peak displacements, in m.

        Returns:
            The peak force over the yield force. With hardening it comes at the peak displacement.
        """
        ductility = peak / self.yield_displacement
        return np.minimum(ductility, 1 + max(self.hardening, 0) * (ductility - 1))


@dataclass(frozen=True, init=False)
class Pinching4:
    """The pinching, degrading spring that OpenSees calls Pinching4.

    Each set of damage terms is OpenSees's (g1, g2, g3, g4, gLim). By default nothing degrades.

    Args:
        backbone: Four points of the positive side, each a displacement in m and then a force in N.
            OpenSees's command has the force first.
        pinching: The ratios (rDisp, rForce, uForce). Reloading aims at rDisp times the largest
            displacement so far, and at rForce times its force. Unloading ends at uForce times the
            force of the backbone's third point, or of its fourth once the third has been passed.
        backbone_negative: The negative side's points, as magnitudes. None mirrors the positive
            side.
        pinching_negative: The negative side's ratios. None takes those of the positive side.
        unloading_damage: The terms that degrade the unloading stiffness, OpenSees's gK.
        reloading_damage: The terms that degrade the reloading stiffness, OpenSees's gD.
        strength_damage: The terms that degrade the strength, OpenSees's gF.
        energy_capacity: The energy that the spring can dissipate, as a multiple of the area under
            its backbone, on the side with more. It is OpenSees's gE.
        damage_by: Whether damage grows with the dissipated ``"energy"`` or with each ``"cycle"``.
        collapse_displacement: An analysis stops, flagged as collapsed, when the spring passes this
            displacement in m.

    Examples:
        >>> backbone = [(0.01, 1.0e6), (0.03, 1.6e6), (0.10, 1.8e6), (0.25, 0.4e6)]
        >>> spring = sq.Pinching4(backbone, pinching=(0.5, 0.25, 0.05))
        >>> print(f"{sq.Oscillator(spring, mass=1e6).period:.3f} s")
        0.628 s
    """

    backbone: Backbone
    backbone_negative: Backbone
    pinching: tuple[float, ...]
    pinching_negative: tuple[float, ...]
    unloading_damage: tuple[float, ...]
    reloading_damage: tuple[float, ...]
    strength_damage: tuple[float, ...]
    energy_capacity: float
    damage_by: Literal["energy", "cycle"]
    collapse_displacement: float | None

    def __init__(
        self,
        backbone: Sequence[Sequence[float]],
        pinching: Sequence[float],
        *,
        backbone_negative: Sequence[Sequence[float]] | None = None,
        pinching_negative: Sequence[float] | None = None,
        unloading_damage: Sequence[float] = NO_DAMAGE,
        reloading_damage: Sequence[float] = NO_DAMAGE,
        strength_damage: Sequence[float] = NO_DAMAGE,
        energy_capacity: float = 10.0,
        damage_by: Literal["energy", "cycle"] = "energy",
        collapse_displacement: float | None = None,
    ) -> None:
        if damage_by not in ("energy", "cycle"):
            raise InputError(f"the damage type is {damage_by!r}. Use 'energy' or 'cycle'.")
        fields = {
            "backbone": _backbone("backbone", backbone),
            "backbone_negative": _backbone(
                "backbone_negative", backbone if backbone_negative is None else backbone_negative
            ),
            "pinching": _pinching("pinching", pinching),
            "pinching_negative": _pinching(
                "pinching_negative", pinching if pinching_negative is None else pinching_negative
            ),
            "unloading_damage": _damage("unloading_damage", unloading_damage),
            "reloading_damage": _damage("reloading_damage", reloading_damage),
            "strength_damage": _damage("strength_damage", strength_damage),
            "energy_capacity": checks.not_negative("energy_capacity (gE)", energy_capacity),
            "damage_by": damage_by,
            "collapse_displacement": _collapse_displacement(collapse_displacement),
        }
        vars(self).update(fields)
        if self.unloading_damage[4] >= 1 and 0 in (
            self.backbone[3][1],
            self.backbone_negative[3][1],
        ):
            raise InputError(
                "unloading_damage has gLim of 1 or more on a backbone that falls to zero, which "
                "leaves no stiffness to unload with. Give a limit below 1, such as 0.99."
            )

    @classmethod
    def from_opensees(
        cls, *arguments: Any, collapse_displacement: float | None = None
    ) -> Pinching4:
        """Make the spring from the arguments of OpenSees's ``uniaxialMaterial Pinching4``.

        Args:
            *arguments: The 28 (symmetric) or 39 arguments that follow the tag, which end in
                ``"energy"`` or ``"cycle"``. Forces must be in N and displacements in m.
            collapse_displacement: An analysis stops, flagged as collapsed, when the spring passes
                this displacement in m.

        Returns:
            The spring.
        """
        if len(arguments) not in (28, 39):
            raise InputError(
                f"Pinching4 got {len(arguments)} arguments. Give the 28 (symmetric) or 39 that "
                "follow the tag in OpenSees's command, ending in 'energy' or 'cycle'."
            )
        values = [checks.number(f"argument {i + 1}", v) for i, v in enumerate(arguments[:-1])]
        if len(arguments) == 39 and max(values[8:16]) > 0:
            raise InputError(
                "the negative envelope (arguments 9 to 16) has a value above zero. "
                "Give its forces and displacements with their minus signs, as in OpenSees."
            )
        damage_by: Any = str(arguments[-1]).lower().removeprefix("damage")
        return cls(
            **opensees_keywords(values),
            damage_by=damage_by,
            collapse_displacement=collapse_displacement,
        )

    @property
    def stiffness(self) -> float:
        """The initial stiffness of the positive side, in N/m."""
        return self.backbone[0][1] / self.backbone[0][0]

    @property
    def yield_displacement(self) -> float:
        """The displacement in m of the positive side's first point, where it stops being linear."""
        return self.backbone[0][0]


def opensees_keywords(values: Sequence[Any]) -> dict[str, Any]:
    """Pinching4's arguments, from OpenSees's 27 or 38 numbers or columns of numbers."""
    keywords = {
        "backbone": list(zip(values[1:8:2], values[0:8:2], strict=True)),
        "pinching": values[8:11],
        "unloading_damage": values[-16:-11],
        "reloading_damage": values[-11:-6],
        "strength_damage": values[-6:-1],
        "energy_capacity": values[-1],
    }
    if len(values) == 27:
        return keywords
    negative = zip(values[9:16:2], values[8:16:2], strict=True)
    return keywords | {
        "backbone_negative": [(abs(x), abs(y)) for x, y in negative],
        "pinching": values[16:19],
        "pinching_negative": values[19:22],
    }


def doubtful_rows(backbone: checks.Floats, damage: checks.Floats) -> list[int]:
    """Of many Pinching4 springs, the first to meet each check here that involves two numbers.

    The shapes are (row, side, point, 2) and (row, index, term).
    """
    if damage.strides[0] == 0:  # Every row has the same terms.
        damage = damage[:1]
    displacement = backbone[..., 0]
    found = [
        (displacement[..., 1:] <= displacement[..., :-1]).any(axis=(1, 2)),
        (damage[:, 0, 4] >= 1) & (backbone[:, :, 3, 1] == 0).any(axis=1),
        *((damage[..., 1] > 0) & (damage[..., 3] == 0)).T,
    ]
    return [int(each.argmax()) for each in found if each.any()]


def _collapse_displacement(value: float | None) -> float | None:
    return None if value is None else checks.positive("collapse_displacement", value)


def _numbers(name: str, values: Any, shape: tuple[int, ...], wanted: str) -> Any:
    array = checks.floats(name, values)
    if array.shape != shape:
        raise InputError(f"{name} has shape {array.shape}. Give {wanted}.")
    return array.tolist()


def _backbone(name: str, points: Sequence[Sequence[float]]) -> Backbone:
    pairs = _numbers(name, points, (4, 2), "four (displacement, force) points")
    for point, (before, after) in enumerate(pairwise([0.0, *(x for x, _ in pairs)]), start=1):
        if after <= before:
            raise InputError(
                f"{name} is out of order: the displacement of point {point} is {after:g}, not "
                f"above {before:g}. Give magnitudes that increase from point to point."
            )
    for point, (_, force) in enumerate(pairs, start=1):
        if force < 0 or (force == 0 and point < 4):
            raise InputError(
                f"{name} has a force of {force:g} at point {point}. Give magnitudes above zero; "
                "only point 4 may be zero."
            )
    return tuple((x, y) for x, y in pairs)


def _pinching(name: str, ratios: Sequence[float]) -> tuple[float, ...]:
    values = _numbers(name, ratios, (3,), "the three ratios rDisp, rForce and uForce")
    for label, value in zip(("rDisp", "rForce", "uForce"), values, strict=True):
        if abs(value) > 1:
            raise InputError(f"{name} has {label} = {value:g}. Give a ratio from -1 to 1.")
    return tuple(values)


def _damage(name: str, parameters: Sequence[float]) -> tuple[float, ...]:
    g1, g2, g3, g4, limit = _numbers(name, parameters, (5,), "g1, g2, g3, g4 and gLim")
    if min(g3, g4) < 0:
        raise InputError(f"{name} has a negative exponent. Give g3 and g4 as zero or more.")
    # A negative δK is in use for connections that unload more steeply than they load.
    if min(g1, g2, limit) < 0 and name != "unloading_damage":
        raise InputError(f"{name} has a negative term. Give g1, g2 and gLim as zero or more.")
    if limit >= 1 and name == "strength_damage":
        raise InputError(
            f"{name} has gLim = {limit:g}, which lets the strength fall to nothing. "
            "Give a limit below 1, such as 0.99."
        )
    if g2 > 0 and g4 == 0:
        warn(
            f"{name} has g2 > 0 and g4 = 0, so the whole of g2 applies from the first inelastic "
            "cycle. OpenSees switches it on by rounding noise, and its peaks can differ from these "
            "by tens of percent. Give g4 > 0 for damage that grows gradually."
        )
    return g1, g2, g3, g4, limit
