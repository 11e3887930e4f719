"""What fitting the site costs, against the plain work that it stands beside."""

import numpy as np
import pytest

import sequela as sq
from sequela import risk
from sequela.model.library import Library
from sequela.model.shape import RATIOS
from sequela.risk.fitter import DemandSample, FitMethod, Fitter, fit_together
from sequela.risk.site_adjusted import shapes_for

pytestmark = pytest.mark.filterwarnings("ignore::sequela.SequelaWarning")

SOURCE = risk.Source(0.4, 0.9, 5.0, 6.8, radius_km=100)
MODEL = risk.GroundMotionModel("SabettaPugliese1996", soil="rock")
PERIODS = np.linspace(0.3, 1.2, 10).round(2)
STRENGTHS = np.linspace(1.0, 3.0, 5)  # m/s²
DUCTILITIES = np.array([2.0, 6.0])


def test_an_adjusted_fit_in_a_sweep(race, report, records):
    """From the IDA's rows to annual rates, with the site's shapes at each period made anew."""
    library = sq.record_library(records, np.outer(PERIODS, RATIOS).ravel())
    site = risk.Site(SOURCE, MODEL)
    cases = []
    for period in PERIODS.tolist():
        measure = f"SA({period})"
        oscillators = [sq.Oscillator.elastoplastic(period, each) for each in STRENGTHS]
        limits = [DUCTILITIES * each.yield_displacement for each in oscillators]
        ida = sq.run_ida(oscillators, records, limit_states=limits)
        every = DemandSample(
            im=ida.intensity, demand=ida.peak, collapsed=ida.collapsed, record=ida.record
        )
        samples = [
            (every.rows(ida.oscillator == index), limit)
            for index, own in enumerate(limits)
            for limit in own
        ]
        cases.append((period, measure, site.hazard(measure), samples))

    def sweep(adjusted):
        site._shapes.clear()
        for period, measure, hazard, samples in cases:
            shapes = None
            if adjusted:
                shapes = shapes_for(library.shape(period), site, measure, len(records))
            fitters = [Fitter(FitMethod(name="ida"), *each, shapes) for each in samples]
            for fitted in fit_together(fitters):
                risk.annual_rate(fitted.curve, hazard)

    fits = PERIODS.size * STRENGTHS.size * DUCTILITIES.size
    ours, peers = race((lambda: sweep(True), fits), {"plain": (lambda: sweep(False), fits)})
    ratio = ours / peers["plain"]
    times = f"{ours * 1e3:.2f} ms", f"{peers['plain'] * 1e3:.2f} ms for a plain one"
    report("A site-adjusted fit in a sweep", *times, f"{ratio:.2f}", "at most 3")
    assert ratio <= 3


def test_selecting_40_of_20000(race, report, records):
    """The yardstick is the spectra of the 44 records at 100 periods, on one thread."""
    site = risk.Site(SOURCE, MODEL)
    target = site.conditional_spectrum("SA(1)", 0.3, RATIOS)
    broad = target.log_covariance * 2 + 0.3
    logs = np.random.default_rng(0).multivariate_normal(target.log_mean, broad, 20_000)
    unknown = np.full(len(logs), np.nan)
    library = Library(
        names=[str(row) for row in range(len(logs))],
        periods=RATIOS,
        spectra=np.exp(logs[:, :-1]),
        duration=np.exp(logs[:, -1]),
        magnitude=unknown,
        distance_km=unknown,
        v_s30=unknown,
        usable_period=unknown,
    )

    def spectra():
        sq.record_library(records, np.geomspace(0.05, 5, 100), threads=1)

    ours, peers = race(
        (lambda: risk.select_records(library, target, 40), 1), {"spectra": (spectra, 1)}, rounds=3
    )
    ratio = ours / peers["spectra"]
    times = f"{ours:.2f} s", f"{peers['spectra']:.2f} s for 44 spectra"
    report("Selecting 40 of 20,000 spectra", *times, f"{ratio:.2f}", "at most 3")
    assert ratio <= 3
