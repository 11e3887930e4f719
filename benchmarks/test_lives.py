"""100,000 lives of a Pinching4 structure, from study to report, against OpenSeesPy."""

import time

import numpy as np

import sequela as sq
from benchmarks.whole_study import measured
from tests import opensees_peer

# Close to the retrofit example's best option: T = 0.84 s.
MASS, FRAME = 591e3, [971e3, 0.0294, 1363e3, 0.0648, 1405e3, 0.128, 369e3, 0.235, 0.4, 0.5, 0.05]
FRAME += [0.3, 0.2, 1, 1, 0.6, 0.1, 0.2, 1, 1, 0.3, 0, 0.4, 1, 1, 0.6, 10, "energy"]
STUDY = f"""
intensity_measure = "SA(0.8)"
records.suite = "p695-far-field"
limit_states = [
  {{ name = "onset", displacement = 0.0285, repair_years = 0.5 }},
  {{ name = "severe", displacement = 0.071, repair_years = 1 }},
  {{ name = "collapse", displacement = 0.107, repair_years = 1 }},
]

[hazard]
ground_motion_model = "SabettaPugliese1996"
site_conditions = {{ soil = "rock" }}
[[hazard.sources]]
rate = 0.43
b_value = 0.74
min_magnitude = 4.76
max_magnitude = 7.06
radius_km = 100

[[structures]]
name = "frame"
model = "pinching4"
mass = {MASS}
opensees = {FRAME}
collapse_displacement = 0.235

[analyses.lives]
kind = "lives"
policy = "repair"
lives = 100_000
years = 50
"""
SAMPLED_EVENTS = 100


def test_a_hundred_thousand_lives(report, records, tmp_path):
    *_, skipping, _ = measured(tmp_path, STUDY)
    *_, seconds, memory = measured(tmp_path, STUDY + "skip_weak = false")
    events = sq.read_store(tmp_path / "demands.h5").demands["lives"]
    # OpenSees is charged for the records alone, and not for coming to rest after each.
    steps = (
        np.array([each.acceleration.size - 1 for each in records])[events["record"]]
        * events["substeps"]
    )
    spent = 0.0
    for row in range(SAMPLED_EVENTS):
        record = records[events["record"][row]]
        ground, stiffness = record.acceleration * events["scale"][row], FRAME[0] / FRAME[1]
        ops = opensees_peer.build(["Pinching4", *FRAME], MASS, 0.05, stiffness, ground, record.dt)
        start = time.perf_counter()
        assert ops.analyze(int(steps[row]), record.dt / events["substeps"][row]) == 0
        spent += time.perf_counter() - start
    peer = spent * steps.sum() / steps[:SAMPLED_EVENTS].sum()
    report(
        f"100,000 lives, with all {events.rows:,} events",
        f"{seconds:.0f} s, {memory / 1e9:.2f} GB",
        f"OpenSeesPy {peer / 3600:.0f} h",
        f"{peer / seconds:,.0f}",
        "500, under 1 GB",
    )
    report("The same with the weak events skipped", f"{skipping:.0f} s", "", "", "")
    assert abs(events.rows / (100_000 * 50 * 0.43) - 1) < 0.005
    assert memory < 1e9
    assert peer / seconds >= 500
