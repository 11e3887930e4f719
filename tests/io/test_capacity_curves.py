import numpy as np
import pytest

import sequela as sq
from tests.models import G

POINTS = [[0.01, 0.1], [0.04, 0.2], [0.12, 0.21]]


def points_of(curve):
    return np.column_stack([curve.displacement, curve.acceleration_g])


@pytest.mark.parametrize(
    "text",
    [
        "0.01,0.1\n0.04,0.2\n0.12,0.21\n",
        "Sd [m],Sa [g]\n0,0\n0.01,0.1\n0.04,0.2\n0.12,0.21\n",
        "Sa (g);Sd (mm)\n0,1;10\n0,2;40\n0,21;120\n",
        "sd_cm,sa (%g)\n1,10\n4,20\n12,21\n",
        "Sd-Sa,TRUE\nPeriods [s],0.63\nSd1 [m],0,0.01,0.04,0.12\nSa1 [g],0,0.1,0.2,0.21\n",
        "Gamma participation factors,1.25\nEffective modal masses [ton],100\n"
        "Vb1 [kN],0,98.0665,196.133,205.93965\ndroof1 [m],0,0.0125,0.05,0.15\n",
    ],
)
def test_forms_of_one_curve(save, text):
    curves = sq.read_capacity_curves(save(text, "frame.csv"))
    assert list(curves) == ["frame"]
    np.testing.assert_allclose(points_of(curves["frame"]), POINTS)


def test_a_folder_and_a_file_of_several_curves(save, tmp_path):
    save("0.01,0.1\n0.04,0.2\n", "set/wall.csv")
    rows = (
        "Sd1 [m],0,0.01,0.04\nSd2 [m],0,0.02,0.05,0.1\nSa1 [g],0,0.1,0.2\nSa2 [g],0,0.3,0.4,0.4\n"
    )
    save(rows, "set/frames.csv")
    curves = sq.read_capacity_curves(tmp_path / "set")
    assert {name: curve.ultimate_displacement for name, curve in curves.items()} == {
        "frames 1": 0.04,
        "frames 2": 0.1,
        "wall": 0.04,
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0.01,0.1\n", "too few points"),
        ("0.1,0.01\n0.2,0.04\n0.15,0.1\n", "rising from point to point"),
        ("roof (m),shear (kN)\n0.01,100\n0.04,200\n", "is not an acceleration"),
        ("1,0.01,0.1\n2,0.04,0.2\n", "has 3 columns"),
        ("Vb1 [kN],0,98,196\ndroof1 [m],0,0.01,0.05\n", "Gamma participation factors"),
    ],
)
def test_refusals(save, text, message):
    with pytest.raises(sq.InputError, match=f"frame.csv: .*{message}"):
        sq.read_capacity_curves(save(text, "frame.csv"))


def test_millimetres_that_are_not_stated_draw_a_warning(save):
    with pytest.warns(sq.SequelaWarning, match="Check that Sd is in m"):
        sq.read_capacity_curves(save("10,0.1\n40,0.2\n"))


def test_public_files(public_data):
    folder = public_data / "more_formats/capacity"
    [curve] = sq.read_capacity_curves(folder / "four-points.csv").values()
    assert curve.backbone[3] == pytest.approx((0.1056, 0.03177373 * G))
    with pytest.warns(sq.SequelaWarning, match="states a period of 1.61 s"):
        [curve] = sq.read_capacity_curves(folder / "rmtk-rows.csv").values()
    assert points_of(curve)[0] == pytest.approx([0.001073127 / 1.29, 23.6153 / 406 / G])


def test_inspect(save, command):
    done = command("inspect", save("Sd [m],Sa [g]\n0.01,0.1\n0.04,0.2\n0.12,0.21\n", "frame.csv"))
    assert "frame: 3 points, period 0.634 s, peak 0.21 g, yield at 0.04 m" in done.out
