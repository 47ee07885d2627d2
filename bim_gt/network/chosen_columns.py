"""Finding which columns the user's keywords choose for which roles."""

from collections.abc import Callable
from typing import Any

from ..common.bad_cells import BadCellsError
from ..common.dialect import option
from ..common.errors import InputError, quoted
from ..common.notes import Note, warning
from ..tables.cells.table import Draft, Table
from ..tables.evidence.headers import ROLES, find_column
from ..tables.evidence.hints import first_choices
from ..tables.roles.network import tables_for
from . import attributes
from .contacts import Contacts
from .options import Options

# Roles whose names also head unrelated columns, such as a survey's scores, with their parsers.
_COMMON_HEADERS: dict[str, Callable[[str | None], attributes.Attribute]] = {
    "efficacy": attributes.efficacy,
    "need": attributes.Need,
}


def chosen_columns(
    draft: Draft,
    nodes: Table | None,
    options: Options,
    contacts: Contacts | None,
    groups: dict[str, Any],
) -> dict[str, str | int | None]:
    """Return by role the columns that the user chose, with None for a role to leave unread.

    A column is chosen through `columns`, or by passing its name as an attribute's value.
    """
    chosen = first_choices(options.columns)
    for role in ROLES:
        given = getattr(options, role, None)
        is_name = isinstance(given, str) and not given.isdecimal()
        if is_name and any(
            find_column(table, str(given)) for table in tables_for(role, draft, nodes)
        ):
            chosen[role] = given
    chosen |= {role: given for role, given in groups.items() if isinstance(given, str)}
    for role in sorted(_COMMON_HEADERS.keys() - chosen.keys()):
        if note := _if_unreadable(role, tables_for(role, draft, nodes), options):
            chosen[role] = None
            draft.notes.append(note)
    if "group" not in groups:
        chosen["group"] = None
    if contacts:
        chosen |= {"count": _counts_in(draft.edges, contacts.column), "probability": None}
    elif chosen.get("count"):
        raise InputError(
            f"counts are used through {option('probability', 'share:COLUMN')} or each:"
        )
    return chosen


def _if_unreadable(role: str, tables: list[Table], options: Options) -> Note | None:
    """Return a warning if a column is headed with the role's name, and holds something else."""
    for column in filter(None, (find_column(table, role) for table in tables)):
        try:
            _COMMON_HEADERS[role](options.decimal).read(column)
        except BadCellsError as error:
            text = f"column {quoted(column.name)} was not used: {error.lines[0]}."
            return warning("unreadable-column", text)
    return None


def _counts_in(edges: Table, name: str | None) -> str | int | None:
    """Return the name or position of the column of counts, or None if rows are to be counted."""
    if name is None or find_column(edges, name):
        return name
    if name.lower() == "weight" and not edges.named:
        return 3  # in a table without a header, the third column is the weight
    return None if name.lower() in ("count", "contacts", "rows") else name
