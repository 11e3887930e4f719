"""Trimming, baseline correction and filtering, against closed forms."""

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

import sequela as sq
from sequela.model.processing import process_record

DT = 0.005
TIME = np.arange(12_001) * DT
# The second derivative of a displacement that starts and ends at rest.
DISPLACEMENT = 0.05 * np.sin(2 * np.pi * TIME) * np.exp(-(((TIME - 30) / 5) ** 2))
SHAKING = np.gradient(np.gradient(DISPLACEMENT, DT), DT)
RECORD = sq.Record(SHAKING, DT, "pulse", magnitude=6.0)


def test_nothing_is_done_unasked():
    same = process_record(RECORD)
    np.testing.assert_array_equal(same.acceleration, SHAKING)
    assert (same.processing, same.name, same.magnitude) == ("", "pulse", 6.0)


def test_trimming_keeps_both_ends_of_the_window():
    trimmed = process_record(RECORD, start=10, end=40.002)
    np.testing.assert_array_equal(trimmed.acceleration, SHAKING[2000:8001])
    assert trimmed.processing == "trimmed to 10 s to 40 s"
    assert process_record(RECORD, end=1000).duration == 60


@pytest.mark.parametrize(
    ("degree", "name"), list(enumerate(["mean", "linear", "quadratic", "cubic"]))
)
def test_a_baseline_is_removed_up_to_its_degree(degree, name):
    def error(power):
        raw = sq.Record(SHAKING + (TIME / 60) ** power, DT)
        return np.abs(process_record(raw, baseline=name).acceleration - SHAKING).max()

    assert error(degree) < 1e-6
    assert error(degree + 1) > 0.01


@pytest.mark.parametrize("hz", [0.25, 0.5, 1, 3, 10, 20])
def test_the_gain_is_butterworths_and_the_phase_is_zero(hz):
    wave = np.sin(2 * np.pi * hz * TIME)
    filtered = process_record(sq.Record(wave, DT), highpass_hz=0.5, lowpass_hz=10)
    pad = round(3 / 0.5 / DT)
    # A digital Butterworth filter has the analogue gain at the frequency tan(π·f·dt).
    at, low, high = np.tan(np.pi * DT * np.array([hz, 0.5, 10]))
    gain = 1 / (1 + (low / at) ** 8) / (1 + (at / high) ** 8)
    middle = slice(4000, 8000)
    np.testing.assert_allclose(
        filtered.acceleration[pad:-pad][middle], gain * wave[middle], atol=1e-6
    )


def test_the_displacement_is_recovered_from_an_offset_and_a_drift():
    raw = sq.Record(SHAKING + 0.05 + 0.001 * TIME, DT)
    record = process_record(raw, baseline="linear", highpass_hz=0.1, lowpass_hz=25)
    velocity = cumulative_trapezoid(record.acceleration, dx=DT, initial=0)
    displacement = cumulative_trapezoid(velocity, dx=DT, initial=0)
    np.testing.assert_allclose(displacement, np.pad(DISPLACEMENT, 6000), atol=1e-4)
    assert record.processing == (
        "linear baseline removed; zero-phase Butterworth filter of order 4, highpass at 0.1 Hz "
        "and lowpass at 25 Hz, with 30 s added at each end"
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": 70}, "start is 70 s, but the part to keep ends at 60 s"),
        ({"start": -1}, "start of zero or more"),
        ({"start": 1, "end": 1.001}, "fewer than two samples"),
        ({"baseline": "liner"}, "Did you mean 'linear'"),
        ({"lowpass_hz": 100}, "holds nothing above 100 Hz"),
        ({"highpass_hz": 5, "lowpass_hz": 1}, "nothing would pass"),
        ({"highpass_hz": 0}, "highpass_hz is 0"),
        ({"highpass_hz": 1e-9}, "the limit"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(sq.InputError, match="record 'pulse': .*" + message):
        process_record(RECORD, **options)
