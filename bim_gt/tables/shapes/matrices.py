"""Read adjacency and two-mode (bipartite) matrices, with or without labels.

A row influences a column. Each way to split the grid into labels and entries is tested against
`_RULES`, in order, and the first that passes is taken.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...common.dialect import option
from ...common.errors import InputError, quoted
from ...common.notes import Note
from ..cells.grid import TITLE_ROWS, Grid
from ..cells.numerals import MISSING, NUMBER, is_number
from ..cells.table import Column, Draft, Table, to_mask
from ..evidence.headers import normalize_header
from ..evidence.hints import Hints
from ..evidence.scoring import Choice, Question
from ..evidence.words import named_end
from ..labels.labels import TOTAL
from .header import is_edge_header
from .neighbours import names_neighbours

_EMPTY = [*MISSING, "-", "\N{EN DASH}", ".", "nan", "NaN", "FALSE", "False", "false"]
_TICKS = ["x", "X", "\N{CHECK MARK}", "TRUE", "True", "true"]
# Rows that must look like a matrix before all are read, so that edge lists are ruled out quickly.
_SAMPLE_ROWS = 50
# A table of counts with at least this share of zeros is a matrix. A lower share accepts denser
# matrices, and mistakes more edge lists for one.
_SPARSE = 0.25
# A square of numbers with this many columns is too wide to be an edge list.
_SURELY_WIDE = 5


@dataclass
class _Block:
    """One way to split a grid into row labels, column labels and a block of entries."""

    body: Grid
    header: list[str] | None  # the columns' labels
    labelled: bool  # whether the first column holds the rows' labels

    @cached_property
    def rows(self) -> list[str] | None:
        """The labels of the rows, or None if they have none."""
        return self.body.column(0, "").cells.to_pylist() if self.labelled else None

    @cached_property
    def shape(self) -> tuple[int, int]:
        width = len(self.header) if self.header else int(self.body.widths.max()) - self.labelled
        return len(self.body), width

    @cached_property
    def entries(self) -> tuple[np.ndarray, np.ndarray, pa.Array]:
        """The row, the column and the text of each entry that is not blank. A tick counts as 1."""
        rows, columns, texts = self.body.cells()
        inside = (columns >= self.labelled) & ~to_mask(
            pc.is_in(texts, pa.array(_EMPTY, texts.type))
        )
        texts = texts.filter(inside)
        ticked = pc.is_in(texts, pa.array(_TICKS, texts.type))
        texts = pc.if_else(ticked, pa.scalar("1", texts.type), texts)
        return rows[inside], columns[inside] - self.labelled, texts

    def _having(self, pattern: str) -> np.ndarray:
        return to_mask(pc.match_substring_regex(self.entries[2], pattern))

    @cached_property
    def numeric(self) -> np.ndarray:
        return self._having(NUMBER)

    @cached_property
    def nonzero(self) -> np.ndarray:
        return ~self._having(r"^[+-]?[0.,]+([eE][+-]?\d+)?%?$")

    @cached_property
    def is_valid(self) -> bool:
        """Whether all entries are numbers inside the block, and labels are present and distinct."""
        for labels in (self.header, self.rows):
            if labels is not None and (not all(labels) or len(set(labels)) < len(labels)):
                return False
        if self.header is None and not self.labelled and np.ptp(self.body.widths):
            return False
        return bool(self.numeric.all() and (self.entries[1] < self.shape[1]).all())

    @cached_property
    def in_unit_interval(self) -> bool:
        """Whether all entries lie in [0, 1], which is unlikely if they are labels."""
        fraction = r"^0?[.,]\d+$|^1([.,]0*)?([eE]\+?0+)?$|[eE]-\d+$|%$"
        return bool((~self.nonzero | self._having(fraction)).all())

    @cached_property
    def empty_diagonal(self) -> bool:
        return not (self.nonzero & (self.entries[0] == self.entries[1])).any()

    @property
    def is_square(self) -> bool:
        return self.shape[0] == self.shape[1]

    @property
    def is_sparse(self) -> bool:
        return bool(self.nonzero.sum() <= (1 - _SPARSE) * self.shape[0] * self.shape[1])

    @cached_property
    def header_as_rows(self) -> list[str] | None:
        """The column labels in the rows' spelling, or None unless both name the same nodes."""
        if self.header is None or self.rows is None:
            return None
        known = {normalize_header(label) or label: label for label in self.rows}
        known |= {label: label for label in self.rows}
        # R puts X or V before a number, and dots for spaces.
        found = [
            known.get(name)
            or known.get(normalize_header(name))
            or known.get(re.sub(r"^[XV](?=\d)", "", name))
            for name in self.header
        ]
        if self.is_square and all(found):
            return [str(label) for label in found]
        if self.is_square and _count_up(self.header):
            return self.rows
        worded = not all(map(is_number, self.rows))
        if (worded or self.is_square) and 2 * sum(map(bool, found)) > min(self.shape):
            return [label or name for label, name in zip(found, self.header, strict=True)]
        return None


def _count_up(labels: list[str]) -> bool:
    """Return whether the labels only number the columns, as 0, 1, 2 and V1, V2, V3 do."""
    bare = [re.sub("^[XV]", "", label) for label in labels]
    return any(bare == [str(i + first) for i in range(len(bare))] for first in (0, 1))


def _same_labels_on_both_sides(block: _Block) -> bool:
    """Return whether rows and columns name the same nodes, as `,ana,bo` above ana and bo does.

    Labels 0, 1, 2 need more evidence, as pandas numbers an edge list's rows and columns so too.
    """
    if block.header_as_rows is None or block.shape[1] < 2:
        return False
    numbered = _count_up(block.header or []) and all(map(is_number, block.rows or []))
    return (
        not numbered
        or block.in_unit_interval
        or block.empty_diagonal
        or block.shape[1] >= _SURELY_WIDE
    )


def _is_square_adjacency(block: _Block) -> bool:
    """Return whether the block is a square adjacency matrix with labels on at most one side."""
    size = block.shape[0]
    if not block.is_square or size < 3 or (block.header and block.labelled):
        return False
    worded = not all(map(is_number, block.header or block.rows or []))
    return block.in_unit_interval or (block.empty_diagonal and (size >= _SURELY_WIDE or worded))


def _is_two_mode(block: _Block) -> bool:
    """Return whether the block is a two-mode matrix, such as people by clubs.

    Its entries must be ones that could hardly be labels: all in [0, 1], or with many zeros.
    """
    height, width = block.shape
    if block.header is None and not block.labelled:
        return (
            block.in_unit_interval and min(height, width) >= 2 and height + width >= 6 and width > 2
        )
    if block.header is None or not block.labelled or min(height, width) < 2:
        return False
    worded = not any(map(is_number, block.rows or []))
    if all(map(is_number, block.header)) and block.body.place.lines is not None and width < 3:
        return False
    return block.in_unit_interval or (
        block.is_sparse and width > 2 and (worded or width >= _SURELY_WIDE)
    )


_RULES: list[Callable[[_Block], bool]] = [
    _same_labels_on_both_sides,
    _is_square_adjacency,
    _is_two_mode,
]


def as_matrix(grid: Grid, hints: Hints, notes: list[Note]) -> Draft | None:
    """Read a grid as a matrix, or return None if it is not one.

    If the user said that it is a matrix, a grid that cannot be one is an error.
    """
    said_matrix = hints.shape == "matrix"
    if not said_matrix and not _may_be_matrix(grid, hints):
        return None
    blocks = [block for block in _blocks(grid, hints, said_matrix) if block.is_valid]
    fitting = (block for rule in _RULES for block in blocks if rule(block))
    if block := next(fitting, None):
        return _draft(block, notes)
    squares = [block for block in blocks if block.is_square]
    if said_matrix and blocks:
        return _draft((squares or blocks)[0], notes)
    if said_matrix:
        raise _no_matrix(grid, hints)
    if any(block.shape[0] > 2 and block.empty_diagonal for block in squares):
        raise matrix_or_edges(grid, "could be an adjacency matrix or a list of edges")
    return None


def _may_be_matrix(grid: Grid, hints: Hints) -> bool:
    """Return whether the top rows give reason to read a whole grid as a matrix."""
    sampled = _blocks(grid.keep(slice(0, _SAMPLE_ROWS)), hints, False)
    if not any(block.is_valid for block in sampled):
        return False
    return len(grid) <= _SAMPLE_ROWS or any(
        block.in_unit_interval or block.is_sparse or block.shape[1] > _SAMPLE_ROWS / 2
        for block in sampled
    )


def matrix_or_edges(grid: Grid, problem: str) -> Question:
    """Make the question whether a grid is a matrix or an edge list."""
    one, other, *_ = map(quoted, [*grid.row(len(grid) - 1), ""])
    return Question(
        f"{grid.place.origin} {problem}",
        [
            Choice("each row and each column is a person", {"shape": "matrix"}),
            Choice(f"{one} influences {other}", {"shape": "edges"}),
        ],
    )


def _blocks(grid: Grid, hints: Hints, said_matrix: bool) -> list[_Block]:
    """Return the plausible ways to split the grid, below any title, into labels and entries."""
    top = range(min(len(grid) - 1, TITLE_ROWS))
    titles = next((i for i in top if grid.widths[i] > 1), 0)
    grid = grid.keep(slice(titles, None))
    first = grid.row(0)
    below = grid.keep(slice(1, None))
    blocks = []
    if len(below) and hints.first_line != "data":
        labels = set(below.column(0, "").cells[:_SAMPLE_ROWS].to_pylist())
        is_corner = not any(map(named_end, first[1:])) and len(first) > 3
        is_other_shape = (is_edge_header(first) and not is_corner) or names_neighbours(first)
        if not said_matrix and is_other_shape and not labels & set(first[1:]):
            return []
        # A row of numbers is a header only beside an empty or worded corner.
        if not is_number(first[0]) and (said_matrix or not _is_like_the_rest(first, below)):
            blocks.append(_Block(below, first[1:], True))
        if (below.widths == len(first) + 1).all():  # R leaves the corner out
            blocks.append(_Block(below, first, True))
        if (
            not all(map(is_number, first))
            or _count_up(first)
            or len(below) == len(first) >= _SURELY_WIDE
        ):
            blocks.append(_Block(below, first, False))
    if hints.first_line != "header":
        blocks += [_Block(grid, None, False), _Block(grid, None, True)]
    return [block for block in blocks if block.shape[1] > 0]


def _is_like_the_rest(first: list[str], below: Grid) -> bool:
    """Return whether a first row such as `ana,0,1` holds entries rather than column labels."""
    if not first[0] or not all(map(is_number, first[1:])):
        return False
    labels = set(below.column(0, "").cells.to_pylist())
    return not (set(first[1:]) <= labels or (_count_up(first[1:]) and len(first) > 3))


def _no_matrix(grid: Grid, hints: Hints) -> InputError:
    """Make the error that says why a grid cannot be read as a matrix."""
    for block in _blocks(grid, hints, True)[:1]:
        if not block.numeric.all():
            rows, _, texts = block.entries
            at = int(block.numeric.argmin())
            return InputError(f"{block.body.place(rows[at])}: {quoted(texts[at])} is not a number")
    return InputError(
        f"{grid.place.origin} is no matrix: its rows must be equally long, and its labels differ"
    )


def _draft(block: _Block, notes: list[Note]) -> Draft:
    """Make a network with an edge for each nonzero entry, weighted unless all of them are 1."""
    height, width = block.shape
    origin = block.body.place.origin
    one_mode = block.header_as_rows is not None or (
        block.is_square and not (block.header and block.labelled)
    )
    tails, heads = _labels(block, one_mode)
    for label in (tails[-1], heads[-1]):
        if TOTAL.fullmatch(label):
            raise InputError(f"{origin}: {quoted(label)} seems to be a sum; remove it")
    kind = "an adjacency matrix" if one_mode else "a two-mode matrix, whose columns are nodes too"
    unnamed = "" if block.header or block.labelled else ", numbered from 0"
    notes.append(
        Note(
            "shape",
            f"{origin} was read as {kind} ({height:,} by {width:,}{unnamed}); "
            f"{option('shape', 'edges')} says it is not.",
        )
    )
    rows, columns, texts = block.entries
    rows = rows[block.nonzero]
    columns = columns[block.nonzero]
    texts = texts.filter(block.nonzero)
    place = block.body.place_of(rows)
    found = [
        Column("source", pa.array(tails, pa.large_string()).take(rows), place),
        Column("target", pa.array(heads, pa.large_string()).take(columns), place),
        Column("weight", texts, place),
    ]
    if found[2].matching(r"^1([.,]0*)?([eE]\+?0+)?$").all():
        found.pop()
    nodes = Table.of_labels(list(dict.fromkeys(tails + heads)), origin)
    directed = None if one_mode else False
    return Draft(Table(found, place), [nodes], directed, notes, True, "from row to column")


def _labels(block: _Block, one_mode: bool) -> tuple[list[str], list[str]]:
    """Return the labels of the rows and of the columns. Those of two modes are kept apart."""
    height, width = block.shape
    if one_mode:
        tails = block.rows or block.header or list(map(str, range(height)))
        return tails, block.header_as_rows or tails
    tails = block.rows or [f"left:{i}" for i in range(height)]
    heads = block.header or [f"right:{i}" for i in range(width)]
    if set(tails) & set(heads) or all(map(is_number, tails + heads)):
        return [f"left:{tail}" for tail in tails], [f"right:{head}" for head in heads]
    return tails, heads
