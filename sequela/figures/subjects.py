"""The panels of records, histories, hazards, fragilities and IDA curves.

The report and each object's own ``plot`` both draw these.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from .drawing import draw_panel, legend_within
from .panel import Floats, Panel, colour

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def show(panel: Panel, axes: "Axes | None") -> "Axes":
    """Draw on the caller's axes, or on Matplotlib's current ones, and keep any title they have."""
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.gca()
    if not hasattr(axes, "set_xlabel"):
        raise InputError(f"axes is of type {type(axes).__name__}. Give one Matplotlib Axes.")
    title = axes.get_title()
    legend_within(axes, draw_panel(axes, panel), "")
    if title:
        axes.title.set_text(title)
    return axes


def show_line(
    panel: Panel, axes: "Axes | None", x: Floats, y: Floats, look: dict[str, Any]
) -> "Axes":
    """One line, with Matplotlib's keywords. Several can share the axes and their legend."""
    panel.line("", x, y, legend=False, **look)
    return show(panel, axes)


def with_defaults(look: dict[str, Any], **defaults: Any) -> dict[str, Any]:
    """The caller's keywords win, also where they use Matplotlib's short names."""
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    return defaults | normalize_kwargs(look, Line2D)


def record_panel(title: str = "") -> Panel:
    return Panel("Time (s)", "Acceleration (g)", title)


def hazard_panel(xlabel: str) -> Panel:
    return Panel(xlabel, "Annual rate of exceedance", log="xy")


def fragility_panel(xlabel: str, title: str = "") -> Panel:
    return Panel(xlabel, "Probability of exceedance", title, ylim=(0, 1.02))


def fragility_levels(top: float) -> Floats:
    """Intensities from zero at which a fragility looks smooth."""
    return np.union1d(np.linspace(0, top, 120), np.geomspace(top / 1000, top, 60))


def ida_panel(xlabel: str, ylabel: str, title: str = "") -> Panel:
    return Panel(xlabel, ylabel, title, xlim=(0, None), ylim=(0, None))


def add_ida_curve(
    panel: Panel, name: str, demand: Floats, intensity: Floats, collapsed: np.ndarray, color: str
) -> None:
    """One record's analyses, in order of intensity. The curve ends before a collapse."""
    standing = ~np.maximum.accumulate(collapsed)
    x = np.r_[0, demand[standing]]
    y = np.r_[0, intensity[standing]]
    panel.line(name, x, y, legend=False, color=color, linewidth=0.6)


def add_analyses(panel: Panel, x: Floats, y: Floats, collapsed: np.ndarray) -> None:
    panel.points("Analysis", x[~collapsed], y[~collapsed], color="#888888", markersize=4)
    panel.points("Ran away, a lower bound", x[collapsed], y[collapsed], "x", color=colour(3))
