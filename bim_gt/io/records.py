"""Collecting nodes and edges from a graph format, each with its attributes, to make a draft."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from ..common.errors import InputError, quoted
from ..common.notes import Note, warning
from ..tables.cells.table import Draft, Place
from ..tables.shapes.records import table_of
from .content import Content

Record = dict[str, str]  # attributes by name
_RELATIONS_SHOWN = 8  # in the warning, which more would make hard to read


@dataclass
class Records:
    """The nodes and edges found so far in a file, each with its line and its attributes as text."""

    content: Content
    unit: str = "line"  # what the records' numbers count
    nodes: dict[str, tuple[int, Record]] = field(default_factory=dict)  # by id: line, attributes
    # Each edge's line, source, target, whether it is directed, and attributes.
    edges: list[tuple[int, str, str, bool, Record]] = field(default_factory=list)

    def _error(self, problem: str, number: int) -> InputError:
        """Make an error that names the file and the line or item."""
        return InputError(f"{self.content.origin}, {self.unit} {number}: {problem}")

    def add_node(self, line: int, key: str | None, record: Record) -> None:
        """Add a node under its id `key`, which must be present and new."""
        if key is None:
            raise self._error("a node has no id", line)
        if key in self.nodes:
            raise self._error(
                f"node {quoted(key)} is on {self.unit} {self.nodes[key][0]} too", line
            )
        self.nodes[key] = line, record

    def add_edge(
        self, line: int, source: str | None, target: str | None, directed: bool, record: Record
    ) -> None:
        """Add an edge between two ids, whose nodes may be added later."""
        if source is None or target is None:
            raise self._error("an edge lacks its source or target", line)
        self.edges.append((line, source, target, directed, record))

    def note_relations(self, relations: Collection[str]) -> None:
        """Warn if several relations were merged, as one like "avoids" carries no influence."""
        if len(relations) > 1:
            names = ", ".join(map(quoted, list(relations)[:_RELATIONS_SHOWN]))
            if len(relations) > _RELATIONS_SHOWN:
                names += ", ..."
            self.content.notes.append(
                warning(
                    "several-relations",
                    f"{self.content.origin} has {len(relations):,} relations ({names}), "
                    "and all "
                    "were taken to carry influence; remove from the file any that does not.",
                )
            )

    def draft(self, label_names: tuple[str, ...]) -> Draft:
        """Make a draft in which attributes are columns.

        Labels come from the first attribute in `label_names` that every node has and no two share,
        or else from the ids.
        """
        records = [record for _, record in self.nodes.values()]
        labels = {key: key for key in self.nodes}
        for name in label_names:
            given = [record.get(name) for record in records]
            if all(given) and len(set(given)) == len(given):
                labels = {key: record.pop(name) for key, (_, record) in self.nodes.items()}
                break
            if any(given):
                self.content.notes.append(
                    Note(
                        "labels-not-unique",
                        f"{self.content.origin}: a {name} is missing or repeated, so nodes go by "
                        "id.",
                    )
                )
        for line, *ends, _, _ in self.edges:
            for end in ends:
                if end not in labels:
                    raise self._error(f"an edge names the unknown node {quoted(end)}", line)

        def place(lines: list[int]) -> Place:
            return Place(self.content.origin, self.unit, np.array(lines), typed=False)

        lines, sources, targets, directed, attributes = (
            map(list, zip(*self.edges, strict=True)) if self.edges else [[]] * 5
        )
        ends_by_role = {"source": map(labels.get, sources), "target": map(labels.get, targets)}
        node_place = place([line for line, _ in self.nodes.values()])
        return Draft(
            table_of(ends_by_role, attributes, place(lines), self.content.notes),
            [table_of({"node": labels.values()}, records, node_place, self.content.notes)],
            np.array(directed, bool),
            self.content.notes,
            ends_first=True,
        )
