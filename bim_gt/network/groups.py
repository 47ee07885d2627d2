"""The groups that nodes belong to, such as regions or age bands, and how they are read."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..common.dialect import column_option
from ..common.errors import InputError, counted, one_of, quoted
from ..common.notes import Note
from ..tables.cells.table import Column, Place, to_cells, to_mask
from ..tables.evidence.headers import GROUP_ROLE
from ..tables.labels.labels import Label, Labels
from ..tables.labels.numbering import unify_case

NO_GROUP = "(no group)"
_INTEGER = r"^(0|-?[1-9]\d{0,17})$"


@dataclass(frozen=True)
class Grouping:
    """One column of groups, which puts each node in exactly one group."""

    names: tuple[Label, ...]  # integers if all are, as with labels; `NO_GROUP` comes last
    of: np.ndarray  # by node, the position of its group in `names`

    @classmethod
    def from_cells(cls, cells: pa.Array) -> "Grouping | None":
        """Build a grouping from each node's text, or null. Return None if all are null."""
        texts = cells.drop_null().unique()
        if not len(texts):
            return None
        integers = to_mask(pc.match_substring_regex(texts, _INTEGER)).all()
        names: list[Any] = sorted(map(int if integers else str, texts.to_pylist()))
        positions = pc.index_in(cells, pa.array(map(str, names), cells.type)).fill_null(len(names))
        if cells.null_count:
            names.append(NO_GROUP)
        return cls(tuple(names), positions.to_numpy())

    @property
    def texts(self) -> list[str]:
        """The name of each node's group as text, which is empty for a node with no group."""
        names = np.array(["" if name == NO_GROUP else str(name) for name in self.names], object)
        return names[self.of].tolist()


@dataclass(frozen=True)
class Groups:
    """All the groupings of a network. Each node is in one group of each column.

    A group's index counts through the groups of all the columns, in order.
    """

    columns: dict[str, Grouping]  # by the name of its property map

    @classmethod
    def of(cls, columns: Mapping[str, Grouping | None]) -> "Groups | None":
        """Collect the groupings that are not None. Return None if there are none."""
        filled = {name: grouping for name, grouping in columns.items() if grouping}
        return cls(filled) if filled else None

    @cached_property
    def _qualified_names(self) -> list[str]:
        """The name of each group with its column before it, such as `region=other`."""
        return [
            f"{column.removeprefix(GROUP_ROLE)}={name}"
            for column, grouping in self.columns.items()
            for name in grouping.names
        ]

    @cached_property
    def names(self) -> list[Label]:
        """The name of each group. One that two columns share is qualified, as `region=other`."""
        names = [name for grouping in self.columns.values() for name in grouping.names]
        counts = Counter(map(str, names))
        pairs = zip(names, self._qualified_names, strict=True)
        return [name if counts[str(name)] == 1 else qualified for name, qualified in pairs]

    @cached_property
    def indices(self) -> np.ndarray:
        """The index of each node's group, with a row for each column of groups."""
        firsts = np.cumsum([0, *(len(grouping.names) for grouping in self.columns.values())])
        return np.array([g.of + at for g, at in zip(self.columns.values(), firsts, strict=False)])

    def index_of(self, name: object) -> int:
        """Return the index of the group with this plain or qualified name, or raise an error."""
        names = [str(each) for each in self.names]
        if str(name) in self._qualified_names and str(name) not in names:
            return self._qualified_names.index(str(name))
        return names.index(one_of("group", str(name), names))

    def members(self, index: int) -> np.ndarray:
        """Return a mask of the nodes in the group with this index."""
        return (self.indices == index).any(axis=0)

    def totals(self, by_node: np.ndarray) -> np.ndarray:
        """Sum a value by node over the members of each group."""
        return np.sum([np.bincount(of, by_node, len(self.names)) for of in self.indices], axis=0)

    def name_of(self, node: int) -> Label:
        """Return the name of a node's group, or the names of its groups joined by commas."""
        names = [self.names[index] for index in self.indices[:, node]]
        return names[0] if len(names) == 1 else ", ".join(map(str, names))

    def of_nodes(self, nodes: np.ndarray) -> "Groups | None":
        """Return the groups of these nodes. An index past the end is a new node, with no group."""
        last = self.indices.shape[1]
        texts = {name: np.array([*g.texts, ""], object) for name, g in self.columns.items()}
        cells = {name: as_names(each[np.minimum(nodes, last)]) for name, each in texts.items()}
        return self.of({name: Grouping.from_cells(each) for name, each in cells.items()})

    @property
    def notes(self) -> tuple[Note, ...]:
        """A note for each column that leaves some nodes without a group."""
        return tuple(
            Note(
                "missing-group",
                f"No {name.removeprefix(GROUP_ROLE)} was given for "
                f"{counted(int(np.count_nonzero(g.of == len(g.names) - 1)), 'node')}; they count "
                f"as {NO_GROUP}.",
            )
            for name, g in self.columns.items()
            if g.names[-1] == NO_GROUP
        )


def arguments_by_column(given: Any, is_column: Callable[[str], bool]) -> dict[str, Any]:
    """Split the `group` keyword into one argument for each column of groups, by role.

    There are several if it lists the names of columns, or maps each name to that column's values.
    """
    if isinstance(given, list | tuple) and all(isinstance(n, str) and is_column(n) for n in given):
        if len(set(given)) == 1:
            return {"group": given[0]}
        return {GROUP_ROLE + name: name for name in given}
    is_nested = isinstance(given, Mapping) and all(
        isinstance(values, list | np.ndarray) or hasattr(values, "items")
        for values in given.values()
    )
    if is_nested and given:
        return {f"{GROUP_ROLE}{name}": values for name, values in given.items()}
    return {"group": given}


def as_names(values: Any) -> pa.Array:
    """Convert any cells to the names of groups, with null for an empty cell or a NaN."""
    column = Column("group", to_cells(values), Place(""))
    texts = pc.utf8_trim_whitespace(column.text)
    blank = column.matching(r"^\s*(nan|<NA>|\(no group\))?\s*$")
    return pc.if_else(blank, pa.scalar(None, texts.type), texts)


def read_grouping(
    listed: list[tuple[Column, np.ndarray]],
    given: Any,
    labels: Labels,
    is_asked: bool,
    ignore_case: bool,
    notes: list[Note],
) -> Grouping | None:
    """Read one grouping from node tables, and then from the user's argument `given`.

    `listed` pairs each column with the nodes of its rows. A column that puts a node in two groups
    is an error if the user chose it (`is_asked`), and is otherwise skipped with a note.
    """
    sources = list(listed)
    if given is not None:
        sources.append(_argument(given, labels, notes))
    if not sources:
        return None
    cells = pa.nulls(len(labels), pa.large_string())
    for column, nodes in sources:
        names = as_names(column.cells)
        row = np.full(len(labels), -1)
        filled = np.flatnonzero(to_mask(names.is_valid()))
        row[nodes[filled]] = filled
        found = names.take(pa.array(row, mask=row < 0))
        if not (differs := to_mask(pc.not_equal(found.take(nodes), names))).any():
            cells = pc.coalesce(found, cells)
            continue
        first = int(differs.argmax())
        problem = f"{column.place(first)}: {quoted(labels[nodes[first]])} is in two groups"
        if is_asked:
            raise InputError(f"{problem}; give each kind of group a column of its own")
        notes.append(
            Note(
                "group-conflict",
                f"{problem}, so the column was not used; {column_option(group=None)} agrees.",
            )
        )
    known = unify_case(cells.drop_null(), ignore_case, notes, "group")
    return Grouping.from_cells(pc.replace_with_mask(cells, cells.is_valid(), known))


def _argument(given: Any, labels: Labels, notes: list[Note]) -> tuple[Column, np.ndarray]:
    """Turn a mapping or sequence of groups into a column, and the node of each of its rows."""
    if isinstance(given, Mapping) or hasattr(given, "items"):
        pairs = list(given.items())
        nodes = labels.nodes([key for key, _ in pairs], "group", notes)
        if len(nodes) < len(pairs):
            raise InputError("the group mapping names a node twice")
        given = [value for _, value in pairs]
    elif hasattr(given, "__len__") and len(given) == len(labels):
        nodes = np.arange(len(labels))
    else:
        raise InputError(
            f"group must name a column or several, map labels to groups, or list one for "
            f"each of the {counted(len(labels), 'node')}; {quoted(given)} does none of these"
        )
    return Column("group", to_cells(given), Place("the groups")), nodes
