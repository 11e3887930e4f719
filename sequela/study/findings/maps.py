"""A result of a sweep, drawn over two of its parameters."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...model.checks import Floats
from ..plan import Plan
from .chapter import Plot
from .drawing import MOST_SERIES, panels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

AXIS_LABELS = {
    "period": "Period (s)",
    "yield_acceleration_g": "Yield acceleration (g)",
    "yield_acceleration": "Yield acceleration (m/s²)",
    "mass": "Mass (kg)",
    "collapse_displacement": "Collapse displacement (m)",
}


def sweep_maps(plan: Plan, values: Floats, label: str) -> list[Plot]:
    """One for each structure that sweeps two parameters or more. NaN is no value."""
    plots = []
    for family in plan.variants.families[:MOST_SERIES]:
        structure, keys = family.structure, list(family.swept)
        rows = slice(family.rows.start, family.rows.stop)
        if len(keys) > 1 and (values[rows] > 0).any():
            x, y = (family.swept[key] for key in keys[:2])
            caption = f"{structure.label}: {label[0].lower()}{label[1:]}. Grey has no value."
            if keys[2:]:
                caption += f" It shows the worst over {', '.join(keys[2:])} at each point."
            plots.append(Plot(caption, _Map(x, y, values[rows], keys, label)))
    return plots


class _Map:
    def __init__(self, x: Floats, y: Floats, values: Floats, keys: Sequence[str], label: str):
        self._points, where = np.unique([x, y], axis=1, return_inverse=True)
        self._values, self._keys, self._label = np.zeros(self._points.shape[1]), keys, label
        with np.errstate(invalid="ignore"):
            np.maximum.at(self._values, where.ravel(), values)

    def __call__(self, figure: "Figure") -> None:
        from matplotlib import colormaps
        from matplotlib.colors import LogNorm
        from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

        (axes,), (x, y), values = panels(figure, 1, height=3.8), self._points, self._values
        columns, rows, shades = np.unique(x), np.unique(y), colormaps["viridis"]
        shades, norm = shades.with_extremes(bad="#cccccc"), LogNorm()
        if columns.size * rows.size == values.size:
            grid = values.reshape(columns.size, rows.size).T
            axes.pcolormesh(columns, rows, grid, cmap=shades, norm=norm, rasterized=True)
        else:
            size = float(np.clip(30_000 / values.size, 2, 60))
            axes.scatter(
                x, y, size, values, cmap=shades, norm=norm, plotnonfinite=True, rasterized=True
            )
        bar = figure.colorbar(axes.collections[0], label=self._label)
        wide = (norm.vmax or 1) > 300 * (norm.vmin or 1)
        bar.ax.yaxis.set_major_locator(LogLocator(subs=(1,) if wide else (1, 2, 5)))
        bar.ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        bar.ax.yaxis.set_minor_formatter(NullFormatter())
        names = [AXIS_LABELS.get(key, key) for key in self._keys]
        axes.set(xlabel=names[0], ylabel=names[1])
