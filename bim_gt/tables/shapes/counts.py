"""A first line that gives the numbers of nodes and edges, and so is no edge."""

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
from ..cells.table import Table, flags
from ..evidence.scoring import DECISIVE, FITS, Candidate, Clue, choose

_GLANCE = 1000  # rows
_MOST_PER_ROW, _MOST_PER_EDGE = 4, 1000  # nodes; a first number beyond this is an id


def _counts(grid: Grid) -> tuple[int, int] | None:
    row = grid.row(0)
    whole = len(row) == 2 and all(re.fullmatch("[0-9]{1,12}", cell) for cell in row)
    return (int(row[0]), int(row[1])) if whole else None


def _rows_after(grid: Grid) -> int:
    return len(grid) - 1 + (len(grid.rest.lines) if grid.rest else 0)


def _integer_ends(body: Grid) -> np.ndarray | None:
    ends = body.table(["", ""]).columns
    if any(end.is_text and not flags(pc.ascii_is_decimal(end.cells)).all() for end in ends):
        return None
    try:
        each = [end.cells.unique().cast(pa.int64()).to_numpy() for end in ends]
        return ragged.distinct(np.concatenate(each))
    except pa.ArrowInvalid:
        return None


def opens_with_counts(grid: Grid, notes: list[Note]) -> bool:
    """Whether the first line gives the numbers of nodes and edges. It may ask."""
    counts, rows = _counts(grid), _rows_after(grid)
    if counts is None or rows == 0:
        return False
    (nodes, edges), body = counts, grid.keep(slice(1, None))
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
    doubt = f"{quoted(f'{nodes} {edges}')} could be the counts of nodes and edges, or an edge"
    is_counts = choose([as_counts, as_edge], f"{grid.place(0)}: {doubt}").value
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
    """The rows' labels, if they could be the numbers of so many nodes."""
    glance = _integer_ends(replace(body.keep(slice(0, _GLANCE)), rest=None))
    labels = None if glance is None or glance.max() > nodes else _integer_ends(body)
    return None if labels is None or labels.max() >= nodes + (labels.min() > 0) else labels


def _clues(nodes: int, edges: int, rows: int, labels: np.ndarray) -> list[Clue]:
    spanned = len(labels) == nodes or labels.max() == nodes - 1
    if edges <= nodes + 1:  # the second number could be a label like any other
        return [Clue(FITS, "both numbers fit")] if rows == edges and spanned else []
    close = abs(rows - edges) <= edges / 4 or 2 * rows == edges or rows == 2 * edges
    if (close and (spanned or rows == edges)) or (len(labels) == nodes > labels.max()):
        return [Clue(DECISIVE, "the numbers fit, and the second is no label")]
    is_near = close or (spanned and rows <= edges <= 2 * rows)
    return [Clue(FITS, "one number fits")] if is_near else []


def counted_nodes(grid: Grid, notes: list[Note]) -> list[Table]:
    """Note the counts, and list the nodes that they promise."""
    if (counts := _counts(grid)) is None:
        raise InputError(f"{grid.place(0)}: counts must be two whole numbers, nodes and edges")
    (nodes, edges), rows = counts, _rows_after(grid)
    notes.append(
        Note(
            "first-line",
            f"{grid.place(0)} gives counts ({nodes:,} nodes, {edges:,} edges) and is no edge.",
        )
    )
    if rows != edges:
        notes.append(warning("count-mismatch", f"{rows:,} rows follow, not {edges:,}."))
    labels = _integer_ends(grid.keep(slice(1, None))) if rows else None
    if labels is None or len(labels) == nodes:
        return []
    lowest = int(labels.min() > 0)
    if labels.max() >= lowest + nodes or nodes > 2 * len(labels) + 1000:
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
