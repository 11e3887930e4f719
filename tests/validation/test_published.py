"""Against values in print: Chopra's Dynamics of Structures, and PEER's spectra."""

import gzip
import json

import numpy as np
import pytest

import sequela as sq
from tests.models import G

INCH = 0.0254


@pytest.fixture(scope="module")
def el_centro(public_data):
    return sq.read_record(public_data / "formats/plain_text/elcentro_chopra.csv")


@pytest.mark.parametrize(
    ("period", "damping", "inches"),
    [(0.5, 0.02, 2.67), (1, 0.02, 5.97), (2, 0.02, 7.47), (2, 0, 9.91), (2, 0.05, 5.37)],
)
def test_chopra_elastic_peaks(el_centro, period, damping, inches):
    spectral = sq.response_spectrum(el_centro, [period], damping)[0] * G * (period / 2 / np.pi) ** 2
    direct = sq.run_grid(sq.Oscillator.elastoplastic(period, 1e6, damping), el_centro).peak.item()
    # The book reads peaks at the record's samples only, and prints three digits.
    assert [spectral / INCH, direct / INCH] == pytest.approx([inches, inches], abs=0.03)


def test_chopra_ductilities(el_centro):
    elastic = sq.response_spectrum(el_centro, [0.5])[0]
    assert elastic == pytest.approx(0.919, rel=0.002)
    oscillators = [sq.Oscillator.elastoplastic(0.5, f * elastic * G) for f in (0.37, 0.195, 0.12)]
    peaks = sq.run_grid(oscillators, el_centro).peak.ravel()
    ductility = peaks / [oscillator.yield_displacement for oscillator in oscillators]
    assert ductility == pytest.approx([2, 4, 8], rel=0.01)  # The strengths have three digits.


def test_peer_spectra(public_data):
    folder = public_data / "published/peer_spectra"
    published = json.loads(gzip.decompress((folder / "peer_nga_west2.json.gz").read_bytes()))[0]
    spectra = next(each for each in published["spectra"] if each["damping"] == 0.05)
    for name, key in zip(published["fnames"], ("h1", "h2"), strict=True):
        ours = sq.response_spectrum(sq.read_record(folder / name), published["period"])
        print(f"{name}: {np.abs(ours / spectra[key] - 1).max():.4f}")
        # PEER interpolates a record differently between its samples.
        np.testing.assert_allclose(ours, spectra[key], rtol=0.013)
