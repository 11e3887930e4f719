"""Selecting, weighting and scaling records, and the check of what they imply."""

from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

import sequela as sq
from sequela import risk
from sequela.model.library import RecordWeights
from sequela.model.shape import RATIOS
from sequela.risk.hazard_check import check_hazard, implied_rate
from sequela.risk.reweighting import tilted

from .conftest import library_of, motions_at

OWN = int(np.argmax(RATIOS == 1))


def library(count, seed=0, **known):
    return library_of(RATIOS, motions_at(RATIOS, count, np.random.default_rng(seed))[0], **known)


def test_a_selection_has_the_targets_mean_and_variance(site):
    records = library(2000)
    target = site.conditional_spectrum("SA(1)", 0.3, RATIOS)
    chosen = risk.select_records(records, target, 40)
    logs = np.log(records.spectra[chosen.rows] * chosen.scales[:, None])
    assert len(set(chosen.rows)) == 40
    assert chosen.scales.max() <= 5
    assert np.exp(logs[:, OWN]) == pytest.approx(0.3)
    assert logs.mean(axis=0) == pytest.approx(np.log(target.median), abs=0.03)
    assert logs.std(axis=0, ddof=1) == pytest.approx(target.dispersion, abs=0.03)
    assert np.log(records.duration[chosen.rows]).mean() == pytest.approx(
        np.log(target.duration_median), abs=0.03
    )
    worst = np.abs(np.exp(logs.mean(axis=0)) / target.median - 1).max()
    assert chosen.misfit.median == pytest.approx(worst)
    assert (risk.select_records(records, target, 40).rows == chosen.rows).all()


@pytest.mark.filterwarnings("ignore:The library cannot match")
@pytest.mark.parametrize("seed", range(4))
def test_a_selection_is_among_the_best_of_all_subsets(site, seed):
    records = library(12, seed)
    target = site.conditional_spectrum("SA(1)", 0.3, RATIOS)
    logs = np.log(records.spectra * 0.3 / records.spectra[:, [OWN]])

    def error(rows):
        own = logs[list(rows)]
        spread = own.std(axis=0, ddof=1) - target.dispersion
        return np.sum((own.mean(axis=0) - np.log(target.median)) ** 2 + 2 * spread**2)

    chosen = risk.select_records(records, target, 5, max_scale=1e4, duration=False)
    assert error(chosen.rows) <= np.quantile([*map(error, combinations(range(12), 5))], 0.02)


def test_screens_hold_and_a_short_library_is_refused_with_the_causes(site):
    magnitude = np.tile([5.5, 6.5, np.nan], 1000)
    usable = np.tile([2.0, np.nan], 1500)
    records = library(3000, magnitude=magnitude, usable_period=usable)
    target = site.conditional_spectrum("SA(1)", 0.2, RATIOS)
    rows = risk.select_records(records, target, 20, magnitude=(6, 7), max_scale=10).rows
    assert (magnitude[rows] == 6.5).all()
    assert np.isnan(usable[rows]).all()
    with pytest.raises(sq.InputError, match="has 30 records, fewer than the 40"):
        risk.select_records(library(30), target, 40)
    with pytest.raises(sq.InputError, match=r"only 0 of.*1500 have a usable.*3000 have a v_s30"):
        risk.select_records(records, target, 20, v_s30=(300, 800))
    with pytest.warns(sq.SequelaWarning, match="cannot match"):
        risk.select_records(library(21), target, 20, max_scale=1e4)


def test_weights_are_the_minimum_that_a_general_optimiser_finds():
    u = np.random.default_rng(0).normal(0.7, 1.2, (60, 3))
    g = np.hstack([u, (u**2 - 1) / 2])
    best = minimize(lambda t: logsumexp(g @ t) + 0.01 * t @ t, np.zeros(6), tol=1e-9).x
    assert tilted(u) == pytest.approx(softmax(g @ best), abs=1e-5)


def test_weights_give_the_sites_spectrum_and_its_hazard_at_twice_the_period(site):
    records = library(3000)
    weights = risk.record_weights(records, site, "SA(1)")
    ratios = records.spectra[:, RATIOS == 2][:, 0] / records.spectra[:, OWN]
    row = weights.nearest(np.array([0.3]))[0]
    target = site.conditional_spectrum("SA(1)", weights.levels[row], [2])
    mean = weights.weights[row] @ np.log(ratios * weights.levels[row])
    assert mean == pytest.approx(np.log(target.median[0]), abs=0.02)
    hazard = site.hazard("SA(1)")
    assert check_hazard(site, hazard, weights, 2, ratios).ratio == pytest.approx(1, abs=0.15)
    even = RecordWeights("SA(1.0)", np.ones(1), np.full((1, 3000), 1 / 3000))
    assert check_hazard(site, hazard, even, 2, ratios).fails
    with pytest.warns(sq.SequelaWarning, match="effective records of 8"):
        risk.record_weights(library(8), site, "SA(1)")


def test_the_implied_rate_and_the_draws_follow_the_weights():
    hazard = risk.HazardCurve([0.1, 1], [1e-2, 1e-4])  # 1e-4 / x²
    weights = RecordWeights("SA(1.0)", np.array([0.5, 2]), np.array([[1, 0, 0], [0, 0.25, 0.75]]))
    exact = (1e-4 / 0.5**2 - 1e-4) + 0.25 * 1e-4 + 0.75 * 1e-4 / 2**2
    assert implied_rate(hazard, weights, np.array([0.5, 0.5, 2])) == pytest.approx(exact)
    pick = np.arange(100) / 100
    assert (weights.draw(np.full(100, 0.9), pick) == 0).all()
    assert np.bincount(weights.draw(np.full(100, 1.1), pick)).tolist() == [0, 25, 75]
    assert weights.effective_records == pytest.approx([1, 1.6])


def test_lives_draw_their_records_by_the_weights(site):
    records = [sq.synthetic_record(5.5, 10, seed) for seed in range(3)]
    oscillator = sq.Oscillator.elastoplastic(1.0, 1.0)
    events = risk.draw_events(site.hazard("SA(1)"), 50, 50, 0)
    chances = np.array([[1.0, 0, 0], [0, 0, 1]])
    weights = RecordWeights("SA(1.0)", np.array([0.01, 0.04]), chances)
    lives = sq.run_lives(oscillator, records, events, [0.1], weights=weights, skip_weak=False)
    assert set(lives.record) == {0, 2}
    assert ((lives.record == 2) == (lives.intensity > 0.02)).all()
    with pytest.raises(sq.InputError, match="weights are for 3 records"):
        sq.run_lives(oscillator, records[:2], events, [0.1], weights=weights)


@pytest.mark.parametrize("one_factor", [False, True])
def test_a_scaled_suite_just_covers_its_share_of_the_spectrum(one_factor):
    records = [sq.synthetic_record(6.5, 5 + 4 * seed, seed) for seed in range(7)]
    periods = np.geomspace(0.1, 1, 25)
    design = [0, 0.15, 0.5, 2], [0.3, 0.75, 0.75, 0.2]
    found = risk.scale_to_spectrum(
        sq.record_library(records, periods), *design, (0.1, 1), one_factor=one_factor
    )
    scaled = [
        sq.Record(r.acceleration * f, r.dt) for r, f in zip(records, found.scales, strict=True)
    ]
    cover = np.mean([sq.response_spectrum(r, periods) for r in scaled], 0) / np.interp(
        periods, *design
    )
    assert cover.min() == pytest.approx(0.9)
    assert found.governing_period == pytest.approx(periods[cover.argmin()])
    assert (np.ptp(found.scales) == 0) == one_factor


def test_scaling_refuses_a_short_spectrum_and_sparse_periods():
    with pytest.raises(sq.InputError, match="Extend it"):
        risk.scale_to_spectrum(library(5), [0.5, 1], [1, 1], (0.5, 2))
    with pytest.raises(sq.InputError, match="could dip"):
        risk.scale_to_spectrum(library(5), [0, 4], [1, 1], (0.2, 2))
