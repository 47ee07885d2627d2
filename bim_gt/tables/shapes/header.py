"""Which row is the header, if any. A title may stand above it."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

from ...common.dialect import option
from ...common.errors import quoted
from ...common.notes import Note
from ..cells.grid import Grid
from ..cells.numerals import is_number
from ..evidence.hints import Choices
from ..evidence.profile import Kind, Profile
from ..evidence.scoring import DECISIVE, FAIR, FITS, HINT, STRONG, Candidate, Clue, choose
from ..evidence.words import PAIRS, SHORT_PAIRS, are_twins, named_end, sense_of
from ..labels.nobody import WORDS
from ..roles.headed import EDGE_ROLES, LOG_ROLES, NODE_ROLES, plain, worded_role
from .tabulate import copies_of

TITLE_ROWS = 12  # a header is looked for among so many rows
_GLANCE = 200  # rows that show what kind of cells a column holds
_TELLING = 5  # rows that show what labels are like
_WIDEST = 24  # columns that are looked at
_WORDED_VALUE = re.compile("trivalency|weighted.cascade", re.IGNORECASE)
_EDGE_VALUES = {"probability", "prob", "p", "delay", "weight"}
_MEASURES = (Kind.FLAGS, Kind.DATES, Kind.FRACTIONS, Kind.INTEGERS)


def _paired_ends(row: list[str]) -> tuple[str, ...] | None:
    cells = {plain(cell): cell for cell in row}
    return next(((cells[a], cells[b]) for a, b in PAIRS if a in cells and b in cells), None)


def names_edges(row: list[str]) -> bool:
    """Whether a row has the words of an edge table's header."""
    return len(row) > 1 and bool(_paired_ends(row) or any(map(named_end, row)))


def names_nodes(row: list[str]) -> int:
    """How many of a node table's roles the row names."""
    cells = {*map(plain, row), *map(worded_role, row)}
    return sum(not cells.isdisjoint(headers) for headers in NODE_ROLES.values())


class _Row:
    """A row that might be the header, beside the rows below it."""

    def __init__(self, grid: Grid, index: int):
        self.grid, self.index, self.cells = grid, index, grid.row(index)
        self.filled = [cell for cell in self.cells[:_WIDEST] if cell]
        self.below = grid.keep(slice(index + 1, _GLANCE))

    @cached_property
    def _copies(self) -> int:
        return int(copies_of(self.grid, self.index).sum())

    def are_strangers(self, cells: Collection[str]) -> bool:
        """Whether these cells stand only here, and where the header is repeated."""
        return all(self.grid.holds(cell) == self._copies * self.cells.count(cell) for cell in cells)

    @cached_property
    def _stems(self) -> set[str]:
        others = self.below.keep(~copies_of(self.grid, self.index)[self.index + 1 : _GLANCE])
        return {_stem(cell) for cell in others.rows.flatten().unique().to_pylist()}

    def is_unlike_labels(self, cell: str) -> bool:
        """`user1` above `user7` is a label like the others."""
        return _stem(cell) not in self._stems

    @cached_property
    def measures(self) -> list[int]:
        """The positions at which a word stands above numbers or dates."""
        return [
            position
            for position, cell in enumerate(self.cells[:_WIDEST])
            if _is_word(cell) and self._is_above_measures(position)
        ]

    def _is_above_measures(self, position: int) -> bool:
        column = self.below.column(position, "")
        has_digits = column.matching(r"\d|(?i)^(true|false)$").any()
        return bool(has_digits) and Profile(column, position, False).kind in _MEASURES

    @cached_property
    def is_in_place(self) -> bool:
        """Whether it is as wide as the data, and no row above it is."""
        widths, width = self.grid.widths, len(self.cells)
        usual = widths[self.index + 1 : _GLANCE]
        is_wide = not len(usual) or width + 1 >= usual.max() or width >= usual[-1]
        above = [self.grid.row(index) for index in range(self.index)]
        is_top = all(sum(map(bool, row)) < len(self.filled) for row in above)
        return bool(is_wide and is_top and len(self.filled) > 1)


def _stem(cell: str) -> str:
    return re.sub(r"\d+|(?<=[ _])\w$", "", cell)


def _is_word(cell: str) -> bool:
    is_value = is_number(cell) or cell in WORDS or _WORDED_VALUE.match(cell)
    return not is_value and any(map(str.isalpha, cell)) and not re.search(r"\d[:/-]\d", cell)


def _of_any_table(row: _Row) -> Iterator[Clue]:
    if not row.is_in_place:
        return
    cells = row.cells
    is_indexed = row.index == 0 and len(cells) > 2 and not cells[0] and all(cells[1:])
    if is_indexed and len(row.below) and row.below.row(0)[0]:
        yield Clue(DECISIVE, "its first column has no name, as pandas and R write it")
    if any(map(is_number, row.filled[:3])):
        return
    known = [c for c in row.filled if sense_of(c).is_known and row.is_unlike_labels(c)]
    known = [cell for cell in known[:_WIDEST] if row.are_strangers([cell])]
    if len(known) > 1 or (any(map(named_end, known)) and row.are_strangers(row.filled)):
        yield Clue(STRONG + HINT, "it has words that head columns")
    if any(position > 1 for position in row.measures):
        yield Clue(STRONG + HINT, "words stand above numbers or dates")


def _of_edges(row: _Row) -> Iterator[Clue]:
    words, is_first = list(map(plain, row.cells)), row.index == 0
    ends = _paired_ends(row.cells)
    if _EDGE_VALUES & set(words[2:]) and (ends or is_first):
        yield Clue(DECISIVE, "it names a value of edges")
    elif is_first and _EDGE_VALUES & set(words) and {"source", "target", "from", "to"} & set(words):
        yield Clue(DECISIVE, "it names an end and a value")
    if ends:
        yield from _of_paired_ends(row, ends)
    elif is_first and len(row.below) and row.are_strangers(row.cells[:2]):
        yield from _of_strangers(row)


def _of_paired_ends(row: _Row, ends: tuple[str, ...]) -> Iterator[Clue]:
    is_short = tuple(map(plain, ends)) in SHORT_PAIRS
    if not row.are_strangers(ends):
        # `source,target` atop a network of words, among which is "source".
        is_surely = not is_number(row.cells[2]) if row.cells[2:] else plain(ends[0]) == "source"
        if row.index == 0 and not is_short and is_surely:
            yield Clue(STRONG + HINT, "it names both ends, though they are labels too")
    elif not is_short:
        yield Clue(2 * DECISIVE, "it names both ends")
    elif row.is_in_place and len(row.cells) == 2 and _is_among_its_like(row, ends):
        yield Clue(FITS, "it could name both ends")
    elif row.is_in_place:
        yield Clue(DECISIVE, "it names both ends")


def _is_among_its_like(row: _Row, ends: tuple[str, ...]) -> bool:
    """Whether u and v, say, might be labels like the others: these hold their neighbours w, x."""
    if plain(ends[0]) == "v1":
        return bool(row.grid.holds(ends[0][0] + "3"))
    cells = row.below.rows.flatten().unique().to_pylist()
    return any(len(c) == 1 and c.isalpha() and abs(ord(c) - ord(ends[0][0])) < 4 for c in cells)


def _of_strangers(row: _Row) -> Iterator[Clue]:
    """The first two cells of the first row stand nowhere else."""
    pair = row.cells[:2]
    if len(pair) < 2 or any(map(is_number, pair)):
        return
    if names_nodes(row.cells) > 1:
        yield Clue(DECISIVE, "it heads a table of nodes")
    if are_twins(*pair) and row.is_unlike_labels(pair[0]):
        yield Clue(DECISIVE, "its words are twins")
    above = [position for position in row.measures if position < 2]
    if len(above) == 2 and "".join(pair).lower() in ("ab", "xy"):
        yield Clue(DECISIVE, "letters stand above numbers")
    elif len(above) == 2 or (above and len(row.below) > 1):
        yield Clue(
            FITS + FAIR * any(sense_of(cell).is_known for cell in pair), "words stand above numbers"
        )
    elif _stand_out(row):
        yield Clue(FITS, "its words are unlike the labels")
    else:
        yield Clue(HINT, "its words stand nowhere else")


def _stand_out(row: _Row) -> bool:
    """Whether the labels below all have digits, or all lack spaces, and these do not."""
    below = row.below.rows.flatten().unique().to_pylist()
    if len(row.below) < _TELLING:
        return False
    has_digits = [bool(re.search(r"\d", cell)) for cell in (*row.cells[:2], *below)]
    if not any(has_digits[:2]) and all(has_digits[2:]):
        return True
    return all(" " in cell for cell in row.cells[:2]) and not any(" " in cell for cell in below)


def _of_nodes(row: _Row) -> Iterator[Clue]:
    # One word alone is a header only at the top of a single column; else it is a title.
    is_alone = row.index == 0 and (len(row.cells) > 1 or row.grid.widths.max() == 1)
    is_worded = (len(row.filled) > 1 or is_alone) and not any(map(is_number, row.cells))
    if is_worded and (named := names_nodes(row.cells)):
        yield Clue(DECISIVE + FAIR * named, "it names a role of nodes")
    second = "".join(row.cells[1:2])
    if row.index == 0 and len(row.below) and _is_word(second) and not re.search(r"\d", second):
        yield Clue(STRONG + HINT, "a word stands where a cost would")


def _of_log(row: _Row) -> Iterator[Clue]:
    if row.is_in_place and row.measures and not any(map(is_number, row.filled)):
        yield Clue(DECISIVE, "it has no time, as every row of a log has")


@dataclass(frozen=True)
class Expected:
    """What a kind of table expects of its header."""

    roles: Collection[str]
    clues: Callable[[_Row], Iterator[Clue]]
    row: str  # what any other row is


EDGES = Expected(EDGE_ROLES.keys() - {"delay"}, _of_edges, "an edge")
NODES = Expected(NODE_ROLES.keys() - {"delay"}, _of_nodes, "a node")
LOG = Expected(LOG_ROLES, _of_log, "an adoption")


def find_header(grid: Grid, expected: Expected, chosen: Choices, notes: list[Note]) -> int | None:
    names = (str(name).lower() for role, name in chosen.items() if role in expected.roles and name)
    asked = {name for name in names if not name.isdecimal()}
    candidates = [
        Candidate[int | None](
            None,
            [Clue(FITS, "nothing marks a header")],
            {"first_line": "data"},
            f"it is {expected.row}".__str__,
        )
    ]
    for index in range(min(len(grid), TITLE_ROWS)):
        row = _Row(grid, index)
        clues = [*expected.clues(row), *_of_any_table(row)]
        if asked & {cell.lower() for cell in row.cells} and (row.is_in_place or len(asked) > 1):
            clues.append(Clue(2 * DECISIVE, "it has the headers that you named"))
        found = Candidate[int | None](
            index, clues, {"first_line": "header"}, lambda: "it heads the columns"
        )
        # Only the first line can be named in an option, so a lower one must be a plain case.
        if found.score >= FITS + FAIR or (index == 0 and clues):
            candidates.append(found)
    if len(candidates) == 1:
        return None
    header = max(candidates[1:], key=lambda each: each.score)
    doubt = f"{grid.place(0)}: {quoted(' '.join(grid.row(0)))} could be a header or {expected.row}"
    best = choose([candidates[0], header], doubt)
    if best.value is None and header.value == 0:
        notes.append(
            Note(
                "first-line",
                f"{grid.place(0)} was read as {expected.row}; if it is not, pass "
                f"{option('first_line', 'header')}.",
            )
        )
    elif best.value == 0 and not _Row(grid, 0).are_strangers(_paired_ends(grid.row(0)) or ()):
        notes.append(
            Note(
                "first-line",
                f"{grid.place(0)} was read as a header; "
                f"{option('first_line', 'data')} says it is not.",
            )
        )
    return best.value
