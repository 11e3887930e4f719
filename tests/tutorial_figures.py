"""Run the study of docs/building.md, and draw that page's figures from its report.

python -m tests.tutorial_figures
"""

import re
import tempfile
from pathlib import Path

from matplotlib.figure import Figure

import sequela as sq

DOCS = Path(__file__).parents[1] / "docs"
# The end of each file's name, and the figure of the report that it shows.
FIGURES = {
    "cost": "summary_cost",
    "risk": "summary_risk",
    "fragility": "summary_fragility",
    "pushover": "pushover",
}


def save_study(folder):
    page = (DOCS / "building.md").read_text("utf-8")
    for name, table in re.findall(r"as\s+`(\S+)`:\s+```csv\n(.*?)```", page, re.S):
        (folder / name).write_text(table, "utf-8")
    study = folder / "study.toml"
    study.write_text(re.findall(r"```toml\n(.*?)```", page, re.S)[0], "utf-8")
    return study


def draw(plot, path):
    count = len(plot.titles)
    page = Figure(figsize=(2 + 3.2 * count, 3.2), layout="constrained")
    for panel, axes in enumerate(page.subplots(1, count, squeeze=False)[0]):
        plot(axes, panel)
    page.savefig(path, dpi=90)


def main():
    with tempfile.TemporaryDirectory() as folder:
        study = save_study(Path(folder))
        sq.run_study(study, study.parent / "results")
        figures = sq.study_figures(study, study.parent / "results")
        for name, figure in FIGURES.items():
            draw(figures[figure], DOCS / f"building-{name}.png")


if __name__ == "__main__":
    main()
