"""Tables: the form that every file, frame and graph takes on its way to a network."""

import datetime
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...common.errors import InputError, printable, quoted
from ...common.notes import Note
from .units import duration, spoken

UNSAVED = "=0 (no stored value)"  # stands for a formula that was never worked out


@dataclass(frozen=True)
class Place:
    """Where a table's rows came from, and so how its cells were written."""

    origin: str
    unit: str = "item"
    lines: np.ndarray | None = None  # each row's number; rows count from 0 without it
    typed: bool = True  # False where cells are text that may stand for integer labels
    delimiter: str | None = None

    def row(self, row: int) -> str:
        return f"{self.unit} {row if self.lines is None else self.lines[row]}"

    def __call__(self, row: int) -> str:
        parts = (printable(self.origin), self.unit and self.row(row))
        return ", ".join(part for part in parts if part)


@dataclass(frozen=True)
class Column:
    """Cells, with null for a blank."""

    name: str
    cells: pa.Array
    place: Place
    unit: Fraction | None = None  # what 1 stands for: so many seconds, or 1/100 under a % header
    why: str = ""  # it was given its role

    def error(self, row: int, role: str, problem: str) -> InputError:
        where, cell = self.place(int(row)), self.cells[int(row)].as_py()
        shown = "" if cell is None else f" {quoted(cell)}"
        return InputError(f"{where}{where and ': '}{role}{shown} {problem}")

    def is_same(self, other: "Column") -> bool:
        """Whether both are one column of a table, whatever was said of either since."""
        return self.cells is other.cells and self.name == other.name

    def refuse(self, bad: np.ndarray, role: str, problem: str) -> None:
        """Raise for the first row that is `bad`."""
        if bad.any():
            raise self.error(int(bad.argmax()), role, problem)

    def refuse_unsaved(self, role: str) -> None:
        if self.place.unit != "row" or not self.is_text:
            return
        if (unsaved := flags(pc.equal(self.cells, UNSAVED))).any():
            raise InputError(
                f"{self.place(int(unsaved.argmax()))}: the {role} is a formula with no stored "
                "value; open the workbook in a spreadsheet program and save it first"
            )

    @property
    def blank(self) -> np.ndarray:
        return flags(self.cells.is_null())

    @property
    def is_text(self) -> bool:
        return pa.types.is_string(self.cells.type) or pa.types.is_large_string(self.cells.type)

    @property
    def text(self) -> pa.Array:
        """The cells as text; all blank where they cannot be written so."""
        try:
            return self.cells.cast(pa.large_string())
        except pa.ArrowException:
            return pa.nulls(len(self.cells), pa.large_string())

    def matching(self, pattern: str) -> np.ndarray:
        return flags(pc.match_substring_regex(self.text, pattern))

    def take(self, rows: np.ndarray) -> "Column":
        lines = rows if self.place.lines is None else self.place.lines[rows]
        return replace(self, cells=self.cells.take(rows), place=replace(self.place, lines=lines))

    def distinct(self) -> tuple[pa.Array, np.ndarray]:
        """The distinct cells, and each row's index among them; a blank's is one past the end."""
        encoded = self.cells.dictionary_encode()
        return encoded.dictionary, encoded.indices.fill_null(len(encoded.dictionary)).to_numpy()


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    place: Place
    named: bool = True  # False where the columns had no header, and go by position

    @classmethod
    def of(cls, columns: Mapping[str, Any], place: Place) -> "Table":
        return cls([Column(name, to_cells(cells), place) for name, cells in columns.items()], place)

    @classmethod
    def of_labels(cls, labels: Any, origin: str) -> "Table":
        """The nodes that a file or a matrix declares."""
        return cls.of({"node": labels}, Place(origin, typed=False))


@dataclass(frozen=True)
class Draft:
    """A network as read, before anything is checked or filled in."""

    edges: Table
    nodes: list[Table] = field(default_factory=list)  # a later table's cells win
    directed: bool | np.ndarray | None = None  # the source's own word, for all or by edge
    notes: list[Note] = field(default_factory=list)
    settled: bool = False  # whether a row is known to be an edge, with its ends first
    way: str | None = None  # how the source's shape gives direction, as in "from row to column"
    own_labels: Mapping[str, Any] = field(default_factory=dict)  # Python objects, by their text
    said_edges: bool = False  # whether the user said that a row is an edge


def flags(mask: pa.Array) -> np.ndarray:
    """A boolean Arrow array in NumPy, with null as False."""
    return mask.fill_null(False).to_numpy(zero_copy_only=False)


def as_array(values: Any) -> np.ndarray:
    """A tensor may have to leave its graph and its device first."""
    return np.asarray(values.detach().cpu() if hasattr(values, "detach") else values)


def to_cells(values: Any) -> pa.Array:
    """Numbers, text or lists of numbers as they are; a mixture as text."""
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
    if pa.types.is_duration(values.type):
        return _mixed(values.to_pylist())
    return values.cast(pa.string()) if pa.types.is_null(values.type) else values


def _mixed(values: Iterable[Any]) -> pa.Array:
    values = list(values)
    if all(isinstance(value, numbers.Integral) and abs(int(value)) < 10**38 for value in values):
        return pa.array([int(value) for value in values], pa.decimal128(38, 0))
    return pa.array([_spelled(value) for value in values], pa.string())


def _spelled(value: Any) -> str | None:
    if isinstance(value, list | tuple | np.ndarray):
        return "pmf:" + "/".join(map(str, value))
    if isinstance(value, datetime.timedelta) and (seconds := duration(value)):
        return spoken(seconds)
    return None if value is None else str(value).encode(errors="backslashreplace").decode()


Columns: TypeAlias = dict[str, Column]  # by role
