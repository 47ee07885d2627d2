"""Read a grid with an edge in each row, using what its comments say of direction and headers."""

import re
from dataclasses import replace

import pyarrow.compute as pc

from ...common.dialect import option
from ...common.errors import InputError
from ...common.notes import Note
from ..cells.grid import Grid
from ..cells.numerals import is_number
from ..cells.table import Draft, Table, to_mask
from ..evidence.headers import normalize_header
from ..evidence.hints import Hints
from ..labels.labels import TOTAL
from .counts import counted_nodes, counts_two_modes, opens_with_counts
from .header import EDGES, find_header, is_edge_header
from .matrices import matrix_or_edges
from .tabulate import numbered_header, to_table, with_names, without_numbering

# Patterns of comments, each with whether it says that the network is directed.
_DIRECTIONS = [
    (r"^[#%]+\s*((\w+, *)*undirected|sym|bip)\b|\bdirected\s*[:=]\s*(false|no|0)\b", False),
    (r"^[#%]+\s*((\w+, *)*directed|asym)\b", True),
]


def edge_list(grid: Grid, hints: Hints, notes: list[Note]) -> Draft:
    """Read a grid as an edge list, whose first line may be a header, counts or an edge."""
    grid = _without_sums(grid, notes)
    first_line = hints.first_line
    header = 0 if first_line == "header" else None
    if first_line is None:
        header = find_header(grid, EDGES, hints.columns, notes)
    nodes = []
    is_bipartite = any(re.match(r"%\s*bip\b", comment.lower()) for comment in grid.comments)
    if (
        first_line in (None, "header")
        and (start := numbered_header(grid, bool(first_line))) is not None
    ):
        notes.append(
            Note("first-line", f"{grid.place(0)} was read as a header that numbers the columns.")
        )
        table = without_numbering(grid, start)
    elif header is not None:
        table = to_table(grid, header, notes)
    else:
        if first_line == "counts" or (first_line is None and opens_with_counts(grid, notes)):
            nodes = counted_nodes(grid, notes)
            is_bipartite |= counts_two_modes(grid)
            grid = grid.keep(slice(1, None))
        names = _commented_header(grid)
        table = with_names(grid, names) if names else _headerless_table(grid, hints, notes)
    if is_bipartite:
        table = _with_bipartite_labels(table, notes)
    # KONECT's first line says that the ends come first.
    is_konect = any(re.match(r"%\s*(a?sym|bip)\b", comment) for comment in grid.comments[:1])
    ends_first = is_konect and not table.named and len(table.columns) > 1
    return with_direction(Draft(table, nodes, commented_direction(grid), notes, ends_first))


def _without_sums(grid: Grid, notes: list[Note]) -> Grid:
    """Drop a last row such as `Total,,14.5` or `Total,39`, which names no second person."""
    last = grid.row(len(grid) - 1) if len(grid) > 1 and grid.rest is None else []
    if len(last) < 2 or not TOTAL.fullmatch(last[0]) or grid.holds(last[0]) > 1:
        return grid
    is_count_of_names = is_number(last[1]) and not any(map(is_number, grid.row(len(grid) - 2)[:2]))
    if last[1] and not is_count_of_names:
        return grid
    notes.append(Note("total-row", f"{grid.place(len(grid) - 1)} holds sums, and was skipped."))
    return grid.keep(slice(0, -1))


def commented_direction(grid: Grid) -> bool | None:
    """Return whether a comment, as in SNAP and KONECT files, says "directed"; None if none says."""
    comments = [comment.lower() for comment in grid.comments]
    said = (word for c in comments for pattern, word in _DIRECTIONS if re.search(pattern, c))
    return next(said, None)


def with_direction(draft: Draft) -> Draft:
    """Take each edge's direction from a column such as Gephi's Type, and remove that column."""
    for column in draft.edges.columns:
        if (
            normalize_header(column.name) in ("type", "direction")
            and column.is_text
            and len(column.cells)
        ):
            words = pc.utf8_lower(column.cells)
            one_way = to_mask(pc.equal(words, "directed"))
            both = to_mask(pc.equal(words, "undirected")) | to_mask(pc.equal(words, "mutual"))
            if (one_way | both).any():
                column.refuse(~(one_way | both), "type", "is neither Directed nor Undirected")
                others = [c for c in draft.edges.columns if c is not column]
                return replace(draft, edges=replace(draft.edges, columns=others), directed=one_way)
    return draft


def _commented_header(grid: Grid) -> list[str] | None:
    """Return the header in the last comment, where NumPy and SNAP write it, or None."""
    if not grid.comments or not len(grid):
        return None
    delimiter = None if grid.place.delimiter == " " else grid.place.delimiter
    names = [name.strip() for name in grid.comments[-1].lstrip("#% \t").split(delimiter)]
    return names if is_edge_header(names) and len(names) == grid.widths.max() else None


def _headerless_table(grid: Grid, hints: Hints, notes: list[Note]) -> Table:
    """Make a table of a grid with no header, refusing rows that are unlikely to be edges."""
    widths = grid.widths
    if len(widths) and widths.max() > 3 and (odd := widths != widths[0]).any():
        row = int(odd.argmax())
        raise InputError(
            f"{grid.place(row)}: {widths[row]} cells, where the first row has {widths[0]}; each "
            "row must be one edge, and a label with a space needs quotes. If a row is a node and "
            f"its neighbours, pass {option('shape', 'lists')}"
        )
    if len(widths) > 4 and widths[0] == len(widths) and not hints.say_edges:
        raise matrix_or_edges(grid, "is square, like an adjacency matrix")
    table = to_table(grid, None, notes)
    if len(table.columns) > 2 and grid.place.delimiter == " " and widths.min() == 2:
        third = table.columns[2]
        problem = (
            "is no number; a label with a space needs quotes, and lists of neighbours need "
            + option("shape", "lists")
        )
        third.refuse(third.matching(r"^\pL"), "the third cell", problem)
    if len(table.columns) == 4 and grid.place.delimiter == "," and _is_split_fraction(table):
        raise InputError(
            f"{grid.place(0)}: a decimal comma seems to have split a number in two; write 0.5, or "
            "add a header that names all four columns"
        )
    return table


def _is_split_fraction(table: Table) -> bool:
    """Return whether the last two of four columns look like a number such as 0,5 split in two."""
    whole, part = (column.text for column in table.columns[2:])
    return bool((to_mask(pc.equal(whole, "0")) & to_mask(pc.ascii_is_decimal(part))).all())


def _with_bipartite_labels(table: Table, notes: list[Note]) -> Table:
    """Prefix each label with its side, as KONECT numbers both sides of a bipartite graph from 1."""
    notes.append(
        Note(
            "bipartite", f"{table.place.origin} is bipartite; its labels became left:N and right:N."
        )
    )
    sides = [
        replace(column, cells=pc.replace_substring_regex(column.text, r"^(.+)$", rf"{side}:\1"))
        for side, column in zip(("left", "right"), table.columns, strict=False)
    ]
    return replace(table, columns=sides + table.columns[2:])
