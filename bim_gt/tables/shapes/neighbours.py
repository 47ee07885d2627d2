"""Read adjacency lists and survey nominations: each row has a node and then its neighbours."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...common.dialect import option
from ...common.errors import counted, quoted
from ...common.notes import Note
from ..cells.grid import TITLE_ROWS, Grid
from ..cells.numerals import MISSING, is_number
from ..cells.table import Column, Draft, Table, to_mask
from ..cells.units import words_of
from ..evidence.headers import NODE_ROLES, normalize_header
from ..evidence.hints import Hints
from ..evidence.scoring import Choice, Question
from ..evidence.words import meaning_of, named_end
from .header import is_edge_header

# Stems of the headers under which people name others.
_NAMING = re.compile(
    "friend|nom|choice|alter|contact|advi|neighbo|pick|peer|colleague|tie|connection|knows|named"
)
_ORDINALS = {"st", "nd", "rd", "th", "first", "second", "third", "fourth", "fifth"}
_SEPARATOR = r"\s*[;,|]\s*"
# Rows checked first. A repeated first cell among them rules lists out without reading on.
_SAMPLE_ROWS = 2000
# The share of the neighbours that must have rows of their own. A lower share accepts surveys with
# more non-respondents, and mistakes more edge lists for lists.
_MOSTLY = 0.7


@dataclass
class _Lists:
    """One way to read a grid as adjacency lists."""

    body: Grid
    header: list[str] | None
    own: int = 0  # the position of the row's own node
    named: list[int] | None = None  # the neighbours' positions; None means all after `own`
    separator: str | None = None  # between several names in one cell

    @cached_property
    def nodes(self) -> Column:
        """The column of each row's own node."""
        column = self.body.column(self.own, "node")
        has_colons = column.matching(":$").all()  # as in "ana: bo cy"
        return replace(column, cells=pc.utf8_rtrim(column.cells, ":")) if has_colons else column

    @cached_property
    def names(self) -> tuple[np.ndarray, pa.Array]:
        """The row and the label of each neighbour that is named."""
        rows, positions, texts = self.body.cells()
        inside = positions > self.own if self.named is None else np.isin(positions, self.named)
        rows = rows[inside]
        texts = texts.filter(inside)
        if self.separator:
            parts = pc.split_pattern_regex(pc.utf8_trim(texts, "[]{}"), self.separator)
            rows = rows[pc.list_parent_indices(parts).to_numpy()]
            texts = pc.utf8_trim(parts.flatten(), " '\"")
        blanks = pa.array([*MISSING, "-", ":", "->"], texts.type)
        filled = ~to_mask(pc.is_in(texts, blanks)) | to_mask(pc.is_in(texts, self.nodes.cells))
        return rows[filled], texts.filter(filled)

    @cached_property
    def share_with_rows(self) -> float:
        """The share of the distinct neighbours that have a row of their own."""
        names = pc.replace_substring_regex(self.names[1].unique(), r"^(\d+)\.0$", r"\1")
        return float(to_mask(pc.is_in(names, self.nodes.cells)).mean()) if len(names) else 0.0

    @cached_property
    def one_row_each(self) -> bool:
        """Whether every row has a node, and no node has two rows."""
        return not self.nodes.blank.any() and len(self.nodes.cells.unique()) == len(self.body)

    @cached_property
    def are_words(self) -> bool:
        """Whether none of the first neighbours is a number."""
        return not any(map(is_number, self.names[1][:_SAMPLE_ROWS].to_pylist()))


def _stem(header: str) -> str:
    """Return a header's words without numbers and ordinals: `2nd Friend` gives "friend"."""
    return " ".join(w for w in words_of(header) if not w.isdecimal() and w not in _ORDINALS)


def names_neighbours(headers: list[str]) -> bool:
    """Return whether several headers are numbered nominations, like `Friend 1` and `Friend 2`."""
    numbered = [_stem(h) for h in headers if _stem(h) != " ".join(words_of(h))]
    return any(_NAMING.search(stem) and numbered.count(stem) > 1 for stem in set(numbered))


def _numbered_columns(grid: Grid) -> _Lists | None:
    """Recognize lists under a header like `id,age,Friend 1,Friend 2`, perhaps below a title."""
    for index in range(min(len(grid) - 1, TITLE_ROWS)):
        if lists := _lists_under(grid, index):
            return lists
    return None


def _lists_under(grid: Grid, index: int) -> _Lists | None:
    """Return the lists below this row, if it numbers several columns of one name."""
    row = grid.row(index)
    stem, named = _numbered_headers(row)
    others = [position for position in range(len(row)) if position not in named]
    if len(named) < 2 or not others or any(map(is_number, row)):
        return None
    if is_edge_header([row[position] for position in others]) and len(others) > 1:
        return None
    if any(grid.holds(row[position], index + 1) for position in named[:3]):
        return None  # labels such as n1 and n2
    body = grid.keep(slice(index + 1, None))
    choices = [_Lists(body, row, own, named) for own in others if row[own] or len(others) == 1]
    best = max(choices, key=lambda lists: lists.share_with_rows, default=None)
    return best if best and _are_neighbours(best, stem, len(named), row[best.own]) else None


def _numbered_headers(row: list[str]) -> tuple[str, list[int]]:
    """Return the name that most headers repeat with a number, and the positions of those."""
    stems = [_stem(cell) if _stem(cell) != " ".join(words_of(cell)) else "" for cell in row]
    stem = max(filter(None, stems), key=stems.count, default="")
    return stem, [position for position, found in enumerate(stems) if stem and found == stem]


def _are_neighbours(lists: _Lists, stem: str, columns: int, own_header: str) -> bool:
    """Return whether numbered columns list people's neighbours, by their name or their cells."""
    if columns == 2 and _is_attribute(lists, own_header):
        return False  # the two columns are the ends of an edge
    says_so = _NAMING.search(stem) or (named_end(stem) and meaning_of(stem).is_social)
    looks_so = columns > 2 and lists.share_with_rows >= _MOSTLY and lists.one_row_each
    return bool(says_so or looks_so)


def _is_attribute(lists: _Lists, header: str) -> bool:
    """Return whether the rows' own column repeats, is never named, and is not headed as people."""
    meaning = meaning_of(header)
    names_people = meaning.noun == "person" or meaning.names_end or "id" in meaning.words
    return not (names_people or lists.one_row_each or lists.share_with_rows)


def _with_detected_header(grid: Grid) -> _Lists:
    """Read a grid as lists, with its first row as a header if those words occur nowhere else."""
    row = grid.row(0)
    words = len(grid) > 1 and len(row) > 1 and not any(map(is_number, row))
    if words and not any(grid.holds(cell, 1) for cell in row[:5] if cell):
        is_known = (
            normalize_header(row[0]) in NODE_ROLES["node"]
            or is_edge_header(row)
            or _NAMING.search(row[1].lower())
        )
        is_full = len(row) > 2 and len(row) == grid.widths.max() and len(grid) > len(row)
        if is_known or is_full or is_number(grid.row(1)[0]):
            return _Lists(grid.keep(slice(1, None)), row)
    return _Lists(grid, None)


def _several_in_a_cell(grid: Grid) -> _Lists | None:
    """Recognize rows like `ana,"bo; cy"`, where a cell's parts are nodes and the whole is not."""
    if grid.widths.max() != 2:
        return None
    whole = _with_detected_header(grid)
    for separator in (_SEPARATOR, r"\s+"):
        if whole.body.column(1, "").matching(separator).any():
            parts = replace(whole, separator=separator)
            says_so = separator == _SEPARATOR and whole.body.column(1, "").matching(r";|^\[").any()
            if parts.share_with_rows > whole.share_with_rows and (
                parts.share_with_rows >= _MOSTLY or says_so
            ):
                return parts if parts.one_row_each else None
    return None


def _rows_of_nodes(grid: Grid) -> _Lists | None:
    """Recognize rows like `ana bo cy`: one for each node, naming others that have rows too."""
    lists = _with_detected_header(grid)
    widths = lists.body.widths
    header = lists.header
    if not lists.one_row_each:
        return None
    if header and len(header) >= widths.max():
        # Under a full header, other columns may be anything. They must all hold nodes.
        is_lists = all(header) and not is_edge_header(header) and _all_are_nodes(lists, len(header))
    elif len(widths) < 2:
        is_lists = False
    elif lists.nodes.cells != lists.body.column(0, "").cells:  # each ended in a colon
        is_lists = True
    else:
        is_lists = _ragged_are_lists(lists) if np.ptp(widths) else _all_are_nodes(lists, widths[0])
    return lists if is_lists else None


def _all_are_nodes(lists: _Lists, width: int) -> bool:
    """Return whether rows of equal width hold only nodes.

    Rows of three numbers do not count, as the third is more likely a weight.
    """
    return width > 2 and lists.share_with_rows == 1 and (lists.are_words or width > 3)


def _ragged_are_lists(lists: _Lists) -> bool:
    """Return whether rows of unequal width are lists; ask if a third cell could be a weight."""
    body = lists.body
    widths = lists.body.widths
    is_titled = widths[0] == 1 and widths[1:].min() == widths.max() and lists.share_with_rows < 1
    if lists.share_with_rows < _MOSTLY or is_titled:
        return False
    if widths.min() != 2 or widths.max() != 3 or lists.are_words:
        return True
    if body.column(2, "").matching(r"[.,%]").any():
        return False  # probabilities, of which some are missing
    own, first, second = map(quoted, body.row(int(widths.argmax())))
    raise Question(
        f"{body.place.origin}: a third cell could be a neighbour or a weight",
        [
            Choice(f"{own} influences {first} and {second}", {"shape": "lists"}),
            Choice(f"{own} influences {first} alone", {"shape": "edges"}),
        ],
    )


_RULES: list[Callable[[Grid], _Lists | None]] = [_several_in_a_cell, _rows_of_nodes]


def as_lists(grid: Grid, hints: Hints, notes: list[Note]) -> Draft | None:
    """Read a grid as adjacency lists. Return None if it is not, unless the user says that it is."""
    lists = None if hints.first_line == "data" else _numbered_columns(grid)
    if lists is None and hints.shape == "lists":
        lists = _with_detected_header(grid)
        if hints.first_line is not None:
            headed = hints.first_line == "header"
            body = grid.keep(slice(int(hints.first_line != "data"), None))
            lists = _Lists(body, grid.row(0) if headed else None)
        if grid.widths.max() == 2:
            lists = _several_in_a_cell(grid) or replace(lists, separator=_SEPARATOR)
    elif lists is None and _Lists(grid.keep(slice(0, _SAMPLE_ROWS)), None).one_row_each:
        lists = next(filter(None, (rule(grid) for rule in _RULES)), None)
    return _draft(lists, notes) if lists else None


def _draft(lists: _Lists, notes: list[Note]) -> Draft:
    """Make a network with an edge between each row's node and each neighbour that it names."""
    rows, names = lists.names
    origin = lists.body.place.origin
    notes.append(
        Note(
            "shape",
            f"{origin} was read as lists, a node and its neighbours in each row"
            f"{', under a header' if lists.header else ''}; "
            f"{option('shape', 'edges')} says it is not.",
        )
    )
    nobody = to_mask(pc.match_substring_regex(names, r"^(0|-\d+)(\.0)?$"))
    nobody &= ~to_mask(pc.is_in(pc.replace_substring(names, ".0", ""), lists.nodes.cells))
    if lists.header and nobody.any():
        notes.append(
            Note(
                "placeholders",
                f"{origin}: {counted(int(nobody.sum()), 'cell')} of 0 or less named nobody.",
            )
        )
        rows = rows[~nobody]
        names = names.filter(~nobody)

    inward = False
    if header := lists.header:
        first = lists.named[0] if lists.named else 1
        named = header[first] if first < len(header) else ""
        own = meaning_of(header[lists.own])
        inward = named_end(_stem(named)) == "source" or (own.is_social and own.end == "target")
    ends = [lists.nodes.cells.take(rows), names]
    if inward:
        ends.reverse()
    way = (
        "to each row's node from those it names"
        if inward
        else "from each row's node to those it names"
    )
    edges = Table.of(dict(zip(("source", "target"), ends, strict=True)), lists.body.place_of(rows))
    place = replace(lists.body.place, delimiter=None, unit="line")
    columns = [replace(lists.nodes, place=place)]
    if header and lists.named:  # other columns, such as a price, describe the row's node
        others = set(range(len(header))) - {lists.own, *lists.named}
        columns += [lists.body.column(position, header[position]) for position in sorted(others)]
    return Draft(edges, [Table(columns, place)], None, notes, True, way)
