"""One self-contained HTML page."""

import base64
import platform
import shlex
from importlib.metadata import version
from importlib.resources import files

from ...figures import Plot
from ...figures.drawing import rendered
from ..chapters.chapter import Chapter
from .results import Results

MOST_ROWS = 60
MOST_OPEN_ROWS = 12  # A longer table is folded, or cut short at the top of the page.
MOST_OPEN_PANELS = 4


def render_report(results: Results) -> str:
    from jinja2 import Environment, StrictUndefined

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    template = environment.from_string(
        files(__package__).joinpath("report.html").read_text("utf-8")
    )
    libraries = {name: version(name.lower()) for name in ("NumPy", "SciPy", "Numba")}
    chapters = _in_reading_order(results.chapters)
    return template.render(
        results=results,
        chapters=chapters,
        leading=_leading_plots(chapters),
        most_open_rows=MOST_OPEN_ROWS,
        most_open_panels=MOST_OPEN_PANELS,
        image=_image,
        most_rows=MOST_ROWS,
        libraries={"Python": platform.python_version(), **libraries},
        study=shlex.quote(results.study_name),
    )


def _in_reading_order(chapters: list[Chapter]) -> list[Chapter]:
    """The study's own subject comes first, and then the rest from the inputs on."""
    subjects = [each for each in chapters if each.answer or each.is_subject]
    if not subjects:
        subjects = [each for each in chapters if each.summary][-1:]
    subjects.sort(key=lambda each: ("recommended" not in each.facts, not each.answer))
    if not any(each.answer for each in subjects):
        subjects.reverse()  # The later a chapter is computed, the nearer it is to a conclusion.
    return subjects + [each for each in chapters if not any(each is own for own in subjects)]


def _leading_plots(chapters: list[Chapter]) -> list[Plot]:
    """Those that stand with the answer: the marked ones, or the subject's first that is no grid."""
    marked = [plot for each in chapters for plot in each.plots if plot.leads]
    marked.sort(key=lambda plot: not plot.name.startswith("summary"))
    own = [plot for each in chapters[:1] for plot in each.plots]
    return marked[:4] or [plot for plot in own if len(plot.titles) <= MOST_OPEN_PANELS][:1]


def _image(plot: Plot) -> str:
    """The figure as the address of an SVG image."""
    return "data:image/svg+xml;base64," + base64.b64encode(rendered(plot.fill, "svg")).decode()
