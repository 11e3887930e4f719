"""What one pair of axes shows."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]

# Okabe and Ito's colours, which colour-blind readers can tell apart. Dashes do the same in print.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)))
_HATCHES = ("", "//", "..", "xx")

MOST_SERIES = 12  # lines in a panel, or panels in a figure

Kind = Literal["line", "band", "errors", "bars", "steps", "vertical", "horizontal", "map"]
Limits = tuple[float | None, float | None]


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def style(index: int) -> dict[str, Any]:
    return {"color": colour(index), "linestyle": _DASHES[index % len(_DASHES)]}


@dataclass(frozen=True, eq=False, kw_only=True)
class Series:
    kind: Kind
    name: str
    x: Floats
    y: Floats
    z: Floats  # a band's upper edge, an error, or a map's value; otherwise NaN
    in_legend: bool
    look: dict[str, Any]  # Matplotlib's keywords
    labels: Sequence[str] = ()  # written beside its vertical or horizontal lines


@dataclass(eq=False)
class Panel:
    xlabel: str
    ylabel: str
    title: str = ""
    _: KW_ONLY
    xlim: Limits = (None, None)
    ylim: Limits = (None, None)
    log: str = ""  # the axes that are logarithmic
    whole_x: bool = False
    groups: Sequence[str] = ()  # the names of x = 0, 1, ...
    note: str = ""
    series: list[Series] = field(default_factory=list)

    def add(
        self,
        kind: Kind,
        name: str,
        x: ArrayLike = np.nan,
        y: ArrayLike = np.nan,
        z: ArrayLike = np.nan,
        *,
        legend: bool = True,
        **look: Any,
    ) -> None:
        xs, ys, zs = np.broadcast_arrays(*(np.array(v, float, ndmin=1) for v in (x, y, z)))
        self.series.append(
            Series(kind=kind, name=name, x=xs, y=ys, z=zs, in_legend=legend, look=look)
        )

    def line(self, name: str, x: ArrayLike, y: ArrayLike, **look: Any) -> None:
        self.add("line", name, x, y, **look)

    def points(self, name: str, x: ArrayLike, y: ArrayLike, marker: str = ".", **look: Any) -> None:
        if np.size(x):
            self.line(name, x, y, marker=marker, linestyle="", **look)

    def band(self, name: str, x: ArrayLike, low: ArrayLike, high: ArrayLike, shade: str) -> None:
        self.add("band", name, x, low, high, legend=False, color=shade)

    def limits(self, kind: Kind, values: Sequence[float], names: Sequence[str] = ()) -> None:
        """The limit states, as vertical or horizontal lines."""
        place = (values, np.nan) if kind == "vertical" else (np.nan, values)
        if values:
            self.add(kind, "Limit states", *place, color="#555555", linewidth=0.9, linestyle=":")
            self.series[-1] = replace(self.series[-1], labels=names)


def grouped_bars(
    values: np.ndarray, xlabel: str, ylabel: str, groups: Sequence[str], series: Sequence[str]
) -> Panel:
    """``values`` has the shape (group, series)."""
    panel = Panel(xlabel, ylabel, groups=groups)
    width = 0.8 / len(series)
    for i, name in enumerate(series):
        x = np.arange(len(groups)) + (i + 0.5) * width - 0.4
        hatch = _HATCHES[i % len(_HATCHES)]
        panel.add("bars", name, x, values[:, i], width=width, color=colour(i), hatch=hatch)
    return panel
