"""The group that each person is in, such as a region or an age band."""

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
from ..tables.cells.table import Column, Place, flags, to_cells
from ..tables.labels.labels import Label, Labels
from ..tables.labels.numbering import unify_case
from ..tables.roles.headed import GROUP_ROLE

NO_GROUP = "(no group)"
_INTEGER = r"^(0|-?[1-9]\d{0,17})$"


@dataclass(frozen=True)
class Grouping:
    """One column of groups."""

    names: tuple[Label, ...]  # integers if all are, as with labels; `NO_GROUP` comes last
    of: np.ndarray  # by node: a place among the names

    @classmethod
    def from_cells(cls, cells: pa.Array) -> "Grouping | None":
        """From text by node, in which null is no group. None if nobody has one."""
        texts = cells.drop_null().unique()
        if not len(texts):
            return None
        integers = flags(pc.match_substring_regex(texts, _INTEGER)).all()
        names = sorted(map(int, texts.to_pylist())) if integers else sorted(texts.to_pylist())
        places = pc.index_in(cells, pa.array(map(str, names), cells.type)).fill_null(len(names))
        return cls((*names, *[NO_GROUP] * bool(cells.null_count)), places.to_numpy())

    @property
    def texts(self) -> list[str]:
        """By node; empty for no group."""
        names = np.array(["" if name == NO_GROUP else str(name) for name in self.names], object)
        return names[self.of].tolist()


@dataclass(frozen=True)
class Groups:
    """Each person is in one group of each column. A group's *place* counts through all columns."""

    columns: dict[str, Grouping]  # by the name of its property map

    @classmethod
    def of(cls, columns: Mapping[str, Grouping | None]) -> "Groups | None":
        filled = {name: grouping for name, grouping in columns.items() if grouping}
        return cls(filled) if filled else None

    @cached_property
    def _in_full(self) -> list[str]:
        return [
            f"{column.removeprefix(GROUP_ROLE)}={name}"
            for column, grouping in self.columns.items()
            for name in grouping.names
        ]

    @cached_property
    def names(self) -> list[Label]:
        """By place. A name that two columns share is given in full, as `region=other`."""
        names = [name for grouping in self.columns.values() for name in grouping.names]
        counts = Counter(map(str, names))
        pairs = zip(names, self._in_full, strict=True)
        return [name if counts[str(name)] == 1 else in_full for name, in_full in pairs]

    @cached_property
    def places(self) -> np.ndarray:
        """By column, then node."""
        firsts = np.cumsum([0, *(len(grouping.names) for grouping in self.columns.values())])
        return np.array([g.of + at for g, at in zip(self.columns.values(), firsts, strict=False)])

    def place(self, name: object) -> int:
        names = [str(each) for each in self.names]
        if str(name) in self._in_full and str(name) not in names:
            return self._in_full.index(str(name))
        return names.index(one_of("group", str(name), names))

    def members(self, place: int) -> np.ndarray:
        """By node."""
        return (self.places == place).any(axis=0)

    def totals(self, by_node: np.ndarray) -> np.ndarray:
        """By place."""
        return np.sum([np.bincount(of, by_node, len(self.names)) for of in self.places], axis=0)

    def name_of(self, node: int) -> Label:
        names = [self.names[place] for place in self.places[:, node]]
        return names[0] if len(names) == 1 else ", ".join(map(str, names))

    def of_nodes(self, nodes: np.ndarray) -> "Groups | None":
        """For these nodes. Those past the end are newcomers, and have no group."""
        last = self.places.shape[1]
        texts = {name: np.array([*g.texts, ""], object) for name, g in self.columns.items()}
        cells = {name: as_names(each[np.minimum(nodes, last)]) for name, each in texts.items()}
        return self.of({name: Grouping.from_cells(each) for name, each in cells.items()})

    @property
    def notes(self) -> tuple[Note, ...]:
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


def several_columns(given: Any, is_column: Callable[[str], bool]) -> dict[str, Any]:
    """By role, where `group` lists the names of columns, or maps each name to its own values."""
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
    """Any cells as the names of groups. An empty cell or a NaN is null."""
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
    """From columns, each with the nodes of its rows, and then from the user's argument."""
    sources = [*listed, *([] if given is None else [_argument(given, labels, notes)])]
    if not sources:
        return None
    cells = pa.nulls(len(labels), pa.large_string())
    for column, nodes in sources:
        names, row = as_names(column.cells), np.full(len(labels), -1)
        filled = np.flatnonzero(flags(names.is_valid()))
        row[nodes[filled]] = filled
        found = names.take(pa.array(row, mask=row < 0))
        if not (differs := flags(pc.not_equal(found.take(nodes), names))).any():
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
            f"each of the "
            f"{counted(len(labels), 'node')}; {quoted(given)} does none of these"
        )
    return Column("group", to_cells(given), Place("the groups")), nodes
