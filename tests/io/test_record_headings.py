"""What stands above and among a plain record's samples."""

import numpy as np
import pytest
from scipy.io import savemat

import sequela as sq
from sequela.io.records.directions import is_vertical
from tests.models import G

SAMPLES = (0.3 * np.sin(0.7 * np.arange(1, 121))).round(5)
COLUMN = "".join(f"{a}\n" for a in SAMPLES)
TIMED = "".join(f"{i / 100} {a}\n" for i, a in enumerate(SAMPLES))
ROWS = "".join("".join(f"{a:14.7E}" for a in row) + "\n" for row in SAMPLES.reshape(-1, 5))
BOTH = {"dt": 0.01, "units": "g"}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("120\n" + COLUMN, BOTH),
        ("120\n0.01\n" + COLUMN, {"units": "g"}),
        ("120 0.01\n" + COLUMN, {"units": "g"}),
        ("0.01 120\n" + COLUMN, {"units": "g"}),
        ("120 0.01\n" + TIMED, {"units": "g"}),
        ("Acceleration (g)\n" + TIMED, {}),
        ("Acceleration in g\nPeak velocity (cm/s): 31\nStation X\n" + TIMED, {}),
        ("Matched to a response spectrum\nunits: g\n" + TIMED, {}),
        ("Sampling rate: 100 Hz\nNumber of points: 120\nunits: g\n" + COLUMN, {}),
        ("ACCELERATION IN UNITS OF G\nDT= .01, NPTS= 120\n" + ROWS, {}),
        ("Sa(T1) = 0.5 g\n" + COLUMN, BOTH),
        ("Frequency band\n" + TIMED, BOTH),
        ("Soil: shear velocity 300 m/s\n" + TIMED, BOTH),
        (ROWS, BOTH | {"component": "rows"}),
        (",0\n" + "".join(f"{i},{a}\n" for i, a in enumerate(SAMPLES)), BOTH),
        (",time,acc_g\n" + "".join(f"{i},{i / 100},{a}\n" for i, a in enumerate(SAMPLES)), {}),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_headings_are_heeded(save, text, options):
    record = sq.read_record(save(text), **options)
    assert record.dt == 0.01
    assert record.acceleration / G == pytest.approx(SAMPLES)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("200\n" + COLUMN, "line 1 announces 200 samples but 120 follow"),
        ("120\n0.02\n" + COLUMN, "file states 0.02 s"),
        ("Number of points: 200\n" + COLUMN, "line 1 announces 200 samples but 120 follow"),
        ("Sampling rate: 200 Hz\n" + COLUMN, "file states 0.005 s"),
        ("dt = 0.01\nfs = 200\n" + COLUMN, "but 200 samples a second"),
        ("Velocity (cm/s)\n" + TIMED, "holds velocity"),
        ("Velocity at station X, from an accelerometer\nrun 1\n" + COLUMN, "holds velocity"),
        ("Acceleration (m/s2), peak 3.1\nrun 1\n" + COLUMN, "states 'm/s2'"),
        ("Ground displacement\nStation X\n" + COLUMN, "holds displacement"),
        ("PEER\nX\nVELOCITY (CM/S)\n120 .01 NPTS, DT\n" + COLUMN, "holds velocity"),
        ("PEER\nX\nACCELERATION (CM/S/S)\n120 .01 NPTS, DT\n" + COLUMN, "states 'cm/s2'"),
        ("Acceleration (m/s2)\n" + TIMED, "states 'm/s2'"),
        ("time (s),NS (g/10)\n" + TIMED.replace(" ", ","), "in 'g/10'"),
        ("units: g/10\n" + COLUMN, "in 'g/10'"),
        ("Period (s),Sa (g)\n" + TIMED.replace(" ", ","), "holds a spectrum"),
        (COLUMN + "# velocity\n" + COLUMN, "line 121: '# velocity' stands among the samples"),
        ("".join(f"{i / 50} 0.1 {i / 50 + 0.01} -0.1\n" for i in range(30)), "several pairs"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(save, text, message):
    with pytest.raises(sq.InputError, match=r"input\.txt: .*" + message):
        sq.read_record(save(text), **BOTH)


def test_times_are_not_read_as_samples_along_rows(save):
    with pytest.raises(sq.InputError, match="column 1 rises as times do"):
        sq.read_record(save(TIMED), component="rows", **BOTH)


def test_the_periods_of_a_spectrum_are_not_times(tmp_path):
    savemat(tmp_path / "a.mat", {"acc": SAMPLES, "T": np.linspace(0.1, 5, 50), "Sa": np.ones(50)})
    with pytest.raises(sq.InputError, match="does not state the time step"):
        sq.read_record(tmp_path / "a.mat", units="g")
    assert sq.read_record(tmp_path / "a.mat", **BOTH).dt == 0.01


@pytest.mark.parametrize(("label", "vertical"), [("Up", True), ("90 deg", False), ("Other", None)])
def test_a_cosmos_label_may_not_tell_the_direction(label, vertical):
    assert is_vertical(label) is vertical
