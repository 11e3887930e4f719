"""The ``sequela`` command. Each subcommand imports what it needs, so that --help stays quick."""

import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from .._version import __version__
from ..errors import InputError

BAD_INPUT = 2

app = typer.Typer(
    help="Nonlinear oscillators under earthquake records, and the risk that follows.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

Study = Annotated[Path, typer.Argument(help="The study file (TOML).", show_default=False)]
Out = Annotated[
    Path, typer.Option(help="The folder of the demands and the results.", show_default=False)
]
Threads = Annotated[
    int | None,
    typer.Option(
        min=1, help="Threads to use. The results do not depend on it.", show_default="all cores"
    ),
]


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"sequela {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


@app.command()
def run(
    study: Study,
    out: Out,
    threads: Threads = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="State the count, size and time, and run nothing.")
    ] = False,
) -> None:
    """Run a study, or go on with it: write demands.h5, results.json, CSV tables and report.html."""
    from ..study import workflow
    from ..study.compute.cluster import connected
    from .terminal import ProgressBar, show_estimate, show_summary

    if dry_run:
        show_estimate(workflow.dry_run(study, threads))
        return
    with connected(scheduler) as client, ProgressBar() as progress:
        results = workflow.run(study, out, threads, progress, client)
    show_summary(results, out)


@app.command()
def risk(study: Study, out: Out) -> None:
    """Redo the risk part from the stored demands, with no time history."""
    from ..study.workflow import redo_risk
    from .terminal import ProgressBar, show_summary

    with ProgressBar() as progress:
        results = redo_risk(study, out, progress)
    show_summary(results, out)


@app.command()
def example(
    name: Annotated[
        str,
        typer.Argument(
            help="retrofit, sweep, building-classes, optimise, intensity-measures, aftershocks, "
            "cumulative-damage or recovery.",
            show_default=False,
        ),
    ],
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="Where to put it.", show_default="./NAME")
    ] = None,
    threads: Threads = None,
) -> None:
    """Copy a bundled study to a folder and run it there."""
    from ..study.examples import EXPORTS, copy_example, run_script

    study = copy_example(name, folder or Path(name))
    run(study, study.parent, threads)
    if name in EXPORTS:
        export(study, study.parent, EXPORTS[name])
    run_script(name, study.parent)


@app.command()
def export(
    study: Study,
    out: Out,
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format",
            help="nrml-fragility, nrml-fragility-table, nrml-vulnerability, pelicun, "
            "pelicun-demands or demands. "
            "May be repeated.",
            show_default="all that apply",
        ),
    ] = None,
) -> None:
    """Write fragilities, vulnerability and demands for other tools, into OUT/export."""
    from ..study.workflow import export_study

    written, warnings = export_study(study, out, formats or [])
    for line in (
        *(f"Warning: {each}" for each in warnings),
        *(f"Wrote {path}" for path in written),
    ):
        typer.echo(line)


@app.command()
def select(
    study: Study,
    flatfile: Annotated[
        Path, typer.Argument(help="The NGA-West2 or ESM flatfile.", show_default=False)
    ],
    out: Annotated[Path, typer.Option(help="The new CSV file for the list.", show_default=False)],
    v_s30: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="LOW HIGH", help="Take only stations in this range of m/s."),
    ] = None,
) -> None:
    """List the records to download for a study's selected stripes, with their scale factors."""
    from ..study.workflow import select_downloads

    lines, warnings = select_downloads(study, flatfile, out, v_s30)
    for line in (*lines, *(f"Warning: {each}" for each in warnings), f"Wrote {out}"):
        typer.echo(line)


@app.command()
def inspect(
    files: Annotated[
        list[Path], typer.Argument(help="Files, folders or patterns.", show_default=False)
    ],
    plot: Annotated[
        Path | None, typer.Option(help="Draw them in this PNG, SVG or PDF file.")
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option(
            "--as",
            help="Read them as a record, hazard, pushover, capacity, fragility, catalogue or "
            "demands.",
        ),
    ] = None,
    dt: Annotated[
        float | None, typer.Option(help="The step in s of records that state none.")
    ] = None,
    units: Annotated[str | None, typer.Option(help="The units of records that state none.")] = None,
    component: Annotated[str | None, typer.Option(help="One component, by number or name.")] = None,
    years: Annotated[
        float | None, typer.Option(help="The span of a hazard curve's probabilities.")
    ] = None,
    reactions: Annotated[
        Path | None, typer.Option(help="The reactions beside a recorder of displacements.")
    ] = None,
) -> None:
    """Say what Sequela understands of input files or of a store."""
    from .inspection import Hints
    from .inspection_output import show_inspection

    chosen = int(component) if component and component.isdecimal() else component
    if not show_inspection(files, Hints(kind, dt, units, chosen, years, reactions), plot):
        raise typer.Exit(BAD_INPUT)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):  # A legacy terminal must not turn a name into a crash.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="sequela")
    except InputError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(BAD_INPUT)
