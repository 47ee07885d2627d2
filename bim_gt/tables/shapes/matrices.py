"""Adjacency and two-mode matrices, with or without labels. A row influences a column."""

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
from ..cells.grid import Grid
from ..cells.numerals import MISSING, NUMBER, is_number
from ..cells.table import Column, Draft, Table, flags
from ..evidence.hints import Hints
from ..evidence.scoring import Choice, Question
from ..evidence.words import named_end
from ..labels.labels import TOTAL
from ..roles.headed import plain
from .header import TITLE_ROWS, names_edges
from .neighbours import names_neighbours

_EMPTY = [*MISSING, "-", "\N{EN DASH}", ".", "nan", "NaN", "FALSE", "False", "false"]
_TICKS = ["x", "X", "\N{CHECK MARK}", "TRUE", "True", "true"]
_GLANCE = 50  # rows that must look like a matrix's before all are looked at
_SPARSE = 0.25  # the share of zeros beyond which a table of counts is not one of edges
_SURELY_WIDE = 5  # no edge table has so many columns of numbers, and just as many rows


@dataclass
class _Block:
    """One way to cut a grid into labels and a block of entries."""

    body: Grid
    header: list[str] | None  # the columns' labels
    labelled: bool  # whether the first column holds the rows' labels

    @cached_property
    def rows(self) -> list[str] | None:
        return self.body.column(0, "").cells.to_pylist() if self.labelled else None

    @cached_property
    def shape(self) -> tuple[int, int]:
        width = len(self.header) if self.header else int(self.body.widths.max()) - self.labelled
        return len(self.body), width

    @cached_property
    def entries(self) -> tuple[np.ndarray, np.ndarray, pa.Array]:
        """The row, the column and the text of each entry that is not blank."""
        rows, columns, texts = self.body.cells()
        inside = (columns >= self.labelled) & ~flags(pc.is_in(texts, pa.array(_EMPTY, texts.type)))
        texts = texts.filter(inside)
        ticked = pc.is_in(texts, pa.array(_TICKS, texts.type))
        texts = pc.if_else(ticked, pa.scalar("1", texts.type), texts)
        return rows[inside], columns[inside] - self.labelled, texts

    def _having(self, pattern: str) -> np.ndarray:
        return flags(pc.match_substring_regex(self.entries[2], pattern))

    @cached_property
    def numeric(self) -> np.ndarray:
        return self._having(NUMBER)

    @cached_property
    def nonzero(self) -> np.ndarray:
        return ~self._having(r"^[+-]?[0.,]+([eE][+-]?\d+)?%?$")

    @cached_property
    def is_sound(self) -> bool:
        """Whether entries are numbers that lie within the block, and labels tell rows apart."""
        for labels in (self.header, self.rows):
            if labels is not None and (not all(labels) or len(set(labels)) < len(labels)):
                return False
        if self.header is None and not self.labelled and np.ptp(self.body.widths):
            return False
        return bool(self.numeric.all() and (self.entries[1] < self.shape[1]).all())

    @cached_property
    def within_one(self) -> bool:
        """Whether all entries lie in [0, 1], which as labels they hardly could."""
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
        """The columns' labels as the rows spell them, if both name the same people."""
        if self.header is None or self.rows is None:
            return None
        known = {plain(label) or label: label for label in self.rows}
        known |= {label: label for label in self.rows}
        # R puts X or V before a number, and dots for spaces.
        found = [
            known.get(name) or known.get(plain(name)) or known.get(re.sub(r"^[XV](?=\d)", "", name))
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
    """Whether these only number the columns, as 0, 1, 2 or V1, V2, V3 do."""
    bare = [re.sub("^[XV]", "", label) for label in labels]
    return any(bare == [str(i + first) for i in range(len(bare))] for first in (0, 1))


def _same_labels_on_both_sides(block: _Block) -> bool:
    """`,ana,bo` above rows for ana and bo. Under 0,1,2 it could be edges that pandas numbered."""
    if block.header_as_rows is None or block.shape[1] < 2:
        return False
    numbered = _count_up(block.header or []) and all(map(is_number, block.rows or []))
    return (
        not numbered or block.within_one or block.empty_diagonal or block.shape[1] >= _SURELY_WIDE
    )


def _square_of_numbers(block: _Block) -> bool:
    """As many rows as columns, labelled on one side at most."""
    size = block.shape[0]
    if not block.is_square or size < 3 or (block.header and block.labelled):
        return False
    worded = not all(map(is_number, block.header or block.rows or []))
    return block.within_one or (block.empty_diagonal and (size >= _SURELY_WIDE or worded))


def _people_by_things(block: _Block) -> bool:
    """Rows of people and columns of clubs, with entries that could not be labels."""
    height, width = block.shape
    if block.header is None and not block.labelled:
        return block.within_one and min(height, width) >= 2 and height + width >= 6 and width > 2
    if block.header is None or not block.labelled or min(height, width) < 2:
        return False
    worded = not any(map(is_number, block.rows or []))
    if all(map(is_number, block.header)) and block.body.place.lines is not None and width < 3:
        return False
    return block.within_one or (block.is_sparse and width > 2 and (worded or width >= _SURELY_WIDE))


_RULES: list[Callable[[_Block], bool]] = [
    _same_labels_on_both_sides,
    _square_of_numbers,
    _people_by_things,
]


def as_matrix(grid: Grid, hints: Hints, notes: list[Note]) -> Draft | None:
    """The network in a matrix; None if the grid is not one, unless the user says that it is."""
    asked = hints.shape == "matrix"
    glance = _blocks(grid.keep(slice(0, _GLANCE)), hints, asked)
    if not asked and not any(block.is_sound for block in glance):
        return None
    if (
        not asked
        and len(grid) > _GLANCE
        and not any(
            block.within_one or block.is_sparse or block.shape[1] > _GLANCE / 2 for block in glance
        )
    ):
        return None
    blocks = [block for block in _blocks(grid, hints, asked) if block.is_sound]
    fitting = (block for rule in _RULES for block in blocks if rule(block))
    if block := next(fitting, None):
        return _draft(block, notes)
    squares = [block for block in blocks if block.is_square]
    if asked and blocks:
        return _draft((squares or blocks)[0], notes)
    if asked:
        raise _no_matrix(grid, hints)
    if any(block.shape[0] > 2 and block.empty_diagonal for block in squares):
        raise matrix_or_edges(grid, "could be an adjacency matrix or a list of edges")
    return None


def matrix_or_edges(grid: Grid, doubt: str) -> Question:
    one, other, *_ = map(quoted, [*grid.row(len(grid) - 1), ""])
    return Question(
        f"{grid.place.origin} {doubt}",
        [
            Choice("each row and each column is a person", {"shape": "matrix"}),
            Choice(f"{one} influences {other}", {"shape": "edges"}),
        ],
    )


def _blocks(grid: Grid, hints: Hints, asked: bool) -> list[_Block]:
    """The ways to cut the grid, below any title, that are worth trying."""
    top = range(min(len(grid) - 1, TITLE_ROWS))
    titles = next((i for i in top if grid.widths[i] > 1), 0)
    grid = grid.keep(slice(titles, None))
    first, below = grid.row(0), grid.keep(slice(1, None))
    blocks = []
    if len(below) and hints.first_line != "data":
        labels = set(below.column(0, "").cells[:_GLANCE].to_pylist())
        is_corner = not any(map(named_end, first[1:])) and len(first) > 3
        is_other_shape = (names_edges(first) and not is_corner) or names_neighbours(first)
        if not asked and is_other_shape and not labels & set(first[1:]):
            return []
        # A row of numbers is a header only beside an empty or worded corner.
        if not is_number(first[0]) and (asked or not _is_like_the_rest(first, below)):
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
    """Whether `ana,0,1` is a row of entries, rather than a corner and numbered columns."""
    if not first[0] or not all(map(is_number, first[1:])):
        return False
    labels = set(below.column(0, "").cells.to_pylist())
    return not (set(first[1:]) <= labels or (_count_up(first[1:]) and len(first) > 3))


def _no_matrix(grid: Grid, hints: Hints) -> InputError:
    for block in _blocks(grid, hints, True)[:1]:
        if not block.numeric.all():
            rows, _, texts = block.entries
            at = int(block.numeric.argmin())
            return InputError(f"{block.body.place(rows[at])}: {quoted(texts[at])} is not a number")
    return InputError(
        f"{grid.place.origin} is no matrix: its rows must be equally long, and its labels differ"
    )


def _draft(block: _Block, notes: list[Note]) -> Draft:
    (height, width), origin = block.shape, block.body.place.origin
    one_mode = block.header_as_rows is not None or (
        block.is_square and not (block.header and block.labelled)
    )
    if one_mode:
        tails = block.rows or block.header or list(map(str, range(height)))
        heads = block.header_as_rows or tails
    else:
        tails = block.rows or [f"left:{i}" for i in range(height)]
        heads = block.header or [f"right:{i}" for i in range(width)]
        if set(tails) & set(heads) or all(map(is_number, tails + heads)):
            tails, heads = [f"left:{t}" for t in tails], [f"right:{h}" for h in heads]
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
    rows, columns, texts = rows[block.nonzero], columns[block.nonzero], texts.filter(block.nonzero)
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
