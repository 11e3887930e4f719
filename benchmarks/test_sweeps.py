"""A million Pinching4 oscillators from a study's sweep, against as many elastoplastic ones."""

import tracemalloc

import pytest

from sequela.study.load import load_plan

HEAD = """
records.suite = "p695-far-field"
analyses.grid.kind = "scaled"

[[structures]]
name = "sweep"
period = { from = 0.2, to = 2, count = 100 }
yield_acceleration_g = { from = 0.05, to = 0.5, count = 100 }
"""
ELASTOPLASTIC = """model = "elastoplastic"
hardening = { from = 0, to = 0.1, count = 25 }
damping = [0.02, 0.05, 0.07, 0.1]
"""
PINCHING = """model = "pinching"
ductility = { from = 2, to = 8, count = 25 }
pinching = ["none", "light", "moderate", "heavy"]
"""


@pytest.fixture
def builders(tmp_path):
    """For Pinching4 and for elastoplastic oscillators, a function that loads the study."""

    def builder(name, text):
        path = tmp_path / f"{name}.toml"
        path.write_text(HEAD + text)

        def build():
            assert len(load_plan(path).variants.oscillators) == 1_000_000

        return build

    return builder("pinching", PINCHING), builder("elastoplastic", ELASTOPLASTIC)


def peak_memory(function):
    function()  # The first call also imports.
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def test_the_time_of_a_million(builders, race, report):
    ours, peers = race((builders[0], 1), {"elastoplastic": (builders[1], 1)})
    ratio = ours / peers["elastoplastic"]
    job = "Building a million Pinching4 oscillators"
    report(job, f"{ours:.2f} s", "Elastoplastic ones", f"{ratio:.1f} times as long", "at most 2")
    assert ratio <= 2


def test_the_memory_of_a_million(builders, report):
    ours, peer = map(peak_memory, builders)
    job = "The memory to build them"
    report(
        job, f"{ours / 1e6:.0f} MB", "Elastoplastic ones", f"{ours / peer:.1f} times", "at most 2"
    )
    assert ours / peer <= 2
