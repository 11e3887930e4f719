from datetime import UTC, datetime, time

import numpy as np
import pytest

import sequela as sq
from tests.io import writers
from tests.io.resaving import TABLES

START = datetime(2009, 4, 13, 1, 30, 15, 500_000, tzinfo=UTC)
COMCAT = """\
time,latitude,longitude,depth,mag,magType,place,type
2009-04-14T13:30:15.500Z,42.35,13.35,9.7,4.7,ml,"3 km N of Somewhere; Forlì",earthquake
2009-04-13T01:30:15.500Z,42.34,13.38,,6.3,mw,Illustrative,earthquake
"""


def assert_is_the_catalogue(catalogue, start=START):
    assert catalogue.start == start
    assert catalogue.days == pytest.approx([0, 1.5])
    assert catalogue.magnitude.tolist() == [6.3, 4.7]


@pytest.mark.parametrize("resave", [name for name in TABLES if name != "quoted"])
def test_comcat_however_it_was_saved(save, resave):
    catalogue = sq.read_catalogue(save(TABLES[resave](COMCAT)))
    assert_is_the_catalogue(catalogue)
    np.testing.assert_array_equal(catalogue.depth_km, [np.nan, 9.7])


@pytest.mark.parametrize(
    "text",
    [
        "#EventID | Time | Depth/km | MagType | Magnitude | Name\n"
        "a|2009-04-13T01:30:15.5|8|ML|6.3|A, B\nb|2009-04-14T13:30:15.5|9|ML|4.7|C\n",
        "Origin time,Mw\n2009-04-13 03:30:15.5+02:00,6.3\n2009-04-14 08:30:15.5-0500,4.7\n",
        "Date;Time;ML\n13/04/2009;01:30:15,5;6,3\n14/04/2009;13:30:15,5;4,7\n",
        "time,mag\n4/13/2009 1:30:15.5 AM,6.3\n4/14/2009 1:30:15.5 PM,4.7\n",
        "time,mag\n13-Apr-2009 01:30:15.5,6.3\n14 April 2009 13:30:15.5 UTC,4.7\n",
        "date time mag\n2009/04/13 01:30:15.5 6.3\n2009/04/14 13:30:15.5 4.7\n",
        "year month day hour minute second M\n2009 4 13 1 30 15.5 6.3\n2009 4 14 13 30 15.5 4.7\n",
    ],
)
def test_other_tables(save, text):
    assert_is_the_catalogue(sq.read_catalogue(save(text)))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("days,magnitude\n1.5,4.7\n0,6.3\n", {}),
        ("time (h),magnitude\n0,6.3\n36,4.7\n", {}),
        ("size,lapse (days)\n6.3,0\n4.7,1.5\n", {"time": "lapse", "magnitude": "size"}),
        (
            " formatted_for_etas\n"
            "1 141 38 6.3 0.0 -11.8 2003 7 26\n2 141 38 4.7 1.5 -12 2003 7 27\n",
            {},
        ),
    ],
)
def test_elapsed_times(save, text, options):
    assert_is_the_catalogue(sq.read_catalogue(save(text), **options), None)


def test_columns_by_position(save):
    path = save("6.3,2009-04-13T01:30:15.5\n4.7,2009-04-14T13:30:15.5\n")
    assert_is_the_catalogue(sq.read_catalogue(path, time=1, magnitude=0))


def test_xlsx(tmp_path):
    rows = [["Date", "Time", "Mag"], [datetime(2009, 4, 13), time(1, 30, 15, 500_000), 6.3]]
    rows.append([datetime(2009, 4, 14), time(13, 30, 15, 500_000), 4.7])
    assert_is_the_catalogue(sq.read_catalogue(writers.workbook(tmp_path / "a.xlsx", events=rows)))


def test_an_empty_catalogue(save):
    assert len(sq.read_catalogue(save("time,mag\n"))) == 0


def test_an_event_without_a_magnitude_is_reported(save):
    with pytest.warns(sq.SequelaWarning, match="1 events have no magnitude.*line 2"):
        assert len(sq.read_catalogue(save(COMCAT.replace("4.7", "")))) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,mag\n06/04/2009 01:32,6.3\n", "line 2: .* the day or the month may come first"),
        ("time,mag\n2009-02-30T00:00,6.3\n", "line 2: '2009-02-30T00:00' is not a date"),
        ("time,mag\n12.5,6.3\n", "plain numbers with no unit"),
        ("time,mw,ml\n2009-04-06,6.3,5.9\n", "several of them can be told as the magnitude"),
        ("time,mag\n2009-04-06,63\n", "line 2: the magnitude is 63"),
        ("time,mag\n2009-04-06,6,3\n", "line 2 has 3 cells"),
        ("a,b\n1.0,2\n", "no header names both"),
    ],
)
def test_refusals(save, text, message):
    with pytest.raises(sq.InputError, match=r"input\.txt: .*" + message):
        sq.read_catalogue(save(text))


def test_real_catalogues(public_data):
    folder = public_data / "catalogues"
    assert len(sq.read_catalogue(folder / "laquila_2009.csv")) == 952
    assert len(sq.read_catalogue(*folder.glob("fdsn_text/*"))) == 21
    with pytest.warns(sq.SequelaWarning, match="volcanic eruption"):
        assert len(sq.read_catalogue(*folder.glob("comcat/*"))) == 4118
    miyagi = sq.read_catalogue(folder / "miyagi_2003/work.etas")
    assert ((miyagi.magnitude >= 2.5) & (miyagi.days >= 0.01) & (miyagi.days <= 18.68)).sum() == 536


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Year,Month,Day,Hours,Minutes,Seconds", "2009,4,{d},{h},30,15.5"),
        ("year,month,day,h,min,s", "2009,4,{d},{h},30,15.5"),
        ("YYYY,MM,DD,HH,MM,SS", "2009,4,{d},{h},30,15.5"),
        ("year,mo,dy,hr,mn,sc", "2009,4,{d},{h},30,15.5"),
        ("Anno,Mese,Giorno,Ora,Minuti,Secondi", "2009,4,{d},{h},30,15.5"),
        ("Year,Month,Day,HHMM,Sec", "2009,4,{d},{h}30,15.5"),
        ("year,month,day,time", "2009,4,{d},{h}:30:15.5"),
        ("Date,HHMMSS", "2009-04-{d},{h}3015.5"),
        ("Date,Hour", "2009-04-{d},{h}:30:15.5"),
        ("Date,Ora", "{d}.04.2009,{h}:30:15.5"),
        ("Date,Local,UTC", "2009-04-{d},00:00,{h}:30:15.5"),
        ("Date,Time,Sec", "2009-04-{d},{h}:30,15.5"),
        ("Date,Hour,Minute,Second", "2009-04-{d},{h},30,15.5"),
        ("Local time,Time UTC", "2009-04-01 00:00,2009-04-{d} {h}:30:15.5"),
        ("year,month,day,date", "2009,4,{d},2009-04-{d} {h}:30:15.5"),
        ("Time (JST)", "2009-04-{d} {japan}:30:15.5"),
        ("Date,Time UTC+9", "2009-04-{d},{japan}:30:15.5"),
        ("Time (local)", "2009-04-{d} {japan}:30:15.5+09:00"),
    ],
)
def test_the_clock_is_found_wherever_it_stands(save, header, row):
    rows = [row.format(d=d, h=h, japan=h + 9) for d, h in ((13, 1), (14, 13))]
    assert_is_the_catalogue(
        sq.read_catalogue(save(f"{header},Mag\n{rows[0]},6.3\n{rows[1]},4.7\n"))
    )


@pytest.mark.parametrize(
    "text",
    [
        "time mag\n2009-04-13 01:30:15.5 6.3\n2009-04-14 13:30:15.5 4.7\n",
        "DATE,TIME,AUTHOR,TYPE,MAG\n2009-04-13,01:30:15.5,ISC,mb,6.3,ISC,MS,6.2\n"
        "2009-04-14,13:30:15.5,ISC,mb,4.7\n",
    ],
)
def test_rows_with_more_cells_than_names(save, text):
    assert_is_the_catalogue(sq.read_catalogue(save(text)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,month,day,hour,x,sec,mag\n2009,4,6,1,2,3,6.3\n", "no column is named as the minute"),
        ("date,x,min,mag\n2009-04-06,1,2,6.3\n", "no column is named as the hour"),
        ("date,a,b,mag\n2009-04-06,01:02,03:02,6.3\n", "both hold times of day"),
        ("time (CST),mag\n2009-04-06 01:02,6.3\n", "zone 'CST'"),
        ("date,local time,mag\n2009-04-06,01:02,6.3\n", "zone 'LOCAL'"),
        ("time,depth (fathoms),mag\n2009-04-06 01:02,3,6.3\n", "unit 'fathoms'"),
    ],
)
def test_unclear_clocks_and_depths_are_refused(save, text, message):
    with pytest.raises(sq.InputError, match=r"input\.txt: .*" + message):
        sq.read_catalogue(save(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,H,mag\n2009-04-06,10,6.3\n", "every event is put at midnight"),
        ("date,hour,mag\n2009-04-06,10,6.3\n", "every event is put on the hour"),
        ("Year,Mo,Da,Ho,Mi,Se,Mw\n1915,1,13,6,52,,7.1\n", r"\(Se\) is empty for 1 events"),
        ("time,depth,mag\n2009-04-06 01:02,8300,6.3\n", "line 2 has a depth of 8300 km"),
    ],
)
def test_rough_clocks_and_great_depths_draw_a_warning(save, text, message):
    with pytest.warns(sq.SequelaWarning, match=message):
        sq.read_catalogue(save(text))


@pytest.mark.parametrize("name", ["depth (m)", "depth_m", "Depth [meters]"])
def test_depths_in_metres(save, name):
    catalogue = sq.read_catalogue(save(f"time,mag,{name}\n2009-04-06T01:32,6.3,8300\n"))
    assert catalogue.depth_km == pytest.approx([8.3])
