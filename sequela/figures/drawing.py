"""Draws panels with Matplotlib, in the look that all figures share."""

import io
import math
import textwrap
import warnings
from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from .panel import Panel, Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WIDTH = 9.0  # inches
SMALL_WIDTH = 4.8  # of a figure that shares its row of the page
_LETTERS_AN_INCH = 12.3

_SETTINGS = {
    "text.parse_math": False,  # A $ in a name is a dollar sign.
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.titley": 1.0,  # Otherwise Matplotlib measures every label to place the title.
    "figure.labelsize": 9.5,
    "legend.handlelength": 3,
    "lines.linewidth": 1.6,
    "svg.hashsalt": "sequela",  # The same results give the same page.
}


def grid_of(
    figure: "Figure",
    count: int,
    height: float,
    sharey: bool = False,
    columns: int | None = None,
    width: float = WIDTH,
) -> list["Axes"]:
    if columns is None:
        columns = 2 if count == 4 else min(count, 3)
    rows = -(-count // columns)
    figure.set_size_inches(width, rows * (height if columns == 3 else height + 0.6) + 0.5)
    grid = list(figure.subplots(rows, columns, squeeze=False, sharey=sharey).flat)
    for spare in grid[count:]:
        spare.remove()
    for axes in grid[:count]:
        axes.grid(color="#e3e3e3", linewidth=0.6)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelbottom=True)
    return grid[:count]


def draw_panel(axes: "Axes", panel: Panel) -> dict[str, Any]:
    """Gives the entries of its legend."""
    drawn = [(each, _draw(axes, each)) for each in panel.series]
    axes.set_title(textwrap.fill(panel.title, 36), parse_math=False)
    axes.set_xlabel(panel.xlabel, parse_math=False)
    axes.set_ylabel(textwrap.fill(panel.ylabel, 38), parse_math=False)
    for which, limits in (("x", panel.xlim), ("y", panel.ylim)):
        if which in panel.log:
            axes.set(**{f"{which}scale": "log"})
        if limits != (None, None):
            axes.set(**{f"{which}lim": limits})
        if which in panel.log:
            log_scale(axes, which)
    if panel.whole_x:
        axes.locator_params("x", integer=True, min_n_ticks=1)
    elif "x" not in panel.log:
        axes.locator_params("x", nbins=5, steps=[1, 2, 5, 10])
    if panel.groups:
        names = [textwrap.fill(name, 24) for name in panel.groups]
        room = axes.get_position().width * axes.figure.bbox.width / axes.figure.dpi  # inches
        longest = max(len(line) for name in names for line in name.splitlines() or [""])
        axes.set_xticks(range(len(names)), names, parse_math=False)
        if (longest + 2) * len(names) > _LETTERS_AN_INCH * room:
            for name in axes.get_xticklabels():
                name.set(rotation=35, ha="right", rotation_mode="anchor")
        axes.grid(False, axis="x")
    for each in panel.series:
        if each.labels:
            _label_lines(axes, each)
    if panel.note:
        axes.text(
            0.98, 0.98, panel.note, ha="right", va="top", color="#555555", transform=axes.transAxes
        )
    return {each.name: artist for each, artist in drawn if each.in_legend}


def _label_lines(axes: "Axes", series: Series) -> None:
    """Lines too close for a label each share one."""
    is_vertical = series.kind == "vertical"
    axis = axes.xaxis if is_vertical else axes.yaxis
    values = series.x if is_vertical else series.y
    to_scale = axis.get_transform().transform
    low, high = to_scale(np.array(axes.get_xlim() if is_vertical else axes.get_ylim()))
    places: list[tuple[float, list[str]]] = []  # as shares of the axis
    shares = (to_scale(values) - low) / (high - low)
    for share, label in sorted(zip(shares.tolist(), series.labels, strict=True), key=itemgetter(0)):
        if places and share - places[-1][0] < 0.05:
            places[-1][1].append(label)
        elif 0 <= share <= 1:
            places.append((share, [label]))
    look: dict[str, Any] = {"fontsize": 7.5, "color": "#333333", "parse_math": False}
    for share, labels in places:
        text = ", ".join(labels)
        if is_vertical:
            look |= {"rotation": 90, "ha": "right" if share > 0.05 else "left", "va": "bottom"}
            axes.text(share, 0.02, text, transform=axes.transAxes, **look)
        else:
            side = "bottom" if share < 0.93 else "top"
            axes.text(0.01, share, text, transform=axes.transAxes, va=side, **look)


def _draw(axes: "Axes", series: Series) -> Any:
    x = series.x
    y = series.y
    z = series.z
    look = series.look
    match series.kind:
        case "line":
            return axes.plot(x, y, rasterized=x.size > 20_000, **look)[0]
        case "band":
            return axes.fill_between(x, y, z, alpha=0.18, linewidth=0, **look)
        case "errors":
            return axes.errorbar(x, y, z, linestyle="", capsize=3, markersize=4, **look)
        case "bars":
            return axes.bar(x, y, edgecolor="white", **look)
        case "steps":  # The last x closes the last step.
            return axes.stairs(y[:-1], x, **look)
        case "vertical":
            return [axes.axvline(value, **look) for value in x][-1]
        case "horizontal":
            return [axes.axhline(value, **look) for value in y][-1]
    return _draw_map(axes, series)


def _draw_map(axes: "Axes", series: Series) -> None:
    """Its points are sorted by x and then by y."""
    from matplotlib import colormaps
    from matplotlib.colors import LogNorm

    x = series.x
    y = series.y
    values = series.z
    columns = np.unique(x)
    rows = np.unique(y)
    shades = colormaps["viridis"].with_extremes(bad="#cccccc")
    look: dict[str, Any] = {"cmap": shades, "norm": LogNorm(), "rasterized": True}
    if columns.size * rows.size == values.size:
        axes.pcolormesh(columns, rows, values.reshape(columns.size, rows.size).T, **look)
    else:
        size = float(np.clip(30_000 / values.size, 2, 60))
        axes.scatter(x, y, size, values, plotnonfinite=True, **look)
    bar = axes.figure.colorbar(axes.collections[-1], ax=axes)
    bar.set_label(series.name, parse_math=False)
    _plain_ticks(bar.ax.yaxis)


def log_scale(axes: "Axes", which: str = "y") -> None:
    axes.set(**{f"{which}scale": "log"})
    _plain_ticks(axes.yaxis if which == "y" else axes.xaxis)


def _plain_ticks(axis: Any) -> None:
    """Label a logarithmic axis in plain numbers, because figures do not parse mathematics."""
    from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

    low, high = axis.get_view_interval()
    most = 100 if axis.axis_name == "x" else 300  # Labels side by side need more room.
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < most * low else (1,)))
    if high < 4 * low:
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    form = "g" if low >= 1e-4 and high > 0.01 else ".0e"
    axis.set_major_formatter(FuncFormatter(lambda value, _: format(value, form)))
    axis.set_minor_locator(NullLocator())  # They take long to draw, and the grid does their job.


def arrange(figure: "Figure", panels: Sequence[Panel], entries: dict[str, Any], title: str) -> None:
    """Space the panels, with a legend below in rows of even length."""
    fitting = max(
        1, int(_LETTERS_AN_INCH * figure.get_figwidth()) // (max(map(len, entries), default=0) + 10)
    )
    rows = math.ceil(len(entries) / fitting)
    figure.set_figheight(figure.get_figheight() + 0.2 * max(rows - 2, 0))
    has_own_layout = figure.get_layout_engine() is not None
    if not has_own_layout:
        lines = rows + 1 if title else rows
        margin = 0.15 if rows else 0.0
        _space(figure, 0.21 * lines + margin)
    if entries:
        place = "outside lower center" if has_own_layout else "lower center"
        columns = math.ceil(len(entries) / rows)
        _legend(figure, entries, loc=place, ncols=columns, frameon=False, title=title)


def _space(figure: "Figure", legend: float) -> None:
    """All lengths are in inches."""
    grid = figure.axes
    spec = figure.axes[0].get_gridspec()
    assert spec is not None
    rows, columns = spec.get_geometry()
    width, height = figure.get_size_inches()
    top = 0.1 + 0.17 * max(len(axes.get_title().splitlines()) for axes in grid)
    lines = [len(axes.get_ylabel().splitlines()) for axes in grid]
    left, gap = (0.68 + 0.17 * max(each, default=0) for each in (lines, lines[1:columns]))
    right = 0.25
    under = 0.55
    own_width = (width - left - right - gap * (columns - 1)) / columns
    own_height = (height - legend) / rows - top - under
    figure.subplots_adjust(
        left / width,
        (legend + under) / height,
        1 - right / width,
        1 - top / height,
        gap / own_width,
        (top + under) / max(own_height, 0.1),
    )


def legend_within(axes: "Axes", entries: dict[str, Any], title: str) -> None:
    if entries:
        _legend(axes, entries, fontsize="small", title=title)


def _legend(owner: Any, entries: dict[str, Any], **look: Any) -> None:
    placeholders = ["x"] * len(entries)  # Matplotlib would hide a label that starts with _.
    box = owner.legend([*entries.values()], placeholders, **look)
    for text, label in zip(box.get_texts(), entries, strict=True):
        text.set(text=label, parse_math=False)


def rendered(draw: Callable[["Figure"], None], form: str) -> bytes:
    """The figure that ``draw`` makes, as the content of a file of that format."""
    import matplotlib.style
    from matplotlib.figure import Figure

    content = io.BytesIO()
    metadata = {"Date": None, "Creator": None} if form == "svg" else None
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Data has no positive values")
        figure = Figure()
        draw(figure)
        figure.savefig(content, format=form, dpi=120, metadata=metadata)
    return content.getvalue()
