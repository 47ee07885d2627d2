"""Find the header row of a grid, if it has one. A title may stand above the header.

Each of the top rows is scored on general clues and on those for the expected kind of table. The
best of them then competes with the reading that there is no header.
"""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

from ...common.dialect import option
from ...common.errors import quoted
from ...common.notes import Note, warning
from ..cells.grid import TITLE_ROWS, Grid
from ..cells.numerals import is_number
from ..cells.placeholders import PLACEHOLDER_WORDS
from ..evidence.headers import (
    EDGE_ROLES,
    LOG_ROLES,
    NODE_ROLES,
    PLACE,
    normalize_header,
    role_from_words,
)
from ..evidence.hints import ColumnChoices
from ..evidence.profile import Kind, Profile
from ..evidence.scoring import DECISIVE, FAIR, FITS, HINT, STRONG, Candidate, Clue, choose
from ..evidence.words import PAIRS, SHORT_PAIRS, differ_by_index, meaning_of, named_end
from .tabulate import copies_of
from .two_mode import is_two_mode_header

# Rows inspected to tell what kind of cells a column holds. More are surer, and slower.
_SAMPLE_ROWS = 200
# The fewest rows that show what labels look like. With fewer, a pattern may be chance.
_FEWEST_LABEL_ROWS = 5
# The most cells of a row that are inspected, which bounds the work on a wide table.
_WIDEST = 24
_WORDED_VALUE = re.compile("trivalency|weighted.cascade", re.IGNORECASE)
_EDGE_VALUES = {"probability", "prob", "p", "delay", "weight"}
_NUMERIC_KINDS = (Kind.FLAGS, Kind.DATES, Kind.FRACTIONS, Kind.INTEGERS)
# Clues that are enough to take a header, though a row of data could give them too.
_ONE_HEADER_WORD = Clue(STRONG + HINT, "one of its words names an end")
_ENDS_ARE_LABELS = Clue(STRONG + HINT, "it names both ends, though they are labels too")


def _paired_ends(row: list[str]) -> tuple[str, ...] | None:
    """Return two cells of the row that name both ends of an edge, such as from and to, or None."""
    cells = {normalize_header(cell): cell for cell in row}
    return next(((cells[a], cells[b]) for a, b in PAIRS if a in cells and b in cells), None)


def is_edge_header(row: list[str]) -> bool:
    """Return whether a row has the words of an edge table's header."""
    return len(row) > 1 and bool(_paired_ends(row) or any(map(named_end, row)))


def count_node_roles(row: list[str]) -> int:
    """Count the roles of a node table that the cells of a row name."""
    cells = {*map(normalize_header, row), *map(role_from_words, row)}
    return sum(not cells.isdisjoint(headers) for headers in NODE_ROLES.values())


class _Row:
    """A row that might be the header, with the rows below it for comparison."""

    def __init__(self, grid: Grid, index: int):
        self.grid = grid
        self.index = index
        self.cells = grid.row(index)
        self.filled = [cell for cell in self.cells[:_WIDEST] if cell]
        self.below = grid.keep(slice(index + 1, _SAMPLE_ROWS))

    @cached_property
    def _copies(self) -> int:
        """The number of times that this row occurs in the grid."""
        return int(copies_of(self.grid, self.index).sum())

    def occur_only_here(self, cells: Collection[str]) -> bool:
        """Return whether these cells occur only in this row and in its repetitions."""
        return all(self.grid.holds(cell) == self._copies * self.cells.count(cell) for cell in cells)

    @cached_property
    def _stems(self) -> set[str]:
        """The cells of the rows below, without their numbering."""
        others = self.below.keep(~copies_of(self.grid, self.index)[self.index + 1 : _SAMPLE_ROWS])
        return {_stem(cell) for cell in others.rows.flatten().unique().to_pylist()}

    def is_unlike_labels(self, cell: str) -> bool:
        """Return whether a cell differs from all below in more than numbering, unlike `user1`."""
        return _stem(cell) not in self._stems

    @cached_property
    def words_above_numbers(self) -> list[int]:
        """The positions at which a word stands above numbers or dates."""
        return [
            position
            for position, cell in enumerate(self.cells[:_WIDEST])
            if _is_word(cell) and self._is_above_numbers(position)
        ]

    def _is_above_numbers(self, position: int) -> bool:
        column = self.below.column(position, "")
        has_digits = column.matching(r"\d|(?i)^(true|false)$").any()
        return bool(has_digits) and Profile(column, position, False).kind in _NUMERIC_KINDS

    @property
    def numbers_columns_of_words(self) -> bool:
        """Whether the row's numbers count 1, 2, ... above words, as a survey's questions do."""
        numbers = [cell for cell in self.filled if is_number(cell)]
        if len(numbers) < 2 or numbers != [str(i + 1) for i in range(len(numbers))]:
            return False
        labels = self.below.column(self.cells.index("1"), "").cells.drop_null().to_pylist()
        return self.cells[0] != "1" and bool(labels) and all(map(_is_word, labels))

    @cached_property
    def has_header_layout(self) -> bool:
        """Whether the row is as wide as the data, and fuller than every row above it."""
        widths = self.grid.widths
        width = len(self.cells)
        usual = widths[self.index + 1 : _SAMPLE_ROWS]
        is_wide = not len(usual) or width + 1 >= usual.max() or width >= usual[-1]
        above = [self.grid.row(index) for index in range(self.index)]
        is_top = all(sum(map(bool, row)) < len(self.filled) for row in above)
        return bool(is_wide and is_top and len(self.filled) > 1)


def _stem(cell: str) -> str:
    """Remove a cell's digits and a final one-letter index, so that `user1` equals `user7`."""
    return re.sub(r"\d+|(?<=[ _])\w$", "", cell)


def _is_word(cell: str) -> bool:
    """Return whether a cell has letters, and is not a number, date, placeholder or model name."""
    is_value = is_number(cell) or cell in PLACEHOLDER_WORDS or _WORDED_VALUE.match(cell)
    return not is_value and any(map(str.isalpha, cell)) and not re.search(r"\d[:/-]\d", cell)


def _general_clues(row: _Row) -> Iterator[Clue]:
    """Yield the evidence that a row is a header, whatever the kind of table."""
    if not row.has_header_layout:
        return
    cells = row.cells
    is_indexed = row.index == 0 and len(cells) > 2 and not cells[0] and all(cells[1:])
    if is_indexed and len(row.below) and row.below.row(0)[0]:
        yield Clue(DECISIVE, "its first column has no name, as pandas and R write it")
    if row.numbers_columns_of_words:
        yield Clue(STRONG + HINT, "it numbers columns that hold words")
    if any(map(is_number, row.filled[:3])):
        return
    yield from _word_clues(row)


def _word_clues(row: _Row) -> Iterator[Clue]:
    """Yield the evidence that a row which begins with words is a header."""
    known = [c for c in row.filled if meaning_of(c).is_known and row.is_unlike_labels(c)]
    known = [cell for cell in known[:_WIDEST] if row.occur_only_here([cell])]
    if len(known) > 1:
        yield Clue(STRONG + HINT, "it has words that head columns")
    elif any(map(named_end, known)) and row.occur_only_here(row.filled):
        yield _ONE_HEADER_WORD
    title = row.grid.row(0)
    is_titled = row.index and len(title) == 1 and " " in title[0] and _is_word(title[0])
    if is_titled and all(map(_is_word, row.filled)) and row.occur_only_here(row.filled):
        yield Clue(DECISIVE, "it follows a title, and its words stand nowhere else")
    if any(position > 1 for position in row.words_above_numbers):
        yield Clue(STRONG + HINT, "words stand above numbers or dates")


def _edge_clues(row: _Row) -> Iterator[Clue]:
    """Yield the evidence that a row is the header of an edge table."""
    words = list(map(normalize_header, row.cells))
    is_first = row.index == 0
    ends = _paired_ends(row.cells)
    if _EDGE_VALUES & set(words[2:]) and (ends or is_first):
        yield Clue(DECISIVE, "it names a value of edges")
    elif is_first and _EDGE_VALUES & set(words) and {"source", "target", "from", "to"} & set(words):
        yield Clue(DECISIVE, "it names an end and a value")
    if ends:
        yield from _paired_end_clues(row, ends)
    elif is_first and len(row.below) and row.occur_only_here(row.cells[:2]):
        yield from _unique_cell_clues(row)


def _paired_end_clues(row: _Row, ends: tuple[str, ...]) -> Iterator[Clue]:
    """Yield the evidence for a header from two cells that name the ends, such as from and to."""
    is_short = tuple(map(normalize_header, ends)) in SHORT_PAIRS
    if not row.occur_only_here(ends):
        # `source,target` atop a network of words, among which is "source".
        is_surely = (
            not is_number(row.cells[2]) if row.cells[2:] else normalize_header(ends[0]) == "source"
        )
        if row.index == 0 and not is_short and is_surely:
            yield _ENDS_ARE_LABELS
    elif not is_short:
        yield Clue(2 * DECISIVE, "it names both ends")
    elif row.has_header_layout and len(row.cells) == 2 and _has_similar_labels(row, ends):
        yield Clue(FITS, "it could name both ends")
    elif row.has_header_layout:
        yield Clue(DECISIVE, "it names both ends")


def _has_similar_labels(row: _Row, ends: tuple[str, ...]) -> bool:
    """Return whether ends such as u and v could be labels, because w or x occurs below them."""
    if normalize_header(ends[0]) == "v1":
        return bool(row.grid.holds(ends[0][0] + "3"))
    cells = row.below.rows.flatten().unique().to_pylist()
    return any(len(c) == 1 and c.isalpha() and abs(ord(c) - ord(ends[0][0])) < 4 for c in cells)


def _unique_cell_clues(row: _Row) -> Iterator[Clue]:
    """Yield the evidence for a header in a first row whose first two cells occur nowhere else."""
    pair = row.cells[:2]
    if len(pair) < 2 or any(map(is_number, pair)):
        return
    if count_node_roles(row.cells) > 1:
        yield Clue(DECISIVE, "it heads a table of nodes")
    if is_two_mode_header(pair) and row.is_unlike_labels(pair[0]):
        yield Clue(DECISIVE, "it names people and places")
    if differ_by_index(*pair) and row.is_unlike_labels(pair[0]):
        yield Clue(DECISIVE, "its words differ only by an index")
    above = [position for position in row.words_above_numbers if position < 2]
    if len(above) == 2 and "".join(pair).lower() in ("ab", "xy"):
        yield Clue(DECISIVE, "letters stand above numbers")
    elif len(above) == 2 or (above and len(row.below) > 1):
        is_known = any(meaning_of(cell).is_known for cell in pair)
        yield Clue(FITS + FAIR if is_known else FITS, "words stand above numbers")
    elif _stand_out(row):
        yield Clue(FITS, "its words are unlike the labels")
    else:
        yield Clue(HINT, "its words stand nowhere else")


def _stand_out(row: _Row) -> bool:
    """Return whether the first two cells differ in form from all the cells below them.

    They do if they alone have no digits, or if they alone have spaces.
    """
    below = row.below.rows.flatten().unique().to_pylist()
    if len(row.below) < _FEWEST_LABEL_ROWS:
        return False
    has_digits = [bool(re.search(r"\d", cell)) for cell in (*row.cells[:2], *below)]
    if not any(has_digits[:2]) and all(has_digits[2:]):
        return True
    return all(" " in cell for cell in row.cells[:2]) and not any(" " in cell for cell in below)


def _node_clues(row: _Row) -> Iterator[Clue]:
    """Yield the evidence that a row is the header of a node table."""
    # One word alone is a header only at the top of a single column; else it is a title.
    is_alone = row.index == 0 and (len(row.cells) > 1 or row.grid.widths.max() == 1)
    is_worded = (len(row.filled) > 1 or is_alone) and not any(map(is_number, row.cells))
    if is_worded and (named := count_node_roles(row.cells)):
        yield Clue(DECISIVE + FAIR * named, "it names a role of nodes")
    second = "".join(row.cells[1:2])
    if row.index == 0 and len(row.below) and _is_word(second) and not re.search(r"\d", second):
        yield Clue(STRONG + HINT, "a word stands where a cost would")


def _log_clues(row: _Row) -> Iterator[Clue]:
    """Yield the evidence that a row is the header of an adoption log."""
    if row.has_header_layout and row.words_above_numbers and not any(map(is_number, row.filled)):
        yield Clue(DECISIVE, "it has no time, as every row of a log has")


@dataclass(frozen=True)
class TableKind:
    """A kind of table: the roles of its columns, and the evidence that marks its header."""

    roles: Collection[str]
    clues: Callable[[_Row], Iterator[Clue]]
    row: str  # what a row of data is, as in "an edge"


EDGES = TableKind({*EDGE_ROLES, PLACE} - {"delay"}, _edge_clues, "an edge")
NODES = TableKind(NODE_ROLES.keys() - {"delay"}, _node_clues, "a node")
LOG = TableKind(LOG_ROLES, _log_clues, "an adoption")


def find_header(
    grid: Grid, expected: TableKind, chosen: ColumnChoices, notes: list[Note]
) -> int | None:
    """Return the index of the header row, or None if there is none; ask if it is unclear."""
    names = (str(name).lower() for role, name in chosen.items() if role in expected.roles and name)
    asked = {name for name in names if not name.isdecimal()}
    candidates = [
        Candidate[int | None](
            None,
            [Clue(FITS, "nothing marks a header")],
            {"first_line": "data"},
            lambda: f"it is {expected.row}",
        )
    ]
    for index in range(min(len(grid), TITLE_ROWS)):
        row = _Row(grid, index)
        clues = [*expected.clues(row), *_general_clues(row)]
        if asked & {cell.lower() for cell in row.cells} and (
            row.has_header_layout or len(asked) > 1
        ):
            clues.append(Clue(2 * DECISIVE, "it has the headers that you named"))
        found = Candidate[int | None](
            index, clues, {"first_line": "header"}, lambda: "it heads the columns"
        )
        # Only the first line can be named in an option, so a lower one needs stronger evidence.
        if found.score >= FITS + FAIR or (index == 0 and clues):
            candidates.append(found)
    if len(candidates) == 1:
        return None
    header = max(candidates[1:], key=lambda each: each.score)
    prompt = f"{grid.place(0)}: {quoted(' '.join(grid.row(0)))} could be a header or {expected.row}"
    best = choose([candidates[0], header], prompt)
    if header.value == 0 and expected is not NODES:  # no option names a node table's first line
        notes += _first_line_doubts(grid, header.clues, best is header, expected)
    return best.value


def _first_line_doubts(
    grid: Grid, clues: list[Clue], is_header: bool, expected: TableKind
) -> Iterator[Note]:
    """Yield a note if the first line was taken for a header, or for data, on weak evidence."""
    line = f"{grid.place(0)}: {quoted(' '.join(grid.row(0)))} was read as"
    header = option("first_line", "header")
    data = option("first_line", "data")
    if not is_header:
        # In a very short file, it is no surprise that two labels occur only once.
        is_odd = len(grid) > _FEWEST_LABEL_ROWS or any(meaning_of(c).is_known for c in grid.row(0))
        text = f"{line} {expected.row}; confirm with {data}, or else pass {header}."
        yield Note("first-line", text, is_warning=is_odd)
    elif all(c.points <= FITS or c in (_ONE_HEADER_WORD, _ENDS_ARE_LABELS) for c in clues):
        yield warning("first-line", f"{line} a header; confirm with {header}, or else pass {data}.")
    elif not _Row(grid, 0).occur_only_here(_paired_ends(grid.row(0)) or ()):
        yield Note("first-line", f"{line} a header; {data} says it is not.")
