"""A shear building: rigid floors, joined by storeys that deform in shear only."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, counted, located
from . import checks, storey
from .checks import Floats
from .pushover import PushoverCurve
from .storey import Spring
from .storey_pushover import PushedStorey, push
from .units import G

MOST_STOREYS = 200
# A pushover ends at this drift ratio in a storey that never collapses.
USUAL_PUSHOVER_DRIFT = 0.05
_PUSHOVER_POINTS = 200  # besides the corners


@dataclass(frozen=True, init=False)
class ShearBuilding:
    """A building with one horizontal degree of freedom at each floor.

    Every list runs from the lowest storey up. Storey 1 joins the ground to floor 1.

    Args:
        masses: The mass of each floor, in kg.
        heights: The height of each storey, in m.
        springs: For each storey, one ``Elastic``, ``Elastoplastic`` or ``Pinching4`` spring, or a
            list of them in parallel. They relate the storey's shear in N to its deformation in m.
        damping: The share of critical damping in the two ``damping_modes``. It is Rayleigh damping,
            on the masses and the springs' initial stiffness.
        damping_modes: Two modes, counted from 1. A mode that the building lacks stands for its
            highest one.
        p_delta: Whether the weight of the floors above a storey adds to its deformation. The storey
            then collapses at the latest where that weight has used up its strength.
        collapse_drift: An analysis stops, flagged as collapsed, when a storey passes this drift
            ratio. It also stops when a spring passes its own ``collapse_displacement``.
        dampers: The coefficient in N·s/m of a linear viscous damper in each storey, with zero for
            none.

    Examples:
        >>> spring = sq.Elastoplastic(stiffness=4e7, yield_force=4e5, hardening=0.03)
        >>> sq.ShearBuilding([5e4] * 3, [3.2] * 3, [spring] * 3).periods.round(3)
        array([0.499, 0.178, 0.123])
    """

    masses: tuple[float, ...]
    heights: tuple[float, ...]
    springs: tuple[tuple[Spring, ...], ...]
    damping: float
    damping_modes: tuple[int, int]
    p_delta: bool
    collapse_drift: float | None
    dampers: tuple[float, ...]

    def __init__(
        self,
        masses: ArrayLike,
        heights: ArrayLike,
        springs: Iterable[Spring | Iterable[Spring]],
        damping: float = 0.05,
        damping_modes: Sequence[int] = (1, 3),
        p_delta: bool = False,
        collapse_drift: float | None = None,
        *,
        dampers: ArrayLike | None = None,
    ) -> None:
        mass = checks.vector("masses", masses)
        height = checks.vector("heights", heights)
        parallel = _springs_by_storey(springs)
        damper = np.zeros(mass.size) if dampers is None else checks.vector("dampers", dampers)
        _require_equal_lengths(masses=mass, heights=height, springs=parallel, dampers=damper)
        checks.require("masses", mass, mass > 0, "Give masses above zero, in kg.")
        checks.require("heights", height, height > 0, "Give heights above zero, in m.")
        checks.require("dampers", damper, damper >= 0, "Give zero or more, in N·s/m.")
        if not isinstance(p_delta, bool | np.bool_):
            raise InputError(f"p_delta is {p_delta!r}. Give True or False.")
        vars(self).update(
            masses=tuple(mass.tolist()),
            heights=tuple(height.tolist()),
            springs=parallel,
            damping=checks.damping_ratio(damping),
            damping_modes=_two_modes(damping_modes),
            p_delta=bool(p_delta),
            collapse_drift=_collapse_drift(collapse_drift),
            dampers=tuple(damper.tolist()),
        )
        if p_delta:
            self._require_stability()

    @property
    def storeys(self) -> int:
        """The number of storeys."""
        return len(self.masses)

    @property
    def periods(self) -> Floats:
        """The period of each mode in s, from the longest. P-Δ and dampers are left out."""
        return 2 * np.pi / self._modes[0]

    @property
    def period(self) -> float:
        """The period of the first mode, in s. It is the T of a measure such as ``"SA(T)"``."""
        return float(self.periods[0])

    @property
    def mode_shapes(self) -> Floats:
        """A row for each mode and a column for each floor.

        Each mode's largest value has size 1, and its roof is positive.
        """
        return self._modes[1].copy()

    @property
    def participation_factors(self) -> Floats:
        """Γ of each mode, for ``mode_shapes`` as they are scaled."""
        shapes = self._modes[1]
        return shapes @ self.masses / (shapes**2 @ self.masses)

    @property
    def mass_shares(self) -> Floats:
        """The effective mass of each mode over the whole mass."""
        return self.participation_factors * (self._modes[1] @ self.masses) / sum(self.masses)

    @property
    def stiffnesses(self) -> Floats:
        """The initial stiffness of each storey's springs in N/m, on the positive side."""
        return np.array([sum(spring.stiffness for spring in each) for each in self.springs], float)

    @property
    def rayleigh_coefficients(self) -> tuple[float, float]:
        """The factors on the mass matrix in 1/s, and on the initial stiffness matrix in s."""
        first, second = (self._modes[0][min(mode, self.storeys) - 1] for mode in self.damping_modes)
        on_stiffness = 2 * self.damping / (first + second)
        return float(on_stiffness * first * second), float(on_stiffness)

    @property
    def p_delta_stiffnesses(self) -> Floats:
        """What gravity takes from each storey's stiffness, in N/m. Zeros without ``p_delta``."""
        if not self.p_delta:
            return np.zeros(self.storeys)
        return G * sum_above(np.array(self.masses)) / self.heights

    @property
    def yield_drifts(self) -> Floats:
        """The drift ratio at which each storey first yields. Infinity for an elastic one."""
        return np.array([storey.elastic_limit(each) for each in self.springs]) / self.heights

    @property
    def collapse_drifts(self) -> Floats:
        """The drift ratio past which each storey has collapsed. Infinity if there is none."""
        own = map(storey.collapse_displacement, self.springs, self.p_delta_stiffnesses)
        return np.minimum(np.array(list(own)) / self.heights, self.collapse_drift or math.inf)

    def pushover(self, drift: float | None = None) -> PushoverCurve:
        """Push the building statically, with floor forces in proportion to mass times mode 1.

        Args:
            drift: The push ends when a storey reaches this drift ratio, or collapses. By default it
                goes on to collapse, or to 0.05 in a storey that never collapses.

        Returns:
            The roof's displacement in m against the sum of the floor forces in N. It has both
            directions if a spring is asymmetric. ``equivalent_sdof`` takes it, with ``masses`` and
            ``mode_shapes[0]``.
        """
        ends = self.collapse_drifts
        if drift is None:
            ends = np.where(np.isfinite(ends), ends, USUAL_PUSHOVER_DRIFT)
        else:
            ends = np.minimum(ends, checks.positive("drift", drift))
        symmetric = all(storey.is_symmetric(spring) for each in self.springs for spring in each)
        signs = storey.SIGNS[:1] if symmetric else storey.SIGNS
        sides = [sign * self._pushed(ends * self.heights, sign) for sign in signs]
        return PushoverCurve(*np.concatenate(sides, axis=1))

    def _pushed(self, ends: Floats, sign: int) -> Floats:
        """A row of roof displacements and one of base shears, as magnitudes."""
        shears = sum_above(self.masses * self._modes[1][0])
        storeys = []
        for index, p_delta in enumerate(self.p_delta_stiffnesses):
            x, y, last_slope = storey.backbone(self.springs[index], p_delta, sign)
            end = min(ends[index], storey.zero_strength(x, y, last_slope))
            at_end = np.interp(end, x, y) + last_slope * max(end - x[-1], 0)
            force = np.r_[y[x < end], max(at_end, 0)]
            storeys.append(PushedStorey(np.r_[x[x < end], end], force * shears[0] / shears[index]))
        roof, base_shear = push(storeys)
        between = np.setdiff1d(np.linspace(0, roof[-1], _PUSHOVER_POINTS), roof)
        points = np.c_[[roof, base_shear], [between, np.interp(between, roof, base_shear)]]
        return points[:, np.argsort(points[0], kind="stable")]

    @cached_property
    def _modes(self) -> tuple[Floats, Floats]:
        frequencies, shapes = natural_modes(np.array(self.masses), self.stiffnesses)
        shapes /= np.abs(shapes).max(axis=1, keepdims=True)
        shapes[shapes[:, -1] < 0] *= -1
        return frequencies, shapes

    def _require_stability(self) -> None:
        for index, lost in enumerate(self.p_delta_stiffnesses):
            stiffness = storey.least_initial_stiffness(self.springs[index])
            if lost >= stiffness:
                raise InputError(
                    f"storey {index + 1} is unstable under its own weight: P-Δ takes {lost:.4g} "
                    f"N/m from a stiffness of {stiffness:.4g} N/m. Stiffen it, or check that the "
                    "masses are in kg, the heights in m and the stiffnesses in N/m."
                )


def sum_above(by_floor: Floats) -> Floats:
    """For each storey, the sum over the floors that it carries."""
    return by_floor[::-1].cumsum()[::-1]


def natural_modes(masses: Floats, stiffnesses: Floats) -> tuple[Floats, Floats]:
    """Circular frequencies from the lowest, and a row for each mode's shape at any scale."""
    # K = Dᵀ·k·D, where D takes displacements to drifts. The singular values of √k·D/√m are the
    # frequencies, and keep twice the digits that eigenvalues would beside a nearly rigid storey.
    to_drifts = np.eye(masses.size) - np.eye(masses.size, k=-1)
    factor = np.sqrt(stiffnesses)[:, None] * to_drifts / np.sqrt(masses)
    if not np.isfinite(factor).all():
        raise InputError("a stiffness over a mass overflows. Check their units.")
    _, frequencies, shapes = np.linalg.svd(factor)
    return frequencies[::-1], shapes[::-1] / np.sqrt(masses)


def _springs_by_storey(springs: Any) -> tuple[tuple[Spring, ...], ...]:
    if not isinstance(springs, Iterable) or isinstance(springs, str):
        raise InputError("springs is not a list. Give a list with an entry for each storey.")
    storeys = []
    for number, given in enumerate(springs, start=1):
        with located(f"storey {number}"):
            storeys.append(_in_parallel(given))
    return tuple(storeys)


def _in_parallel(given: Any) -> tuple[Spring, ...]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    springs = tuple(given) if is_list else (given,)
    if given is None or not springs:
        raise InputError("it has no spring. Give it an Elastic, Elastoplastic or Pinching4 one.")
    for spring in springs:
        if not isinstance(spring, Spring):
            raise InputError(
                f"a spring is of type {type(spring).__name__}. Give a sequela.Elastic, "
                "Elastoplastic or Pinching4."
            )
    return springs


def _require_equal_lengths(**lists: Any) -> None:
    count = len(lists["masses"])
    for name, values in lists.items():
        if len(values) != count:
            raise InputError(
                f"masses is for {counted(count, 'storey')} and {name} for {len(values)}. Give one "
                "entry of each for every storey, with springs in parallel in a list of their own."
            )
    if count > MOST_STOREYS:
        raise InputError(f"there are {count} storeys, over the limit of {MOST_STOREYS}. Join some.")


def _two_modes(modes: Any) -> tuple[int, int]:
    numbers = list(modes) if isinstance(modes, Iterable) else []
    if len(numbers) != 2:
        raise InputError(f"damping_modes is {modes!r}. Give two modes, such as (1, 3).")
    first, second = (checks.count("a mode in damping_modes", mode) for mode in numbers)
    return first, second


def _collapse_drift(value: float | None) -> float | None:
    if value is None:
        return None
    if checks.positive("collapse_drift", value) > 1:
        raise InputError(f"collapse_drift is {value}. Give a ratio, such as 0.05 for 5%.")
    return float(value)
