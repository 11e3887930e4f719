import pytest

import sequela as sq
from sequela.io.demands import DemandColumns, read_demands


def read(path, **chosen):
    return read_demands(path, ["SA(0.8)"], DemandColumns(**chosen))


@pytest.mark.parametrize("other", ["residual drift (%)", "Peak floor acc (g)"])
@pytest.mark.parametrize("name", ["MaxISD (%)", "Drift %", "drift_pct"])
def test_the_peak_is_the_demand(save, other, name):
    found = read(save(f"Sa (g),{other},{name}\n0.2,0.1,1\n0.4,0.2,2\n"))
    assert found.peak == pytest.approx([0.01, 0.02])


def test_statistics_are_not_analyses(save):
    path = save("Record,Sa (g),drift (%)\na,0.2,1\nb,0.4,2\nMean,0.3,1.5\nStd. dev.,0.14,0.7\n")
    with pytest.warns(sq.SequelaWarning, match="2 rows are statistics.*line 4"):
        assert read(path).labels["record"] == ["a", "b"]
    assert read(save("model,Sa (g),drift (%)\nmedian,0.2,1\nmedian,0.4,2\n")).peak.size == 2


@pytest.mark.parametrize("name", ["Collapse flag", "isCollapse", "Collapsed?"])
def test_a_flag_marks_collapses(save, name):
    found = read(save(f"Sa (g),drift (%),{name}\n0.2,1,0\n0.4,2,1\n"))
    assert found.collapsed.tolist() == [False, True]


def test_a_force_may_be_the_demand_beside_its_capacity(save):
    found = read(save("Sa (g),demand (kN),capacity (kN)\n0.2,100,400\n"), demand_units="1")
    assert found.peak / found.numbers["capacity"] == pytest.approx([0.25])


@pytest.mark.parametrize(
    ("header", "chosen", "message"),
    [
        ("Sa (g),residual drift (%),n", {}, "none of them can be told as the demand"),
        ("Sa (g),Drift %,n", {"demand_units": "1"}, "the file states '%'"),
        ("Sa (g),drift (mrad),n", {"demand_units": "1"}, "the unit 'mrad'"),
        ("Sa (g/10),drift (%),n", {"intensity_units": "g"}, "is in 'g/10'"),
        ("Sa (g),drift (%),converged", {}, "seems to mark collapses"),
    ],
)
def test_refusals(save, header, chosen, message):
    with pytest.raises(sq.InputError, match=r"input\.txt: .*" + message):
        read(save(f"{header}\n0.2,1,1\n0.4,2,0\n"), **chosen)
