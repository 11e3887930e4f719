"""One self-contained HTML page."""

import base64
import io
import warnings
from importlib.resources import files

from .findings.chapter import Plot
from .results import Results

MOST_ROWS = 200

_FIGURE_SETTINGS = {
    "text.parse_math": False,  # A $ in a name is a dollar sign.
    "font.size": 9.5,
    "axes.titlesize": 10,
    "figure.labelsize": 9.5,
    "legend.handlelength": 3,
    "lines.linewidth": 1.6,
    "svg.hashsalt": "sequela",  # The same results give the same page.
}


def render_report(results: Results) -> str:
    from jinja2 import Environment, StrictUndefined

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    template = environment.from_string(
        files(__package__).joinpath("report.html").read_text("utf-8")
    )
    return template.render(results=results, image=_image, most_rows=MOST_ROWS)


def _image(plot: Plot) -> str:
    """The figure as the address of an SVG image."""
    import matplotlib.style
    from matplotlib.figure import Figure

    svg = io.BytesIO()
    with matplotlib.style.context(["default", _FIGURE_SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Data has no positive values")
        figure = Figure(layout="constrained")
        plot.draw(figure)
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
