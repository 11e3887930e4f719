"""The look that all figures share."""

import io
import math
import textwrap
import warnings
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart. Dashes do the same in print.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)))
_HATCHES = ("", "//", "..", "xx")

MOST_SERIES = 12  # lines in a panel, or panels in a figure
WIDTH = 9.0  # inches

_SETTINGS = {
    "text.parse_math": False,  # A $ in a name is a dollar sign.
    "font.size": 9.5,
    "axes.titlesize": 10,
    "figure.labelsize": 9.5,
    "legend.handlelength": 3,
    "lines.linewidth": 1.6,
    "svg.hashsalt": "sequela",  # The same results give the same page.
}


def style(index: int) -> dict[str, Any]:
    return {"color": _COLOURS[index % len(_COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def panels(
    figure: "Figure",
    count: int,
    *,
    height: float = 2.9,
    sharey: bool = False,
    stacked: bool = False,
    columns: int | None = None,
) -> list["Axes"]:
    columns = columns or (1 if stacked else count if count <= 3 else 2 if count == 4 else 3)
    rows = -(-count // columns)
    figure.set_size_inches(WIDTH, rows * (height if columns == 3 else height + 0.6) + 0.5)
    grid = list(figure.subplots(rows, columns, squeeze=False, sharey=sharey).flat)
    for spare in grid[count:]:
        spare.remove()
    for axes in grid[:count]:
        axes.grid(color="#e3e3e3", linewidth=0.6)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelbottom=True)
    return grid[:count]


def log_scale(axes: "Axes", which: str = "y") -> None:
    """A logarithmic axis, labelled in plain numbers because figures do not parse mathematics."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    axes.set(**{f"{which}scale": "log"})
    axis = axes.yaxis if which == "y" else axes.xaxis
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    form = "g" if low >= 1e-4 and high > 0.1 else ".0e"
    axis.set_major_formatter(FuncFormatter(lambda value, _: format(value, form)))
    axis.set_minor_formatter(NullFormatter())


def legend(figure: "Figure", lines: Sequence[Any], labels: Sequence[str], title: str = "") -> None:
    """Below the panels, in rows of even length."""
    fitting = max(1, 110 // (max(map(len, labels)) + 10))
    columns = math.ceil(len(labels) / math.ceil(len(labels) / fitting))
    extra_rows = max(math.ceil(len(labels) / columns) - 2, 0)
    figure.set_figheight(figure.get_figheight() + 0.2 * extra_rows)
    placeholders = ["x"] * len(labels)  # Matplotlib would hide a label that starts with _.
    box = figure.legend(
        lines, placeholders, loc="outside lower center", ncols=columns, frameon=False, title=title
    )
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set_text(label)


def grouped_bars(
    figure: "Figure",
    row: Sequence["Axes"],
    values: Sequence[np.ndarray],
    labels: Sequence[str],
    groups: Sequence[str],
    series: Sequence[str],
) -> None:
    """Bars for each panel's ``values``, of shape (group, series)."""
    width = 0.8 / len(series)
    for axes, table, label in zip(row, values, labels, strict=True):
        bars = [
            axes.bar(
                np.arange(len(groups)) + (i + 0.5) * width - 0.4,
                table[:, i],
                width,
                color=style(i)["color"],
                hatch=_HATCHES[i % len(_HATCHES)],
                edgecolor="white",
            )
            for i in range(len(series))
        ]
        axes.set_xticks(
            range(len(groups)), [wrapped(name) for name in groups], rotation=90 * (len(groups) > 4)
        )
        axes.set(ylabel=label)
        axes.grid(False, axis="x")
    legend(figure, bars, series)


def wrapped(title: str) -> str:
    return textwrap.fill(title, 36)


def rendered(draw: Callable[["Figure"], None], form: str) -> bytes:
    """The figure that ``draw`` makes, as the content of a file of that format."""
    import matplotlib.style
    from matplotlib.figure import Figure

    content = io.BytesIO()
    metadata = {"Date": None, "Creator": None} if form == "svg" else None
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Data has no positive values")
        figure = Figure(layout="constrained")
        draw(figure)
        figure.savefig(content, format=form, dpi=120, metadata=metadata)
    return content.getvalue()
