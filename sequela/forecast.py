"""A run of daily aftershock forecasts, on plain objects."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import risk
from .analysis.columns import joined, rows_of
from .analysis.forecast import DailyForecasts
from .analysis.repeated_shocks import engine_of_one, peak_demands, rising_limit_states
from .analysis.runs import Structure, listed
from .errors import InputError, listing, warn
from .model import checks
from .model.catalogue import DAY, as_utc
from .model.checks import Floats
from .model.demand_names import DemandNames, limit_sizes, on_demand
from .model.labelled import Labelled, Labels, label
from .model.record import Record
from .risk.aftershocks import AftershockDay, fit_drawn_columns
from .risk.samples import FEWEST_POINTS


@dataclass(frozen=True, eq=False, repr=False)
class Forecasts(Labelled):
    """The arrays have the shape (day, limit state), and ``fits`` is indexed likewise."""

    risk: Floats  # the probability of a first excursion that day, or NaN
    already_exceeded: NDArray[np.bool_]  # by the events before the day
    fits: list[list[AftershockDay | None]]


def forecast_days(
    oscillator: Structure,
    sequence: Iterable[Record],
    limit_states: ArrayLike,
    hazards: Sequence[risk.HazardCurve],
    *,
    start: datetime | None = None,
    suite: Iterable[Record] = (),
    demand: DemandNames = "peak",
    sequences: int = 200,
    events: int = 50,
    fewest_records: int = 10,
    cloud_range: float = 10.0,
    seed: int = 0,
    threads: int | None = None,
) -> Forecasts:
    """Forecast, day by day, the chance that aftershocks first exceed each limit state.

    Each day starts from the damage of the events before it, and draws sequences of records from
    those events.

    Args:
        oscillator: An ``Oscillator`` or a ``ShearBuilding``.
        sequence: The recorded events, each with its ``time``. The earliest is the mainshock.
        limit_states: The rising values of the demand, which by default are displacements in m.
        hazards: A curve for each day, all in one measure. Each has the day's rates of exceedance,
            and the day's expected number of events as its ``event_rate``.
        start: The time at which the first day starts. None takes that of the first record.
        suite: More records to draw from, while the recorded events are too few.
        demand: The demand that the limit states are on, or one for each, as in ``run_ida``. It must
            be a peak.
        sequences: The number of sequences drawn for each day.
        events: The number of events in each sequence.
        fewest_records: The suite joins the recorded events while they number under this.
        cloud_range: The factor below the strongest intensity down to which events are fitted, as in
            ``risk.fit_drawn_sequences``.
        seed: A whole number from 0, which fixes the random draws.
        threads: The number of threads, which never changes a result. None uses all cores.

    Returns:
        ``risk`` and ``already_exceeded``, of shape (day, limit state). The risk is a probability.
        It is NaN where the limit state is already exceeded, or where a warning says that there is
        no fit. ``fits[day][limit_state]`` is the ``risk.AftershockDay`` behind each risk, or None.

    Source:
        Jalayer, Ebrahimian, Asprone, Prota and Manfredi (2014).
    """
    recorded = _in_order_of_time(listed("sequence", sequence, (Record,)))
    engine = engine_of_one(oscillator, [*recorded, *suite], None, None, threads)
    names = peak_demands(demand, checks.vector("limit_states", limit_states).size, engine)
    capacities = rising_limit_states(limit_states, names)
    curves = listed("hazards", hazards, (risk.HazardCurve,))
    times = [record.time for record in recorded if record.time]
    first = times[0] if start is None else as_utc(start)
    if first < times[0]:
        raise InputError(
            "start is before the first record, which is the mainshock. Give a later one."
        )
    day_starts = [first + day * DAY for day in range(len(curves))]
    days = DailyForecasts(
        engine=engine,
        recorded=len(recorded),
        day_starts=day_starts,
        last_limits=capacities[-1:],
        last_demand=names[-1],
        fewest_records=checks.count("fewest_records", fewest_records),
        measure_name=_measure_of(curves),
        at_damaged_period=False,
    )
    if days.pool(0).size < FEWEST_POINTS:
        raise InputError(
            f"only {days.pool(0).size} records come before the first forecast, too few for a "
            "cloud. Give a suite, or a later start."
        )
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"seed is {seed!r}. Give a whole number from 0.")
    checks.positive("cloud_range", cloud_range)
    draws = checks.count("sequences", sequences), checks.count("events", events)
    columns = joined(list(days.run(*draws, seed)))

    past = rows_of(columns, columns["day"] == 0)
    reached = limit_sizes(past, names)
    seen = [sum(time <= day_start for time in times) for day_start in day_starts]
    exceeded = np.array([reached[:count].max(axis=0) >= capacities for count in seen])
    chances = np.full(exceeded.shape, np.nan)
    fits: list[list[risk.AftershockDay | None]] = [[None] * capacities.size for _ in curves]
    for day, state in np.argwhere(~exceeded).tolist():
        drawn = on_demand(rows_of(columns, columns["day"] == day + 1), names[state])
        try:
            by_event = fit_drawn_columns(drawn, capacities[state], cloud_range)
            fit = risk.AftershockDay(by_event, curves[day])
            chances[day, state] = fit.risk()
            fits[day][state] = fit
        except InputError as error:
            warn(f"Day {day + 1} has no forecast for limit_states[{state}]: {error}")

    # Whatever passes a limit state passes the milder ones, even where their fits cross.
    with_severer = np.fmax.accumulate(chances[:, ::-1], axis=1)[:, ::-1]
    chances = np.where(np.isnan(chances), np.nan, with_severer)
    coordinates = {
        "day": (("day",), np.arange(1, len(curves) + 1)),
        "capacity": (("limit_state",), capacities),
    }
    labels = Labels(dimensions=("day", "limit_state"), coordinates=coordinates)
    return label(Forecasts(chances, exceeded, fits), labels)


def _measure_of(hazards: Sequence[risk.HazardCurve]) -> str:
    measure = hazards[0].imt
    if measure is None or any(each.imt != measure or not each.event_rate for each in hazards):
        raise InputError(
            "hazards must all name the same measure as their imt, and each must have the day's "
            "expected number of events as its event_rate. Give both."
        )
    if measure.startswith("RotD50"):
        raise InputError("the records of a sequence are not pairs. Use SA for RotD50.")
    return measure


def _in_order_of_time(records: Sequence[Record]) -> list[Record]:
    if undated := [record.name or "a record" for record in records if record.time is None]:
        raise InputError(f"sequence: there is no time for {listing(undated)}. Give each its time.")
    ordered = sorted(records, key=lambda record: record.time or datetime.min)
    for one, other in pairwise(ordered):
        if one.time == other.time:
            raise InputError(
                f"sequence: {one.name} and {other.name} have the same time. "
                "Give one component of each event."
            )
    return ordered
