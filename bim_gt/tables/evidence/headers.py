"""Assign the column roles that a header or the user states outright, and look columns up."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ...common.dialect import column_option
from ...common.errors import printable, quoted
from ...common.notes import Note
from ..cells.numerals import has_numbers
from ..cells.table import Column, Columns, Table
from ..cells.units import time_unit, words_of
from .hints import ColumnChoices
from .scoring import Choice, Question

# Of several headers that fit a role the first listed wins, and a note names those left unused.
_DELAY = ["delay", "delays", "latency", "lag"]
END_ROLES = ("source", "target", "key")  # with a key, a source cell refers to a row by its key
EDGE_ROLES: dict[str, list[str]] = {
    **{role: [] for role in END_ROLES},  # these are found on evidence
    "probability": ["probability", "prob", "p", "probabilities", "proba", "chance"],
    "delay": _DELAY,
    "tie": [],  # 0 where the row's pair has no tie
    "count": [],  # of contacts, for the probabilities share: and each:
    "within": [],  # the part of the data, such as a school, in which a label is unique
}
PLACE = "place"  # the role of the end, source or target, that holds places
IS_PLACE = "is_place"  # the node column, and the vertex map, that says which nodes are places
NODE_ROLES = {
    "node": [
        *["node", "seed", "seeds", "id", "nodeid", "nodes", "vertex", "userid", "name", "label"],
        *["user", "person", "username"],
    ],
    "cost": ["cost", "price", "costs", "prices", "fee"],
    "threshold": ["threshold", "theta"],
    "payoff": ["payoff", "benefit", "reward"],
    "accept": ["accept"],
    "efficacy": ["efficacy"],
    "need": ["need"],
    "recovery": ["recovery"],
    "group": ["group"],
    IS_PLACE: ["isplace"],
    "within": [],
    "delay": _DELAY,
}
# The roles in a log. An author began a cascade at its start time, and has no row. With a key
# column, a parent cell refers to another row by its key.
LOG_ROLES = ("cascade", "node", "time", "parent", "author", "start", "key")
ROLES = [*(EDGE_ROLES | NODE_ROLES), PLACE]
# The prefix of the role of one of several group columns. The column's name follows it.
GROUP_ROLE = "group:"

# A header of several words has a role if it holds one of these, as `Cost per post` does.
_KEY_WORDS = {
    "probability": {"probability", "prob", "chance", "likelihood"},
    "delay": {"delay", "latency", "lag"},
    "cost": {"cost", "costs", "price", "prices", "fee", "fees", "quote"},
    "threshold": {"threshold"},
    "payoff": {"payoff"},
}
# Words that cancel a key word: `Cost centre` is not a cost.
_NOT_AMOUNTS = {"id", "code", "centre", "center", "tier", "band", "rank", "date", "year", "type"}
# With any other word but a unit, a delay may be something else's, as `reporting_delay` is.
_PLAIN_DELAY = {
    *[*_DELAY, "time", "in", "steps", "mean", "avg", "average", "median", "expected"],
    *["edge", "arc", "link", "influence", "activation", "diffusion", "propagation", "transmission"],
}


def role_from_words(header: str) -> str | None:
    """Return the role that a key word in a header implies, or None."""
    words = set(words_of(header))
    if words & _NOT_AMOUNTS:
        return None
    return next((role for role, keys in _KEY_WORDS.items() if words & keys), None)


def normalize_header(header: str) -> str:
    """Return a header in lower case, without punctuation or unit.

    >>> normalize_header("From Node"), normalize_header("Price (EUR)"), normalize_header("cost_usd")
    ('fromnode', 'price', 'cost')
    """
    bare = re.sub(r"\(.*\)|\[.*\]|[\W_](in\W)?(usd|eur|gbp|chf|days|steps)$", "", header.lower())
    return re.sub(r"[\W_]", "", bare)


def find_column(table: Table, name: str | int) -> Column | None:
    """Return the column with this header, or at this position counted from 1, or None."""
    text = str(name)
    for matches in (text.__eq__, lambda header: header.lower() == text.lower()):
        for column in table.columns:
            if table.named and matches(column.name):
                return column
    if text.isdecimal() and 1 <= int(text) <= len(table.columns):
        return table.columns[int(text) - 1]
    return None


def choice_of(table: Table, column: Column) -> str | int:
    """Return how an option can name a column: by its header if unambiguous, else by position."""
    is_clear = column.name.lower() not in ("", "none") and column.name == printable(column.name)
    if table.named and is_clear and find_column(table, column.name) is column:
        return column.name
    return next(at for at, other in enumerate(table.columns, 1) if other is column)


@dataclass(frozen=True)
class Role:
    """A record of the role that a column of a table was given, and the reason."""

    table: str
    column: str
    role: str
    why: str


def roles_of(columns: Columns) -> list[Role]:
    """Return a record for each column that has a reason for its role."""
    return [Role(c.place.origin, c.name, role, c.why) for role, c in columns.items() if c.why]


def assign(
    table: Table, roles: Mapping[str, list[str]], chosen: ColumnChoices, notes: list[Note]
) -> tuple[Columns, list[Column]]:
    """Return the columns that the user or a header gives a role, and the columns left over.

    `roles` lists the headers for each role. If two columns fit equally, the user is asked.
    """
    found = {
        role: column
        for role, name in chosen.items()
        if role in roles and name is not None and (column := find_column(table, name))
    }
    origin = printable(table.place.origin)
    for role, headers in roles.items():
        if role in found or chosen.get(role, "") is None or not table.named:
            continue
        spare = without(table.columns, *found.values())
        exact = ([c for c in spare if normalize_header(c.name) == header] for header in headers)
        fitting = next(filter(None, exact), None) or [
            c for c in spare if role_from_words(c.name) == role and has_numbers(c)
        ]
        if role == "delay":
            fitting = _plain_delays(table, fitting, notes)
        if len(fitting) > 1:
            raise Question(
                f"{origin}: columns {quoted(fitting[0].name)} and {quoted(fitting[1].name)} could "
                f"both be the {role}",
                [
                    Choice(
                        f"it is like {quoted(c.text[0])}",
                        {"columns": {role: choice_of(table, c)}},
                    )
                    for c in fitting[:3]
                    if len(c.cells)
                ],
            )
        if fitting:
            found[role] = fitting[0]
            if normalize_header(fitting[0].name) not in headers:
                notes.append(
                    Note(
                        "column-role",
                        f"{origin}: column {quoted(fitting[0].name)} was read as the {role}; "
                        f"{column_option(**{role: None})} says it is not.",
                    )
                )
    told = {
        role: replace(column, why="you named it" if chosen.get(role) else "its header says so")
        for role, column in found.items()
    }
    return told, without(table.columns, *found.values())


def _plain_delays(table: Table, columns: list[Column], notes: list[Note]) -> list[Column]:
    """Return the columns whose header names only a delay. If none does, offer one in a note."""
    plain = [
        column
        for column in columns
        if normalize_header(column.name) in _DELAY
        or all(word in _PLAIN_DELAY or time_unit(word) for word in words_of(column.name))
    ]
    if columns and not plain:
        text = (
            f"{printable(table.place.origin)}: if column {quoted(columns[0].name)} is how long "
            f"influence takes, pass {column_option(delay=choice_of(table, columns[0]))}."
        )
        notes.append(Note("possible-delay", text))
    return plain


def without(columns: list[Column], *taken: Column) -> list[Column]:
    """Return the columns other than those `taken`."""
    return [column for column in columns if not any(map(column.is_same, taken))]


def note_unused(table: Table, spare: list[Column], notes: list[Note]) -> None:
    """Note the columns that have a header and cells, but were given no role."""
    names = [quoted(column.name) for column in spare if column.name and not column.blank.all()]
    if names:
        listed = ", ".join(names[:8]) + (", ..." if len(names) > 8 else "")
        notes.append(
            Note("unused-columns", f"{printable(table.place.origin)}: columns not used: {listed}.")
        )
