"""Recognize a first line that gives the numbers of nodes and edges, and so is not an edge."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...common import ragged
from ...common.dialect import option
from ...common.errors import InputError, quoted
from ...common.notes import Note, warning
from ..cells.grid import Grid
from ..cells.table import Table, to_mask
from ..evidence.scoring import DECISIVE, FITS, Candidate, Clue, choose

# Rows checked first, so that most files are ruled out without reading every label.
_SAMPLE_ROWS = 1000
# A first number above so many nodes for each row, plus so many for each counted edge, is an id and
# not a count. Higher limits allow more isolated nodes, and ask about more ordinary edges.
_MOST_PER_ROW = 4
_MOST_PER_EDGE = 1000
# The rows may differ from the counted edges by this share, as when duplicates were removed.
_EDGE_TOLERANCE = 0.25
# Isolated nodes are added up to this many more than there are labels. A larger count is more likely
# to be wrong, and draws a warning instead.
_SPARE_ISOLATED = 1000


def _counts(grid: Grid) -> tuple[int, int] | None:
    """Return the first row as counts of nodes and edges, if it is two or three whole numbers.

    Three are a matrix's rows, columns and entries, as in a Matrix Market file without its banner.
    """
    row = grid.row(0)
    whole = len(row) in (2, 3) and all(re.fullmatch("[0-9]{1,12}", cell) for cell in row)
    return (max(map(int, row[:-1])), int(row[-1])) if whole else None


def counts_two_modes(grid: Grid) -> bool:
    """Return whether a line of counts gives different numbers of rows and of columns."""
    return len(set(grid.row(0)[:-1])) > 1


def _rows_after(grid: Grid) -> int:
    """Count the rows below the first, including those in `grid.rest`."""
    return len(grid) - 1 + (len(grid.rest.lines) if grid.rest else 0)


def _integer_ends(body: Grid) -> np.ndarray | None:
    """Return the distinct labels of the first two columns, or None unless all are integers."""
    ends = body.table(["", ""]).columns
    if any(end.is_text and not to_mask(pc.ascii_is_decimal(end.cells)).all() for end in ends):
        return None
    try:
        each = [end.cells.unique().cast(pa.int64()).to_numpy() for end in ends]
        return ragged.distinct(np.concatenate(each))
    except pa.ArrowInvalid:
        return None


def opens_with_counts(grid: Grid, notes: list[Note]) -> bool:
    """Return whether the first line gives the numbers of nodes and edges; ask if it is unclear."""
    counts = _counts(grid)
    rows = _rows_after(grid)
    if counts is None or rows == 0:
        return False
    nodes, edges = counts
    body = grid.keep(slice(1, None))
    if grid.widths[0] == 3:
        # As an edge, the line would be a loop, or the only one with a weight, or both.
        signs = [not counts_two_modes(grid), body.widths.max() == 2, rows == edges]
        return rows > 2 and sum(signs) > 1 and _labels_within(body, nodes) is not None
    if body.widths.min() > 2 and rows > 1:
        return True  # an edge would have as many cells as the others
    if nodes > _MOST_PER_ROW * rows + _MOST_PER_EDGE * edges:
        return False
    if (labels := _labels_within(body, nodes)) is None:
        return False
    as_counts = Candidate(
        True,
        _clues(nodes, edges, rows, labels),
        {"first_line": "counts"},
        lambda: f"there are {nodes:,} nodes and {edges:,} edges",
    )
    as_edge = Candidate(
        False,
        [Clue(FITS, "a row is usually an edge")],
        {"first_line": "data"},
        lambda: f"{nodes} influences {edges}",
    )
    prompt = f"{quoted(f'{nodes} {edges}')} could be the counts of nodes and edges, or an edge"
    is_counts = choose([as_counts, as_edge], f"{grid.place(0)}: {prompt}").value
    if not is_counts and labels.max() < nodes:
        notes.append(
            Note(
                "first-line",
                f"{grid.place(0)} was read as an edge; if it is not, pass "
                f"{option('first_line', 'counts')}.",
            )
        )
    return is_counts


def _labels_within(body: Grid, nodes: int) -> np.ndarray | None:
    """Return the distinct labels if they could number `nodes` nodes from 0 or from 1, else None."""
    sampled = _integer_ends(replace(body.keep(slice(0, _SAMPLE_ROWS)), rest=None))
    if sampled is None or sampled.max() > nodes:
        return None
    if (labels := _integer_ends(body)) is None:
        return None
    lowest = 1 if labels.min() > 0 else 0
    return labels if labels.max() < lowest + nodes else None


def _clues(nodes: int, edges: int, rows: int, labels: np.ndarray) -> list[Clue]:
    """Return the evidence that `nodes` and `edges` count the labels and rows that follow.

    A file may list each edge in both directions, so the rows may be twice or half the edges.
    """
    spanned = len(labels) == nodes or labels.max() == nodes - 1
    if edges <= nodes + 1:  # the second number could be a label like any other
        return [Clue(FITS, "both numbers fit")] if rows == edges and spanned else []
    close = abs(rows - edges) <= _EDGE_TOLERANCE * edges or 2 * rows == edges or rows == 2 * edges
    if (close and (spanned or rows == edges)) or (len(labels) == nodes > labels.max()):
        return [Clue(DECISIVE, "the numbers fit, and the second is no label")]
    is_near = close or (spanned and rows <= edges <= 2 * rows)
    return [Clue(FITS, "one number fits")] if is_near else []


def counted_nodes(grid: Grid, notes: list[Note]) -> list[Table]:
    """Check the counts against the rows, and return a node table if they imply isolated nodes."""
    if (counts := _counts(grid)) is None:
        raise InputError(f"{grid.place(0)}: counts must be two or three whole numbers")
    nodes, edges = counts
    rows = _rows_after(grid)
    if is_two_mode := counts_two_modes(grid):
        nodes = sum(map(int, grid.row(0)[:2]))
    notes.append(
        Note(
            "first-line",
            f"{grid.place(0)} gives counts ({nodes:,} nodes, {edges:,} edges) and is no edge.",
        )
    )
    if rows != edges:
        notes.append(warning("count-mismatch", f"{rows:,} rows follow, not {edges:,}."))
    labels = _integer_ends(grid.keep(slice(1, None))) if rows and not is_two_mode else None
    if labels is None or len(labels) == nodes:
        return []
    lowest = int(labels.min() > 0)
    if labels.max() >= lowest + nodes or nodes > 2 * len(labels) + _SPARE_ISOLATED:
        notes.append(
            warning("count-mismatch", f"the rows name {len(labels):,} nodes, not {nodes:,}.")
        )
        return []
    notes.append(
        Note(
            "isolated-nodes",
            f"{nodes - len(labels):,} of the counted nodes have no row, and so no edge.",
        )
    )
    return [Table.of_labels(np.arange(nodes) + lowest, grid.place.origin)]
