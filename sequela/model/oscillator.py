"""A single-degree-of-freedom oscillator."""

import math
from dataclasses import dataclass

from ..errors import InputError
from . import checks
from .hysteresis import Elastoplastic, Pinching4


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
