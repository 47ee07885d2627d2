"""A first line that gives the numbers of nodes and edges, and so is no edge."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..dialect import option
from ..errors import InputError, quoted
from .grid import Grid
from .table import Table, flags


def _counts(grid: Grid) -> tuple[int, int] | None:
    row = grid.row(0)
    whole = len(row) == 2 and all(re.fullmatch("[0-9]{1,12}", cell) for cell in row)
    return (int(row[0]), int(row[1])) if whole else None


def _integer_ends(body: Grid) -> np.ndarray | None:
    ends = pa.concat_arrays([body.column(side, "").cells for side in (0, 1)])
    if ends.null_count or not flags(pc.ascii_is_decimal(ends)).all():
        return None
    try:
        return ends.cast(pa.int64()).unique().to_numpy()
    except pa.ArrowInvalid:
        return None


def opens_with_counts(grid: Grid, notes: list[str]) -> bool:
    """Whether the first line gives the numbers of nodes and edges; an error if that is unclear."""
    counts, rows = _counts(grid), len(grid) - 1
    if counts is None or rows == 0:
        return False
    (nodes, edges), body = counts, grid.keep(slice(1, None))
    if body.widths.min() > 2 and rows > 1:
        return True  # an edge would have as many cells as the others
    glance = _integer_ends(body.keep(slice(0, 1000)))
    if glance is None or glance.max() > nodes or nodes > 4 * rows + 1000 * edges:
        return False
    labels = _integer_ends(body)
    if labels is None or labels.max() > nodes or (labels.max() == nodes and labels.min() == 0):
        return False

    close = abs(rows - edges) <= edges / 4 or 2 * rows == edges or rows == 2 * edges
    spanned = len(labels) == nodes or labels.max() == nodes - 1
    if edges <= nodes + 1:  # the second number could be a label like any other
        unclear = rows == edges and spanned
    elif (close and (spanned or rows == edges)) or (len(labels) == nodes and labels.max() < nodes):
        return True
    else:
        unclear = close or (spanned and rows <= edges <= 2 * rows)
    if unclear:
        raise InputError(
            f"{grid.place(0)}: {quoted(f'{nodes} {edges}')} could be the counts of nodes and "
            f"edges, or an edge; say which with {option('first_line', 'counts')} or "
            f"{option('first_line', 'data')}"
        )
    if labels.max() < nodes:
        notes.append(
            f"{grid.place(0)} was read as an edge; if it is not, pass "
            f"{option('first_line', 'counts')}."
        )
    return False


def counted_nodes(grid: Grid, notes: list[str]) -> list[Table]:
    """Note the counts, and list the nodes that they promise."""
    if (counts := _counts(grid)) is None:
        raise InputError(f"{grid.place(0)}: counts must be two whole numbers, nodes and edges")
    (nodes, edges), rows = counts, len(grid) - 1
    note = f"{grid.place(0)} gives counts ({nodes:,} nodes, {edges:,} edges) and is no edge."
    notes.append(note + f" Warning: {rows:,} rows follow, not {edges:,}." * (rows != edges))
    labels = _integer_ends(grid.keep(slice(1, None))) if rows else None
    if labels is None or len(labels) == nodes:
        return []
    lowest = int(labels.min() > 0)
    if labels.max() >= lowest + nodes or nodes > 2 * len(labels) + 1000:
        notes.append(f"Warning: the rows name {len(labels):,} nodes, not {nodes:,}.")
        return []
    notes.append(f"{nodes - len(labels):,} of the counted nodes have no row, and so no edge.")
    return [Table.of_labels(np.arange(nodes) + lowest, grid.place.origin)]
