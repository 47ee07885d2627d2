"""Reading Matrix Market files.

Entry (i, j) is the arc from i to j, and nodes are labelled from 1.
"""

import re

import numpy as np
import pyarrow.compute as pc

from ..common import limits
from ..tables.cells.numerals import read_numbers
from ..tables.cells.table import Draft, Table, to_mask
from ..tables.shapes.tabulate import with_names
from .content import Content
from .delimited import read_delimited

_BANNER = re.compile(
    rb"%+matrixmarket\s+matrix\s+coordinate\s+(real|double|(?:unsigned-)?integer|pattern)"
    rb"\s+(general|symmetric)\s",
    re.IGNORECASE,
)


def recognises(content: Content) -> bool:
    """Return whether the text starts with the Matrix Market banner."""
    return re.match(r"\s*%+matrixmarket", content.opening, re.IGNORECASE) is not None


def read(content: Content) -> Draft:
    """Read a square coordinate matrix as a draft, which is undirected if the matrix is symmetric.

    An entry of 0 is not an edge.
    """
    banner = _BANNER.match(content.utf8.lstrip())
    if banner is None:
        raise content.error(
            "only coordinate matrices, general or symmetric and not complex, are read", 1
        )
    grid = read_delimited(content, " ", [])
    sizes = grid.row(0) if len(grid) else []
    if len(sizes) != 3 or not all(re.fullmatch("[0-9]{1,18}", size) for size in sizes):
        raise content.error("the line of rows, columns and entries is missing")
    rows, columns, entries = map(int, sizes)
    limits.check_size(content.origin, rows, entries)
    if rows != columns:
        raise content.error(f"an adjacency matrix must be square, not {rows:,} by {columns:,}")
    if entries != len(grid) - 1:
        raise content.error(
            f"{len(grid) - 1:,} entries, where {entries:,} are declared; is it cut short?"
        )

    body = grid.keep(slice(1, None))
    valued = banner[1].lower() != b"pattern"
    names = ["source", "target", "weight"] if valued else ["source", "target"]
    table = with_names(body, names)
    for column in table.columns[:2]:
        index = read_numbers(column, "index", ".")[0]
        whole = to_mask(pc.ascii_is_decimal(column.cells)) & ~to_mask(
            pc.starts_with(column.cells, "0")
        )
        column.refuse(~(whole & (index <= rows)), "index", f"is not from 1 to {rows:,}")
    if valued and (zero := read_numbers(table.columns[2], "weight", ".")[0] == 0).any():
        table = with_names(body.keep(~zero), names)
    nodes = Table.of_labels(np.arange(1, rows + 1), content.origin)
    directed = banner[2].lower() == b"general"
    return Draft(table, [nodes], directed, content.notes, True, "from row to column")
