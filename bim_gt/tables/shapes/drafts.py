"""Detect whether a table is a matrix, adjacency lists or an edge list, and read it as such."""

from dataclasses import replace

from ...common.errors import InputError, one_of
from ...common.notes import Note
from ..cells.grid import Grid
from ..cells.table import Draft, Table
from ..evidence.hints import NETWORK_SHAPES, Hints
from .edge_list import commented_direction, edge_list, with_direction
from .matrices import as_matrix
from .neighbours import as_lists
from .two_mode import with_two_modes

# The readers of shapes other than an edge list. Each returns None if the grid is not its shape.
_SHAPES = {"matrix": as_matrix, "lists": as_lists}


def to_draft(cells: Grid | Table, hints: Hints, notes: list[Note]) -> Draft:
    """Read cells as a network, in the shape that the user named or else the one detected."""
    one_of("shape of a network", hints.shape or "edges", NETWORK_SHAPES)
    if isinstance(cells, Grid) and not len(cells):
        raise InputError(f"{cells.place.origin}: there are no rows")
    if hints.shape in _SHAPES or (_is_guessing(hints) and _may_be_matrix_or_lists(cells)):
        grid = cells if isinstance(cells, Grid) else Grid.of_table(cells)
        for shape, read in _SHAPES.items():
            if hints.shape in (None, shape) and (draft := read(grid, hints, notes)):
                said = commented_direction(grid)
                return replace(draft, directed=draft.directed if said is None else said)
    if isinstance(cells, Table):
        draft = with_direction(Draft(cells, notes=notes))
    else:
        draft = edge_list(cells, hints, notes)
    return with_two_modes(replace(draft, said_edges=hints.say_edges), hints.columns)


def is_edge_list(grid: Grid, hints: Hints) -> bool:
    """Return whether `to_draft` would read this grid as an edge list."""
    if hints.shape in _SHAPES or not len(grid):
        return False
    return not _is_guessing(hints) or not any(read(grid, hints, []) for read in _SHAPES.values())


def _is_guessing(hints: Hints) -> bool:
    """Return whether the user's options leave the shape open."""
    return hints.shape is None and not hints.say_edges and hints.first_line != "counts"


def _may_be_matrix_or_lists(cells: Grid | Table) -> bool:
    """Return whether the cells could be a matrix or adjacency lists, by a quick test.

    The full test needs a typed table as text. That is worth making only if the table is wide
    enough, or has text to split.
    """
    if isinstance(cells, Grid):
        return cells.rest is None
    columns = cells.columns
    is_wide = len(columns) > 2 or (len(columns) == 2 and columns[1].is_text)
    return (is_wide and 0 < len(columns[0].cells) == len(columns[0].text.unique())) or (
        len(columns) > 2 and 0 < len(columns[0].cells) <= len(columns) ** 3
    )
