import json
import pickle
from hashlib import sha256
from types import SimpleNamespace

import numpy as np
import pytest

from sequela.study.inputs import plan
from sequela.study.output import report
from tests.models import G, shaking

STUDY = """\
intensity_measure = "SA(0.5)"

[records]
files = ["records/*.txt"]
dt = 0.01
units = "g"

[hazard]
file = "hazard.csv"
event_rate = 0.5

[analyses.cloud]
kind = "sequential-cloud"
events = 3

[life_cycle]
years = 20
discount_rate = 0.04

[[limit_states]]
name = "damage"
ductility = 1.5
repair_years = 0.2
repair_cost_ratio = 0.2

[[limit_states]]
name = "collapse"
repair_years = 1
repair_cost_ratio = 1

[[structures]]
name = "weak"
model = "elastoplastic"
period = 0.5
yield_acceleration_g = 0.08
limit_states = { collapse = 0.012 }
costs = { initial = 0, replacement = 100 }

[[structures]]
name = "strong"
model = "pinching4"
mass = 1000
backbone = [[0.02, 3200], [0.04, 4500], [0.1, 5000], [0.2, 1000]]
pinching = [0.5, 0.3, 0.05]
strength_damage = [0, 0.4, 1, 1, 0.6]
collapse_displacement = 0.2
limit_states = { collapse = 0.12 }
costs = { initial = 30, replacement = 130 }
"""
RECORDS = [shaking(seed, 6.0, pga=pga) for seed, pga in enumerate(np.geomspace(0.15, 0.9, 20))]


_IMAGES = {}


@pytest.fixture(autouse=True)
def _less_waiting(monkeypatch):
    """Draws each distinct figure once, and takes few resamples unless a study asks for more."""
    draw = report._image

    def image(plot):
        key = sha256(pickle.dumps(plot)).digest()
        if key not in _IMAGES:
            _IMAGES[key] = draw(plot)
        return _IMAGES[key]

    monkeypatch.setattr(report, "_image", image)
    monkeypatch.setattr(plan, "RESAMPLES", 20)


@pytest.fixture
def study(tmp_path, command):
    """A small study with its files. ``run`` takes pairs of text to replace in it."""
    (tmp_path / "records").mkdir()
    for index, record in enumerate(RECORDS):
        np.savetxt(tmp_path / "records" / f"r{index:02}.txt", record.acceleration / G)
    (tmp_path / "hazard.csv").write_text("SA(0.5),rate\n0.01,0.3\n0.1,0.02\n1.0,2e-4\n4.0,1e-6\n")
    out, path = tmp_path / "out", tmp_path / "study.toml"

    def run(*edits, text=STUDY, subcommand="run"):
        for old, new in edits:
            assert old in text
            text = text.replace(old, new, 1)
        path.write_text(text, "utf-8")
        return command(subcommand, path, "--out", out)

    def results():
        return json.loads((out / "results.json").read_text())

    return SimpleNamespace(run=run, results=results, out=out, path=path, folder=tmp_path)
