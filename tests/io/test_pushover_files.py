"""Offsets, bad rows, units and recorders in the files of a pushover."""

import numpy as np
import pytest

import sequela as sq
from sequela.cli.inspection import Hints, describe

X = np.linspace(0, 0.3, 61)
Y = np.interp(X, [0, 0.01, 0.04, 0.15, 0.3], [0, 500, 1000, 1100, 500])
HEADER = "d (m),V (kN)\n"


def rows(*columns):
    return "".join(",".join(f"{v:.8f}" for v in row) + "\n" for row in zip(*columns, strict=True))


def assert_is_the_curve(curve, sides=1, end=0.3):
    assert len(curve.sides) == sides
    for side in curve.sides:
        assert side.displacement[-1] == pytest.approx(end)
        assert side.force_at(X[:-1]) == pytest.approx(Y[:-1] * 1e3, abs=1)


@pytest.mark.parametrize("offset", [0.004, -0.004, -0.02, 0.03])
@pytest.mark.parametrize(
    "layout", ["plain", "no origin", "backward", "negative", "gravity", "both"]
)
def test_a_gravity_offset_is_removed(save, offset, layout):
    x, y = {
        "plain": (X, Y),
        "no origin": (X[1:], Y[1:]),
        "backward": (X[::-1], Y[::-1]),
        "negative": (-X, -Y),
        "gravity": (np.r_[-offset, -offset / 2, X], np.r_[1e-5, -1e-5, Y]),
        "both": (np.r_[-X[::-1], X], np.r_[-Y[::-1], Y]),
    }[layout]
    with pytest.warns(sq.SequelaWarning, match=f"zero at a displacement of {offset}"):
        curve = sq.read_pushover(save(HEADER + rows(x + offset, y)))
    assert_is_the_curve(curve, 2 if layout == "both" else 1)


@pytest.mark.parametrize("kept", [np.s_[1:], np.s_[2:], np.s_[3::3], [2, 8, 30, 60]])
def test_a_missing_origin_is_no_offset(save, kept):
    assert sq.read_pushover(save(HEADER + rows(X[kept], Y[kept]))).displacement[-1] == 0.3


@pytest.mark.parametrize(
    ("row", "point", "message", "end"),
    [
        (40, (0.2, 0), "force leaps away and back .* line 42", 0.3),
        (40, (0.2, 3000), "force leaps away and back", 0.3),
        (40, (5, 900), "displacement leaps away and back", 0.3),
        (60, (0.3, 20000), "diverges at line 62", 0.295),
        (60, (5, 500), "diverges at line 62", 0.295),
    ],
)
def test_one_bad_row(save, row, point, message, end):
    x = X.copy()
    y = Y.copy()
    x[row], y[row] = point
    with pytest.warns(sq.SequelaWarning, match=message):
        assert_is_the_curve(sq.read_pushover(save(HEADER + rows(x, y))), end=end)


def test_rows_after_zero_strength_are_reported(save):
    y = np.where((X > 0.199) & (X < 0.211), 0, Y)
    with pytest.warns(sq.SequelaWarning, match="zero at a displacement of 0.2, so the 20 points"):
        sq.read_pushover(save(HEADER + rows(X, y)))


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("Roof drift (%),V (kN)\n" + rows(X * 10, Y), (10.0,)),
        ("drift_pct,V (kN)\n" + rows(X * 10, Y), (10.0,)),
        ("d (roof),V (ton)\n" + rows(X, Y / 9.80665), ("m", 9806.65)),
        (
            "TABLE: Curve\nCase,Step,Displacement,BaseForce\nText,Unitless,m,KN\n"
            + "".join(f"Push,{line}\n" for line in rows(range(61), X, Y).split()),
            (),
        ),
        ("Step,Monitored Displ,Base Force,C-D\n,mm,kN,\n" + rows(range(61), X * 1e3, Y, X), ()),
    ],
    ids=["percent", "pct", "factor", "SAP2000", "ETABS"],
)
def test_units(save, text, units):
    assert_is_the_curve(sq.read_pushover(save(text), *units))


@pytest.mark.parametrize(
    ("header", "unit"), [("drift (%),V", "%"), ("d,V (ton)", "ton"), ("d,V_tons", "tons")]
)
def test_an_unknown_unit_does_not_yield_to_the_given_one(save, header, unit):
    with pytest.raises(sq.InputError, match=f"input.txt: the file states the unit '{unit}'"):
        sq.read_pushover(save(f"{header}\n" + rows(X, Y)), "m", "kN")


def recorded(save, roof, supports, **options):
    reactions = save(rows(*supports), "r.out")
    return sq.read_pushover(save(rows(*roof), "d.out"), "m", "kN", reactions=reactions, **options)


FACTOR = Y / 100
HALF = -Y / 2


@pytest.mark.parametrize(
    ("roof", "supports", "message"),
    [
        (
            [FACTOR, X],
            [FACTOR, HALF, 1500 - Y / 3, Y, HALF, 1500 + Y / 3, Y],
            "r.out: one reaction in every 3 adds up to a constant",
        ),
        ([FACTOR, X], [FACTOR, HALF, 900 - Y, HALF, 900 + Y], "r.out: one reaction in every 2"),
        ([X], [FACTOR, HALF, HALF], "r.out: column 1 looks like the load factor"),
        ([FACTOR, X / 3, X / 2, X], [FACTOR, HALF, HALF], r"d.out: column 4 moves further.*\[3\]"),
    ],
)
def test_recorders_that_do_not_give_roof_and_shear(save, roof, supports, message):
    with pytest.raises(sq.InputError, match=message):
        recorded(save, roof, supports)


def test_moments_among_the_reactions_draw_a_warning(save):
    with pytest.warns(sq.SequelaWarning, match="r.out: some reactions oppose the others"):
        recorded(save, [FACTOR, X], [FACTOR, HALF, 2 * Y, HALF, 2 * Y])


def test_sound_recorders(save):
    assert_is_the_curve(recorded(save, [X], [HALF + 80, HALF - 80]))
    assert_is_the_curve(recorded(save, [FACTOR, X / 3, X], [FACTOR, HALF, HALF], columns=[2]))
    with pytest.warns(sq.SequelaWarning, match="zero at a displacement of 0.004"):
        assert_is_the_curve(recorded(save, [X[1:] + 0.004], [HALF[1:], HALF[1:]]))


def test_inspect_names_the_kind_that_it_tried(save):
    with pytest.raises(sq.InputError, match=r"too straight.*kind 'pushover'.*--as"):
        describe(save("0 0\n1 2\n2 4\n3 6\n"), Hints())
    wide = save("Step,Displ (m),Force (kN)\n" + rows(range(61), X, Y))
    assert describe(wide, Hints()).kind == "pushover curve"
