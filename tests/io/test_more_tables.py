"""Empty columns and quoted cells, and more layouts of catalogues, hazard and capacity curves."""

import csv
import io
import json
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import sequela as sq
from sequela.io.source import open_source
from sequela.io.table import read_sheet
from tests.io import writers
from tests.io.resaving import TABLES
from tests.io.test_catalogues import assert_is_the_catalogue

with_files = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
delimiters = st.sampled_from(",;\t")

RECORD = {
    "Time (s)": [0.0, 0.01, 0.02, 0.03, 0.04, 0.05, 0.06],
    "Acceleration (g)": [0.0, 0.1, -0.25, 0.2, -0.1, 0.05, 0.01],
    "Velocity (cm/s)": [0.0, 0.5, -0.2, -0.5, 0.1, -0.3, 0.1],
}
PUSHOVER = {
    "Step": [0, 1, 2, 3, 4, 5, 6],
    "Displacement (mm)": [0.0, 5.5, 10.0, 20.0, 40.0, 70.0, 100.0],
    "Base shear (kN)": [0.0, 550.0, 1000.0, 1500.0, 2000.0, 2150.0, 2200.5],
}
HAZARD = {
    "SA(0.8) [g]": [0.1, 0.2, 0.5, 1.0, 2.0, 3.0, 4.0],
    "Return period": [5, 10, 25, 67, 200, 900, 2000],
}


def as_csv(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


def rows_of(columns):
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


@with_files
@given(
    delimiters,
    st.integers(0, 3),
    st.lists(st.sampled_from(["", "", "", "peak", "a, b", "two\nlines"]), min_size=7, max_size=7),
    st.booleans(),
)
def test_a_column_of_notes_changes_nothing(save, delimiter, place, notes, is_empty):
    def with_notes(columns):
        rows = rows_of(columns)
        for row, note in zip(rows, ["Note", *([""] * 7 if is_empty else notes)], strict=True):
            row.insert(place, note)
        return save(as_csv(rows, delimiter))

    (record,) = sq.read_records(with_notes(RECORD), component="all")
    assert record.dt == 0.01
    assert record.acceleration / 9.80665 == pytest.approx(RECORD["Acceleration (g)"])
    curve = sq.read_pushover(with_notes(PUSHOVER))
    assert curve.displacement * 1000 == pytest.approx(PUSHOVER["Displacement (mm)"])
    assert curve.force / 1000 == pytest.approx(PUSHOVER["Base shear (kN)"])
    hazard = sq.read_hazard_curve(with_notes(HAZARD))
    assert (hazard.imt, hazard.levels.tolist()) == ("SA(0.8)", HAZARD["SA(0.8) [g]"])
    assert 1 / hazard.rates == pytest.approx(HAZARD["Return period"])


def test_an_empty_column_in_a_workbook(tmp_path):
    rows = rows_of(RECORD | {"Note": [None] * 7})
    assert sq.read_record(writers.workbook(tmp_path / "a.xlsx", a=rows)).pga == pytest.approx(0.25)


def test_an_empty_column_keeps_its_position(save):
    path = save(as_csv(rows_of({"Note": [""] * 7} | PUSHOVER)))
    assert sq.read_pushover(path, columns=[2, 3]).force.max() == 2_200_500


@pytest.mark.parametrize(
    ("read", "columns", "empty"),
    [
        (sq.read_record, RECORD, "Acceleration (g)"),
        (sq.read_pushover, PUSHOVER, "Base shear (kN)"),
        (sq.read_pushover, PUSHOVER, "Displacement (mm)"),
        (sq.read_hazard_curve, {"No": PUSHOVER["Step"]} | HAZARD, "Return period"),
    ],
)
def test_an_empty_column_that_is_needed_is_refused(save, read, columns, empty):
    with pytest.raises(sq.InputError) as refusal:
        read(save(as_csv(rows_of(columns | {empty: [""] * 7}))))
    assert f"({empty}) is empty" in str(refusal.value)


def test_a_step_number_is_no_displacement(save):
    path = save(as_csv(rows_of({name: PUSHOVER[name] for name in ("Step", "Base shear (kN)")})))
    with pytest.raises(sq.InputError, match=r"column 1 \(Step\) only counts the rows"):
        sq.read_pushover(path, "mm")


def test_a_hazard_curve_is_no_pushover(save):
    path = save("".join(f"{i / 10} {float(i) ** -10:.3e}\n" for i in range(1, 13)))
    with pytest.raises(sq.InputError, match="the first row is far larger"):
        sq.read_pushover(path, "m", "N")


@with_files
@given(delimiters, st.lists(st.text('ab ,;\n"1', max_size=8), min_size=1, max_size=5))
def test_quoted_cells_hold_anything(save, delimiter, names):
    names = [f"x{name}x" for name in names]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([["name", "T"], *([name, i + 0.5] for i, name in enumerate(names))])
    table = read_sheet(open_source(save(text.getvalue()))).named_table(0)
    assert table.cells(0) == [name.replace("\n", " ") for name in names]
    assert table.numbers(1).tolist() == [i + 0.5 for i in range(len(names))]
    assert table.lines[-1] == 1 + len(names) + "".join(names[:-1]).count("\n")


@pytest.mark.parametrize("cell", ['12"', '"'])
def test_inch_and_ditto_marks_join_no_rows(save, cell):
    text = f"T,size\n0.5,{cell}\n0.7,{cell}\n0.9,x\n"
    assert read_sheet(open_source(save(text))).named_table(0).numbers(0).tolist() == [0.5, 0.7, 0.9]


SCEDC = """\
<PRE>
#YYY/MM/DD HH:mm:SS.ss ET GT MAG  M    LAT       LON      DEPTH Q  EVID      NPH NGRM
2009/04/13 01:30:15.50 eq  l 6.30 w   35.00000 -118.00000   7.5 A  1000001   64  485
2009/04/14 13:30:15.50 eq  l 4.70 l   35.10000 -118.10000   1.6 A  1000002   94  494
###
Number of events: 2
</PRE>
"""
FIRST = "2009-04-13 01:30:15.5"
SECOND = "2009-04-14 13:30:15.5"


@pytest.mark.parametrize(
    "text",
    [
        SCEDC,
        f"lon,lat,M,time_string,depth,event_id\n1,2,6.3,{FIRST},9,\n1,2,4.7,{SECOND},9,\n",
        "N,Year,Mo,Da,Ho,Mi,Se,LatDef,MwDef,MwM,id\n"
        '1,2009,04,13,01,30,15.50,42.833,6.300,6.1,"1407,1408"\n'
        '2,2009,04,14,13,30,15.50,42.834,4.700,,"12,13"\n',
        "Date,strike1,ML,Mw\n20090413013015.5,10,6.0,6.3\n20090414133015.5,20,4.5,4.7\n",
        "time,mag\n20090413013015.5,6.3\n20090414_133015.5,4.7\n",
        "date,time,mag\n20090413,13015.5,6.3\n20090414,133015.5,4.7\n",
        "date,time,mag\n20090413,01:30:15.5,6.3\n20090414,13:30:15.5,4.7\n",
        f'"time" "mag" "depth"\n"1" "{FIRST}" 6.3 NA\n"2" "{SECOND}" 4.7 8\n',
        f"date time mag\n7 {FIRST} 6.3\n9 {SECOND} 4.7\n",
        f'"mag","time"\n"1",6.3,"{FIRST}"\n"2",4.7,"{SECOND}"\n',
        f'"","time","mag"\n"1",{FIRST},6.3\n"2",{SECOND},4.7\n',
    ],
)
def test_catalogues(save, text):
    assert_is_the_catalogue(sq.read_catalogue(save(text)))


def test_extra_cells_at_the_ends_of_rows(save):
    text = f"time,mag,place\n{FIRST},6.3,Forli, Italy\n{SECOND},4.7,Rieti\n"
    with pytest.warns(sq.SequelaWarning, match="1 rows have more cells .* line 2"):
        assert_is_the_catalogue(sq.read_catalogue(save(text)))


@pytest.mark.parametrize("rows", [f"{FIRST},Forli, Italy,0.8,6.3\n", f"{FIRST},Forli,0,8,6,3\n"])
def test_extra_cells_before_the_magnitude_are_refused(save, rows):
    with pytest.raises(sq.InputError, match=r"line 2 has \d cells"):
        sq.read_catalogue(save("time,place,rms,mag\n" + rows))


@pytest.mark.parametrize(
    "columns", [{"time": "時刻", "magnitude": "M"}, {"time": "日"}, {"time": 1, "magnitude": 2}]
)
def test_a_word_in_place_of_a_magnitude(save, columns):
    text = (
        "日,時刻,\uff2d\n2009/04/12,00:00:00.0,不明\n"
        "2009/04/13,01:30:15.5,6.3\n2009/04/14,13:30:15.5,4.7\n"
    )
    with pytest.warns(sq.SequelaWarning, match="1 events have no magnitude.*line 2"):
        assert_is_the_catalogue(sq.read_catalogue(save(text), **columns))


def test_historical_dates(save):
    text = "Year,Mo,Da,Ho,Mi,MwDef\n1005,,,0,0,5.1\n1400,02,29,0,0,5.2\n1522,07,05,24,0,5.3\n"
    with pytest.warns(sq.SequelaWarning, match="is empty for 1 events.*taken as 1"):
        catalogue = sq.read_catalogue(save(text))
    dates = [datetime(*date, tzinfo=UTC) for date in ((1005, 1, 1), (1400, 3, 1), (1522, 7, 6))]
    assert catalogue.start == dates[0]
    assert catalogue.days.tolist() == [(date - dates[0]).days for date in dates]


NEW_ZEALAND = """\
lat,lon,vs30,period,statistic,annual poe - 0.1 g,annual poe - 0.5 g,annual poe - 1 g
-41.30,174.78,400,PGA,0.9,0.2,0.02,0.002
-41.30,174.78,400,PGA,mean,0.1,0.01,0.001
-41.30,174.78,400,SA(0.8),0.9,0.4,0.04,0.004
-41.30,174.78,400,SA(0.8),mean,0.3,0.03,0.003
"""


@pytest.mark.parametrize("resave", TABLES)
def test_new_zealands_table_however_it_was_saved(save, resave):
    curve = sq.read_hazard_curve(save(TABLES[resave](NEW_ZEALAND)), "SA(0.8)")
    assert curve.levels.tolist() == [0.1, 0.5, 1]
    assert curve.rates == pytest.approx(-np.log([0.7, 0.97, 0.997]))


def test_a_fractile_or_a_soil_is_chosen(save):
    rock = NEW_ZEALAND.partition("\n")[2].replace(",400,", ",750,").replace(",0.2,", ",0.15,")
    path = save(NEW_ZEALAND + rock)
    curve = sq.read_hazard_curve(path, "PGA", site="vs30 750", statistic=0.9)
    assert curve.rates[0] == pytest.approx(-np.log(0.85))
    with pytest.raises(sq.InputError, match=r"sites are 0 \(vs30 400"):
        sq.read_hazard_curve(path, "PGA")
    with pytest.raises(sq.InputError, match=r"statistics are 0\.9; mean, and '0\.5' is not"):
        sq.read_hazard_curve(path, "PGA", site=0, statistic=0.5)


def test_a_row_for_each_period(save):
    text = "sa,0.01,0.1,0.2,1\npga,0.5,0.08,0.03,1e-4\n0.2s,0.6,0.2,0.1,0.004\n"
    curve = sq.read_hazard_curve(save(text), "SA(0.2)")
    assert curve.levels.tolist() == [0.01, 0.1, 0.2, 1]
    assert curve.rates.tolist() == [0.6, 0.2, 0.1, 0.004]
    with pytest.raises(sq.InputError, match=r"column 2 \(O.01\) holds numbers"):
        sq.read_hazard_curve(save(text.replace("0.01,", "O.01,")), "PGA")


def test_the_older_usgs_reply(save):
    metadata = {"imt": {"value": "SA0P2"}, "xvals": [0.1, 1], "longitude": -118, "latitude": 34}
    reply = {"response": [{"metadata": metadata, "data": [{"id": 1, "yvals": [0.2, 0.001]}]}]}
    curve = sq.read_hazard_curve(save(json.dumps(reply)))
    assert (curve.imt, curve.rates.tolist()) == ("SA(0.2)", [0.2, 0.001])


ALONG_ROWS = """\
Vb-droof,TRUE,,,
Periods [s],0.5,0.7,,
Vb1 [kN],0,100,150,160
droof1 [m],0,0.01,0.03,0.08
"""


def test_curves_along_rows(save):
    curve = sq.read_pushover(save(ALONG_ROWS))
    assert curve.displacement.tolist() == [0, 0.01, 0.03, 0.08]
    assert curve.force.tolist() == [0, 100e3, 150e3, 160e3]
    path = save(ALONG_ROWS + "Vb2 [kN],0,50,60,\ndroof2 [m],0,0.02,0.05,\n")
    assert sq.read_pushover(path, columns=["droof2", "Vb2"]).force.tolist() == [0, 50e3, 60e3]
    with pytest.raises(sq.InputError, match="2 curves along its rows"):
        sq.read_pushover(path)


def test_real_catalogues(public_data):
    folder = public_data / "more_formats/catalogues"
    assert len(sq.read_catalogue(folder / "scedc.txt")) == 37
    assert len(sq.read_catalogue(folder / "pycsep.csv")) == 30
    with pytest.warns(sq.SequelaWarning):
        italy = sq.read_catalogue(folder / "cpti.csv")
    assert italy.start == datetime(1900, 8, 11, 19, tzinfo=UTC)
    assert (len(italy), italy.magnitude[0], italy.latitude[0]) == (29, 4.16, 42.833)
    with pytest.warns(sq.SequelaWarning, match="1 events have no magnitude"):
        japan = sq.read_catalogue(folder / "jma.csv", time="地震の発生時刻", magnitude="\uff2d")
    assert (len(japan), japan.magnitude.max()) == (29, 6.7)
    tensors = sq.read_catalogue(folder / "geonet-cmt.csv")
    assert (tensors.start, tensors.magnitude[0]) == (datetime(2003, 8, 21, 12, 12, tzinfo=UTC), 7.1)


def test_real_curves_and_tables(public_data):
    folder = public_data / "more_formats"
    for name, rate in (
        ("nz-nshm.csv", -np.log(1 - 0.621666)),
        ("usgs-older.json", 0.47043),
        ("usgs-rtgm.csv", 0.5696),
    ):
        assert sq.read_hazard_curve(folder / "hazard" / name, "PGA").rates[0] == pytest.approx(rate)
    curve = sq.read_pushover(folder / "capacity/rmtk-rows.csv")
    assert (curve.displacement[1], curve.force[1]) == pytest.approx((0.001073127, 23615.3))

    tables = folder / "tables"
    assert sq.read_record(tables / "record-empty-note.csv").pga == pytest.approx(0.2783, abs=5e-5)
    curve = sq.read_pushover(tables / "pushover-empty-note.csv")
    peak = curve.force.argmax()
    assert (curve.displacement[peak], curve.force[peak]) == pytest.approx((0.1006, 2_210_500))
    assert sq.read_hazard_curve(tables / "hazard-empty-note.csv").rate(4) == pytest.approx(0.0005)
    with pytest.raises(sq.InputError, match=r"Base shear \(kN\)\) is empty"):
        sq.read_pushover(tables / "pushover-no-forces.csv")
    table = read_sheet(open_source(tables / "line-break-in-cell.csv")).named_table(0)
    assert table.numbers(1).tolist() == [0.35, 0.8, 1.25, 0.5]
