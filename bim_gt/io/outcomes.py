"""Reading a pilot's final outcomes: for each person who was asked, whether they adopted."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..common.dialect import option
from ..common.errors import InputError, one_of, printable, quoted
from ..common.notes import Note
from ..network import frames
from ..tables.cells.grid import Grid
from ..tables.cells.table import Column, Place, Table
from ..tables.evidence.headers import NODE_ROLES, normalize_header
from ..tables.labels.labels import Labels
from ..tables.labels.lists import LabelFinder
from .content import Content, read_content
from .formats import read_cells
from .layout import Layout

_YES = r"(?i)^\s*(1(\.0+)?|true|t|yes|y|ja|oui|s[ií])\s*$"
_NO = r"(?i)^\s*(0(\.0+)?|false|f|no|n|nein|nee|non)\s*$"
_UNKNOWN = r"(?i)^\s*(na|n/a|nan|null|unknown|\?|\.|-)?\s*$"
_WHY_NOT_A_LIST = "A list of adopters does not say who was asked and did not adopt"
_OUTCOME_HEADERS = (
    "outcome", "adopted", "adoption", "bought", "purchased", "converted", "takeup", "joined",
    "signedup", "infected",
)  # fmt: skip


@dataclass(frozen=True)
class Outcomes:
    """The nodes whose outcome is known, in ascending order, and whether each of them adopted."""

    nodes: np.ndarray
    adopted: np.ndarray

    def without(self, nodes: np.ndarray) -> "Outcomes":
        """Return the outcomes of everyone but these nodes."""
        kept = ~np.isin(self.nodes, nodes)
        return Outcomes(self.nodes[kept], self.adopted[kept])


def read_outcomes(source: Any, labels: Labels, header: str | None, notes: list[Note]) -> Outcomes:
    """Read outcomes from a mapping, a pandas series, a frame, a file or a file's `Content`.

    `header` names a table's column of outcomes. If it is None, that column must be evident.
    """
    if isinstance(source, Mapping) or (hasattr(source, "iloc") and not frames.is_frame(source)):
        pairs = list(source.items())
        nodes = np.array([labels.nodes([name], "outcomes", [])[0] for name, _ in pairs], np.int64)
        texts = [None if value is None else str(value).replace("<NA>", "") for _, value in pairs]
        answers = Table.of({"outcome": texts}, Place("outcomes")).columns[0]
        return _outcomes(nodes, answers, labels)
    find = LabelFinder(labels)
    table = _table(source, find, notes)
    answers = _outcome_column(table, header)
    people = _person_column(table, answers, find)
    text = (
        f"In {printable(table.place.origin)}, {quoted(people.name)} was read as the person and "
        f"{quoted(answers.name)} as whether they adopted."
    )
    notes.append(Note("outcome-columns", text))
    nodes = _nodes(people, find)
    if (is_stranger := (nodes < 0) & ~_is_unknown(answers)).any():
        row = int(is_stranger.argmax())
        raise InputError(f"{table.place(row)}: {labels.unknown(people.cells[row].as_py())}")
    return _outcomes(nodes, answers, labels)


def _table(source: Any, find: LabelFinder, notes: list[Note]) -> Table:
    """Read a frame or a file as a table."""
    if frames.is_frame(source):
        return frames.frame_table(source, "outcomes")
    if not isinstance(source, Content):
        if not (isinstance(source, str | os.PathLike) or hasattr(source, "read")):
            raise InputError(
                "outcomes must map each person who was asked to True or False, or be a frame or "
                f"a file. {_WHY_NOT_A_LIST}"
            )
        source = read_content(source, Layout())
    cells = read_cells(source, "nodes")
    notes += source.notes
    return _with_header(cells, find) if isinstance(cells, Grid) else cells


def _with_header(grid: Grid, find: LabelFinder) -> Table:
    """Return a grid as a table, below any title. A first row with a yes or no is not a header."""
    wide = np.flatnonzero(grid.widths > 1)
    if not len(wide):
        raise InputError(
            f"{printable(grid.place.origin)}: outcomes need two columns, the person and yes or no. "
            f"{_WHY_NOT_A_LIST}"
        )
    top = grid.row(wide[0])
    cells = Table.of({"cell": top}, grid.place).columns[0]
    has_person = any(map(find.knows, top))
    names = [f"column {at + 1}" for at in range(grid.widths.max())]
    if has_person or cells.matching(r"(?i)^(0|1|true|false|yes|no)$").any():
        above = grid.row(0)
        return grid.keep(slice(0 if any(map(find.knows, above)) else wide[0], None)).table(names)
    return grid.keep(slice(wide[0] + 1, None)).table(top + names[len(top) :])


def _is_unknown(column: Column) -> np.ndarray:
    return column.blank | column.matching(_UNKNOWN)


def _is_unreadable(column: Column) -> np.ndarray:
    return ~(column.matching(_YES) | column.matching(_NO) | _is_unknown(column))


def _outcome_column(table: Table, header: str | None) -> Column:
    """Return the named column, or the one with a usual header, or the only one of yes and no."""
    if header is not None:
        names = [column.name for column in table.columns]
        return table.columns[names.index(one_of("column of outcomes", header, names))]
    found = [c for c in table.columns if normalize_header(c.name) in _OUTCOME_HEADERS]
    found = found or [
        column
        for column in table.columns
        if _is_unreadable(column).sum() < (~_is_unknown(column)).sum() / 2
        and normalize_header(column.name) not in NODE_ROLES["node"]
    ]
    if len(found) == 1:
        return found[0]
    problem = "no column holds yes and no, true and false, or 1 and 0"
    if found:
        problem = f"the outcome could be {' or '.join(quoted(column.name) for column in found)}"
    raise InputError(
        f"{printable(table.place.origin)}: {problem}; name the column of outcomes with "
        f"{option('outcome_column')}"
    )


def _person_column(table: Table, answers: Column, find: LabelFinder) -> Column:
    """Return the column with a usual header for people, or else that which names the most."""
    others = [column for column in table.columns if not column.is_same(answers)]
    others = [c for c in others if normalize_header(c.name) in NODE_ROLES["node"]] or others
    counts = [len(set(_nodes(column, find).tolist()) - {-1}) for column in others]
    found = [c for c, count in zip(others, counts, strict=True) if count == max(counts)]
    origin = printable(table.place.origin)
    if not any(counts):
        raise InputError(f"{origin}: no column names people of the network")
    if len(found) > 1:
        names = " or ".join(quoted(column.name) for column in found)
        raise InputError(f"{origin}: the person could be {names}; keep only one of these columns")
    return found[0]


def _nodes(column: Column, find: LabelFinder) -> np.ndarray:
    """Return the node that each cell names, or -1."""
    found = [
        find.labels.find_but_for_case(cell) if (node := find(cell)) is None else node
        for cell in column.cells.to_pylist()
    ]
    return np.array([-1 if node is None else node for node in found], np.int64)


def _outcomes(nodes: np.ndarray, answers: Column, labels: Labels) -> Outcomes:
    """Collect the known outcomes, refusing any that is unreadable or contradicts another."""
    answers.refuse(_is_unreadable(answers), "outcome", "is neither yes nor no")
    adopters = nodes[answers.matching(_YES)]
    others = nodes[answers.matching(_NO)]
    if len(both := np.intersect1d(adopters, others)):
        raise InputError(
            f"{printable(answers.place.origin)}: {quoted(labels[both[0]])} has both yes and no"
        )
    known = np.union1d(adopters, others)
    return Outcomes(known, np.isin(known, adopters))
