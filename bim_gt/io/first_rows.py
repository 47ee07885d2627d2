"""Reading the tables of a network without building it, so that their first rows can be shown."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

from ..common.errors import InputError
from ..network.prices import rate_column
from ..tables.cells.grid import Grid
from ..tables.cells.table import Draft, Table
from ..tables.evidence.headers import EDGE_ROLES, PLACE, Role
from ..tables.roles.network import read_roles
from ..tables.roles.nodes import node_table
from ..tables.shapes.drafts import to_draft
from . import workbook
from .content import ZIP_SIGNATURE, read_content
from .formats import read_edges
from .layout import Layout
from .networks import NetworkReader
from .node_sheets import NodeSheets


def sheets_of(path: str) -> list[str]:
    """Return the names of a workbook's visible sheets, and none for any other file."""
    with suppress(InputError, OSError), open(path, "rb") as file:
        if file.read(len(ZIP_SIGNATURE)) == ZIP_SIGNATURE:
            content = read_content(path, Layout())
            return workbook.Workbook(content).shown if workbook.recognises(content) else []
    return []


@dataclass
class Tables:
    """A network's tables, as far as they could be read. A sheet may be cut to its top rows.

    `cells` holds the rows of ties as they stand, where no `draft` could be made of them.
    """

    reader: NetworkReader
    draft: Draft | None = None
    cells: Grid | None = None
    people: Table | None = None
    sheet: str | None = None
    nodes_sheet: str | None = None

    @classmethod
    def read(cls, path: str, nodes: str | None, keywords: dict[str, Any]) -> Self:
        """Read the tables that `read_network` would use, up to the first error in each."""
        tables = cls(NetworkReader.of(keywords))
        with suppress(InputError):
            tables._read_ties(path, has_people=nodes is not None)
        if nodes is not None:
            with suppress(InputError):
                tables.people = tables.reader.node_table(nodes, [])
        return tables

    def _read_ties(self, path: str, has_people: bool) -> None:
        reader = self.reader
        if draft := reader.large_draft(path):
            self.draft = draft
            return
        content = read_content(path, reader.layout)
        if not workbook.recognises(content):
            self._interpret(read_edges(content))
            return
        book = workbook.Workbook(content)
        self.sheet = book.choose("edges", reader.layout.sheet)
        self._interpret(book.top(self.sheet))
        if has_people or reader.layout.nodes_sheet == "none" or self.draft is None:
            return
        sheets = NodeSheets(book, self.sheet, self.draft.edges, reader.options)
        self.nodes_sheet = reader.layout.nodes_sheet or sheets.usual()
        if self.nodes_sheet and self.nodes_sheet in book.shown:
            self.people = node_table(book.top(self.nodes_sheet), reader.hints.columns, [])

    def _interpret(self, found: Draft | Grid | Table) -> None:
        self.cells = found if isinstance(found, Grid) else None
        self.draft = found if isinstance(found, Draft) else to_draft(found, self.reader.hints, [])

    def likely_roles(self) -> list[Role]:
        """Return the roles that the columns would have, for a network that cannot be built."""
        options = self.reader.options
        chosen = self.reader.hints.columns
        roles = [
            Role("", str(name), role, "")
            for role, names in options.columns.items()
            for name in (names if isinstance(names, list) else [names])
            if name is not None
        ]
        if self.people and (rate := rate_column(self.people, options)):
            roles.append(Role("", rate.name, "cost", ""))
        of_ties = {role: name for role, name in chosen.items() if role in (*EDGE_ROLES, PLACE)}
        for people, columns in ((self.people, chosen), (None, of_ties)):
            with suppress(InputError):
                if self.draft:
                    draft = replace(self.draft, notes=[])
                    found = read_roles(draft, people, columns, False, options.decimal, None)
                    return [*found.roles, *roles]
        return roles
