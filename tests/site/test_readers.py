"""Tables of ground motion, disaggregations, flatfiles and PEER's search results."""

import csv
import shutil

import numpy as np
import pytest

import sequela as sq
from sequela import risk
from sequela.io.design_spectrum import read_design_spectrum
from sequela.io.peer_search import PeerSearches, read_search_results
from sequela.io.source import open_source
from tests.io.writers import at2, some_samples

from .conftest import DATA, needs_data, table_text

OPENQUAKE = """\
#,,,,,,"generated_by='OpenQuake', investigation_time=50.0, mag_bin_edges=[5.0, 6.0, 7.0], \
dist_bin_edges=[0.0, 20.0], weights=[1.0]"
imt,iml,poe,mag,dist,eps,rlz0
SA(1.0),0,0.64,5.5,10,-1,0.2
SA(1.0),0,0.64,5.5,10,1,0.1
SA(1.0),0,0.64,6.5,10,-1,0
SA(1.0),0,0.64,6.5,10,1,0.5
"""
NGA_WEST2 = """\
Record Sequence Number,Earthquake Name,Station Name,Earthquake Magnitude,\
Joyner-Boore Dist. (km),ClstD (km),Vs30 (m/s) selected for analysis,File Name (Horizontal 1),\
File Name (Horizontal 2),Lowest Usable Freq - Ave. Component (Hz),PGA (g),T0.500S,T1.000S,T2.000S
1,=Illustrative,"Dam, left",6.5,12.5,14,400,A\\1.AT2,A\\2.AT2,0.25,0.2,0.4,0.2,0.1
2,Illustrative,Town,7,-999,30,-999,B\\1.AT2,B\\2.AT2,-999,0.1,0.3,0.1,0.04
3,Illustrative,Hill,7,20,21,800,C\\1.AT2,C\\2.AT2,0.1,-999,-999,-999,-999
"""
ESM = """\
event_id;Mw;EMEC_Mw;station_code;vs30_m_sec;epi_dist;JB_dist;U_hp;V_hp;rotD50_T90;U_T0_500;\
rotD50_T0_500;rotD50_T1_000
XX-1;;6.1;AAA;;25.5;;0.1;0.2;12.5;1;980.665;98.0665
"""
SEARCH = """
 -- Summary of PEER Ground Motion Database Search Criteria --
Magnitude Min:, 0.0

 -- Summary of Metadata of Selected Records --
Result ID, Record Sequence Number, Scale Factor, Station Name, Magnitude, Rjb (km), Rrup (km), \
Lowest Useable Frequency (Hz), Initial-search Scale Factor, Horizontal-1 Acc. Filename, \
Horizontal-2 Acc. Filename, Vertical Acc. Filename
1, 6, 2.5, "Dam, left", 6.95, 5.5, 6.09, 0.25, 1.0, RSN6_A180.AT2, RSN6_A270.AT2 , RSN6_A-UP.AT2

 These records are UNSCALED, AS RECORDED
"""


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "input.csv").write_text(text)
        return tmp_path / "input.csv"

    return save


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda lines: lines[:10] + lines[11:], r"gaps.*SA\(0.1\) at magnitude 5 and 20 km"),
        (lambda lines: lines[:-1], "gaps.*D5-95 at magnitude 7.5 and 100 km"),
        (lambda lines: [*lines, lines[1]], "lines 2 and 74 both give"),
        (lambda lines: [lines[0], "5,0,SA(0.05),,0.6", *lines[2:]], "line 2.*median.*empty"),
        (lambda lines: [lines[0], "5,0,SA(0.05),-1.2,0.6", *lines[2:]], "line 2.*logarithm"),
        (lambda lines: [lines[0], "5,0,SA(0.05),250,0.6", *lines[2:]], "line 2.*in g"),
        (lambda lines: [lines[0], "5,0,SA(0.05),1,0", *lines[2:]], "line 2.*deviation"),
        (lambda lines: [lines[0], "5,0,SD(1),1,0.6", *lines[2:]], "line 2.*Give PGA"),
        (lambda lines: [lines[0].replace("median", "median (m/s2)"), *lines[1:]], "is in m/s2"),
        (lambda lines: [lines[0].replace("_km", " (m)"), *lines[1:]], "Give it in km"),
        (lambda lines: [lines[0].replace("dispersion", "x"), *lines[1:]], "for the dispersion"),
        (lambda lines: lines[1:], "no header"),
    ],
)
def test_a_faulty_table_is_refused(saved, change, words):
    with pytest.raises(sq.InputError, match=f"input.csv.*{words}"):
        sq.read_ground_motion_table(saved("\n".join(change(table_text().splitlines()))))


def test_the_order_of_a_tables_rows_does_not_matter(saved, model):
    header, *rows = table_text().splitlines()
    other = sq.read_ground_motion_table(saved("\n".join([header, *rows[::-1]])))
    assert other.predict("SA(0.3)", 6.2, 31) == model.predict("SA(0.3)", 6.2, 31)


def test_openquakes_cells_are_probabilities_and_are_summed_over_epsilon(saved):
    [found] = sq.read_disaggregation(saved(OPENQUAKE))
    assert found.share == pytest.approx(np.log([0.8 * 0.9, 0.5]) / np.log(0.36))
    assert found.return_period == pytest.approx(-50 / np.log(0.36))
    assert (found.measure, found.level) == ("SA(1.0)", None)
    [shares] = sq.read_disaggregation(saved(OPENQUAKE.replace(",0.5\n", ",0.7\n")))
    assert shares.share == pytest.approx([0.3, 0.7])


def test_realisations_are_weighted(saved):
    first, header, *rows = OPENQUAKE.replace("[1.0]", "[0.25, 0.75]").splitlines()
    cells = ("0", "0", "0", "0.64")
    lines = [first, header + ",rlz1", *(f"{r},{c}" for r, c in zip(rows, cells, strict=True))]
    [found] = sq.read_disaggregation(saved("\n".join(lines)))
    assert found.share[0] == pytest.approx(0.25 * np.log(0.72) / np.log(0.36))


def test_typed_scenarios_and_faulty_disaggregations(saved):
    text = "return_period,magnitude,distance_km,share\n475,6,10,30\n475,7,40,10\n2475,6.5,8,1\n"
    first, second = sq.read_disaggregation(saved(text))
    assert (first.mean_magnitude, second.return_period) == (6.25, 2475)
    for faulty, words in (
        (OPENQUAKE.partition("\n")[2], "investigation_time"),
        (OPENQUAKE.rpartition("SA(1.0)")[0], "incomplete"),
        (OPENQUAKE.replace(",0.5\n", ",1.5\n"), "line 6"),
        ("lon,lat,0.002105~PGA\n1,2,0.3\n", "no disaggregation"),
        ("return_period,magnitude,distance_km\n475,6,10\n475,7,40\n", "named share"),
    ):
        with pytest.raises(sq.InputError, match=words):
            sq.read_disaggregation(saved(faulty))


def test_flatfiles_give_spectra_in_g_with_nan_for_what_is_missing(saved):
    nga = sq.read_flatfile(saved(NGA_WEST2))
    assert nga.periods.tolist() == [0, 0.5, 1, 2]
    np.testing.assert_equal(nga.spectra[:, 2], [0.2, 0.1, np.nan])
    np.testing.assert_equal(nga.distance_km, [12.5, 30, 20])
    np.testing.assert_equal(nga.usable_period, [4, np.nan, 10])
    esm = sq.read_flatfile(saved(ESM))
    assert esm.spectra == pytest.approx(np.array([[1, 0.1]]))
    facts = esm.magnitude, esm.distance_km, esm.duration, esm.usable_period
    assert np.ravel(facts) == pytest.approx([6.1, 25.5, 12.5, 4])
    for faulty, words in (
        (OPENQUAKE, "no flatfile"),
        (NGA_WEST2.replace("Town", "To\nwn"), "line 3 has 3 cells"),
        (NGA_WEST2.replace("Town,7", "Town,70"), "line 3.*at most 10"),
        (ESM.replace("AAA", ""), "Name the recording"),
    ):
        with pytest.raises(sq.InputError, match=words):
            sq.read_flatfile(saved(faulty))


@pytest.mark.filterwarnings("ignore:The library")
def test_the_download_list_has_files_and_factors(saved, site, tmp_path):
    library = sq.read_flatfile(saved(NGA_WEST2))
    chosen = risk.select_records(library, site.conditional_spectrum("SA(1)", 0.3, [0.5, 2]), 2)
    sq.write_selection(tmp_path / "list.csv", library, chosen)
    rows = list(csv.DictReader((tmp_path / "list.csv").read_text().splitlines()))
    assert [(row["rsn"], row["scale"], row["horizontal_2"]) for row in rows] == [
        ("1", "1.5", "A\\2.AT2"),
        ("2", "3.0", "B\\2.AT2"),
    ]
    assert rows[0]["earthquake"] == "'=Illustrative"


@pytest.mark.parametrize("padding", ["", ",,,"])
def test_search_results_describe_each_component(saved, padding):
    found = read_search_results(open_source(saved(SEARCH.replace("\n", padding + "\n"))))
    assert vars(found["rsn6_a270"]) == {
        "magnitude": 6.95,
        "distance_km": 6.09,
        "usable_period": 4,
        "scale": 2.5,
    }


def test_a_download_describes_its_records_and_scales_them_on_request(tmp_path):
    record = sq.Record([0, 1, -2], 0.01)
    path = tmp_path / "RSN6_A180.AT2"
    assert PeerSearches().describe(record, path) is record
    with pytest.raises(sq.InputError, match="gives its scale factor"):
        PeerSearches(scaled=True).describe(record, path)

    (tmp_path / "_SearchResults.csv").write_text(SEARCH)
    plain = PeerSearches().describe(record, path)
    assert (plain.magnitude, plain.distance_km, plain.pga) == (6.95, 6.09, record.pga)
    assert PeerSearches(scaled=True).describe(record, path).acceleration.tolist() == [0, 2.5, -5]

    (tmp_path / "_SearchResults.csv").write_text(SEARCH.replace("6.95", "large"))
    with pytest.warns(sq.SequelaWarning, match="no magnitudes.*_SearchResults.csv"):
        assert PeerSearches().describe(record, path) is record


@pytest.mark.filterwarnings("ignore:Only the AT2 files")
def test_a_download_is_described_in_a_folder_a_pattern_or_an_archive(tmp_path):
    folder = tmp_path / "download"
    folder.mkdir()
    (folder / "_SearchResults.csv").write_text(SEARCH)
    (folder / "RSN6_A180.AT2").write_text(at2(some_samples(0), 0.01))
    archive = shutil.make_archive(tmp_path / "download", "zip", folder)
    for path in (folder, folder / "*.AT2", archive):
        [plain] = sq.read_records(path)
        assert (plain.magnitude, plain.distance_km, plain.usable_period) == (6.95, 6.09, 4)
        assert sq.read_records(path, peer_scales=True)[0].pga == pytest.approx(2.5 * plain.pga)


def test_suites_and_filters_give_usable_periods(far_field):
    assert sq.spectral_shape(far_field[:1], 1.5).usable_period.tolist() == [4]
    assert sq.process_record(far_field[0], highpass_hz=0.4).usable_period == 2


def test_a_design_spectrum_needs_its_unit(saved):
    _, accelerations = read_design_spectrum(saved("T (s),Se (m/s2)\n0,9.80665\n1,4.903325\n"))
    assert accelerations == pytest.approx([1, 0.5])
    assert read_design_spectrum(saved("Sa (g),T (s)\n1,0\n0.5,2\n"))[0].tolist() == [0, 2]
    with pytest.raises(sq.InputError, match="unit is not stated"):
        read_design_spectrum(saved("T,Se\n0,1.5\n1,0.5\n"))


@needs_data
def test_real_files():
    folder = DATA / "selection"
    found = sq.read_disaggregation(folder / "oq-disagg-Mag_Dist.csv")[1]
    assert (found.measure, round(found.return_period)) == ("PGA", 475)
    assert (round(found.mean_magnitude, 2), round(found.mean_distance_km, 1)) == (6.04, 14.1)
    assert sq.read_flatfile(folder / "ngawest2-flatfile.csv").spectra[0, 14] == 0.1051025
    esm = sq.read_flatfile(folder / "esm-flatfile-2018.csv")
    assert esm.spectra[0, esm.periods == 1] == pytest.approx(0.1414945 / 980.665)
    results = read_search_results(open_source(folder / "peer-SearchResults.csv"))
    assert results["rsn14_kern_sba132"].distance_km == 82.19
