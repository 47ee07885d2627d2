"""Printing to the terminal. Text is printed as it is, so that no label is taken for markup."""

import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TextIO

from ..common.errors import printable
from ..common.notes import Note
from ..engines.simulator import Progress
from ..io.overview import LogOverview, NetworkOverview
from ..report.parts.sheets import Sheet
from ..report.story import Story

_MOST_ROWS = 20  # of a table, so that the answer above it stays on the screen
_SECONDS_BEFORE_BAR = 0.5  # quicker work shows no progress bar, which would only flicker


def say(text: str = "", stream: TextIO | None = None, end: str = "\n") -> None:
    """Print a line, to standard output by default.

    A closed pipe, as after `head`, is ignored. Any other failure raises once; after either, the
    stream is redirected to the null device.
    """
    try:
        print(text, file=stream, end=end, flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), (stream or sys.stdout).fileno())
        if text and not stream and not isinstance(error, BrokenPipeError):
            raise OSError(f"cannot print the answer: {error.strerror}") from None


def remark(text: str) -> None:
    """Print a line to standard error."""
    say(text, sys.stderr)


def show(story: Story) -> None:
    """Print a result: its sentences, its tables and the settings that made it."""
    say("\n".join(story.sentences) + "\n")
    for sheet in filter(len, story.sheets):
        _show_sheet(sheet.in_plain_words())
    say("; ".join(f"{name} {printable(value)}" for name, value in story.settings.items()))


def show_overview(overview: NetworkOverview | LogOverview, rng: int) -> None:
    """Print how a network or a log was read."""
    first, *others = overview.sentences()
    warnings = [printable(note) for note in overview.notes if note.is_warning]
    say("\n".join([f"{first}; rng {rng}", *others, *warnings]))
    for table in overview.tables():
        say()
        is_prose = table[0][-1] == "why"  # the table of each column's role, and the reason for it
        _show_table(table, aligned_left=is_prose)


def _show_sheet(sheet: Sheet) -> None:
    """Print one of a result's tables, the number of rows that are not shown, and its footnote.

    A long table is cut, unless the user chose its rows.
    """
    rows = sheet.texts(len(sheet) if sheet.shows_all_rows else _MOST_ROWS)
    _show_table([[printable(column.heading) for column in sheet.columns], *rows])
    if more := len(sheet) - len(rows) + sheet.omitted_rows:
        say(f"... and {more:,} more; --output and --json give them all")
    if sheet.footnote:
        say(sheet.footnote)
    say()


def _show_table(rows: list[list[str]], aligned_left: bool = False) -> None:
    """Print rows in columns. All but the first are aligned right, unless `aligned_left`."""
    from rich.cells import cell_len

    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        pads = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = zip(pads[1:], row[1:], strict=True)
        rest = (cell + pad if aligned_left else pad + cell for pad, cell in cells)
        say("  ".join([row[0] + pads[0], *rest]).rstrip())


def show_notes(notes: Iterable[Note]) -> None:
    """Print notes to standard error, one to a line. Warnings come last, where they stay in view."""
    for note in sorted(notes, key=lambda note: note.is_warning):
        remark(f"note: {printable(note)}")


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Yield a callback that draws a bar on standard error, if that is a terminal.

    A total of 0 means that the total is not known.
    """
    if not sys.stderr.isatty():
        yield lambda task, done, total: None
        return
    from rich import console, progress

    began = time.monotonic()

    class DelayedBar(progress.Progress):
        def get_renderables(self) -> Iterable[console.RenderableType]:
            is_due = time.monotonic() - began > _SECONDS_BEFORE_BAR
            return super().get_renderables() if is_due else []

    columns = (
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
    )
    with DelayedBar(
        *columns, console=console.Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        line = bar.add_task("", total=None)
        yield lambda task, done, total: bar.update(
            line, description=task, completed=done, total=total or None
        )
