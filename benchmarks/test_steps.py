"""Time per integration step through ``run_grid`` on one thread, with all its Python overhead."""

import time

import numpy as np
import pytest
import sdof
from gmspy._const_duct_spec import sdf_response
from numba.core.codegen import get_host_cpu_features

import sequela as sq
from benchmarks.conftest import ROOT
from tests import opensees_peer
from tests.models import G, random_pinching4

# Periods and strengths. They are plain numbers, so that they can be written into a worker's code.
CASES = [
    (period, strength * G)
    for period in np.linspace(0.2, 3, 32).tolist()
    for strength in np.linspace(0.05, 0.5, 16).tolist()
]
AVX2_GRID = f"""
import sequela as sq
from sequela.kernels import layout, stepper
oscillators = [sq.Oscillator.elastoplastic(*case) for case in {CASES}]
records = sq.record_suite("p695-far-field")
def run():
    sq.run_grid(oscillators, records, substeps=1, rest=0, threads=1)
run()
[machine_code] = stepper._STEPPERS[layout.ELASTOPLASTIC].inspect_asm().values()
assert "%ymm" in machine_code and "%zmm" not in machine_code
"""


def steps(records):
    return sum(record.acceleration.size - 1 for record in records)


def grid(oscillators, records):
    def run():
        sq.run_grid(oscillators, records, substeps=1, rest=0, threads=1)

    return run, len(oscillators) * steps(records)


def elastoplastic_peers(records):
    """``gmspy`` and ``sdof``, on a sample of the cases."""
    sample = [((2 * np.pi / t) ** 2, strength) for t, strength in CASES[::31]]
    loads = [(-record.acceleration, record.dt) for record in records]

    def with_gmspy():
        for k, strength in sample:
            for load, dt in loads:
                sdf_response(1.0, 0.05, k, strength, 0.0, load, dt)

    def with_sdof():
        for k, strength in sample:
            for load, dt in loads:
                sdof.integrate(load, dt, k, 0.1 * np.sqrt(k), 1.0, fy=strength)

    work = len(sample) * steps(records)
    return {"gmspy": (with_gmspy, work), "sdof": (with_sdof, work)}


def test_elastoplastic(race, report, records):
    oscillators = [sq.Oscillator.elastoplastic(*case) for case in CASES]
    ours, peers = race(grid(oscillators, records), elastoplastic_peers(records))
    ratio = min(peers.values()) / ours
    report(
        "512 elastoplastic oscillators",
        f"{ours * 1e9:.2f} ns a step",
        ", ".join(f"`{name}` {each * 1e9:.0f} ns" for name, each in peers.items()),
        f"{ratio:.0f}",
        25,
    )
    assert ratio >= 25


@pytest.mark.skipif("+avx2" not in get_host_cpu_features(), reason="The processor has no AVX2.")
def test_elastoplastic_compiled_for_avx2(race, report, records, worker):
    # The name alone would leave this processor's own features on, AVX-512 among them.
    run = worker(AVX2_GRID, ROOT, NUMBA_CPU_NAME="haswell", NUMBA_CPU_FEATURES="")
    ours, peers = race((run, len(CASES) * steps(records)), elastoplastic_peers(records))
    ratio = min(peers.values()) / ours
    report(
        "The same, compiled for AVX2",
        f"{ours * 1e9:.2f} ns a step",
        "The faster of those",
        f"{ratio:.0f}",
        18,
    )
    assert ratio >= 18


def test_one_oscillator_under_many_records(race, report, records):
    rng = np.random.default_rng(0)
    k = (2 * np.pi / 0.8) ** 2
    many = [
        sq.Record(each.acceleration[rng.integers(200) :] * rng.uniform(0.5, 2), each.dt)
        for each in (records * 46)[:2000]
    ]
    loads = [(-record.acceleration, record.dt) for record in many]

    def with_gmspy():
        for load, dt in loads:
            sdf_response(1.0, 0.05, k, 1.5, 0.0, load, dt)

    def with_sdof():
        for load, dt in loads:
            sdof.integrate(load, dt, k, 0.1 * np.sqrt(k), 1.0, fy=1.5)

    peers = {"gmspy": (with_gmspy, steps(many)), "sdof": (with_sdof, steps(many))}
    ours, peers = race(grid([sq.Oscillator.elastoplastic(0.8, 1.5)], many), peers)
    ratio = min(peers.values()) / ours
    report(
        "One elastoplastic oscillator under 2,000 records",
        f"{ours * 1e9:.2f} ns a step",
        "The faster of those",
        f"{ratio:.1f}",
        4,
    )
    assert ratio >= 4


def test_pinching4(race, report, records):
    rng = np.random.default_rng(0)
    models = [random_pinching4(rng, (0.3, 2.0)) for _ in range(128)]

    def with_opensees():
        seconds = 0.0
        for model, record in zip(models, records, strict=False):
            material = ["Pinching4", *model]
            stiffness = model[0] / model[1]
            ops = opensees_peer.build(
                material, 1.0, 0.05, stiffness, record.acceleration, record.dt
            )
            start = time.perf_counter()
            assert ops.analyze(record.acceleration.size - 1, record.dt) == 0
            seconds += time.perf_counter() - start
        return seconds

    oscillators = [sq.Oscillator(sq.Pinching4.from_opensees(*model)) for model in models]
    ours, peers = race(grid(oscillators, records), {"OpenSeesPy": (with_opensees, steps(records))})
    ratio = peers["OpenSeesPy"] / ours
    report(
        "128 Pinching4 oscillators",
        f"{ours * 1e9:.2f} ns a step",
        f"OpenSeesPy {peers['OpenSeesPy'] * 1e9:,.0f} ns",
        f"{ratio:,.0f}",
        700,
    )
    assert ratio >= 700
