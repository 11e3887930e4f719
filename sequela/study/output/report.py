"""One self-contained HTML page."""

import base64
import platform
import shlex
from importlib.metadata import version
from importlib.resources import files

from ...figures import Plot
from ...figures.drawing import rendered
from .results import Results

MOST_ROWS = 60


def render_report(results: Results) -> str:
    from jinja2 import Environment, StrictUndefined

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    template = environment.from_string(
        files(__package__).joinpath("report.html").read_text("utf-8")
    )
    libraries = {name: version(name.lower()) for name in ("NumPy", "SciPy", "Numba")}
    return template.render(
        results=results,
        image=_image,
        most_rows=MOST_ROWS,
        libraries={"Python": platform.python_version(), **libraries},
        study=shlex.quote(results.study_name),
    )


def _image(plot: Plot) -> str:
    """The figure as the address of an SVG image."""
    return "data:image/svg+xml;base64," + base64.b64encode(rendered(plot.fill, "svg")).decode()
