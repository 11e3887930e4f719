"""A number of hundreds of digits is refused in any kind of file, and in Python."""

import pytest

import sequela as sq

CURVE = (
    '{"response": [{"metadata": {"imt": "PGA", "longitude": %s, "latitude": 40, '
    '"xvalues": [0.1, 1]}, "data": [{"component": "Total", "yvalues": [%s, 0.001]}]}]}'
)
NRML = (
    '<nrml><hazardCurves IMT="PGA" investigationTime="%s"><IMLs>0.1 1</IMLs><hazardCurve>'
    "<pos>10 40</pos><poEs>%s 0.001</poEs></hazardCurve></hazardCurves></nrml>"
)


def read_in_g(path):
    return sq.read_records(path, 0.01, "g")


@pytest.mark.parametrize(
    ("read", "text", "usual"),
    [
        (sq.read_hazard_curve, CURVE % ("@", "0.1"), "10"),
        (sq.read_hazard_curve, CURVE % ("10", "@"), "0.1"),
        (sq.read_hazard_curve, NRML % ("@", "0.1"), "50"),
        (sq.read_hazard_curve, NRML % ("50", "@"), "0.1"),
        (sq.read_hazard_curve, "PGA,rate\n0.1,@\n1,0.001\n", "0.1"),
        (sq.read_catalogue, "days,magnitude\n@,4\n2,5\n", "1"),
        (read_in_g, "0.1\n-0.2\n@\n", "0.1"),
        (read_in_g, "file,component\nrecord.txt,@\n", "0"),
    ],
)
def test_in_a_file(save, read, text, usual):
    save("0.1\n-0.2\n0.1\n", "record.txt")
    read(save(text.replace("@", usual)))
    for digits in (400, 5000):
        with pytest.raises(sq.InputError, match=r"input\.txt"):
            read(save(text.replace("@", "9" * digits)))


@pytest.mark.parametrize("number", [10**400, -(10**5000)], ids=["400", "5000"])
def test_in_python(number):
    with pytest.raises(sq.InputError, match="period has over 308 digits"):
        sq.Oscillator.elastoplastic(number, 1.0)
    with pytest.raises(sq.InputError, match="acceleration holds a number of over 308 digits"):
        sq.Record([0, number], 0.01)
