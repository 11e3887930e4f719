"""One self-contained HTML page."""

import base64
from importlib.resources import files

from .findings.chapter import Plot
from .findings.drawing import rendered
from .results import Results

MOST_ROWS = 60


def render_report(results: Results) -> str:
    from jinja2 import Environment, StrictUndefined

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    template = environment.from_string(
        files(__package__).joinpath("report.html").read_text("utf-8")
    )
    return template.render(results=results, image=_image, most_rows=MOST_ROWS)


def _image(plot: Plot) -> str:
    """The figure as the address of an SVG image."""
    return "data:image/svg+xml;base64," + base64.b64encode(rendered(plot.draw, "svg")).decode()
