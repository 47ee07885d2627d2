"""The values of an attribute by node or by arc: from the tables, the keywords and the defaults."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..common import ragged
from ..common.dialect import column_option, option, warn
from ..common.errors import InputError, counted, printable, quoted
from ..common.notes import Note
from ..tables.labels.labels import Labels
from ..tables.roles.network import Reading
from . import arguments
from .arcs import Arcs
from .attributes import Attribute
from .options import Options
from .repeats import first_conflict, repeat_error


@dataclass
class Values:
    """The sources of a network's attributes. Each guess adds to the notes of the `reading`."""

    reading: Reading
    options: Options
    groups: Mapping[str, Any]  # by role of a group column: what the user passed for it
    chosen: Mapping[str, Any]  # by role: the column that the user named
    labels: Labels
    listed: list[np.ndarray]  # for each node table, the node of each row
    ends: list[np.ndarray]  # each edge's tail, and each edge's head
    both_ways: np.ndarray  # by edge: whether it is undirected
    assumed: list[str] = field(default_factory=list)  # the roles that nothing gave so far

    def argument(self, role: str) -> Any:
        """Return what the user passed for a role, or None if that names a column."""
        value = self.groups[role] if role in self.groups else getattr(self.options, role, None)
        return None if isinstance(value, str) and self.chosen.get(role) == value else value

    def by_node(self, attribute: Attribute) -> np.ndarray:
        """Return an attribute's values by node, with NaN where none is given.

        A later node table overrides an earlier one, and a sequence or mapping overrides them all.
        """
        role = attribute.role
        values = np.full(len(self.labels), np.nan)
        for table, nodes in zip(self.reading.nodes, self.listed, strict=True):
            if role in table:
                cells = attribute.read(table[role])
                _, rows = ragged.group(nodes, len(self.labels))
                if twice := first_conflict(
                    np.diff(nodes[rows], prepend=-1) == 0, rows, cells[rows]
                ):
                    what = f"node {quoted(self.labels[nodes[twice[0]]])}"
                    raise repeat_error(table[role].place, twice, what, role, "keep one")
                values[nodes] = np.where(np.isnan(cells), values[nodes], cells)
        given = self.argument(role)
        if hasattr(given, "items") and (role != "delay" or self._keyed_by_node(given)):
            mapped = arguments.read_by_node(attribute, given, self.labels, self.reading.notes)
            return np.where(np.isnan(mapped), values, mapped)
        if role != "delay" and not arguments.is_single(role, given):
            return arguments.read_each(attribute, given, len(self.labels), "node")
        return values

    def by_arc(self, attribute: Attribute, arcs: Arcs) -> np.ndarray:
        """Return an attribute's values by arc, with NaN where none is given.

        A sequence or mapping overrides the edge table.
        """
        role = attribute.role
        given = self.argument(role)
        if not arguments.is_single(role, given) and not isinstance(given, Mapping):
            return arguments.read_each(attribute, given, len(self.ends[0]), "edge")[arcs.rows]
        values = np.broadcast_to(np.nan, len(arcs.rows))
        if role in self.reading.edges:
            values = attribute.read(self.reading.edges[role])[arcs.rows]
        if isinstance(given, Mapping) and not (role == "delay" and self._keyed_by_node(given)):
            by_arc = arguments.read_by_edge(
                attribute, given, self.labels, self.ends, self.both_ways, self.options.reverse
            )
            pairs = zip(arcs.tails.tolist(), arcs.heads.tolist(), strict=True)
            mapped = np.array([by_arc.get(pair, np.nan) for pair in pairs])
            return np.where(np.isnan(mapped), values, mapped)
        return values

    def _keyed_by_node(self, mapping: Any) -> bool:
        """Return whether a mapping has nodes as keys, not edges. A tuple may be a node's label."""
        return isinstance(mapping, Mapping) and not any(
            isinstance(key, tuple) and self.labels.find(key) is None for key in mapping
        )

    def filled(
        self, attribute: Attribute, values: np.ndarray, rows: np.ndarray | None = None
    ) -> np.ndarray:
        """Fill blanks with the single value that the user passed, or else with the default.

        If only some values are blank, a probability raises an error and a cost stays blank. `rows`
        gives each arc's input row, for that error.
        """
        role = attribute.role
        blank = np.isnan(values)
        given = self.argument(role)
        if given is not None and arguments.is_single(role, given):
            filler = arguments.read_single(attribute, given)
            self._note_filling(role, given, blank)
            return _fill(values, blank, filler)
        if given is None and not self.reading.columns(role):
            self.assumed.append(role)
        elif role == "cost":  # only candidates for seeds need a cost, and planning checks those
            return values.copy()
        elif blank.any() and role == "probability":
            assert rows is not None
            place = self.reading.edges["source"].place(int(rows[blank.argmax()]))
            raise InputError(
                f"{place}: the edge has no {role} ({blank.sum():,} missing in all); add it, or "
                f"give one for all that lack it with {option(role)}"
            )
        elif blank.any():
            text = (
                f"No {role} was given for {_lacking(role, blank)}: assumed "
                f"{attribute.default_in_words}; choose another with {option(role)}."
            )
            self.reading.notes.append(Note(f"{role}-reading", text))
        return _fill(values, blank, attribute.default)

    def _note_filling(self, role: str, given: Any, blank: np.ndarray) -> None:
        """Say so if the user's single value filled only some of the blanks, or warn if none."""
        notes = self.reading.notes
        value = f"{role.capitalize()} {quoted(given)}"
        if len(blank) and not blank.any():
            text = (
                f"{value} was not used, as the input gives every one; to replace those, add "
                f"{column_option(**{role: None})}."
            )
            notes.append(Note(f"{role}-reading", text))
            warn(notes[-1])
        elif len(blank) and self.reading.columns(role):
            text = f"{value} was filled in for {_lacking(role, blank)}."
            notes.append(Note(f"{role}-reading", text))

    def locate_missing_cost(self, costs: np.ndarray) -> str | None:
        """Describe where in the input the first missing cost belongs, if one is missing."""
        if not (blank := np.isnan(costs)).any():
            return None
        for table, nodes in zip(self.reading.nodes, self.listed, strict=True):
            if "cost" in table and (rows := nodes == blank.argmax()).any():
                return table["cost"].place(int(rows.argmax()))
        columns = self.reading.columns("cost")
        return printable(columns[-1].place.origin) if columns else "the cost mapping"

    def if_given(self, attribute: Attribute) -> np.ndarray | None:
        """Return an optional attribute's values by node, or None if nothing gives any."""
        if self.argument(attribute.role) is None and not self.reading.columns(attribute.role):
            return None
        return self.filled(attribute, self.by_node(attribute))


def _lacking(role: str, blank: np.ndarray) -> str:
    return counted(int(blank.sum()), "arc" if role in ("delay", "probability") else "node")


def _fill(values: np.ndarray, blank: np.ndarray, filler: float) -> np.ndarray:
    """Put `filler` in the blanks. A value shared by all is broadcast, to save memory."""
    if ragged.is_broadcast(values) and blank[0]:
        return np.broadcast_to(float(filler), len(values))
    return np.where(blank, filler, values)
