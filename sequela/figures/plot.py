"""A figure of the report."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from .drawing import SMALL_WIDTH, WIDTH, arrange, draw_panel, grid_of, legend_within
from .panel import Panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

DATA_COLUMNS = ("panel", "title", "series", "kind", "x_label", "y_label", "x", "y", "z")


@dataclass(frozen=True, eq=False, repr=False)
class Plot:
    """Call it with Matplotlib axes to draw on them. ``titles`` has one for each of its panels."""

    name: str
    caption: str
    _panels: Sequence[Panel]
    _: KW_ONLY
    height: float = 2.9  # of a panel, in inches
    sharey: bool = False
    columns: int | None = None
    legend_title: str = ""
    leads: bool = False  # whether it stands with the answer, at the top of the report
    is_small: bool = False  # half the width of the page

    @property
    def titles(self) -> list[str]:
        return [panel.title or panel.ylabel for panel in self._panels]

    def __call__(self, axes: "Axes", panel: int | str = 0) -> "Axes":
        """Draw one panel, chosen by its position or its title."""
        index = self.titles.index(panel) if panel in self.titles else panel
        if not isinstance(index, int | np.integer) or not 0 <= index < len(self._panels):
            raise InputError(
                f"'{self.name}' has no panel {panel!r}. Give a position from 0, or one of: "
                f"{'; '.join(self.titles)}."
            )
        if not hasattr(axes, "set_xlabel"):
            raise InputError(f"axes is of type {type(axes).__name__}. Give one Matplotlib Axes.")
        legend_within(axes, draw_panel(axes, self._panels[index]), self.legend_title)
        return axes

    def __repr__(self) -> str:
        return f"<{self.name}: {self.caption}>"

    def fill(self, figure: "Figure") -> None:
        """Draw all the panels on an empty figure, as the report does."""
        # Matplotlib's own layout takes longer than the drawing, so it is kept for what needs it.
        if any(p.groups or any(each.kind == "map" for each in p.series) for p in self._panels):
            figure.set_layout_engine("constrained")
        width = SMALL_WIDTH if self.is_small else WIDTH
        grid = grid_of(figure, len(self._panels), self.height, self.sharey, self.columns, width)
        labelled = len({panel.ylabel for panel in self._panels}) > 1
        entries: dict[str, Any] = {}
        for axes, panel in zip(grid, self._panels, strict=True):
            entries |= draw_panel(axes, panel)
            place = axes.get_subplotspec()
            if not labelled and place and not place.is_first_col():
                axes.set_ylabel("")
        arrange(figure, self._panels, entries, self.legend_title)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """The rows of its CSV file."""
        for block in self._columns():
            yield from zip(*(column.tolist() for column in block), strict=True)

    def _columns(self) -> Iterator[list[np.ndarray]]:
        """Those of ``DATA_COLUMNS``, for each series."""
        for index, panel in enumerate(self._panels):
            for each in panel.series:
                x: np.ndarray = each.x
                if panel.groups and each.kind != "horizontal":
                    x = np.array(panel.groups, object)[np.rint(each.x).astype(int)]
                place = index, panel.title, each.name, each.kind, panel.xlabel, panel.ylabel
                labels = np.broadcast_to(np.array(place, object), (len(x), len(place)))
                yield [*labels.T, x, each.y, each.z]
