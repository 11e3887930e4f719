"""Rounded magnitudes, against the continuous catalogues that they were rounded from."""

from datetime import UTC, datetime

import numpy as np
import pytest

import sequela as sq
from sequela import risk
from sequela.study.inputs.aftershock_hazard import AftershockHazard
from sequela.study.settings.aftershocks_recovery import Aftershocks
from tests.validation.test_aftershocks import drawn_days, drawn_magnitudes

PRIOR = risk.AftershockPrior()
MODEL = risk.GroundMotionModel("SabettaPugliese1996", soil="rock")
MAINSHOCK = datetime(2030, 1, 1, tzinfo=UTC)


def rounded(magnitudes, width, offset=0.0):
    return np.round(offset + width * np.round((magnitudes - offset) / width), 6)


def mixed(magnitudes, *widths):
    result = magnitudes.copy()
    for index, width in enumerate(widths):
        result[index :: len(widths)] = rounded(magnitudes[index :: len(widths)], width)
    return result


def with_strays(magnitudes):
    result = rounded(magnitudes, 0.1)
    result[::300] = rounded(magnitudes[::300], 0.01)
    return result


def updated(magnitudes, threshold, **options):
    days = np.geomspace(0.02, 0.9, len(magnitudes))
    return PRIOR.update(days, magnitudes, 0.01, 1, 6.3, threshold, **options)


ROUNDINGS = {
    "none": lambda m: m,
    "0.01": lambda m: rounded(m, 0.01),
    "0.05": lambda m: rounded(m, 0.05),
    "0.1": lambda m: rounded(m, 0.1),
    "0.2": lambda m: rounded(m, 0.2),
    "0.25": lambda m: rounded(m, 0.25),
    "0.5": lambda m: rounded(m, 0.5),
    "0.1 from 0.05": lambda m: rounded(m, 0.1, 0.05),
    "0.2 from 0.1": lambda m: rounded(m, 0.2, 0.1),
    "single precision": lambda m: rounded(m, 0.1).astype(np.float32),
    "strays": with_strays,
    "0.1 and 0.01": lambda m: mixed(m, 0.1, 0.01),
    "0.2 and 0.1": lambda m: mixed(m, 0.2, 0.2, 0.1),
    "0.5 and 0.1": lambda m: mixed(m, 0.5, 0.1),
}


@pytest.fixture(scope="module")
def sequence():
    """Magnitudes at even quantiles of b = 1.1, so that rounding is the only source of error."""
    rng = np.random.default_rng(0)
    days = drawn_days(rng, risk.Omori(20_000, 0.05, 1.1), 0.01, 1)
    quantiles = (np.arange(days.size) + 0.5) / days.size
    return days, 2.8 - np.log10(1 - quantiles * (1 - 10 ** (-1.1 * 3.5))) / 1.1


@pytest.mark.filterwarnings("ignore::sequela.SequelaWarning")  # of the model's range
@pytest.mark.parametrize("threshold", [3.3, 3.43])
@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_the_days_hazard_does_not_depend_on_the_rounding(sequence, rounding, threshold):
    days, true = sequence
    known = PRIOR.update(days, ROUNDINGS[rounding](true), 0.01, 1, 6.3, threshold)
    source = risk.Source(known.expected(1, 2), known.b, known.from_magnitude, 6.3, distance_km=8)
    truth = risk.Source(risk.Omori(20_000, 0.05, 1.1).expected(1, 2), 1.1, 2.8, 6.3, distance_km=8)
    found, wanted = (
        risk.compute_hazard(each, MODEL, "SA(0.3)", [0.5, 1.0]).rates / each.rate
        for each in (source, truth)
    )
    counted = np.mean(ROUNDINGS[rounding](true) >= threshold - 1e-6)
    assert known.b == pytest.approx(1.1, rel=0.01)
    # Half a bin of 0.1 is 13%. Events near the threshold do not reach these levels, and the
    # rates are for each event of the whole sequence.
    assert found * counted == pytest.approx(wanted, rel=0.03)


@pytest.mark.filterwarnings("ignore::sequela.SequelaWarning")
@pytest.mark.parametrize("estimate", ["bayesian", "maximum-likelihood"])
def test_a_studys_hazard_does_not_depend_on_the_rounding(sequence, save, estimate):
    true = sequence[1][np.linspace(0, sequence[1].size, 16001)[1::2].astype(int)]
    days = np.quantile(sequence[0], np.arange(8000) * (np.sqrt(5) - 1) / 2 % 1)
    rates = []
    for rounding in ("none", "0.1", "0.2", "single precision"):
        rows = [
            f"{day},{size}"
            for day, size in zip(days, ROUNDINGS[rounding](true).tolist(), strict=True)
        ]
        path = save("\n".join(["days,magnitude", *rows]))
        settings = Aftershocks(
            mainshock_magnitude=6.3,
            catalogue=path.name,
            estimate=estimate,
            ground_motion_model="SabettaPugliese1996",
            site_conditions={"soil": "rock"},
            distance_km=8,
        )
        site = AftershockHazard(settings, path.parent)
        hazard = site.daily_hazard("SA(0.3)", 0, site.sequence(MAINSHOCK).outlook(1.0))
        rates.append(np.exp(hazard.log_rate(np.log([0.5, 1.0]))))
    for each in rates[1:]:
        assert each == pytest.approx(rates[0], rel=0.03)


@pytest.mark.parametrize("b", [0.7, 1.0, 1.6])
@pytest.mark.parametrize(
    ("width", "offset"),
    [(0.01, 0), (0.05, 0), (0.1, 0), (0.1, 0.03), (0.2, 0), (0.25, 0), (0.3, 0), (0.5, 0.25)],
)
def test_the_width_is_found_and_b_is_the_closed_form_for_bins(width, offset, b):
    rng = np.random.default_rng(1)
    first = 3 + offset
    sizes = rounded(drawn_magnitudes(rng, b, first - width / 2, 9, 300), width, offset)
    known = updated(sizes, 3)
    assert known.bin_width == width
    assert known.from_magnitude == pytest.approx(first - width / 2, abs=0.003)
    # The bins' numbers have a geometric law. The cut at magnitude 10 moves b by under 0.1%.
    wanted = np.log10(1 + width / (sizes.mean() - first)) / width
    assert risk.fit_b_value(sizes, 3, bin_width=width) == pytest.approx(wanted, rel=1e-3)
    assert risk.fit_b_value(sizes, 3) == pytest.approx(wanted, rel=2e-3)


@pytest.mark.parametrize("count", [2, 3, 5, 8, 12, 20])
def test_few_events_are_not_taken_for_a_coarser_grid(count):
    rng = np.random.default_rng(count)
    for _ in range(100):
        sizes = rounded(drawn_magnitudes(rng, 1.0, 3.45, 6.3, count), 0.1)
        wanted = 3.45 if np.ptp(sizes) > 0 else 3.5
        assert risk.magnitudes.find_rounding(sizes, 3.5, None).from_magnitude == wanted


def test_one_finer_value_among_few_changes_little():
    sizes = np.array([3.3, 3.4, 3.3, 3.8, 4.5, 3.6, 3.3, 3.5, 3.9, 3.4])
    before = updated(sizes, 3.3)
    sizes[3] += 0.01
    after = updated(sizes, 3.3)
    assert after.bin_width == 0.1
    assert after.b == pytest.approx(before.b, rel=0.01)


def test_the_prior_counts_from_the_same_magnitude():
    known = PRIOR.update([], [], 0, 0, 6.3, 3.3, bin_width=0.1)
    assert known.from_magnitude == 3.25
    assert known.k == pytest.approx(10 ** (-1.66 + 0.95 * 3.05) - 10**-1.66)


def test_later_events_do_not_set_the_width():
    days = np.r_[np.linspace(0.1, 0.9, 5), np.linspace(1.1, 2, 200)]
    sizes = np.r_[3.3, 3.4, 3.7, 3.3, 4.1, np.linspace(3.3, 4, 200)]
    assert PRIOR.update(days, sizes, 0, 1, 6.3, 3.3).from_magnitude == 3.25


def test_an_event_rounded_past_the_mainshock_is_not_larger():
    assert updated([3.5, 4.0, 6.5], 3.5, bin_width=0.5).rounding.largest(6.3) == 6.3
    assert updated(np.float32([3.5, 6.3]), 3.5).rounding.largest(6.3) == 6.3
    assert updated([3.5, 6.4], 3.5).rounding.largest(6.3) == 6.4


def test_a_stated_width_that_the_magnitudes_contradict_draws_a_warning():
    with pytest.warns(sq.SequelaWarning, match="not in steps of bin_width"):
        risk.fit_b_value([3.0, 3.1, 3.2, 3.3, 3.4, 3.7, 4.1], 3, bin_width=0.5)


@pytest.mark.parametrize("width", [-0.1, 2, np.nan, "0.1", True])
def test_a_bad_width_is_refused(width):
    with pytest.raises(sq.InputError, match="bin_width"):
        risk.fit_b_value([3.0, 3.1, 3.2, 3.3, 3.4], 3, bin_width=width)


@pytest.mark.filterwarnings("ignore::sequela.SequelaWarning")
def test_real_catalogues(public_data):
    comcat = sq.read_catalogue(public_data / "catalogues/comcat/catalog_usgs.csv").magnitude
    mean = comcat[comcat >= 5].round(1).mean()
    assert risk.fit_b_value(comcat, 5) == pytest.approx(
        10 * np.log10(1 + 0.1 / (mean - 5)), rel=2e-3
    )
    laquila = sq.read_catalogue(public_data / "catalogues/laquila_2009.csv").magnitude
    single = risk.fit_b_value(laquila.astype(np.float32), 3.3)
    assert single == pytest.approx(risk.fit_b_value(laquila, 3.3), rel=1e-5)
