"""Intensity measures and inelastic spectra."""

import gzip
import json

import numpy as np
import pytest

import sequela as sq
from sequela.analysis.intensity import Measure
from tests.models import G, shaking

RECORDS = [shaking(seed) for seed in range(4)]
FRAME = sq.Oscillator.elastoplastic(0.6, 0.1 * G, damping=0.02)


def test_measures_of_a_sine():
    time = np.arange(0, 10.0005, 0.001)
    record = sq.Record(2 * np.cos(2 * np.pi * time), 0.001)
    found = [sq.intensity(record, name) for name in ("PGA", "PGV", "Arias", "D5-95")]
    assert found == pytest.approx([2 / G, 1 / np.pi, np.pi / (2 * G) * 20, 9.0], rel=1e-4)


def test_spectral_measures():
    spectrum = sq.response_spectrum(RECORDS[0], np.linspace(0.12, 0.9, 10))
    assert sq.intensity(RECORDS, "AvgSA(T)", FRAME)[0] == pytest.approx(
        np.exp(np.log(spectrum).mean())
    )
    assert sq.intensity(RECORDS[0], "Sa(0.9)") == pytest.approx(spectrum[-1])
    bilinear = sq.Oscillator.elastoplastic(0.6, 0.1 * G, 0.05, 0.05)
    assert sq.intensity(RECORDS, "SDI", FRAME) == pytest.approx(
        sq.run_grid(bilinear, RECORDS).peak.ravel()
    )


def test_rotd50_is_the_median_over_rotated_records():
    first, second = RECORDS[0], shaking(1, 10.0)
    pair = np.array([first.acceleration, np.pad(second.acceleration, (0, 200))])
    rotated = [
        sq.Record(np.array([np.cos(a), np.sin(a)]) @ pair, 0.01) for a in np.radians(range(180))
    ]
    for period in (0.0, 0.4, 2.0):
        expected = np.median(sq.intensity(rotated, f"SA({period})"))
        assert sq.rotd50(first, second, period) == pytest.approx(expected, rel=1e-9)
    assert sq.intensity([first, second], "RotD50(2.0)") == pytest.approx([expected] * 2)


def test_a_coarse_record_is_resampled_at_short_periods():
    def burst(dt):
        time = np.arange(0, 20, dt)
        return sq.Record(np.sin(2 * np.pi * 6.3 * time) * np.exp(-(((time - 10) / 2) ** 2)), dt)

    periods = [0.02, 0.1, 1 / 6.3, 0.3]
    truth = sq.response_spectrum(burst(0.001), periods)
    assert sq.response_spectrum(burst(0.05), periods) == pytest.approx(truth, rel=0.01)
    assert sq.response_spectrum(burst(0.05), periods, interpolation="linear")[2] < 0.8 * truth[2]
    assert sq.response_spectrum(
        burst(0.02), periods[:3], interpolation="band-limited"
    ) == pytest.approx(truth[:3], rel=0.01)


@pytest.mark.slow
def test_published_rotd50(public_data):
    coarse = sq.read_records(public_data / "published/nga_east_short_period")
    found = sq.rotd50(*coarse, [0.01, 0.05, 0.1, 0.2, 0.5, 1]) * 1e6
    assert found == pytest.approx([2.657, 2.652, 2.662, 3.085, 7.729, 7.682], rel=0.1)
    folder = public_data / "published/peer_spectra"
    peer = json.loads(gzip.decompress((folder / "peer_nga_west2.json.gz").read_bytes()))[0]
    pair = [sq.read_record(folder / name) for name in peer["fnames"]]
    assert sq.rotd50(*pair, peer["period"][5::7]) == pytest.approx(
        peer["spectra"][1]["rotd50"][5::7], rel=0.013
    )


@pytest.mark.parametrize(
    ("name", "level"),
    [
        ("PGA", 0.7),
        ("PGV", 0.3),
        ("IA", 2),
        ("SA(T)", 0.9),
        ("AvgSA(1.0)", 0.3),
        ("RotD50(T)", 1),
        ("SDI", 0.1),
    ],
)
def test_any_measure_can_be_the_scaling_one(name, level):
    scale = sq.run_ida(FRAME, RECORDS, [level], measure=name).scale
    scaled = [
        sq.Record(record.acceleration * s, 0.01) for record, s in zip(RECORDS, scale, strict=True)
    ]
    assert sq.intensity(scaled, name, FRAME) == pytest.approx([level] * 4, rel=2e-5)
    assert Measure(name, [FRAME], RECORDS).of(
        np.zeros(4, int), np.arange(4), scale
    ) == pytest.approx([level] * 4, rel=2e-5)


def ductility_of(record, period, strength_g, hardening=0.0):
    oscillators = [
        sq.Oscillator.elastoplastic(period, each * G, 0.05, hardening)
        for each in np.atleast_1d(strength_g)
    ]
    return sq.run_grid(oscillators, record).peak.ravel() / [
        each.yield_displacement for each in oscillators
    ]


def test_constant_strength():
    periods = [0.3, 1.0]
    by_ratio = sq.constant_strength_spectrum(RECORDS[0], periods, 4)
    assert by_ratio.yield_acceleration_g * 4 == pytest.approx(
        sq.response_spectrum(RECORDS[0], periods), rel=3e-3
    )
    by_force = sq.constant_strength_spectrum(RECORDS[0], periods, yield_acceleration_g=0.1)
    assert by_force.ductility == pytest.approx(
        [ductility_of(RECORDS[0], t, 0.1)[0] for t in periods]
    )


@pytest.mark.parametrize(("target", "hardening"), [(0.5, 0.0), (1.5, 0.0), (4, 0.05), (6, -0.05)])
def test_constant_ductility_takes_the_greatest_strength(target, hardening):
    periods = np.geomspace(0.1, 3, 12)
    found = sq.constant_ductility_spectrum(
        RECORDS[1], periods, target, hardening=hardening, tolerance=1e-3
    )
    for period, strength in zip(periods, found.yield_acceleration_g, strict=True):
        reached = ductility_of(
            RECORDS[1], period, strength * np.r_[1, np.geomspace(1.05, 10, 60)], hardening
        )
        assert reached[0] == pytest.approx(target, rel=1.001e-3)
        assert reached[1:].max() < 1.02 * target


def test_chopra_constant_ductility(public_data):
    record = sq.read_record(public_data / "formats/plain_text/elcentro_chopra.csv")
    ratios = [
        sq.constant_ductility_spectrum(record, 0.5, mu, tolerance=1e-4).strength_ratio[0]
        for mu in (4, 8)
    ]
    assert 1 / np.array(ratios) == pytest.approx([0.195, 0.120], rel=0.01)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sq.intensity(RECORDS, "MMI"), "not a measure"),
        (lambda: sq.intensity(RECORDS, "AvgSA"), "not a measure"),
        (lambda: sq.intensity(RECORDS, "SA(T)"), "depends on the oscillator"),
        (lambda: sq.intensity(RECORDS[:3], "RotD50(1)"), "needs pairs"),
        (lambda: sq.rotd50(RECORDS[0], shaking(0, dt=0.02), 1), "one recording"),
        (lambda: sq.run_ida(FRAME, RECORDS, [1], measure="D5-95"), "does not change its duration"),
        (lambda: sq.run_ida(FRAME, sq.Record([0, 0], 0.01), [1]), "no motion"),
        (lambda: sq.constant_strength_spectrum(RECORDS[0], [1]), "give one of"),
        (lambda: sq.constant_ductility_spectrum(RECORDS[0], [0], 2), "period is 0"),
        (
            lambda: sq.constant_ductility_spectrum(RECORDS[0], [1], 9, hardening=-0.5),
            "collapses first",
        ),
    ],
)
def test_refusals(call, message):
    with pytest.raises(sq.InputError, match=message):
        call()
