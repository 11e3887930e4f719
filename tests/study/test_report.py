"""What a reader is told at the top of the report."""

import re

import numpy as np
import pytest

import sequela as sq
from sequela.figures import Panel, Plot
from sequela.risk.comparison import scatter_by_intensity
from sequela.risk.markov import recovery_chain, sample_paths
from sequela.study.chapters.rounding import Money, with_error, yearly_chance
from tests.study.conftest import STUDY

MAINTAINED = ("initial = 30, ", "initial = 30.037, maintenance_per_year = 0.777, ")
SIMULATED = ("[life_cycle]", '[analyses.check]\nkind = "lives"\npolicy = "repair"\n[life_cycle]')


def first_table(page):
    rows = re.findall(r"<tr>(.*?)</tr>", page.split("</table>")[0])
    header, *body = (re.findall(r"<t[hd][^>]*>(.*?)</t[hd]>", row) for row in rows)
    return [dict(zip(header, row, strict=True)) for row in body]


def page_of(study, *edits, **options):
    done = study.run(*edits, **options)
    assert done.status == 0, done.err
    return (study.out / "report.html").read_text("utf-8")


def test_the_first_table_adds_up_and_three_figures_follow(study):
    page = page_of(study, MAINTAINED)
    for row in first_table(page):
        *parts, total = (
            float(row[key].replace(",", ""))
            for key in ("Initial cost", "Repairs", "Maintenance", "Life-cycle cost")
        )
        assert sum(parts) == pytest.approx(total, abs=1e-9)
    opening = page.split("<nav>")[0]
    assert re.findall(r"figures/(\w+)", opening) == [
        "summary_cost",
        "summary_fragility",
        "summary_risk",
    ]
    assert "No second method checks this figure." in opening
    assert re.search(r"<h2[^>]*>1\. Life-cycle cost", page)


def test_equal_options_tie(study):
    twin = STUDY[STUDY.rindex("[[structures]]") :].replace("strong", "twin")
    page = page_of(study, text=STUDY + twin)
    assert study.results()["tied"] == ["strong", "twin"]
    assert "The cheapest safe options tie" in page
    assert "is the cheapest safe option" not in page


def test_an_option_keeps_its_colour_and_methods_stand_side_by_side(study):
    page_of(study, SIMULATED)
    figures = sq.study_figures(study.path, study.out)
    colours = {
        name: series.look["color"]
        for name, plot in figures.items()
        for panel in plot._panels
        for series in panel.series
        if series.name == "strong"
    }
    assert {"summary_risk", "cost", "simulated_cost_check", "vulnerability"} <= set(colours)
    assert len(set(colours.values())) == 1

    tables = study.results()["tables"]
    key = "annual_collapse_probability"
    for row in tables["methods"]:
        for column, table in (("deciding", "ranking"), ("simulated_check", "simulated_cost_check")):
            assert row[column] == next(
                r[key] for r in tables[table] if r["option"] == row["option"]
            )


def test_methods_that_disagree_draw_a_warning(study):
    """The formula has the added dispersion, and the simulation does not."""
    wide = ("[life_cycle]\nyears", "[fragility]\nmodelling_dispersion = 1.2\n[life_cycle]\nyears")
    page_of(study, SIMULATED, wide)
    assert "The methods disagree" in " ".join(study.results()["warnings"])


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (10_436_922, 35_679, "10,440,000 ± 40,000"),
        (23_712, 1_794, "23,700 ± 1,800"),
        (0.7211, 0.0045, "0.721 ± 0.004"),
        (0.0, 0.0005, "under 0.0015"),
        (-0.00001, 0.04, "0.00 ± 0.04"),
    ],
)
def test_an_estimate_is_rounded_to_its_error(value, error, text):
    assert with_error(value, error) == text


def test_money_and_chances_in_the_readers_terms():
    assert Money.known_from(790_000, 10_421_507, "EUR")(10_421_507) == "10,420,000 EUR"
    assert Money.known_from(0.79, 10.421507, "")(10.421507) == "10.42"
    assert yearly_chance(4.24e-4) == "4.2e-04 (1 in 2,400)"


def test_limit_states_are_labelled_and_close_ones_share_a_label():
    from matplotlib.figure import Figure

    panel = Panel("x", "y", xlim=(0, 1))
    panel.limits("vertical", [0.1, 0.11, 0.6, 3.0], ["a", "b", "c", "outside"])
    axes = Plot("limits", "", [panel])(Figure().subplots())
    assert [text.get_text() for text in axes.texts] == ["a, b", "c"]


def test_scatter_by_intensity_finds_a_known_dispersion():
    rng = np.random.default_rng(0)
    im = np.repeat([0.1, 0.4, 1.6], 2000)
    demand = im * np.exp(np.repeat([0.1, 0.3, 0.5], 2000) * rng.normal(size=im.size))
    middles, scatters = scatter_by_intensity(im, demand, np.zeros(im.size, bool))
    assert middles == pytest.approx([0.1, 0.4, 1.6])
    assert scatters == pytest.approx([0.1, 0.3, 0.5], rel=0.05)


def test_sample_paths_follow_the_chain():
    recovery = [[1, 0, 0], [0.3, 0.7, 0], [0, 0.2, 0.8]]
    damage = [[0.9, 0.1, 0], [0, 0.7, 0.3], [0, 0, 1]]
    events = [2.0, 1.0, 0.5, 0.2]
    paths = sample_paths(recovery, damage, events, 1, count=20_000, seed=1)
    shares = np.eye(3)[paths].mean(axis=0)
    assert shares == pytest.approx(recovery_chain(recovery, damage, events, 1), abs=0.012)
