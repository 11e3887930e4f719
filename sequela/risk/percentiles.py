"""Percentiles of demands, among which a collapse ranks above every measurement."""

from collections.abc import Sequence

import numpy as np

from ..model.checks import Floats


def demand_percentiles(
    demand: Floats, collapsed: np.ndarray, shares: Sequence[float], axis: int = 0
) -> Floats:
    """Over ``axis``, with the shares as the first axis. NaN where a collapse would take part."""
    ranked = np.sort(np.where(collapsed, np.nan, demand), axis=axis)  # NaN sorts last.
    ranked = np.moveaxis(ranked, axis, -1)
    position = np.array(shares) * (ranked.shape[-1] - 1)
    below = ranked[..., np.floor(position).astype(int)]
    above = ranked[..., np.ceil(position).astype(int)]
    return np.moveaxis(below + (above - below) * (position % 1), -1, 0)
