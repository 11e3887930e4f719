import json

import numpy as np
import pytest

import sequela as sq
from tests.io.resaving import ENCODINGS, TABLES

LEVELS = [0.005, 0.1, 0.5]
RATES = np.array([0.1, 0.01, 0.0005])
IN_50_YEARS = 1 - np.exp(-50 * RATES)


def table(header, values, levels=LEVELS):
    return header + "".join(f"{x},{y:.12e}\n" for x, y in zip(levels, values, strict=True))


OPENQUAKE = f"""\
#,,,,,,,,"generated_by='OpenQuake engine', kind='mean', investigation_time=50.0, imt='SA(0.8)'"
custom_site_id,lon,lat,depth,poe-0.0010000,poe-5.00000e-03,poe-0.1000000,poe-0.5000000,poe-2.0
a,14.1,41.9,0.0,1.0,{",".join(f"{p:.12E}" for p in IN_50_YEARS)},0.0
b,15.0,42.0,0.0,0.0,0.0,0.0,0.0,0.0
"""


def assert_is_the_curve(curve, imt=None):
    assert curve.levels == pytest.approx(LEVELS)
    assert curve.rates == pytest.approx(RATES)
    assert curve.imt == imt


@pytest.mark.parametrize("resave", [*ENCODINGS, "upper case", "Fortran exponents", "title row"])
def test_openquake_csv(save, resave):
    assert_is_the_curve(sq.read_hazard_curve(save(TABLES[resave](OPENQUAKE)), site=0), "SA(0.8)")


@pytest.mark.parametrize("site", [0, "a", (14.1, 41.9), [14.1004, 41.9]])
def test_choosing_a_site(save, site):
    assert_is_the_curve(sq.read_hazard_curve(save(OPENQUAKE), "Sa(0.80)", site, 50), "SA(0.8)")


def test_openquake_gives_velocities_in_cm_per_s(save):
    curve = sq.read_hazard_curve(save(OPENQUAKE.replace("SA(0.8)", "PGV")), site=0)
    assert curve.levels == pytest.approx(np.array(LEVELS) / 100)


@pytest.mark.parametrize("resave", TABLES)
def test_two_columns_however_they_were_saved(save, resave):
    path = save(TABLES[resave](table("PGA (g),annual rate\n", RATES)))
    assert_is_the_curve(sq.read_hazard_curve(path), "PGA")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (table("", RATES), {}),
        (table("", RATES[::-1], LEVELS[::-1]), {}),
        (table("", IN_50_YEARS), {"years": 50}),
        (table("", 1 / RATES), {"values": "return_period"}),
        (table("im,return period (years)\n", 1 / RATES), {}),
        (table("return period,im\n", LEVELS, 1 / RATES), {}),
        (table("im,poe in 50 years\n", IN_50_YEARS), {}),
        (table("im,probability in 50 years (%)\n", 100 * IN_50_YEARS), {}),
        (table("im,annual probability\n", 1 - np.exp(-RATES)), {}),
        (table("im (m/s2),rate\n", RATES, np.array(LEVELS) * 9.80665), {}),
    ],
)
def test_what_two_columns_may_hold(save, text, options):
    assert_is_the_curve(sq.read_hazard_curve(save(text), **options))


def test_the_seam_of_an_interpolated_curve_is_levelled_with_a_warning(save):
    path = save(table("", [0.02, 0.0100, 0.0105, 0.001], [0.1, 0.200, 0.201, 0.5]))
    with pytest.warns(sq.SequelaWarning, match="first at 0.201"):
        assert sq.read_hazard_curve(path).rates.tolist() == [0.02, 0.0105, 0.0105, 0.001]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (OPENQUAKE, {}, "0 .a, lon 14.1, lat 41.9.; 1 .b.*none was chosen"),
        (OPENQUAKE, {"site": (1, 2)}, "does not pick out"),
        (OPENQUAKE, {"site": "b"}, "fewer than two different rates"),
        (OPENQUAKE, {"site": 0, "imt": "PGA"}, r"for SA\(0.8\), but the intensity measure is PGA"),
        (OPENQUAKE, {"site": 0, "years": 1}, "file states 50"),
        (OPENQUAKE.replace("investigation_time", "t"), {"site": 0}, "Give years"),
        (OPENQUAKE.replace(",0.0\nb", "\nb"), {"site": 0}, "line 3 has 8 values"),
        (table("", [0.999, 0.95, 0.1]), {}, "as probabilities do"),
        (table("", 1 / RATES), {}, "as return periods do"),
        (table("", [0.1, 0.01, 0.0105]), {}, "rises from 0.01 at level 0.1"),
        (table("", [50, 10, 2]), {"years": 50}, "from 0 to 1"),
        (table("im,poe\n", IN_50_YEARS), {}, "Give years"),
        (table("im,rate\n", RATES), {"years": 50}, "each value is a rate"),
        (table("PGV,rate\n", RATES), {}, "units of PGV"),
        ("1,2,3\n4,5,6.0\n", {}, "Give two columns"),
    ],
)
def test_refusals_name_the_file(save, text, options, message):
    with pytest.raises(sq.InputError, match=r"input\.txt: .*" + message):
        sq.read_hazard_curve(save(text), **options)


XML = f"""<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns:gml="http://www.opengis.net/gml" xmlns="http://openquake.org/xmlns/nrml/0.5">
<hazardCurves IMT="SA" saPeriod="0.8" investigationTime="50.0"><IMLs>0.005 0.1 0.5</IMLs>
<hazardCurve><gml:Point><gml:pos>14.1 41.9</gml:pos></gml:Point>
<poEs>{" ".join(map(str, IN_50_YEARS))}</poEs></hazardCurve></hazardCurves></nrml>
"""
USGS_CSV = "name,lon,lat,0.005,0.1,0.5\nfar,1.0,2.0,0.3,0.2,0.1\nSite A,14.1,41.9,0.1,0.01,5e-4\n"


def usgs_json(suffix="ues"):
    def response(imt, levels):
        parts = {"Grid": RATES / 2, "Total": RATES}
        data = [{"component": key, f"yval{suffix}": rates.tolist()} for key, rates in parts.items()]
        return {"metadata": {"imt": {"value": imt}, f"xval{suffix}": levels}, "data": data}

    return json.dumps({"response": [response("PGA", [1, 2, 3]), response("SA0P8", LEVELS)]})


@pytest.mark.parametrize("resave", ENCODINGS)
@pytest.mark.parametrize(
    "text", [XML, usgs_json(), usgs_json("s")], ids=["XML", "JSON", "old JSON"]
)
def test_xml_and_json(save, text, resave):
    assert_is_the_curve(sq.read_hazard_curve(save(ENCODINGS[resave](text)), "SA(0.8)"), "SA(0.8)")


@pytest.mark.parametrize("resave", TABLES)
def test_usgs_csv(save, resave):
    assert_is_the_curve(sq.read_hazard_curve(save(TABLES[resave](USGS_CSV)), site="site a"))


def test_openquake_csv_saved_with_decimal_commas(save):
    comment, rest = OPENQUAKE.split("\n", 1)
    path = save(comment.replace(",,", ";;").encode() + b"\n" + TABLES["decimal commas"](rest))
    assert_is_the_curve(sq.read_hazard_curve(path, site=0), "SA(0.8)")


def test_interpolation_is_exact_where_sa_is_a_power_of_the_period(save, tmp_path):
    def rate(im, period):
        return 1e-4 * (im * period**1.2) ** -2.5

    for period, levels in ((0.5, [0.01, 0.3, 4]), (1.0, [0.02, 0.1, 1]), (2.0, [0.01, 1])):
        save(table(f"SA({period}),rate\n", rate(np.array(levels), period), levels), f"{period}.csv")
    curve = sq.read_hazard_curve(tmp_path, "SA(0.7)")
    assert curve.imt == "SA(0.7)"
    assert curve.rate([0.05, 0.7]) == pytest.approx(rate(np.array([0.05, 0.7]), 0.7))
    with pytest.warns(sq.SequelaWarning, match="far apart"):
        sq.read_hazard_curve([tmp_path / "0.5.csv", tmp_path / "2.0.csv"], "SA(0.7)")
    for imt, message in (("SA(3)", "periods on both sides"), (None, "Give imt")):
        with pytest.raises(sq.InputError, match=message):
            sq.read_hazard_curve(tmp_path, imt)
    save((tmp_path / "0.5.csv").read_text(), "quantile.csv")
    with pytest.raises(sq.InputError, match=r"several curves for SA\(0.5\), in 0.5.csv; quantile"):
        sq.read_hazard_curve(tmp_path, "SA(0.7)")


def test_a_set_must_be_of_one_site(save, tmp_path):
    save(XML, "a.xml")
    save(XML.replace("0.8", "1.0").replace("14.1", "15.1"), "b.xml")
    with pytest.raises(sq.InputError, match="curves of one site"):
        sq.read_hazard_curve(tmp_path, "SA(0.9)")


def test_real_sets_and_services(public_data):
    folder = public_data / "hazard"
    rates = [
        sq.read_hazard_curve(folder / "oq_csv_italy_one_site", f"SA({t})").rate(0.3)
        for t in (0.8, 0.85, 0.9)
    ]
    assert rates[1] == pytest.approx(np.sqrt(rates[0] * rates[2]), rel=0.01)
    assert sq.read_hazard_curve(*folder.glob("usgs/*.json"), "PGA").rates[0] == 0.038995322
    assert sq.read_hazard_curve(*folder.glob("usgs/*.csv"), site=1).rates[0] == 3.83261203e-02
    last = sq.read_hazard_curve(*folder.glob("oq_xml/*"), site=13)
    assert (last.imt, last.levels[0]) == ("PGA", 0.005)


def test_real_curves(public_data):
    folder = public_data / "hazard"
    italy = sorted((folder / "oq_csv_italy_one_site").glob("*.csv"))
    assert len({sq.read_hazard_curve(path).imt for path in italy}) == 33
    average = sq.read_hazard_curve(folder / "oq_csv_avgsa/hazard_curve-mean-AvgSA_34.csv")
    assert (average.imt, average.levels[-1]) == ("AvgSA", 0.8)
    assert average.rates[0] == pytest.approx(-np.log(1 - 0.9999349) / 50)
    laquila = sq.read_hazard_curve(folder / "laquila/HazardCurve_SA(1.0).out", years=50)
    assert laquila.rate(0.1) == pytest.approx(-np.log(1 - 0.268287) / 50, rel=1e-5)
    with pytest.warns(sq.SequelaWarning, match="steps up at 2"):
        dense = sq.read_hazard_curve(folder / "two_column/SeismicHazardData_3.660sec.txt")
    assert dense.rate([0.001, 0.401]) == pytest.approx([0.426945844, 3.62931237e-04])


IN_GAL = np.array(LEVELS) * 980.665


@pytest.mark.parametrize(
    "text",
    [
        table("im,P(exceedance in 50 years)\n", IN_50_YEARS),
        table("im,50-year exceedance\n", IN_50_YEARS),
        table("im,5% damped exceedance in 50 years\n", IN_50_YEARS),
        table("Probability of exceedance in 50 years\nIML,value\n", IN_50_YEARS),
        table("# poe in 50 years\n", IN_50_YEARS),
        table("im,rate in 50 years\n", 50 * RATES),
        table("Design level: 2% in 50 years\nim,rate\n", RATES),
        table("investigation_time=50\nim,annual rate\n", RATES),
        "# investigation_time=50.0\nlon,lat,0.005,0.1,0.5\n13,42,{},{},{}\n".format(*IN_50_YEARS),
        table("Annual exceedance,im\n", LEVELS, RATES),
        table("H,Sa (g)\n", LEVELS, RATES),
        table("Units: cm/s2\nim,annual rate\n", RATES, IN_GAL),
        table("im,annual rate (84%)\n", RATES),
        table("im,MAFE (5% damping)\n", RATES),
        table("im (Vs30=760),rate\n", RATES),
        table("im,1/Tr\n", RATES),
        "im,return period,annual rate\n0.005,10,0.1\n0.1,100,0.01\n0.5,2000,0.0005\n",
    ],
)
def test_headings_are_heeded(save, text):
    assert_is_the_curve(sq.read_hazard_curve(save(text)))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (table("im,P50\n", IN_50_YEARS), {}, "may not be annual rates"),
        (table("Exposure of 50 years\nim,rate\n", RATES), {}, "speaks of 50 years"),
        (table("im,rate in 50 years\n", RATES), {}, "probabilities or mean counts"),
        (table("ag [g/10],rate\n", RATES), {}, "levels are in 'g/10'"),
        (table("Sd (cm),rate\n", RATES), {}, "levels are in 'cm'"),
        (table("SA(1.0) (cm/s),rate\n", RATES), {}, "levels are in 'cm/s'"),
        (table("Peak Ground Acceleration (g),rate\n", RATES), {"imt": "SA(1)"}, "is for PGA"),
        (table("Curve for SA(0.2)\nim,rate\n", RATES), {"imt": "SA(1)"}, r"is for SA\(0.2\)"),
        (table("", LEVELS, 1 / RATES), {"values": "return_period"}, "columns were swapped"),
        ("im,rate,rate 84\n0.1,0.1,0.2\n0.2,0.01,0.02\n", {}, "Give two columns"),
    ],
)
def test_unclear_headings_are_refused(save, text, options, message):
    with pytest.raises(sq.InputError, match=r"input\.txt: .*" + message):
        sq.read_hazard_curve(save(text), **options)


def test_a_doubt_is_settled_by_years_or_values(save):
    assert_is_the_curve(sq.read_hazard_curve(save(table("im,P50\n", IN_50_YEARS)), years=50))
    assert_is_the_curve(sq.read_hazard_curve(save(table("im,P50\n", RATES)), values="rate"))


@pytest.mark.parametrize(
    ("text", "message"),
    [(table("PGA,rate\n", RATES, IN_GAL), "implausible"), ("1e-4,0.8\n0.03,0.05\n", "swapped")],
)
def test_implausible_levels_draw_a_warning(save, text, message):
    with pytest.warns(sq.SequelaWarning, match=message):
        sq.read_hazard_curve(save(text))


def test_an_export_without_its_comment_has_the_measure_of_its_name(save):
    path = save(OPENQUAKE.split("\n", 1)[1], "hazard_curve-mean-SA(0.8)_4.csv")
    assert_is_the_curve(sq.read_hazard_curve(path, site=0, years=50), "SA(0.8)")


def test_usgs_json_with_hazard_curves(save):
    total = {"component": "Total", "values": {"xs": LEVELS, "ys": RATES.tolist()}}
    reply = {
        "request": {"longitude": -118.25, "latitude": 34.05},
        "response": {"hazardCurves": [{"imt": {"value": "SA0P8"}, "data": [total]}]},
    }
    curve = sq.read_hazard_curve(save(json.dumps(reply)), site=(-118.25, 34.05))
    assert_is_the_curve(curve, "SA(0.8)")
