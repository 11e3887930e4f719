"""Choosing a few of many things."""

import numpy as np


def spread(count: int, most: int) -> list[int]:
    """At most ``most`` positions, evenly from the first to the last."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round()).astype(int).tolist()
