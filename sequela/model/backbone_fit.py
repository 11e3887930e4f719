"""Idealises one branch of a pushover curve by cracking, yield, ultimate and residual points.

The three displacements up to the ultimate point are searched for the least squared error. The
forces follow from them: cracking lies on the best line through the origin, ultimate on the curve,
and yield and residual where the areas under the fit and the curve are equal.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from . import checks
from .checks import Floats
from .hysteresis import Backbone
from .pushover import Branch

# A displacement, or a displacement and a force. None leaves the point to the fit.
Override = float | Sequence[float] | None
POINTS = ("cracking_point", "yield_point", "ultimate_point", "residual_point")

# Where the points are looked for, as shares of the peak force.
CRACKING_FORCE = (0.1, 0.75)
ULTIMATE_FORCE = (0.95, 0.8)  # before and after the peak
_CANDIDATES = 12
_ROUNDS = 7


@dataclass(frozen=True)
class Overrides:
    points: tuple[Override, ...] = (None,) * 4
    residual_ratio: float | None = None  # of the ultimate force
    post_capping_slope: float | None = None  # N/m, of either sign

    def fixed(self, index: int) -> tuple[float | None, float | None]:
        if self.points[index] is None:
            return None, None
        values = checks.vector(POINTS[index], self.points[index])  # type: ignore[arg-type]
        if values.size > 2 or values[0] <= 0 or values[-1] < 0:
            raise InputError(
                f"{POINTS[index]} is {self.points[index]}. "
                "Give a displacement, or [displacement, force], as magnitudes."
            )
        return float(values[0]), float(values[1]) if values.size == 2 else None


def fit_backbone(branch: Branch, overrides: Overrides) -> Backbone:
    if overrides == Overrides() and _is_a_backbone(branch):
        return tuple(zip(branch.displacement[1:].tolist(), branch.force[1:].tolist(), strict=True))
    curve = _Curve(branch)
    fixed = [overrides.fixed(index) for index in range(3)]
    spans = curve.search_spans()
    # The corners of a curve of few points are candidates, so that a polyline comes back exactly.
    corners = curve.x[1:] if curve.x.size <= 16 else np.empty(0)
    windows = list(spans)
    best = None
    for _ in range(_ROUNDS):
        grids = []
        for index, ((low, high), (given, _)) in enumerate(zip(windows, fixed, strict=True)):
            extra = corners if best is None else best[index, :1]
            spread = np.r_[
                np.geomspace(low, high, _CANDIDATES), extra[(extra >= low) & (extra <= high)]
            ]
            grids.append(spread if given is None else np.array([given]))
        x1, x2, x3 = (grid.ravel() for grid in np.meshgrid(*grids))
        points = _points(curve, x1, x2, x3, overrides)
        misfit = _misfit(curve, points)
        if not np.isfinite(misfit).any():
            raise InputError(
                "no backbone with points in order fits the curve. Check the overridden points, "
                "and that the curve is displacement against force."
            )
        best = points[:, :, np.argmin(misfit)]
        reach = [(high / low) ** (2 / _CANDIDATES) for low, high in windows]
        windows = [
            (max(low, x / factor), min(high, x * factor)) if low <= x <= high else (x, x)
            for (low, high), x, factor in zip(spans, best[:, 0], reach, strict=False)
        ]
    assert best is not None
    return tuple((float(f"{x:.10g}"), float(f"{y:.10g}")) for x, y in best)


def _is_a_backbone(branch: Branch) -> bool:
    """Whether the curve is four points beyond the origin that Pinching4 can take as they are."""
    x = branch.displacement
    if x.size != 5:
        return False
    return bool((np.diff(x) > 1e-3 * x[1:]).all() and (branch.force[1:4] > 0).all())


class _Curve:
    """A branch, smoothed if it is noisy, with the integrals that the fit needs."""

    def __init__(self, branch: Branch) -> None:
        self.x = branch.displacement
        self.y = branch.force
        if self.x.size > 30 and np.median(np.abs(np.diff(self.y, 2))) > 0.005 * self.y.max():
            half = max(2, self.x.size // 60)
            windows = np.lib.stride_tricks.sliding_window_view(self.y, 2 * half + 1)
            self.y = np.r_[self.y[:half], np.median(windows, axis=1), self.y[-half:]]
        self.end = float(self.x[-1])
        self.peak = float(self.y.max())
        dx = np.diff(self.x)
        self._area = np.r_[0, np.cumsum(dx * (self.y[1:] + self.y[:-1]) / 2)]
        self._moment = np.r_[
            0, np.cumsum(_moment(self.x[:-1], self.y[:-1], self.x[1:], self.y[1:]))
        ]
        # The rising part is short but sets the period, so it has as many samples as all the rest.
        knee = self.first_reaching(ULTIMATE_FORCE[0] * self.peak)
        self.samples = np.r_[np.linspace(0, knee, 100), np.linspace(knee, self.end, 100)]

    def force(self, x: Floats) -> Floats:
        return np.interp(x, self.x, self.y)

    def area(self, x: Floats) -> Floats:
        i = np.searchsorted(self.x, x, "right") - 1
        return self._area[i] + (x - self.x[i]) * (self.y[i] + self.force(x)) / 2

    def stiffness(self, x: Floats) -> Floats:
        """Of the least-squares line through the origin, up to ``x``."""
        i = np.searchsorted(self.x, x, "right") - 1
        return 3 * (self._moment[i] + _moment(self.x[i], self.y[i], x, self.force(x))) / x**3

    def first_reaching(self, force: float) -> float:
        i = int(np.argmax(self.y >= force))
        return float(np.interp(force, self.y[i - 1 : i + 1], self.x[i - 1 : i + 1]))

    def search_spans(self) -> list[tuple[float, float]]:
        first, last = (self.first_reaching(share * self.peak) for share in CRACKING_FORCE)
        knee = self.first_reaching(ULTIMATE_FORCE[0] * self.peak)
        weak = (self.x > self.x[self.y.argmax()]) & (self.y < ULTIMATE_FORCE[1] * self.peak)
        latest = float(self.x[weak][0]) if weak.any() else self.end
        return [(first, last), (first, latest), (knee, latest)]


def _moment(x0: Floats, y0: Floats, x1: Floats, y1: Floats) -> Floats:
    """∫ x·y dx along straight pieces."""
    return (x1 - x0) * (x0 * (2 * y0 + y1) + x1 * (y0 + 2 * y1)) / 6


def _points(curve: _Curve, x1: Floats, x2: Floats, x3: Floats, overrides: Overrides) -> Floats:
    """Of shape (point, displacement or force, candidate)."""

    def force(index: int, fitted: Floats) -> Floats:
        given = overrides.fixed(index)[1]
        return fitted if given is None else np.full_like(x1, given)

    y1 = force(0, curve.stiffness(x1) * x1)
    y3 = force(2, curve.force(x3))
    y2 = force(
        1, (2 * curve.area(x3) - y1 * x2 - y3 * (x3 - x2)) / np.where(x3 > x1, x3 - x1, np.nan)
    )
    x4, y4 = _residual(curve, x3, y3, overrides)
    return np.array([[x1, y1], [x2, y2], [x3, y3], [x4, y4]])


def _residual(curve: _Curve, x3: Floats, y3: Floats, overrides: Overrides) -> tuple[Floats, Floats]:
    given_x, given_y = overrides.fixed(3)
    ratio = overrides.residual_ratio
    slope = overrides.post_capping_slope
    length = np.where(curve.end > x3, curve.end - x3, np.nan)
    area = curve.area(np.array(curve.end)) - curve.area(x3)
    if given_y is not None or ratio is not None:
        y4 = np.full_like(x3, given_y) if ratio is None else ratio * y3
    else:
        y4 = np.full_like(x3, curve.y[-1] if given_x is None else curve.force(np.array(given_x)))
    if given_x is not None:
        return np.full_like(x3, given_x), y4
    drop = np.where(y3 > y4 * (1 + 1e-9), y3 - y4, np.nan)
    if slope is not None:
        return x3 + drop / abs(slope), y4
    # The same area, under a fall and then a plateau, or under a fall to the curve's end.
    x4 = x3 + 2 * (area - y4 * length) / drop
    line_end = 2 * area / length - y3
    levels_off = (x4 > x3) & (x4 <= curve.end)
    if ratio is None:
        return np.where(levels_off, x4, curve.end), np.where(
            levels_off, y4, np.maximum(line_end, 0)
        )
    falls = np.where(line_end < y3 * (1 - 1e-6), y3 - line_end, np.nan)
    return np.where(levels_off, x4, x3 + length * drop / falls), y4


def _misfit(curve: _Curve, points: Floats) -> Floats:
    x = np.pad(points[:, 0], ((1, 0), (0, 0)))
    y = np.pad(points[:, 1], ((1, 0), (0, 0)))
    in_order = (np.diff(x, axis=0) > 1e-3 * x[1:]).all(axis=0) & (y[1:4] > 0).all(axis=0)
    x = x[:, in_order]
    y = y[:, in_order]
    slopes = np.diff(y, axis=0) / np.diff(x, axis=0)
    # The arrays are large, so they are worked on in place.
    gap = np.zeros((curve.samples.size, x.shape[1]))
    rise = np.empty_like(gap)
    for i in range(4):
        np.subtract(curve.samples[:, None], x[i], out=rise)
        np.maximum(rise, 0, out=rise)
        np.minimum(rise, x[i + 1] - x[i], out=rise)
        rise *= slopes[i]
        gap += rise
    gap -= curve.force(curve.samples)[:, None]
    gap /= curve.peak
    error = np.square(gap, out=gap).mean(axis=0)
    # A backbone that stiffens, or that yields above the curve's peak, is a last resort.
    odd = (np.diff(slopes[:3], axis=0) > 1e-6 * slopes[0]).any(axis=0) | (y[2] > 1.001 * curve.peak)
    # Among equal fits, as of a bilinear curve: crack at half the strength, and cap late.
    taste = (y[1] / curve.peak - 0.5) ** 2 + (1 - x[3] / curve.end) ** 2
    misfit = np.full(in_order.size, np.inf)
    misfit[in_order] = error + odd + 1e-9 * taste
    return misfit
