"""The manual's snippets run, its links lead somewhere, and it names every public name and key."""

import re
from pathlib import Path

import pandas
import pytest

import sequela as sq
from tests.public_surface import current
from tests.tutorial_figures import save_study

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SLOW = pytest.mark.slow
# A reader runs the Python blocks of these pages in order, as the cells of one notebook.
GUIDES = ("notebook.md", "opensees.md", "soft-storey.md")


def text_of(page):
    return page.read_text("utf-8")


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", text_of(page), re.S)
    if language == "python" and page.name in GUIDES:
        return ["\n".join(found)]
    return found


def snippets(language):
    return [
        pytest.param(code, id=f"{page.name}-{index}", marks=SLOW if "retrofit/" in code else ())
        for page in PAGES
        for index, code in enumerate(blocks(page, language))
    ]


@pytest.fixture(scope="module")
def folder(tmp_path_factory, command, far_field):
    """Where a reader stands after running the sweep example."""
    path = tmp_path_factory.mktemp("manual")
    assert command("example", "sweep", path / "sweep").status == 0
    return path


@pytest.mark.parametrize("code", snippets("python"))
def test_python_snippets(code, folder, command, monkeypatch, capsys):
    if "retrofit/" in code:
        assert command("example", "retrofit", folder / "retrofit").status == 0
    monkeypatch.chdir(folder)
    exec(code, {})
    assert "nan" not in capsys.readouterr().out


@pytest.mark.parametrize("code", [each for each in snippets("toml") if "suite =" in each.values[0]])
@pytest.mark.slow
def test_whole_studies(code, save, command, far_field):
    study, page = save(code, "study.toml"), next(filter(lambda t: code in t, map(text_of, PAGES)))
    for name, table in re.findall(r"as\s+`(\S+)`:\s+```csv\n(.*?)```", page, re.S):
        assert command("inspect", save(table, name)).status == 0
    done = command("run", study, "--out", study.parent)
    assert done.status == 0, done.err


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    prose = re.sub(r"```.*?```", "", text_of(page), flags=re.S)
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(linked), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_every_public_name_is_in_the_manual():
    manual = text_of(ROOT / "docs/python.md")
    for module in (sq, sq.risk):
        for name in set(module.__all__) - {"__version__"}:
            assert getattr(module, name).__doc__, name
            assert re.search(rf"\b{name}\b", manual), name


def test_every_study_key_is_in_the_manual():
    manual = " ".join(map(text_of, PAGES))
    code = " ".join(re.findall(r"```.*?```|`[^`]+`", manual, re.S))
    for entry in current():
        if entry.startswith("key ") and " = " not in entry:
            key = entry.split()[1].rpartition(".")[2]
            assert re.search(rf"\b{key}\b", code), key


@SLOW
def test_the_tutorial_quotes_its_own_results(tmp_path, command, far_field):
    study = save_study(tmp_path)
    assert command("run", study, "--out", tmp_path).status == 0
    ranking = pandas.read_csv(tmp_path / "ranking.csv")
    best, other = ranking["expected_cost"].round(-3)
    prose = " ".join(text_of(ROOT / "docs/building.md").split())
    assert list(ranking["option"]) == ["braced", "as built"]
    assert f"about {best:,.0f} EUR against {other:,.0f} EUR" in prose
    assert f"after about {ranking['break_even_year'][0]:.0f} years" in prose

    for rate in (0.3, 2):
        changed = re.sub(r"event_rate = \S+", f"event_rate = {rate}", text_of(study))
        study.write_text(changed, "utf-8")
        assert command("risk", study, "--out", tmp_path).status == 0
        costs = pandas.read_csv(tmp_path / "ranking.csv")["expected_cost"]
        assert list(costs) == pytest.approx(list(ranking["expected_cost"]), rel=1e-3)
