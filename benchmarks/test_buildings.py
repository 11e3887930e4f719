"""Shear buildings against OpenSeesPy, and a million of their analyses."""

import numpy as np
import pytest

import sequela as sq
from benchmarks.whole_study import measured
from tests.models import G
from tests.opensees_buildings import building_of, peaks, random_building

LANES = 32
# The records are short, because the memory does not depend on their length.
STUDY = """
records.synthetic = {{ count = 44, magnitude = [4.5, 4.6], distance_km = [2, 5], seed = 1 }}
analyses.grid = {{ kind = "scaled", scales = {{ from = 0.2, to = 2, count = 32 }}, rest = 0 }}

[[structures]]
name = "sweep"
model = "shear-building"
storey_count = 3
period = {{ from = 1.0, to = 2.0, count = 24 }}
base_shear_coefficient = {{ from = 0.05, to = 0.3, count = {strengths} }}
"""


def degrading(storeys, records):
    """A Pinching4 building, some records, and scales that take each from 0.05 g to 0.4 g."""
    case = random_building(np.random.default_rng(storeys), storeys, parallel=False)
    chosen = [sq.Record(each.acceleration * G / each.pga, each.dt) for each in records[::11]]
    return case, chosen, np.linspace(0.05, 0.4, LANES)


def timed_grid(building, records, scales):
    """A function that runs them on one thread, and the steps that it takes."""
    substeps = sq.run_grid(building, records, rest=0).substeps.ravel()
    steps = substeps @ [each.acceleration.size - 1 for each in records] * len(scales)

    def run():
        assert not sq.run_grid(building, records, scales, rest=0, threads=1).collapsed.any()

    return run, steps


@pytest.mark.parametrize("storeys", [3, 6, 12])
def test_against_opensees(storeys, race, report, records):
    pytest.importorskip("openseespy.opensees")
    case, chosen, scales = degrading(storeys, records)
    building = building_of(case)
    record = chosen[0]
    substeps = sq.run_grid(building, record, rest=0).substeps.item()

    def opensees():
        ground = record.acceleration * scales.mean()
        return peaks(case, ground, record.dt, substeps, explicit=False)[2]

    peer = opensees, (record.acceleration.size - 1) * substeps
    ours, theirs = race(timed_grid(building, chosen, np.tile(scales, 4)), {"OpenSeesPy": peer})
    ratio = theirs["OpenSeesPy"] / ours
    report(
        f"{storeys} Pinching4 storeys",
        f"{ours * 1e9:.0f} ns a step",
        "OpenSeesPy",
        f"{ratio:,.0f}",
        600,
    )
    assert ratio >= 600


def test_cost_grows_in_line_with_the_storeys(race, report, records):
    def of_storeys(storeys):
        case, chosen, scales = degrading(storeys, records)
        run, steps = timed_grid(building_of(case), chosen, np.tile(scales, 2))
        return run, steps * storeys

    tallest, lower = race(of_storeys(40), {storeys: of_storeys(storeys) for storeys in (3, 12)})
    ratios = lower[12] / lower[3], tallest / lower[3]
    report(
        "A storey's step, among 12 and among 40",
        f"{lower[12] * 1e9:.1f} and {tallest * 1e9:.1f} ns",
        "Among 3",
        f"{ratios[0]:.2f} and {ratios[1]:.2f} times as long",
        "at most 1.5",
    )
    assert max(ratios) <= 1.5


def test_a_million_in_flat_memory(report, tmp_path_factory):
    *_, fewer = measured(tmp_path_factory.mktemp("fewer"), STUDY.format(strengths=10))
    seconds, *_, million = measured(tmp_path_factory.mktemp("million"), STUDY.format(strengths=30))
    report(
        "A million three-storey analyses of short records",
        f"{seconds:.0f} s, {million / 1e9:.2f} GB",
        "A third as many",
        f"{million / fewer:.2f} times the memory",
        "at most 1.3",
    )
    assert million <= 1.3 * fewer
