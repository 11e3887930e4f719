"""Figures as plain data, which the report, the CSV files and a caller's own axes all draw on."""

from .panel import MOST_SERIES, Panel, colour, grouped_bars, style
from .plot import Plot

__all__ = ["MOST_SERIES", "Panel", "Plot", "colour", "grouped_bars", "style"]
