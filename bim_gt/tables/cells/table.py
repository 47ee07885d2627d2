"""Columns and tables: the form that every file, frame and graph takes before it is a network."""

import datetime
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...common.bad_cells import MOST_BAD_CELLS, BadCell, BadCellsError
from ...common.errors import InputError, printable, quoted
from ...common.notes import Note
from .units import duration, spoken

# The text that stands for a spreadsheet formula whose value was never computed and saved.
UNSAVED = "=0 (no stored value)"
_INT64_DIGITS = 18  # every integer of this many digits fits 64 bits


@dataclass(frozen=True)
class Place:
    """The source of a table's rows. Calling it with a row gives text such as "a.csv, line 7"."""

    origin: str
    unit: str = "item"  # what a message calls a row, such as "line"
    lines: np.ndarray | None = None  # each row's line number; if None, rows count from 0
    typed: bool = True  # False where cells are text that may stand for integer labels
    delimiter: str | None = None

    def row(self, row: int) -> str:
        """Return a row's position as a message shows it, such as "line 7"."""
        return f"{self.unit} {row if self.lines is None else self.lines[row]}"

    def __call__(self, row: int) -> str:
        parts = (printable(self.origin), self.unit and self.row(row))
        return ", ".join(part for part in parts if part)


@dataclass(frozen=True)
class Column:
    """A named array of cells, with null for a blank, and the place that they came from."""

    name: str
    cells: pa.Array
    place: Place
    unit: Fraction | None = None  # the value of 1: a number of seconds, or 1/100 for per cent
    why: str = ""  # the reason for which the column was given its role

    def error(self, rows: Any, role: str, problem: str) -> BadCellsError:
        """Make the error that names the place, role and value of one row's cell, or of several."""
        rows = np.atleast_1d(rows)
        cells = []
        for row in map(int, rows[:MOST_BAD_CELLS]):
            line = row if self.place.lines is None else self.place.lines.item(row)
            value = None if (cell := self.cells[row].as_py()) is None else str(cell)
            shown = "" if value is None else f" {quoted(value)}"
            message = ": ".join(filter(None, [self.place(row), f"{role}{shown} {problem}"]))
            cells.append(BadCell(self.place.origin, line, self.name, value, problem, message))
        return BadCellsError(cells, len(rows) > len(cells))

    def is_same(self, other: "Column") -> bool:
        """Return whether both are the same column of a table, ignoring `unit` and `why`."""
        return self.cells is other.cells and self.name == other.name

    def refuse(self, bad: np.ndarray, role: str, problem: str) -> None:
        """Raise an `InputError` for the rows that the mask `bad` marks, if there are any."""
        if bad.any():
            raise self.error(np.flatnonzero(bad), role, problem)

    def refuse_unsaved(self, role: str) -> None:
        """Raise an `InputError` if a cell is a spreadsheet formula with no stored value."""
        if self.place.unit != "row" or not self.is_text:
            return
        if (unsaved := to_mask(pc.equal(self.cells, UNSAVED))).any():
            raise InputError(
                f"{self.place(int(unsaved.argmax()))}: the {role} is a formula with no stored "
                "value; open the workbook in a spreadsheet program and save it first"
            )

    @property
    def blank(self) -> np.ndarray:
        return to_mask(self.cells.is_null())

    @property
    def is_text(self) -> bool:
        return pa.types.is_string(self.cells.type) or pa.types.is_large_string(self.cells.type)

    @property
    def text(self) -> pa.Array:
        """The cells cast to text, or all null if their type cannot be cast."""
        try:
            return self.cells.cast(pa.large_string())
        except pa.ArrowException:
            return pa.nulls(len(self.cells), pa.large_string())

    def matching(self, pattern: str) -> np.ndarray:
        """Return a mask of the cells whose text contains a match of the regular expression."""
        return to_mask(pc.match_substring_regex(self.text, pattern))

    def take(self, rows: np.ndarray) -> "Column":
        """Return the column of the given rows, which keep their line numbers."""
        lines = rows if self.place.lines is None else self.place.lines[rows]
        return replace(self, cells=self.cells.take(rows), place=replace(self.place, lines=lines))

    def distinct(self) -> tuple[pa.Array, np.ndarray]:
        """Return the distinct cells, and each row's index among them.

        The index of a blank is the number of distinct cells, one past the end.
        """
        encoded = self.cells.dictionary_encode()
        return encoded.dictionary, encoded.indices.fill_null(len(encoded.dictionary)).to_numpy()


@dataclass(frozen=True)
class Table:
    """Columns of equal length from one source."""

    columns: list[Column]
    place: Place
    named: bool = True  # False where the columns had no header, and go by position

    @classmethod
    def of(cls, columns: Mapping[str, Any], place: Place) -> "Table":
        """Make a table from a mapping of headers to sequences of values."""
        return cls([Column(name, to_cells(cells), place) for name, cells in columns.items()], place)

    @classmethod
    def of_labels(cls, labels: Any, origin: str) -> "Table":
        """Make a one-column table of the nodes that a file or a matrix declares."""
        return cls.of({"node": labels}, Place(origin, typed=False))


@dataclass(frozen=True)
class Visits:
    """The headers of the two ends in a table of who visits which place."""

    people: str
    places: str
    prefix: str = ""  # put before each place's label, where people and places share ids


@dataclass(frozen=True)
class Draft:
    """A network as it was read, before its columns have roles or its values are checked."""

    edges: Table
    nodes: list[Table] = field(default_factory=list)  # where they differ, a later table overrides
    directed: bool | np.ndarray | None = None  # as the input says, for all edges or for each
    notes: list[Note] = field(default_factory=list)
    ends_first: bool = False  # whether each row is known to be an edge, ends first
    way: str | None = None  # the way influence runs, as in "from row to column"
    own_labels: Mapping[str, Any] = field(default_factory=dict)  # Python objects, by their text
    said_edges: bool = False  # whether the user said that a row is an edge
    visits: Visits | None = None  # only where each row joins a person to a place


def to_mask(mask: pa.Array) -> np.ndarray:
    """Convert a boolean Arrow array to a NumPy mask, in which null is False."""
    return mask.fill_null(False).to_numpy(zero_copy_only=False)


def as_integers(cells: pa.Array) -> pa.Array:
    """Cast text to integers if every cell is a plain one, and otherwise return it unchanged.

    This is the fast path for the usual ids: digits alone, with no leading zero, that fit 64 bits.
    """
    if not len(cells) or cells.null_count:
        return cells
    lengths = pc.binary_length(cells).to_numpy()
    if lengths.max() > _INT64_DIGITS or not to_mask(pc.ascii_is_decimal(cells)).all():
        return cells
    padded = to_mask(pc.starts_with(cells, "0")) & (lengths > 1)
    return cells if padded.any() else cells.cast(pa.int64())


def as_array(values: Any) -> np.ndarray:
    """Convert values to a NumPy array. A PyTorch tensor is first detached and moved to the CPU."""
    return np.asarray(values.detach().cpu() if hasattr(values, "detach") else values)


def to_cells(values: Any) -> pa.Array:
    """Convert a sequence of values to an Arrow array.

    Numbers, text and lists of numbers keep their type. Durations and mixtures become text.
    """
    values = as_array(values) if hasattr(values, "detach") else values
    if isinstance(values, pa.ChunkedArray):
        values = values.combine_chunks()
    if isinstance(values, np.ndarray) and values.ndim == 2 and values.dtype.kind in "iuf":
        start = np.arange(len(values) + 1) * values.shape[1]
        return pa.LargeListArray.from_arrays(start, values.astype(float).ravel())
    if not isinstance(values, pa.Array):
        values = values if isinstance(values, np.ndarray) and values.ndim == 1 else list(values)
        try:
            cells = pa.array(values)
        except (pa.ArrowException, OverflowError, TypeError, ValueError):
            cells = _mixed(values)
        values = _mixed(values) if pa.types.is_struct(cells.type) else cells
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    if str(values.type) == "string_view":  # few of Arrow's functions take it
        values = pa.array(values.to_pylist(), pa.large_string())
    # Arrow 17 cannot write as text a time whose zone is an offset, such as +09:00.
    has_offset = pa.types.is_timestamp(values.type) and str(values.type.tz).startswith(("+", "-"))
    if has_offset or pa.types.is_duration(values.type):
        return _mixed(values.to_pylist())
    return values.cast(pa.string()) if pa.types.is_null(values.type) else values


def _mixed(values: Iterable[Any]) -> pa.Array:
    """Convert values that Arrow cannot type: to decimals if all are integers, else to text."""
    values = list(values)
    if all(isinstance(value, numbers.Integral) and abs(int(value)) < 10**38 for value in values):
        return pa.array([int(value) for value in values], pa.decimal128(38, 0))
    return pa.array([_as_text(value) for value in values], pa.string())


def _as_text(value: Any) -> str | None:
    """Write a value as a file would hold it. A sequence is a delay's probability mass function."""
    if isinstance(value, list | tuple | np.ndarray):
        return "pmf:" + "/".join(map(str, value))
    if isinstance(value, datetime.timedelta) and (seconds := duration(value)):
        return spoken(seconds)
    return None if value is None else str(value).encode(errors="backslashreplace").decode()


Columns: TypeAlias = dict[str, Column]  # by role
