"""Assign roles and units to all the columns of a network's edge and node tables."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import pyarrow as pa

from ...common.dialect import column_option
from ...common.errors import InputError, printable, quoted
from ...common.notes import Note
from ..cells.numerals import FRACTIONS, currency_in
from ..cells.table import Column, Columns, Draft, Table
from ..cells.units import says_multiples, says_percent, time_unit
from ..evidence.headers import EDGE_ROLES, GROUP_ROLE, NODE_ROLES, Role, find_column, roles_of
from ..evidence.hints import ColumnChoices
from .edges import EdgeOptions, edge_columns
from .nodes import KnownLabels, node_columns
from .rows import Placeholders


@dataclass(frozen=True)
class Reading:
    """A network's columns by role, with every guess about them made."""

    edges: Columns
    nodes: list[Columns]  # where they differ, a later table overrides
    directed: bool | np.ndarray | None  # as the input says, for all edges or for each
    way: str | None  # how direction was taken, as in "from row to column"
    currency: str | None
    notes: list[Note]

    @property
    def roles(self) -> tuple[Role, ...]:
        """A record of each column's role, and the reason for it."""
        return tuple(role for table in (self.edges, *self.nodes) for role in roles_of(table))

    def columns(self, role: str) -> list[Column]:
        """Return the columns that have this role, from the edge table and then the node tables."""
        return [table[role] for table in (self.edges, *self.nodes) if role in table]


def tables_for(role: str, draft: Draft, nodes: Table | None) -> list[Table]:
    """Return the tables that could have a column for this role."""
    tables = [draft.edges] if role in EDGE_ROLES else []
    of_nodes = role in NODE_ROLES or role.startswith(GROUP_ROLE)
    return [*tables, *draft.nodes, *filter(None, [nodes])] if of_nodes else tables


def read_roles(
    draft: Draft,
    nodes: Table | None,
    chosen: ColumnChoices,
    has_probability: bool,
    decimal: str | None,
    placeholders: str | None,
) -> Reading:
    """Give roles to the columns of a draft, and of the user's own table of `nodes` if any.

    That table is joined to the draft on the column that holds the edges' labels.
    """
    for role, name in chosen.items():
        tables = tables_for(role, draft, nodes)
        if name is not None and not any(find_column(table, name) for table in tables):
            headers = ", ".join(quoted(c.name) for table in tables for c in table.columns[:20])
            raise InputError(f"no column {quoted(name)} for the {role}; there are: {headers}")
    declared = [c for table in (*draft.nodes, *filter(None, [nodes])) for c in table.columns[:2]]
    asked = EdgeOptions(chosen, has_probability, decimal, Placeholders(placeholders, declared))
    edges, draft = edge_columns(draft, asked)
    notes = draft.notes
    listed = [node_columns(table, chosen, None, notes) for table in draft.nodes]
    if nodes is not None:
        known = KnownLabels(
            [edges["source"], edges["target"], *(table["node"] for table in listed)]
        )
        listed.append(node_columns(nodes, chosen, known, notes))
    for columns in (edges, *listed):
        for role, column in columns.items():
            columns[role] = _with_unit(role, column, notes)
    costs = [table["cost"] for table in listed if "cost" in table]
    currency = _currency(costs[-1]) if costs else None
    return Reading(edges, listed, draft.directed, draft.way, currency, notes)


def _with_unit(role: str, column: Column, notes: list[Note]) -> Column:
    """Return a column with the unit that its header names, noting any that could mislead."""
    column.refuse_unsaved(role)
    where = f"{printable(column.place.origin)}: column {quoted(column.name)}"
    if role in ("delay", "recovery") and column.unit is None:
        return replace(column, unit=time_unit(column.name))
    if role in FRACTIONS and says_percent(column.name):
        if not (column.matching("%$") | column.blank).all():
            notes.append(
                Note(
                    "percent-unit",
                    f"{where} is in per cent, so 0.5 there is 0.005; if it holds fractions, take "
                    "the unit out of its header.",
                )
            )
        return replace(column, unit=Fraction(1, 100))
    if role == "cost" and says_multiples(column.name):
        notes.append(
            Note(
                "cost-unit",
                f"{where} was taken as written, so give the budget in the same unit; "
                f"{column_option(cost='NAME')} takes another.",
            )
        )
    return column


def _currency(costs: Column) -> str | None:
    """Return the currency named in the cost cells, or else in their header."""
    header = pa.array([costs.name.upper()], pa.large_string())
    return currency_in(costs.text.unique()) or currency_in(header)
