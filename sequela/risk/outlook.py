"""The aftershocks to expect on a day, from what was known at its start."""

from dataclasses import dataclass

from ..errors import collected_warnings
from ..model.checks import Floats
from .omori import (
    FEWEST_EVENTS,
    AftershockPrior,
    Omori,
    Posterior,
    fit_omori,
    likeliest_b_value,
)


@dataclass(frozen=True, kw_only=True)
class Outlook:
    """One day's seismicity."""

    seen: int  # events that it rests on
    posterior: Posterior
    fit: tuple[Omori, float] | None  # and b, by maximum likelihood
    by_likelihood: bool  # whether that fit gives the values below, and not the posterior
    expected: float
    b: float
    max_magnitude: float


@dataclass(frozen=True, eq=False, kw_only=True)
class AftershockSequence:
    """The events that count, with their days after the mainshock."""

    days: Floats
    magnitudes: Floats
    prior: AftershockPrior
    mainshock_magnitude: float
    min_magnitude: float
    bin_width: float | None
    watched: tuple[float, float] | None  # the days between which the catalogue is complete
    prefer_likelihood: bool

    def outlook(self, start: float) -> Outlook:
        """For the day that begins ``start`` days after the mainshock."""
        window = self._window(start)
        known = self.days <= window[1]
        days = self.days[known]
        posterior = self.prior.update(
            days,
            self.magnitudes[known],
            *window,
            mainshock_magnitude=self.mainshock_magnitude,
            min_magnitude=self.min_magnitude,
            bin_width=self.bin_width,
        )
        largest = posterior.rounding.largest(self.mainshock_magnitude)
        fit = None
        if days.size >= FEWEST_EVENTS:
            with collected_warnings() as at_an_edge:
                fit = fit_omori(days, *window), likeliest_b_value(posterior.rounding, largest)
            if at_an_edge:
                fit = None
        chosen = fit if self.prefer_likelihood else None
        rate, b = chosen or (posterior, posterior.b)
        return Outlook(
            seen=days.size,
            posterior=posterior,
            fit=fit,
            by_likelihood=chosen is not None,
            expected=float(rate.expected(start, start + 1)),
            b=b,
            max_magnitude=largest,
        )

    def silence(self, start: float) -> tuple[float, float]:
        """The day of the last event seen by ``start``, and the events then expected up to it."""
        _, end = self._window(start)
        seen = self.days[self.days <= end]
        if seen.size == 0:
            return 0.0, 0.0
        last = float(seen.max())
        return last, self.outlook(last).posterior.expected(last, end)

    def _window(self, start: float) -> tuple[float, float]:
        if self.watched is None:  # Watching nothing is not the same as seeing a quiet spell.
            return start, start
        first, last = self.watched
        end = min(start, last)
        return min(first, end), end
