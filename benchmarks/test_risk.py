"""The risk part of a study, against its own time histories."""

import numpy as np
import pytest

import sequela as sq
from benchmarks.conftest import ROOT
from benchmarks.whole_study import measured, python
from sequela import risk
from sequela.analysis.engine import Engine

SWEEP = """
intensity_measure = "SA(T)"
records.suite = "p695-far-field"
analyses.ida = {{ kind = "ida", levels = {{ from = 0.05, to = 4, count = 14, spacing = "log" }} }}
life_cycle = {{ years = 50, discount_rate = 0.04, admissible_collapse_probability = 2.1e-3 }}
limit_states = [
    {{ name = "slight", repair_years = 0.1, repair_cost_ratio = 0.05 }},
    {{ name = "moderate", repair_years = 0.5, repair_cost_ratio = 0.3 }},
    {{ name = "severe", repair_years = 1, repair_cost_ratio = 0.7 }},
    {{ name = "collapse", repair_years = 2, repair_cost_ratio = 1 }},
]

[hazard]
ground_motion_model = "SabettaPugliese1996"
site_conditions.soil = "rock"

[[hazard.sources]]
rate = 0.43
b_value = 0.74
min_magnitude = 4.76
max_magnitude = 7.06
radius_km = 100

[[structures]]
name = "sweep"
model = "elastoplastic"
period = {{ from = 0.3, to = 1.3, count = 50 }}
yield_acceleration_g = {{ from = 0.05, to = 0.5, count = {strengths} }}
limit_states = {{ slight = 0.02, moderate = 0.05, severe = 0.1, collapse = 0.2 }}
costs = {{ initial = 1e6, replacement = 1e6, downtime_per_year = 1e5 }}
"""

# Prints the seconds of the whole command, imports included, and its peak memory.
RISK = """
import sys, time
began = time.perf_counter()
from sequela.cli import app
app(["risk", sys.argv[1] + "/study.toml", "--out", sys.argv[1]], standalone_mode=False)
print(time.perf_counter() - began)
print(1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]))
"""

# Each run is into a new folder, so that it computes the time histories again.
RETROFIT = """
import tempfile, warnings
import sequela as sq
warnings.simplefilter("ignore")
def run():
    with tempfile.TemporaryDirectory() as folder:
        sq.run_study({study!r}, folder, threads=1)
"""


def sweep(folder, strengths):
    """The seconds in the kernel, and the seconds and the memory of ``sequela risk``."""
    _, kernel, *_ = measured(folder, SWEEP.format(strengths=strengths))
    seconds, memory = map(float, python(RISK, folder).split()[-2:])
    return kernel, seconds, memory


@pytest.fixture(scope="module")
def two_thousand(tmp_path_factory):
    return sweep(tmp_path_factory.mktemp("sweep"), strengths=40)


def test_risk_of_a_sweep(two_thousand, report):
    kernel, seconds, memory = two_thousand
    report(
        "`sequela risk` with life-cycle cost, 2,000 oscillators",
        f"{seconds:.1f} s, {memory / 1e6:.0f} MB",
        "Their 1.2 million time histories",
        f"{seconds / kernel:.2f} times as long",
        "at most 2, and 400 MB",
    )
    assert seconds <= 2 * kernel
    assert memory <= 400e6


def test_ten_times_the_oscillators(two_thousand, report, tmp_path):
    _, seconds, memory = np.array(sweep(tmp_path, strengths=400)) / two_thousand
    report(
        "The same with 20,000 oscillators",
        "",
        "2,000",
        f"{seconds:.1f} times the time, {memory:.2f} times the memory",
        "at most 11 and 1.5",
    )
    assert seconds <= 11
    assert memory <= 1.5


def test_a_population_of_designs(race, report, records):
    source = risk.Source(0.43, 0.74, 4.76, 7.06, radius_km=70)
    model = risk.GroundMotionModel("SabettaPugliese1996", soil="rock")
    levels = np.geomspace(0.03, 4, 14)
    hazard = risk.compute_hazard(source, model, "AvgSA(0.8)")
    problem = sq.DesignProblem(records, hazard, levels, threads=1)
    rng = np.random.default_rng(0)
    designs = [
        sq.Oscillator.elastoplastic(period, strength)
        for period, strength in rng.uniform((0.4, 0.5), (1.4, 4), (200, 2))
    ]
    costs = [risk.Costs(initial=1e6, replacement=1e6, downtime_per_year=3e5)] * len(designs)
    terms = {"repair_times": [0.3, 2], "repair_cost_ratios": [0.3, 1], "discount_rate": 0.04}
    scales = levels / sq.intensity(records, "AvgSA(0.8)")[:, None]

    def priced():
        problem.life_cycle_costs(problem.annual_rates(designs, [0.03, 0.15]), 50, costs, **terms)

    # The same time histories, in one call of the engine.
    design, record, level = np.indices((len(designs), *scales.shape)).reshape(3, -1)
    engine = Engine(designs, records, threads=1)

    def histories():
        engine.run(design, record, scales[record, level])

    ours, peers = race((priced, 1), {"histories": (histories, 1)}, rounds=5)
    ratio = ours / peers["histories"]
    job = "`DesignProblem`, 200 designs with their costs"
    report(
        job, f"{ours:.2f} s", "Their time histories", f"{ratio:.2f} times as long", "at most 1.3"
    )
    assert ratio <= 1.3


def test_the_retrofit_study(race, report, worker, earlier_source):
    code = RETROFIT.format(study=str(next(earlier_source.rglob("retrofit/study.toml"))))
    now = worker(code, ROOT)
    before = worker(code, earlier_source)
    ours, peers = race((now, 1), {"before": (before, 1)}, rounds=3)
    ratio = ours / peers["before"]
    report("The retrofit study", f"{ours:.1f} s", "7fa36b4", f"{ratio:.2f} of its time", "0.5")
    assert ratio <= 0.5
