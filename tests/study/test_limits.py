"""Extreme numbers and sizes in a study get a result or a refusal, and never a traceback."""

import contextlib
import json
import random
import shutil
import tomllib
from pathlib import Path

import pytest

import sequela as sq
from sequela.study import examples
from sequela.study.load import load_plan
from sequela.study.settings.parse import parse_study
from tests.study.conftest import STUDY
from tests.study.test_refusals import assert_refused, no_analysis_starts  # noqa: F401
from tests.study.test_time_work import FORECAST, sequence  # noqa: F401

EXAMPLES = sorted(Path(examples.__file__).parent.glob("*/study.toml"))
DEEP = ".".join(["a"] * 3000)
PERIODS = "periods = { from = 0.1, to = 2, count = 100_000 }"
EXTREMES = [
    *("9" * 400, "-" + "9" * 400, "9" * 5000, "0x" + "f" * 5000, str(2**63), str(10**40)),
    *("1e308", "-1e308", "1e-320", "1e99", "1e-99", "1e9", "1e-9", "inf", "nan", "0", "-1"),
    *("[]", "{}", "true", '""', '"\\u0000"', f'"{"x" * 5000}"', f'"SA({"9" * 400})"'),
    *("0001-01-01T00:00:00+10:00", "9999-12-31T23:59:59-10:00", "12:00:00"),
    *("[" * 100 + "]" * 100, "[" * 3000 + "]" * 3000, f"{{ {DEEP} = 1 }}"),
    *("{ from = -1e100, to = 1e100, count = 3 }", f"{{ from = 1, to = 2, count = {10**30} }}"),
]


def added(text):
    return "[life_cycle]", f"{text}\n[life_cycle]"


CASES = {
    "deep key": (("period = 0.5", f"period.{DEEP} = 1"), "line 34: the key is nested deeper"),
    "deep table": (added(f"[{DEEP}]"), "the key is nested deeper"),
    "deep inline key": (("period = 0.5", f"period = {{ {DEEP} = 1 }}"), "nested deeper"),
    "deep list": (("period = 0.5", "period = " + "[" * 3000 + "]" * 3000), "nested deeper"),
    "30 deep": (("period = 0.5", "period" + ".a" * 30 + " = 1"), "['weak'].period: it is nested"),
    "400 digits": (("period = 0.5", "period = " + "9" * 400), "['weak'].period: the number has"),
    "5,000 digits": (("events = 3", "events = " + "9" * 5000), "line 14: the number has over"),
    "hexadecimal": (("events = 3", "substeps = 0x" + "f" * 5000), "cloud.substeps: the number"),
    "huge": (("mass = 1000", "mass = 1e308"), "mass: the value is 1e+308, and the limit"),
    "tiny": (("dt = 0.01", "dt = 1e-320"), "records.dt: the value is 1e-320, nearer to zero"),
    "tiny step": (("dt = 0.01", "dt = 1e-12"), "50,000,000 times the step"),
    "long period": (added("[spectra]\nperiods = 1e9"), "spectra: a period of 1e+09 s is over"),
    "heavy": (("mass = 1000", "mass = 1e20"), "a period of 1.57e+08 s is over the limit"),
    "many spectra": (
        added(f"[spectra]\n{PERIODS}\nstrength_ratios = {list(range(1, 2001))}"),
        "spectra: 100,000 periods × 2,001 spectra are over the limit of 1,000,000",
    ),
    "many periods": (
        added(f"[spectra]\nperiods = {[1] * 100_001}"),
        "spectra.periods: 100,001 periods are over the limit of 100,000",
    ),
    "short periods": (
        added("[spectra]\nperiods = { from = 1e-5, to = 2e-5, count = 10_000 }"),
        "integration steps are over the limit",
    ),
    "many refits": (
        ("period = 0.5", "period = { from = 1, to = 2, count = 100 }"),
        added("[fragility]\nbootstrap = 100_000"),
        "100,000 resamples × 202 fragilities",
    ),
    "many lives": (
        ("period = 0.5", "period = { from = 0.3, to = 0.5, count = 300 }"),
        added('[analyses.l]\nkind = "lives"\npolicy = "no-repair"\nlives = 10_000_000'),
        "analyses.l: 10,000,000 lives × 301 oscillators",
    ),
    "many samples": (
        (
            'files = ["records/*.txt"]\ndt = 0.01\nunits = "g"',
            "synthetic = { count = 100_000, magnitude = [8, 8.5], distance_km = [9, 9], seed = 1 }",
        ),
        "samples are over the limit of 1,000,000,000",
    ),
    "many mechanisms": (
        added('[[mechanisms]]\nname = "m"\n' * 1001),
        "mechanisms: there are 1,001",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_study_past_a_limit(study, case):
    *edits, message = CASES[case]
    assert_refused(study.run(*edits), message)


def test_spectra_of_too_many_records(study):
    for index in range(20, 30):
        (study.folder / f"records/r{index}.txt").write_text(f"0.1\n0.{index}\n-0.2\n")
    spectra = f"[spectra]\n{PERIODS}\nductilities = {list(range(2, 11))}"
    assert_refused(study.run(added(spectra)), "100,000 periods × 10 spectra × 30 records")


def test_a_tiny_number_in_a_table_of_oscillators(study):
    (study.folder / "table.csv").write_text("strength\n0.1\n1e-320\n")
    edit = "_g = 0.08", '_g = { column = "strength" }\ntable = "table.csv"'
    assert_refused(study.run(edit), "table.csv: line 3", "nearer to zero than the limit")


@pytest.mark.usefixtures("sequence")
@pytest.mark.parametrize("start", ["9999-12-31T00:00:00Z", "0001-01-01T00:00:00+10:00"])
def test_a_forecast_at_the_end_of_the_calendar(study, start):
    assert_refused(study.run(("days = 3", f"days = 3\nstart = {start}"), text=FORECAST), "9999")


def test_extremes_that_mean_no_bound_are_taken():
    text = STUDY.replace("collapse_displacement = 0.2", "collapse_displacement = 1e308")
    settings = parse_study(f"{text}damping = 1e-320\n[fragility]\nseed = {2**400}")
    assert settings.structures[1].collapse_displacement.values == (1e308,)
    assert settings.fragility.seed == 2**400


def places(node):
    """Each table or list, with each of its keys or positions."""
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def as_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f'"{key}" = {as_toml(item)}' for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_toml, value)) + "]"
    return json.dumps(value, default=str)


def mutated(text, rng):
    """The study with one of its values replaced by an extreme one."""
    given = tomllib.loads(text)
    del given["structures"][1:]  # Each pushover curve takes a while to fit.
    node, key = rng.choice(list(places(given)))
    node[key] = "MUTATED"
    lines = [f"{name} = {as_toml(value)}" for name, value in given.items()]
    return "\n".join(lines).replace('"MUTATED"', rng.choice(EXTREMES))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.parent.name)
def test_a_mutated_example_loads_or_is_refused(example, tmp_path):
    path = shutil.copytree(example.parent, tmp_path / "example") / "study.toml"
    rng = random.Random(example.parent.name)
    loaded = 0
    for _ in range(40):
        path.write_text(mutated(example.read_text("utf-8"), rng), "utf-8")
        with contextlib.suppress(sq.InputError):
            load_plan(path)
            loaded += 1
    assert loaded < 20
