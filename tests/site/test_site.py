"""The site's hazard, disaggregation and spectra, against published values and simulation."""

import numpy as np
import pytest
from scipy.stats import norm

import sequela as sq
from sequela import risk
from sequela.model.spectral_measures import periods_of

from .conftest import SIGMA, SOURCE, log_duration, log_median, motions_at, table_text


def point(rate, magnitude, distance):
    return risk.Source(rate, 1.0, magnitude, magnitude, distance_km=distance)


def table_model(folder, text):
    (folder / "model.csv").write_text(text)
    return sq.read_ground_motion_table(folder / "model.csv")


@pytest.mark.parametrize(
    ("depths", "published"),
    [
        ([5], [2.268e-2, 1.450e-3, 6.708e-5, 1.906e-6]),
        ([5, 6, 7, 8, 9, 10], [2.258e-2, 1.337e-3, 4.667e-5, 9.778e-7]),
    ],
)
def test_peer_verification_cases_10_and_11(tmp_path, depths, published):
    """The answers are those of the USGS's nshmp-haz, for Sadigh's model on rock."""
    lines = ["magnitude,rupture_distance_km,measure,median,dispersion"]
    for m in np.linspace(5, 6.5, 16):
        for r in np.geomspace(5, 101, 50):
            median = np.exp(-0.624 + m - 2.1 * np.log(r + np.exp(1.29649 + 0.25 * m)))
            lines.append(f"{m},{r},PGA,{median},{1.39 - 0.14 * m}")
    rate = 0.0395 / len(depths)
    sources = [risk.Source(rate, 0.9, 5, 6.5, radius_km=100, depth_km=z) for z in depths]
    hazard = risk.Site(sources, table_model(tmp_path, "\n".join(lines))).hazard("PGA")
    assert -np.expm1(-hazard.rate([0.01, 0.1, 0.4, 1])) == pytest.approx(published, rel=0.005)


def test_one_rupture_has_the_conditional_spectrum_of_pygmms_tests(tmp_path):
    text = "magnitude,distance_km,measure,median,dispersion\n7,9,SA(0.5),0.4,0.6\n"
    text += "7,9,SA(1),0.2582,0.6430\n7,9,SA(2),0.1131,0.6628\n"
    site = risk.Site(point(0.01, 7, 9), table_model(tmp_path, text))
    spectrum = site.conditional_spectrum("SA(2)", 0.2678, [1, 2])
    assert spectrum.median == pytest.approx([0.4829, 0.2678], rel=5e-4)  # four digits are given
    assert spectrum.dispersion == pytest.approx([0.4260, 0], abs=2e-4)
    # One deviation up at 0.5 s moves the others by their correlation, digitised to ±0.005.
    moved = site.conditional_spectrum("SA(0.5)", 0.4 * np.exp(0.6), [1, 2]).median
    correlation = np.log(moved / [0.2582, 0.1131]) / [0.6430, 0.6628]
    assert correlation == pytest.approx([0.749, 0.516], abs=0.005)


def test_two_ruptures_of_boore_and_others():
    model = risk.GroundMotionModel("BooreStewartSeyhanAtkinson2014", v_s30=760)
    site = risk.Site([point(0.01, 6, 10), point(0.002, 7.5, 40)], model)
    assert site.hazard("SA(1)").rate(0.2) == pytest.approx(1.2786e-3, rel=2e-3)  # interpolated
    assert site.disaggregation("SA(1)", 0.2).share[0] == pytest.approx(0.8871, abs=1e-4)
    assert site.disaggregation("SA(1)", 0.2, True).share[0] == pytest.approx(0.9015, abs=1e-4)
    spectrum = site.conditional_spectrum("SA(1)", 0.2, [0.2, 2])
    assert spectrum.median == pytest.approx([0.6078, 0.05368], rel=2e-4)
    assert spectrum.dispersion == pytest.approx([0.5947, 0.4784], abs=1e-4)
    assert "Afshari and Stewart" in spectrum.duration_note
    assert 6 < spectrum.duration_median < 12


@pytest.mark.parametrize("measure", ["SA(1.0)", "AvgSA(1.0)", "AvgSA(0.2-3.0)"])
def test_the_conditional_spectrum_is_that_of_simulated_motions_near_the_level(site, measure):
    shown = np.array([0.15, 0.7, 2.5])
    periods = np.r_[shown, periods_of(measure)]
    logs, rates = motions_at(periods, 400_000, np.random.default_rng(1))
    intensity = logs[:, 3:-1].mean(axis=1)
    assert rates[intensity > np.log(0.1)].sum() == pytest.approx(
        site.hazard(measure).rate(0.1), rel=0.04
    )
    near = np.abs(intensity - np.log(0.1)) < 0.15
    sample = logs[near][:, [0, 1, 2, -1]]
    sample[:, :3] -= intensity[near, None] - np.log(0.1)
    spectrum = site.conditional_spectrum(measure, 0.1, shown)
    # Some 3,000 effective motions give standard errors of about 0.01.
    assert np.average(sample, 0, rates[near]) == pytest.approx(spectrum.log_mean, abs=0.035)
    assert np.cov(sample.T, aweights=rates[near]) == pytest.approx(
        spectrum.log_covariance, abs=0.03
    )


def test_the_uniform_hazard_spectrum_of_one_rupture_is_a_fractile(model):
    site = risk.Site(point(0.01, 6.5, 15), model)
    periods = np.array([0.1, 0.7, 3])
    exact = np.exp(log_median(6.5, 15, periods) + SIGMA * norm.isf(1 / 2475 / 0.01))
    assert site.uniform_hazard_spectrum(2475, periods) == pytest.approx(exact, rel=2e-3)
    assert np.log(site.conditional_spectrum("SA(1)", 1, [1]).duration_median) == pytest.approx(
        log_duration(6.5, 15)
    )
    with pytest.raises(sq.InputError, match="return period of 50 years"):
        site.level("SA(1)", 50)


@pytest.mark.parametrize("exceeding", [False, True])
def test_truncation_leaves_out_ruptures_that_cannot_reach_the_level(model, exceeding):
    sources = [point(1, 5, 30), point(0.001, 6.5, 10)]
    level = np.exp(log_median(5, 30, 1) + 2.5 * SIGMA)
    assert risk.Site(sources, model).disaggregation("SA(1)", level, exceeding).share[0] > 0.5
    assert risk.Site(sources, model, 2).disaggregation("SA(1)", level, exceeding).share[0] < 1e-9


def test_a_site_is_recovered_from_its_own_curve_and_disaggregation(site, model):
    years = (100, 475, 2475, 10_000)
    levels = [site.level("SA(1)", each) for each in years]
    parts = [site.disaggregation("SA(1)", level, exceeding=True) for level in levels]
    other = risk.Site.from_disaggregation(site.hazard("SA(1)"), parts, model)
    for level, tolerance in ((levels[2], 1e-6), (np.sqrt(levels[1] * levels[2]), 0.02)):
        found, exact = (
            each.conditional_spectrum("SA(1)", level, [0.2, 3]) for each in (other, site)
        )
        assert found.log_mean == pytest.approx(exact.log_mean, abs=tolerance)
        assert found.log_covariance == pytest.approx(exact.log_covariance, abs=tolerance)
    level = site.level("SA(2)", 5000)
    assert other._hazard_at(2, "SA(1.0)").rate(level) == pytest.approx(1 / 5000, rel=0.1)


def test_a_disaggregation_is_interpolated_between_periods_and_refused_beyond(site, model):
    parts = [
        risk.Disaggregation(magnitude, 10, return_period=475, measure=measure)
        for magnitude, measure in ((6, "SA(0.5)"), (7, "SA(2)"))
    ]
    other = risk.Site.from_disaggregation(site.hazard, parts, model)
    assert other.disaggregation("SA(1)", 0.2).mean_magnitude == pytest.approx(6.5)
    for measure in ("SA(3)", "AvgSA(1)"):
        with pytest.raises(sq.InputError, match=r"disaggregation is for SA\(0.5\), SA\(2.0\)"):
            other.conditional_spectrum(measure, 0.2, [1])


def test_a_disaggregation_that_disagrees_with_the_hazard_is_warned_of(site, model):
    for magnitude, distance, level, words in ((5, 90, None, "implausible"), (6, 10, 2, "one site")):
        part = risk.Disaggregation(
            magnitude, distance, return_period=475, measure="SA(1)", level=level
        )
        with pytest.warns(sq.SequelaWarning, match=words):
            risk.Site.from_disaggregation(site.hazard("SA(1)"), part, model)


def test_a_table_is_exact_between_its_nodes_and_refuses_to_go_beyond(model):
    mean, sigma = model.predict("SA(0.7)", [5.3, 7.1], [3, 77])
    assert mean == pytest.approx(log_median(np.array([5.3, 7.1]), np.array([3, 77]), 0.7))
    assert sigma == pytest.approx(SIGMA)
    for call, words in (
        (lambda: risk.Site(risk.Source(1, 1, 5, 7.6, radius_km=50), model), "magnitude of 7.6"),
        (lambda: risk.Site(risk.Source(1, 1, 5, 7, radius_km=101), model), "distance of 101"),
        (lambda: risk.Site(SOURCE, model).hazard("SA(6)"), "outside 0.05 to 5 s"),
        (lambda: risk.Site(SOURCE, model).hazard("PGA"), "does not predict PGA"),
        (lambda: risk.Site(SOURCE, model).conditional_spectrum("SA(1)", 1, [6]), "at 6 s"),
        (lambda: risk.Site(SOURCE, model).conditional_spectrum("PGV", 1, [1]), "conditioned"),
    ):
        with pytest.raises(sq.InputError, match=words):
            call()


def test_a_table_without_durations_borrows_them_and_says_so(tmp_path):
    site = risk.Site(point(0.01, 6.2, 10), table_model(tmp_path, table_text(duration=False)))
    spectrum = site.conditional_spectrum("SA(1)", 0.2, [1])
    assert "model.csv gives no duration" in spectrum.duration_note
    assert spectrum.duration_median == pytest.approx(8, rel=0.1)  # Afshari and Stewart, on rock


def test_a_table_serves_clusters_up_to_its_last_magnitude(model):
    hazard = risk.compute_hazard(SOURCE, model, "SA(1)")
    clusters = risk.Clusters([SOURCE], model)
    events = risk.draw_events(hazard, 50, 500, 1, clusters)
    expected = (SOURCE.rate + clusters.annual_rate) * 50 * 500
    assert events.time.size == pytest.approx(expected, rel=0.15)


def test_average_sa_over_a_range_is_the_mean_of_ten_ordinates():
    record = sq.synthetic_record(6.5, 10, 1)
    ordinates = sq.response_spectrum(record, np.linspace(0.16, 2.4, 10))
    oscillator = sq.Oscillator.elastoplastic(0.8, 2.0)
    for name in ("AvgSA(0.16-2.4)", "avgsa(0.16 to 2.4 s)", "AvgSA(0.2T-3T)"):
        assert sq.intensity(record, name, oscillator) == pytest.approx(
            np.exp(np.log(ordinates).mean())
        )
    for name in ("AvgSA(2-1)", "AvgSA(0-1)", "AvgSA(0.2-3T)", "SA(1-2)"):
        with pytest.raises(sq.InputError, match="not a measure"):
            sq.intensity(record, name, oscillator)
