"""What makes an aftershock forecast doubtful."""

from collections.abc import Iterable, Iterator

from ...errors import collected_warnings, listing
from ..assessment.forecast import DayForecast, Forecast
from .simulated import far_above, scale_warnings

_LATER_EVENTS_RULE = 3.0  # the complete solution over the first event's closed form
_MOSTLY_ONE_ROUNDING = 0.7  # the share of the magnitudes
_UNLIKELY_SILENCE = 5.0  # expected events. None at all has a chance of under 1%.


def forecast_warnings(forecast: Forecast, days: list[DayForecast]) -> Iterator[str]:
    for each in days:
        if each.failure:
            yield f"There is no forecast for {each.label}: {each.failure}"
    fewest = forecast.keys.fewest_records
    if padded := _days(each.day for each in days if each.suite_records):
        yield (
            f"Fewer than {fewest} events were recorded before day {padded}, so the study's record "
            "suite was added to them."
        )
    fitted = [each for each in days if each.fit]
    few = [each for each in fitted if each.recorded_events < fewest and not each.suite_records]
    if few:
        yield (
            f"The clouds of day {_days(each.day for each in few)} rest on fewer than {fewest} "
            "records. Add [records] with a suite."
        )
    if extrapolated := [each.label for each in fitted if each.is_extrapolated]:
        yield (
            "Over half of the risk comes from intensities outside those of the records, where the "
            f"fragility is extrapolated, for {listing(extrapolated)}."
        )
    if shallow := [each.label for each in fitted if each.is_shallow]:
        yield (
            f"Demand grows little with intensity for {listing(shallow)}. Weak records rule such a "
            "cloud and make its tail unsure: raise fewest_records, so that a suite joins them."
        )
    low = [
        each.label
        for each in fitted
        if each.simulated and far_above(each.simulated, each.risks["consistent_complete"])
    ]
    if low:
        yield f"The simulated probability is much higher than the forecast for {listing(low)}."
    high = [
        each.label
        for each in fitted
        if each.risks["consistent_complete"]
        > _LATER_EVENTS_RULE * each.risks["consistent_first_event"]
    ]
    if high:
        advice = "add a 'simulated-days' analysis."
        if forecast.simulated:
            advice = "see the simulated column."
        yield (
            f"The forecast is over {_LATER_EVENTS_RULE:g} times the first event's closed form for "
            f"{listing(high)}. Its later events meet a structure worn by the drawn records, which "
            f"may be far stronger than most aftershocks. That overstates the risk: {advice}"
        )
    if forecast.simulated:
        yield from scale_warnings(forecast.simulated, range(len(forecast.plan.variants)))


def seismicity_warnings(forecast: Forecast) -> Iterator[str]:
    settings = forecast.site.settings
    outlooks = forecast.outlooks
    last_start = forecast.days_after_mainshock(forecast.day_starts[-1])
    numbered = list(enumerate(outlooks, 1))
    early = _days(day for day, each in numbered if not each.by_likelihood)
    if early and settings.estimate != "bayesian":
        yield f"The events before day {early} give no Omori fit, so the Bayesian one is used."
    if settings.catalogue is None:
        yield "There is no catalogue, so every day's events are those of the prior."
    elif not outlooks[-1].seen and last_start > settings.complete_after_days:
        yield (
            "The catalogue has no aftershock before the last forecast, which is taken as a quiet "
            "sequence. Check its times and min_magnitude."
        )
    rounding = outlooks[-1].posterior.rounding
    if rounding.shares[rounding.main] < _MOSTLY_ONE_ROUNDING:
        parts = [
            f"{share:.0%} to {grid.width:g}" if grid.width else f"{share:.0%} not at all"
            for grid, share in rounding.shares.items()
            if share >= 0.01
        ]
        yield (
            f"The catalogue's magnitudes are rounded in several ways ({listing(parts)}), which "
            "is allowed for. If they come from several agencies, check that they share one scale."
        )
    with collected_warnings():  # The days' own outlooks have given them.
        last, missing = forecast.sequence.silence(last_start)
    if missing > _UNLIKELY_SILENCE:
        yield (
            f"The catalogue has no event from day {last:.2f} to the last forecast, where "
            f"{missing:.0f} were to be expected. That is taken as quiet, which lowers the risk. If "
            "the catalogue ends there, give its end as complete_until_days."
        )
    if outlooks[-1].max_magnitude > settings.mainshock_magnitude:
        yield "An aftershock is larger than the mainshock. From then on, magnitudes reach up to it."
    if busy := _days(day for day, each in numbered if each.expected > forecast.keys.events):
        yield (
            f"Day {busy} expects more events than a sequence's {forecast.keys.events}. The later "
            "ones take the last event's fragility."
        )


def _days(numbers: Iterable[int]) -> str:
    """As in "1, 4" or "2 to 6"."""
    days = sorted(set(numbers))
    if len(days) > 2 and days[-1] - days[0] == len(days) - 1:
        return f"{days[0]} to {days[-1]}"
    return ", ".join(map(str, days))
