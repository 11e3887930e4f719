import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import trapezoid

import sequela as sq
from tests.io.resaving import TABLES

MASSES, SHAPE = [190e3] * 6, [0.11, 0.2, 0.4, 0.6, 0.8, 1]
POINTS = np.array([(0.01, 1e6), (0.04, 2e6), (0.1, 2.2e6), (0.2, 4e5)])
X = np.linspace(0, 0.3, 301)
Y = np.interp(X, *np.r_[[(0, 0)], POINTS].T)
SMOOTH = 2e6 * np.tanh(X / 0.03) * np.exp(-((X / 0.25) ** 4))
CSV = "Roof (mm),Base shear (kN)\n0,0\n10.5,1000.25\n40,2000\n100,2200\n200,400\n"
IN_SI = np.array([[0, 0.0105, 0.04, 0.1, 0.2], [0, 1000250, 2e6, 2.2e6, 4e5]])


def idealised(x, y, **overrides):
    return sq.equivalent_sdof(MASSES, SHAPE, sq.PushoverCurve(x, y), **overrides)


def test_the_worked_equivalent_oscillator():
    building = idealised([0, 0.03, 0.15], [0, 2255305.7, 2255305.7])
    assert building.participation_factor == pytest.approx(1.405904, abs=5e-7)
    assert building.period == pytest.approx(0.557051, abs=5e-7)
    assert building.oscillator().period == pytest.approx(building.period)
    assert building.backbones[0][1] == pytest.approx((0.03 / 1.405904, 2255305.7 / 1.405904))
    assert building.displacement(0.15) == pytest.approx(building.oscillator().collapse_displacement)


def test_a_mode_shape_may_have_any_scale():
    curve = sq.PushoverCurve(X, Y)
    scaled = sq.equivalent_sdof(MASSES, np.array(SHAPE) * -0.03, curve)
    assert scaled.mass == pytest.approx(190e3 * 3.11)


@pytest.mark.parametrize(
    ("x", "y"),
    [(X, Y), (-X, -Y), (X, -Y), (X[1:], Y[1:]), (X[::-1], Y[::-1]), POINTS.T],
    ids=["plain", "negative", "reactions", "no origin", "backward", "corners only"],
)
def test_a_polyline_comes_back(x, y):
    np.testing.assert_allclose(idealised(x, y).roof_backbones, [POINTS], rtol=2e-3)


@pytest.mark.parametrize("order", ["end to end", "two pushes"])
def test_a_two_sided_curve_gives_an_asymmetric_oscillator(order):
    back = np.s_[::-1] if order == "end to end" else np.s_[:]
    building = idealised(np.r_[-0.8 * X[back], X], np.r_[-0.5 * Y[back], Y])
    np.testing.assert_allclose(building.roof_backbones, [POINTS, POINTS * [0.8, 0.5]], rtol=2e-3)
    assert building.oscillator().hysteresis.backbone_negative == building.backbones[1]


@settings(max_examples=15)
@given(st.integers(0, 999))
def test_noise_moves_the_fit_little(seed):
    rng = np.random.default_rng(seed)
    building = idealised(X + rng.normal(0, 2e-4, X.size), Y + rng.normal(0, 2e4, X.size))
    np.testing.assert_allclose(building.roof_backbones, [POINTS], rtol=0.25)
    assert building.period == pytest.approx(idealised(X, Y).period, rel=0.06)
    assert abs(building.energy_error) < 0.01


@pytest.mark.parametrize(
    "overrides",
    [
        {},
        {"cracking_point": 0.005, "ultimate_point": 0.09},
        {"yield_point": 0.05},
        {"residual_ratio": 0.3},
    ],
)
def test_the_areas_are_equal(overrides):
    corners = np.r_[[(0, 0)], idealised(X, SMOOTH, **overrides).roof_backbones[0]].T
    fine = np.linspace(0, 0.3, 30_001)
    assert trapezoid(np.interp(fine, *corners), fine) == pytest.approx(
        trapezoid(SMOOTH, X), rel=1e-5
    )


def test_overrides_are_kept():
    points = idealised(
        X,
        SMOOTH,
        cracking_point=(0.01, 7e5),
        yield_point=0.045,
        ultimate_point=(0.12, 2e6),
        residual_ratio=0,
        post_capping_slope=-1e7,
    ).roof_backbones[0]
    assert (points[0], points[1][0], points[2]) == ((0.01, 7e5), 0.045, (0.12, 2e6))
    assert points[3] == pytest.approx((0.32, 0))


def test_the_plot_has_the_curve_and_the_fit():
    from matplotlib.figure import Figure

    axes = Figure().subplots()
    idealised(X, Y).plot(axes)
    assert [line.get_ydata().max() for line in axes.lines] == pytest.approx([2200, 2200], rel=1e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: idealised(np.sin(X * 90) * X, Y), "back and forth"),
        (lambda: idealised([0, 1], [0, 1]), "too few points"),
        (lambda: idealised(X, Y, yield_point=0.2, ultimate_point=0.1), "no backbone"),
        (lambda: idealised(X, Y, yield_point=-1), "as magnitudes"),
        (lambda: idealised(X, Y, residual_ratio=20), "share from 0"),
        (lambda: idealised(X, Y, residual_point=0.2, post_capping_slope=1), "Remove one"),
        (lambda: sq.equivalent_sdof(MASSES, SHAPE[1:], None), "6 masses and 5 values"),
        (lambda: sq.equivalent_sdof(MASSES, SHAPE[::-1], None), "from the lowest floor up"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(sq.InputError, match=message):
        call()


@pytest.mark.parametrize("resave", TABLES)
def test_a_file_however_it_was_saved(save, resave):
    curve = sq.read_pushover(save(TABLES[resave](CSV)))
    np.testing.assert_allclose([curve.displacement, curve.force], IN_SI)


@pytest.mark.parametrize("force", [Y, SMOOTH, np.minimum(X, 0.1) + X / 20])
@pytest.mark.parametrize("swap", [1, -1])
def test_the_column_order_is_told_from_the_shape(tmp_path, force, swap):
    np.savetxt(tmp_path / "a.txt", np.c_[X, force][:, ::swap])
    np.testing.assert_allclose(sq.read_pushover(tmp_path / "a.txt", "m", "N").force, force)


def test_opensees_recorders(tmp_path):
    factor = np.r_[0.5, 1, Y[1:] / 1e5, 1e30]
    roof = np.r_[0.001, 0.002, 0.002 + X[1:], 1e24] / 0.0254
    shear = np.r_[0, 0, Y[1:], -1e40] / 4448.2216152605
    np.savetxt(tmp_path / "u.out", np.c_[factor, roof, roof * 1.01])
    np.savetxt(tmp_path / "r.out", np.c_[factor, 3 - 0.4 * shear, -3 - 0.6 * shear])
    with pytest.warns(sq.SequelaWarning, match="diverges at line 303"):
        curve = sq.read_pushover(tmp_path / "u.out", "in", "kip", reactions=tmp_path / "r.out")
    np.testing.assert_allclose([curve.displacement[1:], curve.force[1:]], [X, Y], atol=1e-6)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (CSV.split("\n", 1)[1], {}, "Give displacement_units"),
        (CSV, {"force_units": "N"}, "the file states 'kN'"),
        (CSV, {"force_units": "stone"}, "Use one of N, kN"),
        ("0 0 0\n1 2 3\n", {}, "Give columns"),
        ("0 0\n1 2\n2 4\n3 6\n", {}, "too straight"),
    ],
)
def test_refusals_of_a_file(save, text, options, message):
    with pytest.raises(sq.InputError, match=r"input\.txt: .*" + message):
        sq.read_pushover(save(text), **options)


def test_real_curves(public_data):
    folder = public_data / "pushover"
    curves = [sq.read_pushover(path, 1.0, 1.0) for path in sorted(folder.glob("d*/*"))]
    steel = folder / "opensees_steel_3storey"
    with pytest.warns(sq.SequelaWarning, match="diverges"):
        curves.append(
            sq.read_pushover(
                steel / "NodeDispLevel4.out", 1.0, 1.0, reactions=steel / "XReactions.out"
            )
        )
    assert curves[-1].force.max() == pytest.approx(1637.18, abs=0.005)
    assert [curve.force.max() > curve.displacement.max() for curve in curves] == [True] * 5
    for curve in curves:
        building = sq.equivalent_sdof([1.0], [1.0], curve)
        assert abs(building.energy_error) < 0.005
        assert building.roof_backbones[0][2][1] == pytest.approx(curve.force.max(), rel=0.05)
