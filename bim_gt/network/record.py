"""What a network remembers of how it was read: enough to describe that, and to repeat it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from ..tables.cells.table import Column, Columns, Draft, Table
from ..tables.evidence.headers import ROLES, choice_of, find_column
from ..tables.roles.network import Reading
from .options import Options

# The keywords that say how to read cells, as opposed to those that supply values.
_READING_KEYWORDS = ("reverse", "repeated", "ignore_case", "decimal", "placeholders")


@dataclass(frozen=True)
class ReadingRecord:
    """How tables became a network. It is not saved, and is empty for a network from a graph.

    Attributes
    ----------
    keywords
        The keywords of `read_network` that state what was given or guessed.
    headers
        By role, the name of the file and the header of the node column that has this role.
    unused
        The name of the file and the header of each column that has cells but no role.
    has_mutual_ties
        Whether any edge became two arcs, or None if that is not known.
    """

    keywords: Mapping[str, Any] = field(default_factory=dict)
    headers: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    unused: tuple[tuple[str, str], ...] = ()
    has_mutual_ties: bool | None = None

    @classmethod
    def of(
        cls,
        draft: Draft,
        nodes: Table | None,
        reading: Reading,
        options: Options,
        both_ways: np.ndarray,
    ) -> Self:
        """Record the reading of a draft, and of the user's own table of `nodes` if any."""
        node_tables = [*draft.nodes, *filter(None, [nodes])]
        # The reading may begin with a table of its own, which lists the people of dropped rows.
        listed = reading.nodes[len(reading.nodes) - len(node_tables) :]
        tables = [(draft.edges, reading.edges), *zip(node_tables, listed, strict=True)]
        defaults = Options()
        keywords = {
            name: value
            for name in _READING_KEYWORDS
            if (value := getattr(options, name)) != getattr(defaults, name)
        }
        if columns := _column_choices(tables, draft, reading) | dict(options.columns):
            keywords["columns"] = columns
        if both_ways.all() == both_ways.any():  # only the source itself can say "some of each"
            keywords["directed"] = not both_ways.any()
        if draft.edges.place.delimiter and draft.edges.named and not draft.ends_first:
            keywords["first_line"] = "header"
        elif not draft.edges.named and any(
            note.code == "first-line" and note.is_warning for note in draft.notes
        ):
            keywords["first_line"] = "data"
        headers = {
            role: _name_of(column)
            for table, found in tables[1:]
            for role, column in found.items()
            if table.named and not _is_replaced(role, options)
        }
        return cls(keywords, headers, _unused(tables, reading), bool(both_ways.any()))

    def with_keywords(self, **keywords: Any) -> Self:
        """Return a copy that has these keywords too, except those that are None."""
        given = {name: value for name, value in keywords.items() if value is not None}
        return replace(self, keywords={**self.keywords, **given})


def _is_replaced(role: str, options: Options) -> bool:
    """Return whether a sequence or a mapping that the user passed overrides a column."""
    return not isinstance(getattr(options, role, None), str | int | float | None)


def _name_of(column: Column) -> tuple[str, str]:
    """Return the name of a column's file, without its folder, and the column's header."""
    return os.path.basename(column.place.origin), column.name


def _column_choices(
    tables: list[tuple[Table, Columns]], draft: Draft, reading: Reading
) -> dict[str, Any]:
    """Return the value of `columns` that names each column that was given a role."""
    choices: dict[str, Any] = {}
    for table, found in tables:
        for role, column in found.items():
            is_fixed = draft.ends_first and role in ("source", "target", "node")
            namesakes = [own for own in table.columns if own.name == column.name]
            if len(namesakes) > 1:
                namesakes = [own for own in namesakes if own.is_same(column)]
            if role in ROLES and role != "count" and namesakes and not is_fixed:
                choices[role] = choice_of(table, namesakes[0])
    # A reading merges several targets into one column, and drops the tie indicator once used.
    for role in ("target", "tie"):
        names = [found.column for found in reading.roles if found.role == role]
        columns = filter(None, (find_column(draft.edges, name) for name in names))
        named = [choice_of(draft.edges, column) for column in columns]
        if named and not draft.ends_first and (len(named) > 1 or role not in choices):
            choices[role] = named if len(named) > 1 else named[0]
    if len(tables) > 2:  # one choice would apply to every table of nodes
        choices.pop("node", None)
    return choices


def _unused(tables: list[tuple[Table, Columns]], reading: Reading) -> tuple[tuple[str, str], ...]:
    """Return the file and the header of each column that has cells but was given no role."""
    unused = []
    for table, found in tables:
        used = {column.name for column in found.values()}
        used |= {role.column for role in reading.roles if role.role in ("target", "tie")}
        for column in table.columns:
            if column.name not in used and not column.blank.all():
                unused.append(_name_of(column))
    return tuple(unused)
