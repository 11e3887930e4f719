"""A single-degree-of-freedom oscillator."""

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
    """A mass in kg on a hysteretic spring, with constant viscous damping.

    ``damping`` is the share of critical at the initial stiffness of the positive side.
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
    ) -> "Oscillator":
        """A bilinear oscillator of 1 kg, from its period in s and its strength in m/s².

        ``hardening`` is the post-yield stiffness over the elastic one. Below zero the oscillator
        softens, and collapses at the latest where its strength reaches zero.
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
    ) -> "Oscillator":
        """A Pinching4 oscillator of 1 kg, from its period in s and its yield strength in m/s².

        It hardens from yield up to ``ductility`` times the yield displacement, and then softens
        down to ``residual_strength`` times the yield strength. ``hardening`` and ``softening`` are
        the sizes of those two slopes over the elastic stiffness. ``damping`` is a share of
        critical.

        ``pinching`` is (rDisp, rForce, uForce), or one of "none", "light", "moderate" and "heavy".
        ``degradation`` is one of "none", "moderate", "severe" and "gem". ``options`` are any other
        keywords of ``Pinching4``. The oscillator collapses where it reaches its residual strength,
        unless ``collapse_displacement`` gives another displacement in m, or None for no collapse.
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
        """In m. For Pinching4 it is the first point of the positive backbone."""
        return self.hysteresis.yield_displacement

    @property
    def collapse_displacement(self) -> float | None:
        return self.hysteresis.collapse_displacement
