import numpy as np
import pytest

import sequela as sq
from sequela.model.measures import measure_name
from sequela.model.units import to_m_s2

POSITIVE = [1.0, 0.01, 1.5, 0.03, 1.6, 0.1, 0.3, 0.2]
RATIOS = [0.5, 0.25, 0.05]
DAMAGE = [0.1, 0.2, 1, 1, 0.5] * 3 + [10, "energy"]
SHORT = POSITIVE + RATIOS + DAMAGE


def changed(position, value):
    return sq.Pinching4.from_opensees(*SHORT[:position], value, *SHORT[position + 1 :])


def test_the_short_form_is_the_symmetric_long_one():
    long = POSITIVE + [-value for value in POSITIVE] + RATIOS * 2 + DAMAGE
    spring = sq.Pinching4.from_opensees(*SHORT)
    assert spring == sq.Pinching4.from_opensees(*long)
    assert spring.backbone[1] == (0.03, 1.5)
    assert spring.collapse_displacement is None
    assert sq.Oscillator(spring, mass=4.0).period == pytest.approx(2 * np.pi / 5)


def test_damage_that_switches_on_at_once_draws_a_warning():
    with pytest.warns(sq.SequelaWarning, match="unloading_damage has g2 > 0 and g4 = 0"):
        changed(14, 0.0)


def test_a_record_is_a_private_read_only_copy():
    samples = np.array([0.0, 9.80665])
    record = sq.Record(samples, 0.01)
    samples[1] = 0
    assert record.pga == 1
    with pytest.raises(ValueError, match="read-only"):
        record.acceleration[0] = 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sq.Record([0, np.nan, 1], 0.01), r"acceleration\[1\] is nan"),
        (lambda: sq.Record([[0, 1], [1, 2]], 0.01), "flat list"),
        (lambda: sq.Record([0, 1j], 0.01), "real numbers"),
        (lambda: sq.Record([1], 0.01), "at least two"),
        (lambda: sq.Record([0, 1], 0), "dt is 0"),
        (lambda: sq.Oscillator.elastoplastic(-1, 1), "period is -1"),
        (lambda: sq.Oscillator.elastoplastic("1", 1), "Give a number"),
        (lambda: sq.Oscillator.elastoplastic(1, np.nan), "yield_acceleration is nan"),
        (lambda: sq.Oscillator.elastoplastic(1, 1, damping=5), "0.05 for 5%"),
        (lambda: sq.Oscillator.elastoplastic(1, 1, hardening=3), "0.03 for 3%"),
        (lambda: sq.Oscillator(SHORT), "Give a Pinching4"),
        (lambda: sq.Oscillator(changed(0, 1.0), mass=0), "mass is 0"),
        (lambda: sq.Pinching4.from_opensees(1, *SHORT), "got 29 arguments"),
        (lambda: sq.Pinching4.from_opensees(*POSITIVE * 2, *RATIOS * 2, *DAMAGE), "minus signs"),
        (lambda: changed(5, 0.02), "out of order: the displacement of point 3"),
        (lambda: changed(2, -1.0), "force of -1 at point 2"),
        (lambda: changed(8, 50), "rDisp = 50"),
        (lambda: changed(13, -1), "negative exponent"),
        (lambda: changed(16, -1), "reloading_damage has a negative term"),
        (lambda: changed(25, 1.0), "limit below 1"),
        (lambda: changed(27, "fatigue"), "'energy' or 'cycle'"),
        (lambda: to_m_s2("cm/s"), "no acceleration unit"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(sq.InputError, match=message):
        call()


@pytest.mark.parametrize("spelling", ["cm/s2", "CM/SEC/SEC", "cm/s^2", "cm/s²", "Gal", "cm s-2"])
def test_spellings_of_a_unit(spelling):
    assert to_m_s2(spelling) == 0.01


@pytest.mark.parametrize("spelling", ["SA(0.8)", "Sa(0.80)", "sa (0,8 s)", "SA0P8", "Sa(T=.8s)"])
def test_spellings_of_a_measure(spelling):
    assert measure_name(spelling) == "SA(0.8)"
