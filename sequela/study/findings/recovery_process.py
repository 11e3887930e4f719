"""The time to recovery under each random process."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import risk
from ...errors import located
from ...model.checks import Floats
from ..schema_time import Process
from .chapter import Chapter, Column, Plot, Table
from .drawing import legend, panels, style

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHARES = {"day_10": 0.1, "median_day": 0.5, "day_90": 0.9}


def process_chapter(settings: Process) -> Chapter:
    days = np.linspace(0, settings.days, 401)
    with located("recovery.process"):
        processes = {
            kind: risk.RecoveryProcess(kind, _trend(settings), settings.variation, settings.at_day)
            for kind in settings.kinds
        }
        curves = {kind: each.probability(days, settings.gap) for kind, each in processes.items()}
    rows = [
        {"process": kind, "probability": float(curve[-1])}
        | {
            key: float(np.interp(share, curve, days)) if curve[-1] >= share else None
            for key, share in _SHARES.items()
        }
        for kind, curve in curves.items()
    ]
    columns = [
        Column("process", "Process"),
        *(Column(key, f"{share:.0%} by day", ".4g") for key, share in _SHARES.items()),
        Column("probability", f"Recovered by day {settings.days:g}", ".4f"),
    ]
    daily = [
        {"day": day} | {kind: float(curve[i]) for kind, curve in curves.items()}
        for i, day in enumerate(days.tolist())
    ]

    def draw(figure: "Figure") -> None:
        paths, chances = panels(figure, 2)
        lines = []
        for i, (kind, process) in enumerate(processes.items()):
            drawn = process.sample(days, 4, settings.seed + i)
            reached = np.cumsum(drawn >= settings.gap, axis=1) > 0
            paths.plot(days, np.where(reached, settings.gap, drawn).T, linewidth=0.9, **style(i))
            lines += chances.plot(days, curves[kind], **style(i))
        paths.set(xlabel="Days", ylabel="Functionality regained")
        chances.set(xlabel="Days", ylabel="Probability of having recovered")
        legend(figure, lines, list(processes))

    return Chapter(
        "Time to recovery",
        f"Functionality returns in random increments until a gap of {settings.gap:g} is closed.",
        tables=[
            Table("recovery_time", "Time to recovery", columns, rows, in_terminal=True),
            Table("recovery_time_by_day", "By day", [*map(Column, daily[0])], daily),
        ],
        plots=[Plot("Sample paths, and the distribution of the time to recovery.", draw)],
    )


def _trend(settings: Process) -> float | Callable[[Floats], Any]:
    """Straight between the points, from the origin, and level after the last."""
    if settings.mean_per_day:
        return settings.mean_per_day
    days, gains = np.array([[0, 0], *(settings.trend or [])]).T
    return partial(np.interp, xp=days, fp=gains)
