"""Constant-ductility spectra against gmspy, at the records' own step and the same tolerance."""

import gmspy
import numpy as np

import sequela as sq

PERIODS, DUCTILITY, HARDENING = np.linspace(0.1, 4, 100), 4.0, 0.02
TOLERANCE = 0.01  # of the ductility itself in gmspy, and as a share of it in Sequela


def test_constant_ductility(race, report, records):
    sample, found = records[::4], {}

    def with_sequela():
        options = {"tolerance": TOLERANCE / DUCTILITY, "substeps": 1, "threads": 1}
        found["ours"] = [
            sq.constant_ductility_spectrum(
                r, PERIODS, DUCTILITY, 0.05, HARDENING, **options
            ).strength_ratio
            for r in sample
        ]

    def with_gmspy():
        options = {"harden_ratio": HARDENING, "mu": DUCTILITY, "tol": TOLERANCE, "n_jobs": 0}
        found["theirs"] = [
            gmspy.const_duct_spec(r.dt, r.acceleration.copy(), PERIODS, **options)[:, 4]
            for r in sample
        ]

    ours, peers = race((with_sequela, 1), {"gmspy": (with_gmspy, 1)}, rounds=5)
    ratio = peers["gmspy"] / ours
    report(
        "Constant-ductility spectra",
        f"{ours:.2f} s",
        f"`gmspy` {peers['gmspy']:.1f} s",
        f"{ratio:.0f}",
        15,
    )
    assert np.median(np.abs(np.divide(found["ours"], found["theirs"]) - 1)) < 0.005
    assert ratio >= 15
