"""The grid: rows of text cells, before the header or the meaning of any column is known."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...common.errors import InputError
from .table import Column, Place, Table, as_integers

ROWS = pa.large_list(pa.large_string())
# A header is looked for among this many top rows. More allow longer titles, and more false headers.
TITLE_ROWS = 12
# The widest table that is read. It bounds the memory that one very long row can claim.
_MOST_COLUMNS = 4096


@dataclass(frozen=True)
class Rest:
    """The rows of a large file that follow its opening rows, already split into columns.

    Each column is a list of chunks of text or integers. `lines` has each row's line number.
    """

    columns: list[list[pa.Array]]
    lines: np.ndarray

    def after(self, opening: pa.Array, position: int) -> pa.Array:
        """Return a whole column: its `opening` cells, followed by the remaining ones.

        The result holds integers if every chunk does, and text otherwise.
        """
        if position >= len(self.columns):
            return pa.concat_arrays([opening, pa.nulls(len(self.lines), opening.type)])
        pieces = [as_integers(opening), *self.columns[position]]
        if not all(pa.types.is_integer(piece.type) for piece in pieces):
            kind = pa.large_string()
        else:
            kind = pa.int32() if max(pc.max(p).as_py() for p in pieces) < 2**31 else pa.int64()
        return pa.concat_arrays([piece.cast(kind) for piece in pieces])


@dataclass(frozen=True)
class Grid:
    """Rows of text cells, which may differ in length, with the place that they came from."""

    rows: pa.Array  # lists of trimmed text, which may differ in length
    place: Place
    comments: list[str] = field(default_factory=list)  # the comment lines above the first row
    rest: Rest | None = None  # a large file's remaining rows, which only `table` includes

    @classmethod
    def of(cls, rows: pa.Array, place: Place, comments: list[str] | None = None) -> "Grid":
        """Make a grid from rows of text, trimming the white space around each cell."""
        trimmed = pa.LargeListArray.from_arrays(rows.offsets, pc.utf8_trim_whitespace(rows.values))
        return cls(trimmed, place, comments or [])

    @classmethod
    def of_table(cls, table: Table) -> "Grid":
        """Make a grid of a table's cells as text, with its headers, if any, as the first row."""
        texts = [column.text.fill_null("") for column in table.columns]
        if table.named:
            headers = [pa.array([column.name], pa.large_string()) for column in table.columns]
            texts = [pa.concat_arrays(pair) for pair in zip(headers, texts, strict=True)]
        count = len(texts[0])
        width = len(texts)
        cells = pa.concat_arrays(texts).take(np.arange(width * count).reshape(-1, count).T.ravel())
        lines = np.arange(count - table.named) if table.place.lines is None else table.place.lines
        lines = np.append(0, lines) if table.named else lines
        rows = pa.LargeListArray.from_arrays(np.arange(count + 1) * width, cells)
        return cls(rows, replace(table.place, lines=lines, typed=False))

    def __len__(self) -> int:
        return len(self.rows)

    def row(self, row: int) -> list[str]:
        """Return the cells of a row, without the blank ones at its end."""
        return self.rows[int(row)].as_py()[: self.widths[row]]

    def keep(self, rows: np.ndarray | slice) -> "Grid":
        """Return the grid of the rows that a mask or a slice selects."""
        assert self.place.lines is not None
        kept = self.rows[rows] if isinstance(rows, slice) else self.rows.filter(rows)
        return replace(self, rows=kept, place=replace(self.place, lines=self.place.lines[rows]))

    @cached_property
    def _filled(self) -> np.ndarray:
        """A mask of the cells that are not blank, over the flat array of all cells."""
        return pc.binary_length(self.rows.values).to_numpy() > 0

    @cached_property
    def widths(self) -> np.ndarray:
        """The length of each row, up to its last cell that is not blank."""
        start = self.rows.offsets.to_numpy()
        if self._filled.all():
            return np.diff(start)
        ends = np.maximum.accumulate(
            np.append(0, self._filled * np.arange(1, len(self._filled) + 1))
        )
        return np.maximum(ends[start[1:]] - start[:-1], 0)

    def column(self, position: int, name: str) -> Column:
        """Return the cells at one position of every row, with null for blank or absent ones."""
        inside = self.widths > position
        at = np.where(inside, self.rows.offsets.to_numpy()[:-1] + position, 0)
        inside[inside] = self._filled[at[inside]]
        return Column(name, self.rows.values.take(pa.array(at, mask=~inside)), self.place)

    def table(self, names: list[str], named: bool = True) -> Table:
        """Return the grid as a table with these column names, including the rows in `rest`."""
        if len(names) > _MOST_COLUMNS:
            raise InputError(f"{self.place.origin}: over the limit of {_MOST_COLUMNS:,} columns")
        columns = [self.column(at, name) for at, name in enumerate(names)]
        place = self.place
        if rest := self.rest:
            assert place.lines is not None
            place = replace(place, lines=np.append(place.lines.astype(np.uint32), rest.lines))
            columns = [
                Column(c.name, rest.after(c.cells, at), place) for at, c in enumerate(columns)
            ]
        return Table(columns, place, named)

    def cells(self) -> tuple[np.ndarray, np.ndarray, pa.Array]:
        """Return the row, the position and the text of each cell that is not blank."""
        start = self.rows.offsets.to_numpy()
        at = start[0] + np.flatnonzero(self._filled[start[0] : start[-1]])
        rows = np.searchsorted(start, at, "right") - 1
        return rows, at - start[rows], self.rows.values.take(at)

    def place_of(self, rows: np.ndarray) -> Place:
        """Return the place of a table whose i-th row comes from row `rows[i]` of this grid."""
        assert self.place.lines is not None
        return replace(self.place, lines=self.place.lines[rows])

    def holds(self, cell: str, first_row: int = 0) -> int:
        """Count the cells that equal this text, from `first_row` on."""
        return pc.sum(pc.equal(self.rows[first_row:].flatten(), cell)).as_py() or 0
