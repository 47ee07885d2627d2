"""The user's statements about a table, which replace the guesses that would be made."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from ...common.errors import InputError, one_of, quoted
from ...common.options import Form, Topic, declare

NETWORK_SHAPES = ("edges", "matrix", "lists")
LOG_SHAPES = ("rows", "wide", "lines")
# The column that the user chose for each role: a header, a position from 1, or None for no column.
ColumnChoices: TypeAlias = Mapping[str, str | int | None]


def first_choices(columns: Mapping[str, Any]) -> dict[str, str | int | None]:
    """Return one column for each role: of several targets, the first. No other role has several."""
    chosen = dict(columns)
    for role, names in columns.items():
        if isinstance(names, list | tuple):
            if not names or (len(names) > 1 and (role != "target" or None in names)):
                wanted = "one column or more" if role == "target" else "one column"
                raise InputError(f"the {role} needs {wanted}, not {quoted(list(names))}")
            chosen[role] = names[0]
    return chosen


@dataclass(frozen=True)
class Hints:
    """The user's `columns`, `first_line` and `shape` options, checked on construction."""

    columns: ColumnChoices = field(default_factory=dict)
    first_line: str | None = declare(
        None, "What the first line holds: header, counts or data.", Form.TEXT, "KIND", Topic.FILE
    )
    shape: str | None = declare(
        None,
        "How the table is laid out: edges, matrix or lists. For a log: rows, wide (a column for "
        "each cascade) or lines (a cascade on each line).",
        Form.TEXT,
        "KIND",
        Topic.FILE,
    )

    def __post_init__(self) -> None:
        object.__setattr__(self, "columns", first_choices(self.columns))
        if self.first_line is not None:
            one_of("kind of first line", self.first_line, ("header", "counts", "data"))
        if self.shape is not None:
            one_of("shape", self.shape, (*NETWORK_SHAPES, *LOG_SHAPES))

    @property
    def say_edges(self) -> bool:
        """Whether the user has said that each row is an edge, by its shape or by naming an end."""
        named_end = any(self.columns.get(role) for role in ("source", "target", "place"))
        return self.shape == "edges" or (self.shape is None and bool(named_end))
