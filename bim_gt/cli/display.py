"""The terminal. Text is printed as it is, so that no label can be taken for markup."""

import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TextIO

from ..engines.simulator import Progress
from ..errors import printable
from ..learning.fit import Fit
from ..planning.record import Result
from ..report import fit, wording
from ..tabular import as_text

_MOST_ROWS = 40
_MOST_INFLUENTIAL = 10
_PATIENCE = 0.5  # seconds before a progress bar appears


def say(text: str = "", stream: TextIO | None = None) -> None:
    """A reader that leaves early, as `head` does, must not keep the files from being written."""
    try:
        print(text, file=stream, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), (stream or sys.stdout).fileno())


def remark(text: str) -> None:
    say(text, sys.stderr)


def show(result: Result) -> None:
    say("\n".join(wording.answer(result)) + "\n")
    plan, rows = wording.plan_of(result), result.rows()
    if plan and plan.worth is None and len(rows) > _MOST_ROWS:
        say(f"Seeds: {', '.join(map(printable, plan.seeds))}\n")
    elif rows:
        show_table([list(rows[0]), *([as_text(cell) for cell in row.values()] for row in rows)])
        say()
    settings = {"strategy": plan.strategy} if plan and plan.strategy else {}
    settings |= wording.settings(result.setup)
    say("; ".join(f"{name} {printable(value)}" for name, value in settings.items()))


def show_fit(result: Fit) -> None:
    say("\n".join(fit.answer(result)) + "\n")
    show_table(fit.scores(result))
    rows = [[as_text(cell) for cell in row.values()] for row in result.rows()[:_MOST_INFLUENTIAL]]
    say()
    show_table([list(result.columns), *rows])
    say(f"{fit.COLUMNS}\n")
    say("; ".join(f"{name} {value}" for name, value in fit.settings(result).items()))


def show_table(rows: list[list[str]]) -> None:
    from rich.cells import cell_len

    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        pads = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        rest = (pad + cell for pad, cell in zip(pads[1:], row[1:], strict=True))
        say("  ".join([row[0] + pads[0], *rest]).rstrip())


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        remark(f"note: {printable(note)}")


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on stderr where that is a terminal. A total of 0 means that it is not known."""
    if not sys.stderr.isatty():
        yield lambda task, done, total: None
        return
    from rich import console, progress

    began = time.monotonic()

    class Patient(progress.Progress):
        def get_renderables(self) -> Iterable[console.RenderableType]:
            return super().get_renderables() if time.monotonic() - began > _PATIENCE else []

    columns = (
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
    )
    with Patient(
        *columns, console=console.Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        line = bar.add_task("", total=None)
        yield lambda task, done, total: bar.update(
            line, description=task, completed=done, total=total or None
        )
