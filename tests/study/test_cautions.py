"""Figures that deserve doubt carry it with them."""

import numpy as np
import pytest

IMPORTED = """\
intensity_measure = "SA(0.5)"
limit_states = [{ name = "collapse", displacement = 0.1 }]
structures = [{ name = "frame", model = "imported" }]
analyses.ida = { kind = "imported", file = "ida.csv" }
fragility = { method = "ida", bootstrap = 50 }
hazard = { file = "hazard.csv" }
"""


@pytest.mark.parametrize(("collapses", "median"), [(7, 0.794), (44, 0.5)])
def test_coarse_levels_keep_their_survivors_and_warn(study, collapses, median):
    rows = [
        f"r{record},{level},{level / 100},{int(level == 0.6 and record < collapses)}"
        for record in range(44)
        for level in (0.2, 0.4, 0.6)
    ]
    header = "record,SA(0.5) (g),demand (m),collapsed"
    (study.folder / "ida.csv").write_text("\n".join([header, *rows]))
    done = study.run(text=IMPORTED)
    assert done.status == 0, done.err
    (fit,) = study.results()["tables"]["fragility"]
    assert fit["median"] == pytest.approx(median, abs=5e-4)
    assert "too coarse to give a dispersion" in done.out
    assert fit["median_low"] is None or fit["median_low"] < median < fit["median_high"]


def test_frequent_damage_is_flagged_beside_its_cost(study):
    assert study.run(("yield_acceleration_g = 0.08", "yield_acceleration_g = 0.008")).status == 0
    tables = study.results()["tables"]
    rate = tables["fragility"][0]["annual_rate"]
    cautions = {row["option"]: row["caution"] for row in tables["ranking"]}
    assert np.isfinite(rate) and rate > 0.1
    assert cautions["strong"] == ""
    assert cautions["weak"].startswith(f"a limit state is exceeded once in {1 / rate:.2g} years")
    assert tables["expected_annual_loss"][0]["caution"]
    assert any("too frequent to believe the cost of weak" in w for w in study.results()["warnings"])
    assert "<th>Caution</th>" in (study.out / "report.html").read_text("utf-8")
