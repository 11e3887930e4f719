"""The progress bar and the summary that the command line shows."""

from pathlib import Path
from types import TracebackType

from rich import box, progress
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from ..study.chapters.chapter import ReportTable
from ..study.compute.demands import RunEstimate
from ..study.inputs.progress import HISTORIES, Progress
from ..study.output.result_names import REPORT
from ..study.output.results import Results

MOST_ROWS = 24
_SHORT_STAGE_SECONDS = 1.0


class ProgressBar(Progress):
    """Shows each stage on standard error, from when the input has passed its checks."""

    def __init__(self) -> None:
        self._bar = progress.Progress(
            progress.SpinnerColumn(),
            progress.TextColumn("{task.description}"),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            console=Console(stderr=True),
        )

    def start(self, total: int, stage: str) -> None:
        self._finish_stage()
        self._bar.start()
        self._bar.add_task(stage, total=total)

    def advance(self, steps: int) -> None:
        if self._bar.tasks:
            self._bar.advance(self._bar.task_ids[-1], steps)

    def _finish_stage(self) -> None:
        """A sequential cloud can end before its last event. A short stage leaves no line."""
        if self._bar.tasks:
            task = self._bar.tasks[-1]
            is_long = (task.elapsed or 0) > _SHORT_STAGE_SECONDS or task.description == HISTORIES
            self._bar.update(task.id, total=task.completed, visible=is_long)

    def __enter__(self) -> "ProgressBar":
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        if self._bar.tasks:
            if error is None or self._bar.tasks[-1].description != HISTORIES:
                self._finish_stage()
            self._bar.stop()


def show_estimate(estimate: RunEstimate) -> None:
    console = Console(highlight=False)
    for name, count in estimate.counts.items():
        console.print(Text(f"{name}: {count:,} time histories"))
    console.print(f"A store of about {estimate.bytes / 1e6:,.1f} MB.")
    console.print(
        f"About {_span(estimate.seconds + estimate.risk_seconds)} on this machine: "
        f"{_span(estimate.seconds)} for the time histories, and {_span(estimate.risk_seconds)} for "
        "the fits, the risk and the report."
    )


def _span(seconds: float) -> str:
    return f"{seconds:.2g} s" if seconds < 90 else f"{seconds / 60:,.0f} min"


def show_summary(results: Results, folder: Path) -> None:
    # Text() keeps brackets in users' names from being read as markup.
    console = Console(highlight=False)
    console.print(Text(results.title, style="bold"))
    console.print(Text(results.basis))
    for table in results.tables:
        if table.in_terminal:
            _show_table(console, table)
    for warning in results.other_warnings:
        console.print(Text(f"Warning, of other options: {warning}", style="dim"))
    for warning in results.warnings:
        console.print(Text.assemble(("Warning: ", "yellow"), warning))
    for answer in results.answers:
        console.print(Text(f"\n{answer}", style="bold"))
    for reliability in filter(None, (chapter.reliability for chapter in results.chapters)):
        console.print(Text(f"\n{reliability}"))
    console.print(Text(f"\nReport: {folder / REPORT}"), soft_wrap=True)


def _show_table(console: Console, table: ReportTable) -> None:
    # Evenly spread, so that a long sweep shows its whole range.
    stride = -(-len(table.rows) // MOST_ROWS)
    rows = [[column.cell(row) for column in table.shown] for row in table.rows[::stride]]
    shown = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, padding=(0, 0, 0, 1), show_edge=False)
    needed = 0
    for column, cells in zip(table.shown, zip(*rows, strict=True), strict=True):
        heading = column.heading or ""
        width = max(Text(word).cell_len for word in (*cells, *heading.split()))
        shown.add_column(Text(heading), justify="right" if column.form else "left", width=width)
        needed += width + 2
    for row in rows:
        shown.add_row(*map(Text, row))
    console.print(Text(f"\n{table.title}", style="bold"))
    # A number is never cut to fit: in a narrow terminal the lines wrap instead.
    Console(highlight=False, width=max(console.width, needed)).print(shown)
    if stride > 1:
        console.print(Text(f"{len(rows)} of the {len(table.rows):,} rows of {table.name}.csv"))
    console.print()
