"""Prints and draws what ``sequela inspect`` finds."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError, collected_warnings, counted, printable
from ..figures import MOST_SERIES
from ..figures.drawing import grid_of, rendered
from ..io.paths import expand_paths
from .inspection import Description, Hints, describe
from .plot_file import plot_format, write_plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def show_inspection(named: list[Path], hints: Hints, plot: Path | None) -> bool:
    """Goes on past a file that is refused. Returns whether all were understood."""
    form = "" if plot is None else plot_format(plot)
    drawn: list[tuple[Path, Description]] = []
    understood = True
    for path in expand_paths(named):
        try:
            with collected_warnings() as warnings:
                found = describe(path, hints)
        except InputError as error:
            print(f"Error: {error}", file=sys.stderr)
            understood = False
            continue
        lines = [
            f"{path}: {found.kind}",
            *found.lines,
            *(f"Warning: {each}" for each in dict.fromkeys(warnings)),
        ]
        print(
            "\n  ".join("".join(c if c.isprintable() else "?" for c in line) for line in lines),
            flush=True,
        )
        if plot and found.draw and len(drawn) < MOST_SERIES:
            drawn.append((path, found))

    def draw(figure: "Figure") -> None:
        figure.set_layout_engine("constrained")
        for axes, (path, found) in zip(
            grid_of(figure, len(drawn), 2.4, columns=1), drawn, strict=True
        ):
            assert found.draw is not None
            found.draw(axes)
            axes.set_title(printable(path.name))

    if plot and drawn:
        write_plot(plot, rendered(draw, form))
        print(f"Plot of {counted(len(drawn), 'file')}: {plot}")
    return understood
