"""What lets any fragility draw itself."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..figures import subjects

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NEARLY_ALL = 0.99  # The curve is drawn until it has reached this share of its last value.
_LEVELS = np.geomspace(1e-6, 1e4, 1001)


class Drawable:
    """The base of fragilities, which can be called with intensities."""

    __slots__ = ()

    def plot(self: Any, axes: Axes | None = None, **look: Any) -> Axes:
        """Draw the probability against the intensity, which is in the units of the fit.

        Args:
            axes: The Matplotlib axes to draw on. None uses the current ones.
            **look: Matplotlib's keywords for the line, such as ``label``.

        Returns:
            The axes.
        """
        probabilities = self(_LEVELS)
        top = 1.1 * _LEVELS[np.argmax(probabilities >= _NEARLY_ALL * probabilities.max())]
        im = subjects.fragility_levels(top)
        return subjects.show_line(subjects.fragility_panel("Intensity"), axes, im, self(im), look)
