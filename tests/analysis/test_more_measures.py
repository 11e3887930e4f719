"""CAV, PGD and FIV3, against closed forms and against other programs."""

import numpy as np
import pytest

import sequela as sq
from sequela import risk
from tests.models import G, shaking

RECORD = shaking(1, 20.0, 0.005)
OPENQUAKE = """#,,,,"kind='mean', investigation_time=1.0, imt='{}'"
lon,lat,depth,poe-1.0,poe-10.0
13,42,0,0.01,0.0001
"""


def test_a_steady_wave():
    """The filter passes a wave of 1 Hz in the ratio 1/√(1 + (f/fc)⁴), and a window sums a sine."""
    time = np.arange(0, 40.0005, 0.001)
    omega = 2 * np.pi
    plain = sq.Record(3 * np.cos(omega * time), 0.001)
    assert sq.intensity(plain, "CAV") == pytest.approx(3 * 40 * 2 / np.pi, rel=1e-5)
    assert sq.intensity(plain, "PGD") == pytest.approx(2 * 3 / omega**2, rel=1e-4)
    gentle = sq.Record(plain.acceleration * np.minimum(np.sin(np.pi * time / 40), 0.5) * 2, 0.001)
    pulse = 3 / np.hypot(1, (0.8 / 0.85) ** 2) * 2 * np.sin(omega * 0.7 * 0.8 / 2) / omega
    assert sq.intensity(gentle, "FIV3(0.8)") == pytest.approx(3 * pulse, rel=2e-3)


def test_against_gmspy():
    """Release 0.1.3 takes g as 9.81 m/s²."""
    found = [sq.intensity(RECORD, name) * 9.81 / G for name in ("PGD", "CAV")]
    assert found == pytest.approx([5.412009, 11.808542], rel=1e-5)


def test_against_djura():
    """Release 2.2.0, with alpha 0.7 and beta 0.85. It takes g as 9.81 m/s² too."""
    found = [sq.intensity(RECORD, f"FIV3({period})") * 9.81 / G for period in (0.5, 1, 2, 4)]
    assert found == pytest.approx([0.96986, 1.22728, 1.18188, 1.05574], rel=2e-5)


@pytest.mark.parametrize("measure", ["CAV", "PGD", "fiv3(T)"])
def test_records_can_be_scaled_to_them(measure):
    frame = sq.Oscillator.elastoplastic(0.7, 2.0)
    scale = sq.run_ida(frame, RECORD, [0.3], measure=measure).scale.item()
    scaled = sq.Record(RECORD.acceleration * scale, RECORD.dt)
    assert sq.intensity(scaled, measure, frame) == pytest.approx(0.3)


@pytest.mark.parametrize(("measure", "unit"), [("CAV", G), ("PGD", 0.01), ("FIV3(1.0)", 0.01)])
def test_openquake_has_other_units(save, measure, unit):
    path = save(OPENQUAKE.format(measure), "hazard.csv")
    assert sq.read_hazard_curve(path).levels == pytest.approx([unit, 10 * unit])
    out = path.with_name("model.xml")
    sq.write_nrml_fragility(out, {"a": {"b": risk.Lognormal(2 * unit, 1e-5)}}, measure)
    assert 'mean="2"' in out.read_text()


def test_the_units_of_a_plain_hazard_curve(save):
    rows = ",rate\n1,0.01\n10,0.0001\n"
    assert sq.read_hazard_curve(save("PGD (cm)" + rows)).levels == pytest.approx([0.01, 0.1])
    with pytest.warns(sq.SequelaWarning, match="units of CAV are not stated"):
        sq.read_hazard_curve(save("CAV" + rows))
