"""The base class of results: conversion to rows, a pandas frame, JSON and HTML for notebooks."""

import html
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from .errors import printable
from .notes import Note

FORMAT = 1  # the version of the JSON format of results
_NOTEBOOK_ROWS = 30  # a notebook shows no more of a table than this


class Tabular(ABC):
    """A result that has notes and one main table."""

    @property
    @abstractmethod
    def notes(self) -> tuple[Note, ...]:
        """The assumptions that were made, and anything else that a reader should know."""

    @property
    @abstractmethod
    def columns(self) -> dict[str, Sequence[Any]]:
        """The result's table, as a mapping from each column's name to its values."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Convert the result to plain data that can be written as JSON.

        Returns
        -------
        dict
            The object that the command line prints with ``--json``.
        """

    def rows(self) -> list[dict[str, Any]]:
        """Return the result's table row by row.

        Returns
        -------
        list of dict
            One mapping from column names to values for each row.
        """
        columns = self.columns
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def to_frame(self) -> Any:
        """Convert the result's table to a pandas frame. This needs pandas to be installed.

        Returns
        -------
        pandas.DataFrame
            The same table as `rows` returns.
        """
        import pandas

        return pandas.DataFrame(self.columns)

    def _repr_html_(self) -> str:
        """Render the result for a notebook, with all text escaped and MathJax turned off."""

        def tag(name: str, value: Any) -> str:
            return f"<{name}>{html.escape(as_text(value))}</{name}>"

        rows = self.rows()
        shown = rows[:_NOTEBOOK_ROWS]
        lines = ["".join(tag("th", name) for name in self.columns)]
        lines += ["".join(tag("td", value) for value in row.values()) for row in shown]
        notes: list[str] = list(self.notes)
        if len(shown) < len(rows):
            notes.insert(0, f"The first {len(shown)} of {len(rows):,} rows.")
        table = "".join(f"<tr>{line}</tr>" for line in lines)
        items = "".join(tag("li", note) for note in notes)
        body = f"{tag('p', self)}<table>{table}</table><ul>{items}</ul>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def plain_data(value: Any) -> Any:
    """Copy nested lists and dicts, turning each value that has no JSON type into text.

    A tuple becomes text too, since a node's label may be one. Keys and floats are left as they are,
    so the caller must first pass any number that may be NaN or infinite through `finite`.
    """
    if isinstance(value, dict):
        return {key: plain_data(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(plain_data, value))
    return value if isinstance(value, str | int | float | None) else str(value)


def finite(value: float) -> float | None:
    """Return the value, or None if it is NaN or infinite, which JSON cannot hold."""
    return value if math.isfinite(value) else None


def as_text(value: Any) -> str:
    """Format a cell of a table for people to read.

    >>> [as_text(cell) for cell in (16000.0, 2640.27, 0.012345, None, 12345)]
    ['16,000', '2,640.27', '0.0123', '', '12345']
    """
    if not isinstance(value, float):
        return "" if value is None else printable(value)
    if not 1 <= abs(value) < 1e15:
        return f"{value:.3g}"
    return f"{value:,.2f}".removesuffix(".00")
