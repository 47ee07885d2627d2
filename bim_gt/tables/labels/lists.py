"""Read a list of labels, written one to a line, in one row, or as a column of a table."""

import re
from typing import Any, TypeAlias

from ...common.errors import InputError
from ..cells.grid import TITLE_ROWS, Grid
from ..cells.table import Table
from ..evidence.headers import NODE_ROLES, assign, normalize_header
from .labels import Labels, normalize_label

# Text that a spreadsheet would run as a formula, or that starts with an apostrophe. Our CSV files
# write such text behind an apostrophe.
FORMULA = re.compile(r"\s*[=+\-@'\uff1d\uff0b\uff0d\uff20]|[\t\r\n]")

# Cells as pairs of a place, for messages, and a value.
Cells: TypeAlias = list[tuple[str, Any]]


class LabelFinder:
    """A lookup of nodes by label that tolerates what spreadsheets and CSV files do to a label.

    It allows for a protective apostrophe, changed white space, and an integer written as 7.0.
    """

    def __init__(self, labels: Labels):
        self.labels = labels
        self._by_collapsed_spaces: dict[str, list[int]] = {}

    def __call__(self, cell: Any) -> int | None:
        """Return the node that a cell names, or None."""
        if isinstance(cell, str) and cell.startswith("'") and FORMULA.match(cell[1:]):
            node = self._find(cell[1:])
            return node if node is not None else self._find(cell)
        return self._find(cell) if isinstance(cell, str | int | float) else None

    def knows(self, cell: Any) -> bool:
        """Return whether a cell names a node, if need be by ignoring letter case."""
        return self(cell) is not None or self.labels.find_but_for_case(cell) is not None

    def _find(self, cell: Any) -> int | None:
        """Look a cell up exactly, and then as a decimal or with its white space collapsed."""
        if (node := self.labels.find(cell)) is not None or not isinstance(cell, str):
            return node
        if self.labels.integers:
            decimal = re.fullmatch(r"-?(\d{1,15}\.0+|\d(\.\d+)?e\+0\d)", cell)
            return self.labels.find(float(cell)) if decimal else None
        if (
            not self._by_collapsed_spaces
        ):  # cells lose their outer spaces and their carriage returns
            for node, label in enumerate(self.labels.stored.tolist()):
                self._by_collapsed_spaces.setdefault(
                    " ".join(normalize_label(str(label)).split()), []
                ).append(node)
        alike = self._by_collapsed_spaces.get(" ".join(normalize_label(cell).split()), [])
        return alike[0] if len(alike) == 1 else None


def from_lines(lines: Cells, find: LabelFinder) -> Cells | None:
    """Read each whole line as a label, or return None if the lines must be split into cells.

    Whole lines are tried first because a label may contain a space or a comma.
    """
    if lines and _is_header(lines[0][1], find):
        lines = lines[1:]
    known = [find.knows(text) for _, text in lines]
    if all(known) or sum(known) > len(known) / 2:
        return _below_title(lines, known, find)
    # The lines hold several cells each if some part of one is a label or a header.
    parts = [
        part.strip(' "')
        for (_, text), is_label in zip(lines, known, strict=True)
        if not is_label
        for part in re.split(r"[,;|\t]" if re.search(r"[,;|\t]", text) else " ", text)
    ]
    if any(find.knows(part) or _is_header(part, find) for part in parts):
        return None
    return _below_title(lines, known, find)


def _is_header(cell: str, find: LabelFinder) -> bool:
    """Return whether a cell is a usual header for labels, and is not a label itself."""
    return (
        normalize_header(cell) in [*NODE_ROLES["node"], "x"]
        and find(cell) is None
        and "," not in cell
    )


def _below_title(cells: Cells, known: list[bool], find: LabelFinder) -> Cells:
    """Drop a header that precedes the first known label, and any title above that header."""
    for index in range(known.index(True) if any(known) else 0):
        if _is_header(cells[index][1], find):
            return cells[index + 1 :]
    return cells


def from_table(table: Table) -> Cells:
    """Return the cells of a table's column of labels, or else of its first column with no role."""
    found, spare = assign(table, NODE_ROLES, {}, [])
    if not (column := found.get("node") or next(iter(spare), None)):
        raise InputError(f"{table.place.origin}: no column of labels")
    return [(table.place(row), cell) for row, cell in enumerate(column.cells.to_pylist())]


def from_grid(grid: Grid, find: LabelFinder) -> Cells:
    """Return the labels in a grid: those under a header for labels, or its only row or column."""
    rows = [grid.row(index) for index in range(len(grid))]
    if rows[:1] == [["", "0"]]:  # a pandas series with no name
        rows[0] = ["", "seed"]
    for index, row in enumerate(rows[:TITLE_ROWS]):
        names = [normalize_header(cell) for cell in row]
        position = next((names.index(n) for n in [*NODE_ROLES["node"], "x"] if n in names), None)
        if position is not None and any(find(cell) is None for cell in row):
            body = range(index + 1, len(rows))
            return [(grid.place(i), "".join(rows[i][position : position + 1])) for i in body]
    if len(rows) > 1 and max(map(len, rows)) > 1:
        raise InputError(
            f"{grid.place.origin}: it is unclear which of several columns holds the labels; "
            "list one label a line, or head their column with the word seed"
        )
    return [(grid.place(index), cell) for index, row in enumerate(rows) for cell in row if cell]
