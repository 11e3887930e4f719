"""The time to recovery under each random process."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ... import risk
from ...errors import located
from ...figures import Panel, Plot, style
from ...model.checks import Floats
from ..settings.aftershocks_recovery import Process
from .chapter import Chapter, Column, ReportTable

_SHARES = {"day_10": 0.1, "median_day": 0.5, "day_90": 0.9}


def process_chapter(settings: Process) -> Chapter:
    days = np.linspace(0, settings.days, 401)
    with located("recovery.process"):
        processes = {
            kind: risk.RecoveryProcess(kind, _trend(settings), settings.variation, settings.at_day)
            for kind in settings.kinds
        }
        fine = np.union1d(days, np.geomspace(1e-7, 1, 50_000) * settings.days)  # for percentiles
        whole = {kind: each.probability(fine, settings.gap) for kind, each in processes.items()}
    curves = {kind: curve[np.searchsorted(fine, days)] for kind, curve in whole.items()}
    rows = [
        {"process": kind, "probability": float(curve[-1])}
        | {
            key: float(np.interp(share, curve, fine)) if curve[-1] >= share else None
            for key, share in _SHARES.items()
        }
        for kind, curve in whole.items()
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

    paths = Panel("Days", "Functionality regained")
    chances = Panel("Days", "Probability of having recovered")
    for i, (kind, process) in enumerate(processes.items()):
        for number, path in enumerate(process.sample(days, 4, settings.seed + i), 1):
            held = np.where(np.cumsum(path >= settings.gap) > 0, settings.gap, path)
            paths.line(f"{kind} {number}", days, held, legend=False, linewidth=0.9, **style(i))
        chances.line(kind, days, curves[kind], **style(i))
    caption = "Sample paths, and the distribution of the time to recovery."
    likely = ", ".join(f"{row['probability']:.3f} ({row['process']})" for row in rows)
    return Chapter(
        "Time to recovery",
        f"Functionality returns in random increments until a gap of {settings.gap:g} is closed.",
        tables=[
            ReportTable("recovery_time", "Time to recovery", columns, rows, in_terminal=True),
            ReportTable("recovery_time_by_day", "By day", [*map(Column, daily[0])], daily),
        ],
        plots=[Plot("recovery_time", caption, [paths, chances])],
        summary=f"The probability of recovery by day {settings.days:g} is {likely}.",
    )


def _trend(settings: Process) -> float | Callable[[Floats], Any]:
    """Straight between the points, from the origin, and level after the last."""
    if settings.mean_per_day:
        return settings.mean_per_day
    days, gains = np.array([[0, 0], *(settings.trend or [])]).T
    return partial(np.interp, xp=days, fp=gains)
