"""The look that all figures share."""

import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart. Dashes do the same in print.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)))

MOST_SERIES = 12  # lines in a panel, or panels in a figure
WIDTH = 9.0  # inches


def style(index: int) -> dict[str, Any]:
    return {"color": _COLOURS[index % len(_COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def panels(
    figure: "Figure", count: int, *, height: float = 2.9, sharey: bool = False
) -> list["Axes"]:
    columns = count if count <= 3 else 2 if count == 4 else 3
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


def log_scale(axes: "Axes") -> None:
    """A logarithmic y axis, labelled in plain numbers because figures do not parse mathematics."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    axes.set_yscale("log")
    low, high = axes.get_ylim()
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 1000 * low else (1,)))
    axes.yaxis.set_major_formatter(
        FuncFormatter(lambda y, _: f"{y:g}" if high > 0.1 else f"{y:.0e}")
    )
    axes.yaxis.set_minor_formatter(NullFormatter())


def legend(figure: "Figure", lines: Sequence[Any], labels: Sequence[str], title: str = "") -> None:
    """Below the panels, in rows of even length."""
    fitting = max(1, 110 // (max(map(len, labels)) + 10))
    columns = math.ceil(len(labels) / math.ceil(len(labels) / fitting))
    placeholders = ["x"] * len(labels)  # Matplotlib would hide a label that starts with _.
    box = figure.legend(
        lines, placeholders, loc="outside lower center", ncols=columns, frameon=False, title=title
    )
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set_text(label)


def wrapped(title: str) -> str:
    return textwrap.fill(title, 36)
