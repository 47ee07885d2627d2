"""Choosing the sheets of a workbook that describe the people in its sheet of edges."""

from dataclasses import replace
from functools import cached_property

from ..common.errors import InputError, printable, quoted
from ..network.options import Options
from ..network.prices import has_prices, named_columns, rate_column
from ..tables.cells.table import Column, Table
from ..tables.evidence.headers import NODE_ROLES, find_column, normalize_header, without
from ..tables.evidence.scoring import Choice, Question
from ..tables.roles.nodes import KnownLabels, node_table
from .workbook import Workbook


class NodeSheets:
    """The visible sheets of a workbook other than `edge_sheet`, seen as tables of people."""

    def __init__(self, book: Workbook, edge_sheet: str, edges: Table, options: Options):
        self._book = book
        self._edge_sheet = edge_sheet
        self._edges = edges
        self._known = KnownLabels(edges.columns)
        self._options = options

    @cached_property
    def _tops(self) -> dict[str, Table]:
        """The top rows of each sheet that can be read as a table with a header."""
        tables = {}
        for name in (name for name in self._book.shown if name != self._edge_sheet):
            try:
                grid = self._book.top(name)
                if len(grid) > 1 and (table := node_table(grid, {}, [])).named:
                    tables[name] = table
            except InputError:  # the error is raised again if the user names this sheet
                continue
        return tables

    def _key(self, table: Table) -> Column | None:
        """Return the column that lists the edges' labels, if most of its rows are distinct ones."""
        best = max(table.columns, key=self._known.matches)
        possible = min(len(best.cells), len(self._known.texts))
        is_key = 2 * len(best.text.unique()) > len(best.cells)
        return best if is_key and 2 * self._known.matches(best) > possible else None

    def of_people(self) -> dict[str, Table]:
        """Return the top rows of the sheets that list the edges' people, and more about them."""
        return {name: t for name, t in self._tops.items() if t.columns[1:] and self._key(t)}

    def is_price_list(self, name: str) -> bool:
        """Return whether a sheet lists the edges' people, with a column headed as their cost."""
        table = self.of_people().get(name)
        return table is not None and has_prices(table, self._options)

    def usual(self) -> str | None:
        """Return the sheet of nodes that its name or headers show, or else the one with rates."""
        try:
            found = self._book.find("nodes", besides=self._edge_sheet)
        except Question:
            if not (named := self.with_named_columns(None)):
                raise
            return named[0]
        rated = [name for name, t in self.of_people().items() if rate_column(t, self._options)]
        return found or (rated[0] if len(rated) == 1 else None)

    def with_named_columns(self, usual: str | None) -> list[str]:
        """Return the sheets with the columns that the options name; ask if several have one.

        A column of the `usual` sheet of nodes is taken from there.
        """
        found = []
        delays = [str(self._options.delay), self._options.columns.get("delay")]  # may be by edge
        for header in named_columns(self._options):
            names = [name for name, table in self._tops.items() if find_column(table, header)]
            if usual in names:
                names = [usual]
            elif header in delays and find_column(self._edges, header):
                continue
            elif len(names) > 1:
                names = [name for name in names if self._key(self._tops[name])] or names
            if len(names) > 1:
                raise Question(
                    f"{printable(self._book.content.origin)}: several sheets have a column "
                    f"{quoted(header)}",
                    [Choice(f"it is {quoted(name)}", {"nodes_sheet": name}) for name in names],
                )
            found += names
        return list(dict.fromkeys(found))

    def keyed(self, name: str, table: Table) -> Table:
        """Return a sheet's table with its column of labels first, and no other taken for it."""
        if (key := self._key(table)) is None:
            raise InputError(
                f"{printable(table.place.origin)}: no column of sheet {quoted(name)} holds the "
                "edges' labels"
            )
        others = without(table.columns, key)
        rest = [c for c in others if normalize_header(c.name) not in NODE_ROLES["node"]]
        return replace(table, columns=[key, *rest])
