"""GEM's building classes (Martins and Silva, 2021), from capacity curves to an NRML model."""

import csv
import json

import numpy as np
import pytest

STUDY = """
[records]
suite = "p695"

[[structures]]
name = "GEM"
model = "capacity-curves"
curves = '{folder}/capacity'
table = '{folder}/published.csv'
row_names = {{ column = "class" }}
damping = {{ column = "damping" }}
intensity_measure = {{ column = "measure" }}
degradation = "gem"
collapse = {{ ultimate_multiple = 1.5 }}

[analyses.cloud]
kind = "scaled"
scales = [0.25, 0.5, 1, 2]

[fragility]
method = "censored-cloud"
capacity_dispersion = 0.3

[[limit_states]]
name = "slight"
yield_multiple = 0.75

[[limit_states]]
name = "moderate"
yield_multiple = 0.5
ultimate_multiple = 0.33

[[limit_states]]
name = "extensive"
yield_multiple = 0.25
ultimate_multiple = 0.67

[[limit_states]]
name = "complete"
ultimate_multiple = 1
"""
STATES = ("slight", "moderate", "extensive", "complete")


@pytest.mark.slow
def test_the_medians_of_23_classes(public_data, far_field, save, command):
    folder = public_data / "building_classes"
    study = save(STUDY.format(folder=folder.as_posix()), "study.toml")
    for subcommand in ("run", "export"):
        done = command(subcommand, study, "--out", study.parent)
        assert done.status == 0, done.err
    with open(folder / "published.csv") as file:
        published = list(csv.DictReader(file))
    rows = json.loads((study.parent / "results.json").read_text())["tables"]["fragility"]
    ours = {(row["structure"], row["limit_state"]): row["median"] for row in rows}
    ratios = np.array(
        [[ours[row["class"], state] / float(row[state]) for state in STATES] for row in published]
    )
    print(np.median(ratios, axis=0), ratios.min(axis=0), ratios.max(axis=0))
    print((np.abs(ratios - 1) <= 0.2).sum(axis=0))
    # A script of its own, on the same records, gave these to two decimals.
    assert np.median(ratios, axis=0) == pytest.approx([1.22, 0.98, 0.93, 0.91], abs=0.01)
    model = (study.parent / "export/fragility.xml").read_text()
    for row in published:
        function = model.partition(f'id="{row["class"]}"')[2]
        assert function.partition('imt="')[2].startswith(row["measure"])
