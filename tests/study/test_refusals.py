"""Bad input stops with status 2 and one message, before any analysis starts."""

import pytest

from sequela.analysis.engine import Engine


@pytest.fixture(autouse=True)
def no_analysis_starts(monkeypatch):
    monkeypatch.setattr(Engine, "run", lambda *_, **__: pytest.fail("an analysis started"))


def assert_refused(done, *parts):
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1), done.err
    for part in ("study.toml: ", *parts):
        assert part in done.err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "period =",
            "peroid =",
            "structures['weak']: there is no key 'peroid'. Did you mean 'period'?",
        ),
        ("[life_cycle]", "[lifecycle]", "Did you mean 'life_cycle'?"),
        ("model =", "modle =", "Is 'modle' meant for it?"),
        ("replacement = 100", "replacment = 100", "['weak'].costs: there is no key 'replacment'"),
        ("period = 0.5", "", "structures['weak'].period: this key is missing"),
        ("period = 0.5", "period = [0.5, -1]", "structures['weak']: period is -1.0"),
        ("period = 0.5", "period = nan", "period: the value is nan"),
        ("period = 0.5", "period = true", "period: the value is True"),
        ("period = 0.5", "period = []", "the list is empty"),
        ("period = 0.5", "period = [0.5, 0.5]", "appears 2 times"),
        ("period = 0.5", "period = { from = 1, to = 2 }", "lacks 'count'"),
        ("period = 0.5", "period = { from = 1, to = 2, count = 1e9 }", "whole number"),
        ("period = 0.5", "period = 0,5", "decimal point, not a comma"),
        ("period = 0.5", "period = 0.5\ndamping = 5", "0.05 for 5%"),
        ("period = 0.5", "period = 0.5\nyield_acceleration = 1", "exclude each other"),
        (
            "period = 0.5",
            "period = { from = 1, to = 2, count = 9999 }\n"
            "hardening = { from = 0, to = 0.1, count = 9999 }",
            "over the limit",
        ),
        ('"elastoplastic"', '"elasto-plastic"', "Did you mean 'elastoplastic'?"),
        ("[0.1, 5000]", "[0.03, 5000]", "['strong']: backbone is out of order"),
        (", [0.2, 1000]]", "]", "Give at least 4 items"),
        ("collapse = 0.012", "collapse = 0.001", "limit states are out of order"),
        ("collapse = 0.012", "colapse = 0.012", "Did you mean 'collapse'?"),
        ("limit_states = { collapse = 0.012 }", "", "'collapse' has no displacement"),
        ("collapse = 0.12", "collapse = 0.3", "past the collapse displacement"),
        ('"SA(0.5)"', '"PGA"', "the hazard is for SA(0.5), but the intensity measure is PGA"),
        ('"SA(0.5)"', '"MMI"', "not a measure that Sequela computes"),
        ("event_rate = 0.5", "event_rate = 0.1", "below the hazard curve's highest rate"),
        ("event_rate = 0.5", "", "Add [hazard] with file and event_rate"),
        ("hazard.csv", "gone.csv", "gone.csv: there is no such file"),
        ("records/*.txt", "records/*.AT2", "no file matches 'records/*.AT2'"),
        ('units = "g"', "", "r00.txt: the file does not state the units"),
        ("dt = 0.01", 'suite = "p695-far-field"', "files and suite exclude each other"),
        ('name = "strong"', 'name = "weak"', "'weak' appears 2 times"),
        ("costs = { initial = 0, replacement = 100 }", "", "life_cycle needs its costs"),
        ("repair_years = 1\n", "", "life_cycle needs repair_years"),
        ("discount_rate = 0.04", "discount_rate = 4", "life_cycle.discount_rate: the value is 4"),
        ("[life_cycle]", '[fragility]\nmethod = "ida"\n[life_cycle]', "'ida' cannot fit 'cloud'"),
        (
            "event_rate = 0.5",
            "event_rate = 0.5\ntruncation = 3",
            "truncation does not go with file",
        ),
        ("period = 0.5", "period = 0.5\ncapacities = { shear = 1 }", "no mechanism 'shear'"),
        ("[life_cycle]", '[[mechanisms]]\nname = "shear"\n[life_cycle]', "'shear' has no capacity"),
        ("years = 20", 'years = 20\nbaseline = "waek"', "Did you mean 'weak'?"),
        ("events = 3", "scales = { damage = 1 }", "Give one for each of: damage, collapse"),
        ("events = 3", "rest = 1e9", "over the limit"),
        ("[analyses.cloud]", '[analyses."a/b"]', "cannot name an analysis"),
        (
            "[life_cycle]",
            '[analyses.b]\nkind = "scaled"\n[life_cycle]',
            "Set it to one of: cloud, b",
        ),
        (
            "[life_cycle]",
            '[analyses.b]\nkind = "sequence"\nrecords = ["r1"]\n[life_cycle]',
            "no record 'r1'",
        ),
    ],
)
def test_a_fault_in_the_study(study, old, new, message):
    assert_refused(study.run((old, new)), message)
    assert not (study.out / "demands.h5").exists()


def test_a_nan_sample(study):
    (study.folder / "records" / "r07.txt").write_text("0.1\nnan\n0.2\n")
    assert_refused(study.run(), "r07.txt: line 2", "'nan'")


def test_a_record_of_zeros(study):
    (study.folder / "records" / "r07.txt").write_text("0.0\n0.0\n")
    assert_refused(study.run(), "r07.txt: every sample is zero")


def test_a_hazard_curve_for_another_period_than_the_structure(study):
    done = study.run(('intensity_measure = "SA(0.5)"', ""), ("period = 0.5", "period = 0.4"))
    assert_refused(done, "SA(0.4), at the period of 'weak'", 'set intensity_measure = "SA(0.5)"')


def test_a_hazard_curve_that_names_no_measure(study):
    (study.folder / "hazard.csv").write_text("0.01 0.3\n1.0 2e-4\n")
    assert_refused(study.run(), "does not state its intensity measure")


def test_an_output_folder_that_is_a_file(study):
    study.out.write_text("mine")
    done = study.run()
    assert done.status == 2
    assert "results cannot be written there" in done.err
    assert study.out.read_text() == "mine"
