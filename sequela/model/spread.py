"""Choosing a few of many things."""

import numpy as np

from ..figures import MOST_SERIES


def spread(count: int, most: int) -> list[int]:
    """At most ``most`` positions, evenly from the first to the last."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round()).astype(int).tolist()


def sample_rows(count: int) -> list[int]:
    """The oscillators that get a panel of a figure: all of a few, or else a spread of them."""
    return spread(count, count if count <= MOST_SERIES else 6)
