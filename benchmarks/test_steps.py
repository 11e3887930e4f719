"""Time per integration step through ``run_grid`` on one thread, with all its Python overhead."""

import time

import numpy as np
import sdof
from gmspy._const_duct_spec import sdf_response

import sequela as sq
from tests import opensees_peer
from tests.models import G, random_pinching4


def steps(records):
    return sum(record.acceleration.size - 1 for record in records)


def grid(oscillators, records):
    def run():
        sq.run_grid(oscillators, records, substeps=1, rest=0, threads=1)

    return run, len(oscillators) * steps(records)


def test_elastoplastic(race, report, records):
    cases = [(t, f * G) for t in np.linspace(0.2, 3, 32) for f in np.linspace(0.05, 0.5, 16)]
    sample = [((2 * np.pi / t) ** 2, strength) for t, strength in cases[::31]]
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
    ours, peers = race(
        grid([sq.Oscillator.elastoplastic(*case) for case in cases], records),
        {"gmspy": (with_gmspy, work), "sdof": (with_sdof, work)},
    )
    ratio = min(peers.values()) / ours
    report(
        "512 elastoplastic oscillators",
        f"{ours * 1e9:.2f} ns a step",
        ", ".join(f"`{name}` {each * 1e9:.0f} ns" for name, each in peers.items()),
        f"{ratio:.0f}",
        25,
    )
    assert ratio >= 25


def test_one_oscillator_under_many_records(race, report, records):
    rng, k = np.random.default_rng(0), (2 * np.pi / 0.8) ** 2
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
            material, stiffness = ["Pinching4", *model], model[0] / model[1]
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
