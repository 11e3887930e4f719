"""How a catalogue's magnitudes are rounded, and so from which magnitude its events count."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import bdtrc, exprel

from ..errors import InputError, warn
from ..model import checks
from ..model.checks import Floats

WIDEST_BIN = 1.0
# Magnitudes that differ by less than half of this are the same. Single precision errs by 1e-6.
RESOLUTION = 1e-4

_WIDTHS = (1.0, 0.5, 0.4, 0.3, 0.25, 0.2, 0.1, 0.05, 0.02)  # that are looked for
_STEEPEST_B = 2.0  # of a real sequence
_SIGNIFICANCE = 1e-3
_FEWEST_ON_GRID = 10
_FEWEST_BINS = 3
_MOST_OFF_GRID = 0.2  # the share past which a stated width draws a warning


@dataclass(frozen=True)
class Grid:
    """The values ``offset + i·width`` that magnitudes are rounded to. A width of 0 is none."""

    width: float
    offset: float = 0.0

    def holds(self, magnitudes: Any) -> Any:
        if self.width == 0:
            return np.full(np.shape(magnitudes), True)
        return np.abs(magnitudes - self._nearest(magnitudes)) < RESOLUTION / 2

    def first(self, threshold: float) -> float:
        """Its least value that is ``threshold`` or more."""
        if self.width == 0:
            return threshold
        steps = math.ceil((threshold - RESOLUTION / 2 - self.offset) / self.width)
        return self.offset + steps * self.width

    def bottom(self, threshold: float) -> float:
        """The least true magnitude that is listed as ``threshold`` or more."""
        return self.first(threshold) - self.width / 2

    def _nearest(self, magnitudes: Any) -> Any:
        return self.offset + self.width * np.round((magnitudes - self.offset) / self.width)


@dataclass(frozen=True, eq=False)
class Rounding:
    """The magnitudes that reach a threshold, and the share of them that each grid has rounded."""

    magnitudes: Floats
    threshold: float
    shares: dict[Grid, float]

    @property
    def main(self) -> Grid:
        return max(self.shares, key=self.shares.__getitem__)

    @property
    def from_magnitude(self) -> float:
        """The true magnitude from which the events are counted.

        Of several grids, it is the one that would give the same count if b were 1.
        """
        parts = [share * 10 ** grid.bottom(self.threshold) for grid, share in self.shares.items()]
        return round(math.log10(sum(parts)), 9)

    def largest(self, mainshock: float) -> float:
        """The mainshock's magnitude, unless an event is larger by more than its rounding."""
        listed = float(self.magnitudes.max(initial=mainshock))
        if listed - self.main.width / 2 > mainshock + RESOLUTION / 2:
            return listed
        return mainshock

    def log_likelihood(self, b: Any, max_magnitude: float) -> Any:
        """Of a truncated Gutenberg-Richter law, in which an event has the chance of its whole bin.

        Measuring from the lowest bin's edge is not enough: with bins of 0.5, b would be 10% low.
        """
        beta = b * math.log(10)
        top = max(max_magnitude, float(self.magnitudes.max(initial=max_magnitude)))
        one_event = 0.0
        for grid, share in self.shares.items():
            bottom = grid.bottom(self.threshold)
            # A limit on the grid is a rounded value too, and stands for its whole bin.
            end = top + grid.width / 2 if grid.holds(top) else top
            span = max(end - bottom, grid.width)
            density = beta * exprel(-beta * grid.width) / -np.expm1(-beta * span)
            one_event += share * (np.log(density) + beta * grid.first(self.threshold))
        return self.magnitudes.size * one_event - beta * self.magnitudes.sum()


def reaches(magnitudes: Floats, threshold: float) -> np.ndarray:
    """Which are ``threshold`` or more. In single precision, 3.3 is 3.29999995."""
    return magnitudes >= threshold - RESOLUTION / 2


def shows_a_step(magnitudes: Floats) -> bool:
    """It takes two different magnitudes."""
    return magnitudes.size > 0 and bool(np.ptp(magnitudes) > RESOLUTION / 2)


def find_rounding(magnitudes: ArrayLike, threshold: float, bin_width: float | None) -> Rounding:
    """From the magnitudes that reach the threshold, unless ``bin_width`` states it."""
    every = checks.floats("magnitudes", magnitudes).ravel()
    checks.require("magnitudes", every, every <= 10, "Give at most 10.")
    counted = every[reaches(every, threshold)]
    if bin_width is None:
        return Rounding(counted, threshold, _shares(counted, threshold))
    return Rounding(counted, threshold, {_stated_grid(counted, bin_width): 1.0})


def _stated_grid(magnitudes: Floats, bin_width: float) -> Grid:
    if not 0 <= checks.number("bin_width", bin_width) <= WIDEST_BIN:
        raise InputError(
            f"bin_width is {bin_width}. Give the step of the magnitudes, such as 0.1 and at most "
            f"{WIDEST_BIN:g}, or 0 if they are not rounded."
        )
    if bin_width < RESOLUTION:
        return Grid(0.0)
    grid = Grid(round(float(bin_width), 7))  # The width may be in single precision too.
    shifted = _fullest_grid(magnitudes, grid.width)[0]
    on_shifted = shifted.holds(magnitudes).sum()
    if on_shifted > grid.holds(magnitudes).sum() and on_shifted > magnitudes.size / 2:
        grid = shifted
    if (~grid.holds(magnitudes)).sum() > _MOST_OFF_GRID * magnitudes.size:
        warn(
            f"Over {_MOST_OFF_GRID:.0%} of the magnitudes are not in steps of bin_width, which is "
            f"{grid.width:g}. Correct it, or leave it out so that the rounding is found."
        )
    return grid


def _shares(magnitudes: Floats, threshold: float) -> dict[Grid, float]:
    """From the coarsest grid down, each takes the magnitudes that are not on it by chance."""
    if not shows_a_step(magnitudes):
        return {Grid(0.0): 1.0}
    shares = {}
    share_left = 1.0
    for grid in dict.fromkeys([*_evident_grid(magnitudes), Grid(0.1), Grid(0.01)]):
        if magnitudes.size == 0:
            break
        others = magnitudes[~grid.holds(magnitudes)]
        by_chance = _chance_on(grid, others, threshold)
        finer_share = min(others.size / magnitudes.size / (1 - by_chance), 1.0)
        on_grid = magnitudes.size - others.size
        if finer_share > 0.5 and bdtrc(on_grid - 1, magnitudes.size, by_chance) > _SIGNIFICANCE:
            continue
        shares[grid] = share_left * (1 - finer_share)
        share_left *= finer_share
        magnitudes = others
    shares[Grid(0.0)] = share_left
    return {grid: share for grid, share in shares.items() if share > 0}


def _chance_on(grid: Grid, others: Floats, threshold: float) -> float:
    """The chance that a magnitude rounded as the ``others`` are falls on the grid, for b = 1."""
    for finer in (Grid(0.1), Grid(0.01), Grid(0.001)):
        if finer.width < grid.width and finer.holds(others).sum() > others.size / 2:
            gap = grid.first(threshold) - finer.first(threshold)
            return 10 ** -max(gap, 0) * (1 - 10**-finer.width) / (1 - 10**-grid.width)
    return 0.0


def _evident_grid(magnitudes: Floats) -> list[Grid]:
    """The coarsest grid that holds too many magnitudes for chance, if there is one."""
    found: list[Grid] = []
    for width in _WIDTHS:
        grid, on_grid, runner_up = _fullest_grid(magnitudes, width)
        bins = np.round((magnitudes[grid.holds(magnitudes)] - grid.offset) / width)
        if np.unique(bins).size < _FEWEST_BINS:
            continue
        # Small events are commoner, so even a grid of half the width favours one of two offsets.
        favoured = 1 / (1 + 10 ** (-_STEEPEST_B * width / 2))
        is_evident = bdtrc(on_grid - 1, on_grid + runner_up, favoured) < _SIGNIFICANCE
        # Decimal values seldom fall on halves and quarters, so that few events show those.
        if width in (0.5, 0.25) and on_grid >= max(_FEWEST_ON_GRID, 0.9 * magnitudes.size):
            is_evident = True
        if not is_evident:
            continue
        if found:
            # In a steep sequence, steps of 0.2 can pass for steps of 0.25 that leave many out.
            left_out = (~found[0].holds(magnitudes)).sum()
            divides_it = Grid(width).holds(found[0].width)
            if divides_it or magnitudes.size - on_grid >= left_out / 2:
                continue
        found = [grid]
    return found


def _fullest_grid(magnitudes: Floats, width: float) -> tuple[Grid, int, int]:
    """The grid of that width with most magnitudes, their count, and that of the next offset."""
    steps = round(width / RESOLUTION)
    offsets = np.round(magnitudes % width / RESOLUTION).astype(int) % steps
    counts = np.bincount(offsets, minlength=2)
    runner_up, most = np.sort(counts)[-2:].tolist()
    return Grid(width, int(counts.argmax()) * RESOLUTION), most, runner_up
