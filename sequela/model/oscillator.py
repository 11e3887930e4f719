"""A single-degree-of-freedom oscillator."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from . import checks
from .cyclic_rules import cyclic_rules
from .hysteresis import Elastoplastic, Pinching4
from .normalised_backbone import (
    USUAL_RESIDUAL_STRENGTH,
    USUAL_SOFTENING,
    check_shape,
    normalised_backbone,
)


@dataclass(frozen=True)
class Oscillator:
    """A mass on a hysteretic spring, with constant viscous damping.

    To start from a period and a strength, use ``Oscillator.elastoplastic`` or
    ``Oscillator.pinching``.

    Args:
        hysteresis: The spring, in m and N.
        mass: The mass, in kg.
        damping: The share of critical damping at the initial stiffness of the positive side, such
            as 0.05 for 5%.
    """

    hysteresis: Elastoplastic | Pinching4
    mass: float = 1.0
    damping: float = 0.05

    def __post_init__(self) -> None:
        if not isinstance(self.hysteresis, Elastoplastic | Pinching4):
            raise InputError(
                f"the hysteresis is {self.hysteresis!r}. Give a Pinching4, or use "
                "Oscillator.elastoplastic."
            )
        checks.positive("mass", self.mass)
        checks.damping_ratio(self.damping)

    @classmethod
    def elastoplastic(
        cls,
        period: float,
        yield_acceleration: float,
        damping: float = 0.05,
        hardening: float = 0.0,
        *,
        collapse_displacement: float | None = None,
    ) -> Oscillator:
        """Make a bilinear oscillator of 1 kg from its period and its strength.

        Args:
            period: The elastic period, in s.
            yield_acceleration: The yield force over the mass, in m/s² and not in g.
            damping: The viscous damping as a share of critical, such as 0.05 for 5%.
            hardening: The stiffness after yield over the elastic one. Below zero the oscillator
                softens, and collapses at the latest where its strength reaches zero.
            collapse_displacement: An analysis stops, flagged as collapsed, past this displacement
                in m.

        Returns:
            The oscillator.

        Examples:
            >>> frame = sq.Oscillator.elastoplastic(period=1.0, yield_acceleration=0.2 * 9.80665)
            >>> print(f"{frame.yield_displacement:.4f} m")
            0.0497 m
        """
        stiffness = (2 * math.pi / checks.positive("period", period)) ** 2
        strength = checks.positive("yield_acceleration", yield_acceleration)
        spring = Elastoplastic(stiffness, strength, hardening, collapse_displacement)
        return cls(spring, 1.0, damping)

    @classmethod
    def pinching(
        cls,
        period: float,
        yield_acceleration: float,
        ductility: float,
        damping: float = 0.05,
        *,
        hardening: float = 0.0,
        softening: float = USUAL_SOFTENING,
        residual_strength: float = USUAL_RESIDUAL_STRENGTH,
        pinching: str | Sequence[float] = "moderate",
        degradation: str | None = None,
        **options: Any,
    ) -> Oscillator:
        """Make a Pinching4 oscillator of 1 kg from its period, its strength and its shape.

        It hardens from yield up to its peak strength, and then softens down to a residual strength.

        Args:
            period: The elastic period, in s.
            yield_acceleration: The yield force over the mass, in m/s² and not in g.
            ductility: The displacement at which softening starts, over the yield displacement.
            damping: The viscous damping as a share of critical, such as 0.05 for 5%.
            hardening: The slope after yield, over the elastic stiffness.
            softening: The size of the falling slope, over the elastic stiffness.
            residual_strength: The strength that is left, over the yield strength.
            pinching: ``"none"``, ``"light"``, ``"moderate"`` or ``"heavy"``, or the ratios (rDisp,
                rForce, uForce) of ``Pinching4``.
            degradation: ``"none"``, ``"moderate"``, ``"severe"`` or ``"gem"``, which is the set of
                GEM's tools. The others are illustrative.
            **options: Any other keywords of ``Pinching4``.

        Returns:
            The oscillator. It collapses where it reaches its residual strength, unless
            ``collapse_displacement`` gives another displacement in m, or None for no collapse.

        Examples:
            >>> frame = sq.Oscillator.pinching(0.5, 2.0, ductility=4, softening=0.1)
            >>> round(frame.collapse_displacement / frame.yield_displacement, 1)
            12.0
        """
        check_shape(ductility, hardening, softening, residual_strength)
        backbone = normalised_backbone(
            period=checks.positive("period", period),
            yield_acceleration=checks.positive("yield_acceleration", yield_acceleration),
            ductility=ductility,
            hardening=hardening,
            softening=softening,
            residual_strength=residual_strength,
        )[0].tolist()
        options.setdefault("collapse_displacement", backbone[3][0])
        spring = Pinching4(backbone, **cyclic_rules(pinching, degradation, options))
        return cls(spring, 1.0, damping)

    @property
    def period(self) -> float:
        """The elastic period in s."""
        return 2 * math.pi * math.sqrt(self.mass / self.hysteresis.stiffness)

    @property
    def yield_displacement(self) -> float:
        """The displacement at first yield in m, which for Pinching4 is its first point."""
        return self.hysteresis.yield_displacement

    @property
    def collapse_displacement(self) -> float | None:
        """The displacement in m past which the oscillator collapses, or None if it never does."""
        return self.hysteresis.collapse_displacement
