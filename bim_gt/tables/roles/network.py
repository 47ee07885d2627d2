"""Assign roles and units to all the columns of a network's edge and node tables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import pyarrow as pa

from ...common.dialect import column_option, option
from ...common.errors import InputError, printable, quoted
from ...common.notes import Note
from ..cells.numerals import FRACTIONS, currency_in
from ..cells.table import Column, Columns, Draft, Table
from ..cells.units import says_multiples, says_percent, time_unit
from ..evidence.headers import (
    EDGE_ROLES,
    GROUP_ROLE,
    NODE_ROLES,
    PLACE,
    Role,
    find_column,
    roles_of,
)
from ..evidence.hints import ColumnChoices
from ..shapes.two_mode import with_named_ends, with_place_labels
from .edges import EdgeOptions, edge_columns
from .nodes import KnownLabels, node_columns
from .rows import Placeholders, stacked_targets
from .within import qualify_tables, with_part_of_each_edge

_HEADERS_SHOWN = 20  # of each table, in an error; more would bury its cause


@dataclass(frozen=True)
class Reading:
    """A network's columns by role, with every guess about them made."""

    edges: Columns
    nodes: list[Columns]  # where they differ, a later table overrides
    directed: bool | np.ndarray | None  # as the input says, for all edges or for each
    way: str | None  # how direction was taken, as in "from row to column"
    currency: str | None
    notes: list[Note]
    further_targets: list[Role]

    @property
    def roles(self) -> tuple[Role, ...]:
        """A record of each column's role, and the reason for it."""
        of_nodes = (role for table in self.nodes for role in roles_of(table))
        return (*roles_of(self.edges), *self.further_targets, *of_nodes)

    def columns(self, role: str) -> list[Column]:
        """Return the columns that have this role, from the edge table and then the node tables."""
        return [table[role] for table in (self.edges, *self.nodes) if role in table]


def tables_for(role: str, draft: Draft, nodes: Table | None) -> list[Table]:
    """Return the tables that could have a column for this role."""
    tables = [draft.edges] if role in EDGE_ROLES or role == PLACE else []
    of_nodes = role in NODE_ROLES or role.startswith(GROUP_ROLE)
    return [*tables, *draft.nodes, *filter(None, [nodes])] if of_nodes else tables


def read_roles(
    draft: Draft,
    nodes: Table | None,
    chosen: ColumnChoices,
    has_probability: bool,
    decimal: str | None,
    placeholders: str | None,
    targets: Sequence[str | int] = (),
    has_direction: bool = False,
) -> Reading:
    """Give roles to the columns of a draft, and of the user's own table of `nodes` if any.

    That table is joined to the draft on the column that holds the edges' labels. `targets` are
    the target columns if the user named several, and `has_direction` is whether the user said which
    way edges run.
    """
    for role, name in [*chosen.items(), *(("target", name) for name in targets)]:
        if name is not None:
            _check_has_column(tables_for(role, draft, nodes), role, name)
    draft, nodes, chosen = _with_visits(draft, nodes, chosen)
    declared = [c for table in (*draft.nodes, *filter(None, [nodes])) for c in table.columns[:2]]
    policy = Placeholders(placeholders, declared)
    asked = EdgeOptions(chosen, has_probability, decimal, policy, bool(targets), has_direction)
    stacked = [column for name in targets if (column := find_column(draft.edges, name))]
    if stacked:
        draft = stacked_targets(draft, stacked)
    if within := chosen.get("within"):
        draft = with_part_of_each_edge(draft, within)
    edges, draft = edge_columns(draft, asked)
    notes = draft.notes
    # Tables made from the edges have this column under its name there, at another position.
    of_draft = {**chosen, "within": edges["within"].name} if "within" in edges else chosen
    listed = [node_columns(table, of_draft, None, notes) for table in draft.nodes]
    if nodes is not None:
        known = KnownLabels(
            [edges["source"], edges["target"], *(table["node"] for table in listed)]
        )
        listed.append(node_columns(nodes, chosen, known, notes))
    if within:
        qualify_tables([edges, *listed], within)
    further = [Role(c.place.origin, c.name, "target", "you named it") for c in stacked[1:]]
    for columns in (edges, *listed):
        for role, column in columns.items():
            columns[role] = _with_unit(role, column, notes)
    costs = [table["cost"] for table in listed if "cost" in table]
    currency = _currency(costs[-1]) if costs else None
    return Reading(edges, listed, draft.directed, draft.way, currency, notes, further)


def _with_visits(
    draft: Draft, nodes: Table | None, chosen: ColumnChoices
) -> tuple[Draft, Table | None, ColumnChoices]:
    """Adapt the node tables and the chosen columns to a table of visits, if the draft is one."""
    if visits := draft.visits:
        chosen = with_named_ends(chosen, visits)
        draft = replace(draft, nodes=[with_place_labels(table, visits) for table in draft.nodes])
        nodes = nodes and with_place_labels(nodes, visits)
    elif chosen.get(PLACE):
        raise InputError(
            f"{column_option(place=chosen[PLACE])} needs a table with a row for each visit; for a "
            "graph or a matrix, mark the places in a node table's column is_place"
        )
    return draft, nodes, chosen


def _check_has_column(tables: list[Table], role: str, name: str | int) -> None:
    """Refuse a column that the user named for a role, if none of these tables has it."""
    if not tables:
        raise InputError(
            f"no column {quoted(name)} for the {role}: only ties were read, and no table of "
            f"people; give one that has this column with {option('nodes')}"
        )
    if not any(find_column(table, name) for table in tables):
        shown = (column for table in tables for column in table.columns[:_HEADERS_SHOWN])
        headers = ", ".join(quoted(column.name) for column in shown)
        raise InputError(f"no column {quoted(name)} for the {role}; there are: {headers}")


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
