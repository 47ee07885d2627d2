"""Turn a grid into a table, once its header row is known."""

import re

import numpy as np
import pyarrow.compute as pc

from ...common.errors import InputError, counted, quoted
from ...common.notes import Note
from ..cells.grid import Grid
from ..cells.numerals import is_number
from ..cells.table import Table, to_mask
from ..evidence.scoring import Choice, Question

# Rows inspected under a header that may only number the columns. More are surer, and slower.
_SAMPLE_ROWS = 200


def to_table(grid: Grid, header: int | None, notes: list[Note]) -> Table:
    """Return the table below row `header`. With no header, columns are named by position."""
    if header is None:
        width = int(grid.widths.max(initial=0))
        return grid.table([str(i + 1) for i in range(width)], named=False)
    names = grid.row(header)
    if header:
        notes.append(
            Note(
                "title-rows",
                f"{grid.place(header)} is the header; {counted(header, 'row')} above it skipped.",
            )
        )
    kept = ~copies_of(grid, header)  # tables joined end to end repeat their header
    kept[:header] = False
    if kept[header + 1 :].all():
        return with_names(grid.keep(slice(header + 1, None)), names)
    return with_names(grid.keep(kept), names)


def with_names(body: Grid, names: list[str]) -> Table:
    """Return the rows as a table with these headers, refusing a row that has more cells."""
    if len(body) and (body.widths == len(names) + 1).all():
        # R leaves its column of row names out of the header.
        first = body.column(0, "").cells
        if body.place.delimiter in (" ", "\t") and len(first.unique()) == len(first):
            names = ["", *names]
    if (wide := body.widths > len(names)).any():
        row = int(wide.argmax())
        raise InputError(
            f"{body.place(row)}: {body.widths[row]} cells under a header of {len(names)}; name "
            "every column, and put quotes around a cell that holds the delimiter"
        )
    return body.table(names)


def copies_of(grid: Grid, index: int) -> np.ndarray:
    """Return a mask of the rows with the same width and first three cells as row `index`."""
    same = grid.widths == grid.widths[index]
    for position, cell in list(enumerate(grid.row(index)))[:3]:
        if cell and same.sum() > 1:
            same &= to_mask(pc.equal(grid.column(position, "").cells, cell))
    return same


def numbered_header(grid: Grid, is_header: bool = False) -> int | None:
    """Recognize the header 0, 1, ... that pandas writes above unnamed columns.

    Return the position of the first column of data, which is 1 after an index column and otherwise
    0. Return None if there is no such header. `is_header` is true if the user said there is one.
    """
    row = grid.row(0) if len(grid) > 1 else []
    start = int(row[:1] == [""])  # the row index
    if not row or row[start:] != [str(i) for i in range(len(row) - start)]:
        return None
    rest = grid.keep(slice(1, _SAMPLE_ROWS))
    if (
        start
        or is_header
        or not (grid.holds("0", 1) or grid.holds("1", 1) or is_number(rest.row(0)[0]))
    ):
        return start
    if (
        len(row) > 2
        and all(re.match(r"0[.,]|1([.,]0*)?$", rest.row(i)[-1]) for i in range(len(rest)))
        and "." in rest.row(0)[-1]
    ):
        raise Question(
            f"{grid.place(0)}: {quoted(' '.join(row))} could be a header or an edge",
            [
                Choice("it numbers the columns", {"first_line": "header"}),
                Choice("0 influences 1", {"first_line": "data"}),
            ],
        )
    return None


def without_numbering(grid: Grid, start: int) -> Table:
    """Return the table below a header that only numbers the columns, from column `start` on."""
    body = grid.keep(slice(1, None))
    names = [str(position + 1 - start) for position in range(body.widths.max())]
    table = body.table(names, named=False)
    return Table(table.columns[start:], table.place, named=False)
