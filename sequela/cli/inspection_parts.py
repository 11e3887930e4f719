"""What the descriptions of all kinds of file share."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_LISTED = 20


@dataclass(frozen=True)
class Hints:
    """What the user says of files that do not say it themselves."""

    kind: str | None = None
    dt: float | None = None
    units: str | None = None
    component: int | str | None = None
    years: float | None = None
    reactions: Path | None = None


@dataclass
class Description:
    kind: str
    lines: list[str] = field(default_factory=list)
    draw: Callable[["Axes"], object] | None = None


def unlisted(count: int, noun: str) -> Iterator[str]:
    if count > MOST_LISTED:
        yield f"and {count - MOST_LISTED:,} more {noun}"


def draw_curves(
    axes: "Axes",
    curves: list[tuple[np.ndarray, np.ndarray, str]],
    labels: tuple[str, str],
    logarithmic: bool = False,
    **look: Any,
) -> None:
    from ..figures import style
    from ..figures.drawing import log_scale

    for index, (x, y, label) in enumerate(curves):
        axes.plot(x, y, label=f" {label}", **({"color": style(index)["color"]} | look))
    axes.set(xlabel=labels[0], ylabel=labels[1])
    if logarithmic:
        log_scale(axes)
        log_scale(axes, "x")
    if len(curves) > 1:
        axes.legend(frameon=False, fontsize="small")
