"""Finding which columns the user's keywords choose for which roles."""

from typing import Any

from ..common.dialect import option
from ..common.errors import InputError
from ..tables.cells.table import Draft, Table
from ..tables.evidence.headers import ROLES, find_column
from ..tables.evidence.hints import first_choices
from ..tables.roles.network import tables_for
from .contacts import Contacts
from .options import Options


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
    if "group" not in groups:
        chosen["group"] = None
    if contacts:
        chosen |= {"count": _counts_in(draft.edges, contacts.column), "probability": None}
    elif chosen.get("count"):
        raise InputError(
            f"counts are used through {option('probability', 'share:COLUMN')} or each:"
        )
    return chosen


def _counts_in(edges: Table, name: str | None) -> str | int | None:
    """Return the name or position of the column of counts, or None if rows are to be counted."""
    if name is None or find_column(edges, name):
        return name
    if name.lower() == "weight" and not edges.named:
        return 3  # in a table without a header, the third column is the weight
    return None if name.lower() in ("count", "contacts", "rows") else name
