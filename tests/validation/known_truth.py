"""Each method's error at a simulated site whose true rates are known. It takes some minutes.

    python -m tests.validation.known_truth

prints the tables of docs/site.md. The truth is that of a simulated world: a weighted count of the
unscaled synthetic motions that exceed each limit state. Every method gets the hazard and the
spectra of a model that is fitted to those motions, as a real site's would be.
"""

import warnings
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

import sequela as sq
from sequela import risk
from sequela.model.shape import RATIOS
from sequela.risk.table_model import TableModel

SEED = 2008
SOURCE = risk.Source(rate=0.3, b_value=0.95, min_magnitude=5.0, max_magnitude=7.4, radius_km=80)
MOTIONS = 20_000  # that give the truth
FITTED = 3_000  # of them, that give the model
POOL = 500  # records of each kind, from which the suites are drawn
TRIALS = 30
SIMULATED_TRIALS = 8  # of the methods that need time histories of their own
PERIODS = (0.4, 1.2)
MODEL_PERIODS = np.array([0.08, 0.12, 0.18, 0.27, 0.4, 0.6, 0.85, 1.2, 1.8, 2.6, 3.6])
STRIPES = np.geomspace(60, 60_000, 10)  # return periods in years
CASES = ("Damage", "Frequent collapse", "Rare collapse")

# The simulator's motions scatter too little. So each is filtered by a lognormal factor with this
# deviation, whose correlation falls to 0.7 over an octave.
FILTER_DEVIATION = 0.58
_OCTAVES = np.arange(-5, 6.1, 0.25)
_FILTER_ROOT = np.linalg.cholesky(0.7 ** np.abs(_OCTAVES[:, None] - _OCTAVES))


def motion(magnitude, distance, rng):
    plain = sq.synthetic_record(magnitude, distance, rng)
    size = plain.acceleration.size
    octaves = np.log2(np.maximum(np.fft.rfftfreq(size, plain.dt), 1e-3))
    factor = FILTER_DEVIATION * _FILTER_ROOT @ rng.standard_normal(_OCTAVES.size)
    spectrum = np.fft.rfft(plain.acceleration) * np.exp(np.interp(octaves, _OCTAVES, factor))
    return sq.Record(np.fft.irfft(spectrum, size), plain.dt)


def earthquakes(count, rng):
    """Large and near ones are drawn more often than they happen. Each gets its annual rate."""
    span = SOURCE.max_magnitude - SOURCE.min_magnitude
    beta = SOURCE.b_value * np.log(10)
    excess = rng.uniform(0, span, count)
    reach = np.log(SOURCE.radius_km / 10 + 1)
    distance = 10 * np.expm1(rng.uniform(0, reach, count))
    by_magnitude = span * beta * np.exp(-beta * excess) / -np.expm1(-beta * span)
    by_distance = 2 * distance / SOURCE.radius_km**2 * (distance + 10) * reach
    rates = SOURCE.rate * by_magnitude * by_distance / count
    return SOURCE.min_magnitude + excess, distance, rates


def fitted_model(magnitude, distance, records):
    def terms(size, reach):
        m = size - 6
        r = np.log(np.hypot(reach, 8) / 20)
        return np.stack([m**0, m, m**2, m**3, r, r**2, r**3, m * r, m**2 * r], axis=-1)

    library = sq.record_library(records, MODEL_PERIODS)
    logs = np.log(np.column_stack([library.spectra, library.duration]))
    coefficients = np.linalg.lstsq(terms(magnitude, distance), logs, rcond=None)[0]
    deviation = (logs - terms(magnitude, distance) @ coefficients).std(axis=0)
    sizes = np.linspace(SOURCE.min_magnitude, SOURCE.max_magnitude, 13)
    reaches = np.array([0, 3, 6, 10, 15, 22, 32, 45, 60, SOURCE.radius_km], float)
    medians = np.exp(terms(*np.meshgrid(sizes, reaches, indexing="ij")) @ coefficients)
    return TableModel(
        "the fitted model",
        magnitudes=sizes,
        distances_km=reaches,
        names=[*(f"SA({period})" for period in MODEL_PERIODS), "D5-95"],
        medians=medians,
        dispersions=np.broadcast_to(deviation, medians.shape),
    )


def pool(least_magnitude, least_pga, rng):
    records = []
    while len(records) < POOL:
        record = motion(rng.uniform(least_magnitude, SOURCE.max_magnitude), rng.uniform(3, 40), rng)
        if record.pga > least_pga:
            records.append(record)
    return records


@dataclass(frozen=True)
class Case:
    name: str
    period: float
    oscillator: sq.Oscillator
    limit: float  # m


def cases_at(site):
    """Softening and pinching oscillators, a strong and a weak one of each at each period."""
    for period in PERIODS:
        design = site.level(f"SA({period})", 500) * 9.80665
        for name, share, ductility in zip(CASES, (0.5, 0.22, 0.5), (2, 8, 8), strict=True):
            f = share * design
            y = f * (period / 2 / np.pi) ** 2
            softening = sq.Oscillator.elastoplastic(
                period, f, hardening=-0.05, collapse_displacement=8 * y
            )
            spring = sq.Pinching4(
                [(0.6 * y, 0.6 * f), (1.3 * y, f), (4 * y, 1.1 * f), (10 * y, 0.2 * f)],
                pinching=(0.5, 0.25, 0.05),
                strength_damage=(0, 0.4, 1, 1, 0.6),
                collapse_displacement=8 * y,
            )
            yield Case(name, period, softening, ductility * y)
            yield Case(name, period, sq.Oscillator(spring), ductility * y)


def true_rates(cases, magnitude, distance, rates, rng):
    """Each case's rate, and its relative standard error."""
    oscillators = [case.oscillator for case in cases]
    limits = np.array([[case.limit] for case in cases])
    exceeds = []
    for part in np.array_split(np.arange(magnitude.size), 20):
        demands = sq.run_grid(oscillators, [motion(magnitude[i], distance[i], rng) for i in part])
        exceeds.append(demands.collapsed[..., 0] | (demands.peak[..., 0] >= limits))
    counted = np.hstack(exceeds) * rates
    truth = counted.sum(axis=1)
    return truth, counted.std(axis=1) * np.sqrt(rates.size) / truth


class Trials:
    """The methods, tried on one case. Each gives a rate, and its 90% interval if it has one."""

    def __init__(self, case, site, pools, libraries, rng):
        self.case = case
        self.site = site
        self.pools = pools
        self.libraries = libraries
        self.rng = rng
        self.measure = f"SA({case.period})"
        self.hazard = site.hazard(self.measure)
        self.capacities = {kind: self._capacities(records) for kind, records in pools.items()}

    def _capacities(self, records):
        limit = self.case.limit
        ida = sq.run_ida(self.case.oscillator, records, limit_states=[limit], measure=self.measure)
        return risk.ida_capacities(ida.intensity, ida.peak, ida.record, limit, ida.collapsed)[0]

    def _draw(self, count):
        return self.rng.choice(POOL, count, replace=False)

    def ida(self, kind, count, measure=None):
        rows = self._draw(count)
        library = self.libraries[kind]
        measure = measure or self.measure
        ratio = np.exp(library.log_intensity(measure) - library.log_intensity(self.measure))
        capacities = (self.capacities[kind] * ratio)[rows]
        hazard = self.site.hazard(measure)
        again = risk.bootstrap(lambda draw: risk.fit_ida(capacities[draw]), count, self.rng, 100)
        return risk.annual_rate(risk.fit_ida(capacities), hazard), again.rate_interval(hazard)

    def average_sa(self, kind, count):
        period = self.case.period
        return self.ida(kind, count, f"AvgSA({0.2 * period:.3g}-{3 * period:.3g})")

    def adjusted(self, kind, count, censored_share=0.0):
        rows = self._draw(count)
        capacities = self.capacities[kind][rows]
        highest = np.quantile(capacities, 1 - censored_share)
        shape = self.libraries[kind].shape(self.case.period)[rows]
        fit = risk.fit_site_adjusted(
            np.minimum(capacities, highest), shape, self.site, self.measure, capacities > highest
        )
        interval = fit.bootstrap(100, self.rng).rate_interval(self.hazard)
        return risk.annual_rate(fit, self.hazard), interval

    def selected(self, kind, count):
        rows = self._draw(count)
        library = self.libraries[kind].rows(rows)
        levels = [self.site.level(self.measure, years) for years in STRIPES]
        failures = []
        for level in levels:
            target = self.site.conditional_spectrum(self.measure, level, RATIOS * self.case.period)
            chosen = risk.select_records(library, target, 40, max_scale=20, seed=self.rng)
            scaled = [
                sq.Record(self.pools[kind][row].acceleration * scale, self.pools[kind][row].dt)
                for row, scale in zip(rows[chosen.rows], chosen.scales, strict=True)
            ]
            demands = sq.run_grid(self.case.oscillator, scaled)
            failures.append((demands.collapsed | (demands.peak >= self.case.limit)).sum())
        return risk.annual_rate(risk.fit_stripes(levels, 40, failures), self.hazard), None

    def lives(self, kind, count, weighted):
        """With repair at once, and without the events that are too weak to matter."""
        rows = self._draw(count)
        weights = None
        if weighted:
            library = self.libraries[kind].rows(rows)
            weights = risk.record_weights(library, self.site, self.measure)
        strong = self.hazard.levels > 0.8 * self.capacities[kind].min()
        rates = self.hazard.rates[strong]
        hazard = risk.HazardCurve(self.hazard.levels[strong], rates, self.measure, rates[0])
        years = 25 / rates[0]
        events = risk.draw_events(hazard, years, 250, int(self.rng.integers(2**31)))
        found = sq.run_lives(
            self.case.oscillator,
            [self.pools[kind][row] for row in rows],
            events,
            [self.case.limit],
            repair_times=0,
            nearest_records=count,
            skip_weak=False,
            weights=weights,
        )
        return found.state_after.sum() / (250 * years), None


METHODS = (
    ("IDA in SA", "strong", 44, TRIALS, Trials.ida, {}),
    ("IDA in AvgSA, 0.2 to 3 T", "strong", 44, TRIALS, Trials.average_sa, {}),
    ("Site-adjusted", "strong", 44, TRIALS, Trials.adjusted, {}),
    ("Site-adjusted, 30% censored", "strong", 44, TRIALS, Trials.adjusted, {"censored_share": 0.3}),
    ("Site-adjusted", "broad", 100, TRIALS, Trials.adjusted, {}),
    ("Selected stripes, 10 of 40", "broad", 300, SIMULATED_TRIALS, Trials.selected, {}),
    ("Selected stripes, 10 of 40", "strong", 100, SIMULATED_TRIALS, Trials.selected, {}),
    ("Lives", "strong", 44, SIMULATED_TRIALS, Trials.lives, {"weighted": False}),
    ("Weighted lives", "strong", 44, SIMULATED_TRIALS, Trials.lives, {"weighted": True}),
    ("Weighted lives", "broad", 100, SIMULATED_TRIALS, Trials.lives, {"weighted": True}),
)


def print_row(label, by_case):
    """``by_case`` has each case's trials: an estimate and an interval, both over the truth."""
    cells = []
    for name in CASES:
        means = [
            np.exp(np.mean([np.log(ratio) for ratio, _ in trials]))
            for case, trials in by_case
            if case.name == name
        ]
        cells.append(f"{min(means):.2f}–{max(means):.2f}")
    every = [trial for _, trials in by_case for trial in trials]
    close = np.mean([abs(ratio - 1) <= 0.2 for ratio, _ in every])
    held = [ends[0] <= 1 <= ends[1] for _, ends in every if ends is not None]
    cover = f"{np.mean(held):.0%}" if held else "–"
    print(f"| {label} | {' | '.join(cells)} | {close:.0%} | {cover} |")


def main():
    warnings.simplefilter("ignore", sq.SequelaWarning)
    rng = np.random.default_rng(SEED)
    magnitude, distance, rates = earthquakes(MOTIONS, rng)
    sample = [motion(magnitude[i], distance[i], rng) for i in range(FITTED)]
    site = risk.Site(SOURCE, fitted_model(magnitude[:FITTED], distance[:FITTED], sample))
    cases = list(cases_at(site))
    truth, errors = true_rates(cases, magnitude, distance, rates, rng)
    for name in CASES:
        own = truth[[case.name == name for case in cases]]
        print(f"{name}: true rates of {own.min():.1e} to {own.max():.1e} a year.")
    print(f"Their standard errors are {errors.min():.1%} to {errors.max():.1%}.", flush=True)

    pools = {"strong": pool(6.5, 0.2, rng), "broad": pool(5.5, 0.05, rng)}
    libraries = {}
    for period in PERIODS:
        periods = period * np.r_[RATIOS, np.linspace(0.2, 3, 10)]
        libraries[period] = {kind: sq.record_library(pools[kind], periods) for kind in pools}

    results = defaultdict(list)
    failed = defaultdict(int)
    for case, rate in zip(cases, truth, strict=True):
        trials = Trials(case, site, pools, libraries[case.period], rng)
        for name, kind, count, repeats, method, options in METHODS:
            label = f"{name} | {count} {kind}"
            found = []
            for _ in range(repeats):
                try:
                    estimate, ends = method(trials, kind, count, **options)
                except sq.InputError:
                    failed[label] += 1
                else:
                    found.append((estimate / rate, None if ends is None else ends / rate))
            results[label].append((case, found))

    print(f"\n| Method | Records | {' | '.join(CASES)} | Within 20% | Interval holds |")
    print("|---" * 7 + "|")
    for label, by_case in results.items():
        print_row(label, by_case)
    print(f"\nTrials that gave no estimate: {dict(failed) or 'none'}.")


if __name__ == "__main__":
    main()
