"""A draft with every guess made: its columns by role, and their units."""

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
from ..evidence.hints import Choices
from .edges import Asked, edge_columns
from .headed import EDGE_ROLES, GROUP_ROLE, NODE_ROLES, Role, named, roles_of
from .people import Known, node_columns
from .rows import Placeholders


@dataclass(frozen=True)
class Reading:
    edges: Columns
    nodes: list[Columns]  # a later table's cells win
    directed: bool | np.ndarray | None  # the source's own word, for all or by edge
    way: str | None  # how direction was taken, as in "from row to column"
    currency: str | None
    notes: list[Note]

    @property
    def roles(self) -> tuple[Role, ...]:
        return tuple(role for table in (self.edges, *self.nodes) for role in roles_of(table))

    def columns(self, role: str) -> list[Column]:
        return [table[role] for table in (self.edges, *self.nodes) if role in table]


def tables_for(role: str, draft: Draft, nodes: Table | None) -> list[Table]:
    """The tables that could have a column for this role."""
    tables = [draft.edges] if role in EDGE_ROLES else []
    of_nodes = role in NODE_ROLES or role.startswith(GROUP_ROLE)
    return [*tables, *draft.nodes, *filter(None, [nodes])] if of_nodes else tables


def read_roles(
    draft: Draft,
    nodes: Table | None,
    chosen: Choices,
    has_probability: bool,
    decimal: str | None,
    placeholders: str | None,
) -> Reading:
    """`nodes` is the user's own table, which is joined to what the draft has."""
    for role, name in chosen.items():
        tables = tables_for(role, draft, nodes)
        if name is not None and not any(named(table, name) for table in tables):
            headers = ", ".join(quoted(c.name) for table in tables for c in table.columns[:20])
            raise InputError(f"no column {quoted(name)} for the {role}; there are: {headers}")
    declared = [c for table in (*draft.nodes, *filter(None, [nodes])) for c in table.columns[:2]]
    asked = Asked(chosen, has_probability, decimal, Placeholders(placeholders, declared))
    edges, draft = edge_columns(draft, asked)
    notes = draft.notes
    listed = [node_columns(table, chosen, None, notes) for table in draft.nodes]
    if nodes is not None:
        known = Known([edges["source"], edges["target"], *(table["node"] for table in listed)])
        listed.append(node_columns(nodes, chosen, known, notes))
    edges, *listed = ({r: _with_unit(r, c, notes) for r, c in t.items()} for t in (edges, *listed))
    costs = [table["cost"] for table in listed if "cost" in table]
    currency = _currency(costs[-1]) if costs else None
    return Reading(edges, listed, draft.directed, draft.way, currency, notes)


def _with_unit(role: str, column: Column, notes: list[Note]) -> Column:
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
    header = pa.array([costs.name.upper()], pa.large_string())
    return currency_in(costs.text.unique()) or currency_in(header)
