"""Reading Excel workbooks (.xlsx), with each cell as the text that it shows."""

import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa

from ..common import limits
from ..common.errors import one_of, quoted
from ..common.notes import Note
from ..tables.cells.grid import ROWS, Grid
from ..tables.cells.table import UNSAVED, Place
from ..tables.evidence.scoring import Question
from ..tables.roles.sheets import find_sheet
from .content import Content

_MAX_ROWS = 2**20  # Excel's own limit
_TOP_ROWS = 500  # read from every sheet to tell what it holds; more is surer but slower
_KEYWORDS = {"nodes": "nodes_sheet"}  # any other sheet is named with `sheet`
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell [^>]*?ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')
# Matches a formula whose stored value is empty, unless its result is text, which may be empty.
_UNSAVED = re.compile(
    rb'<c (?![^>]*t="str")[^>]*?r="([A-Z]+\d+)"[^>]*><f(?:[^>]*/>|[^>]*>[^<]*</f>)'
    rb"(?:<v ?/>|<v></v>)?</c>"
)
_LITERAL = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]')  # the parts of a format that are only shown


def recognises(content: Content) -> bool:
    """Return whether the file is a zip archive that holds a workbook."""
    return content.data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in content.data


def read(content: Content, wanted: str = "edges") -> Grid:
    """Read the sheet that the user named, or else the one that holds the `wanted` table."""
    return Workbook(content).read(wanted, content.layout.sheet)


class Workbook:
    """An open workbook, whose sheets can be found by what they hold and read as grids."""

    def __init__(self, content: Content):
        import openpyxl

        self.content = content
        with content.parsing("workbook"):
            book = openpyxl.load_workbook(io.BytesIO(content.data), read_only=True, data_only=True)
            self._sheets = {sheet.title: sheet for sheet in book.worksheets}
            shown = [name for name, sheet in self._sheets.items() if sheet.sheet_state == "visible"]
            self.shown = shown or list(self._sheets)
            self._first = self.shown[0]

    def find(self, wanted: str, keyword: str = "sheet", besides: str | None = None) -> str | None:
        """Return the visible sheet that holds the "edges", "nodes", "seeds" or "log", or None.

        If several might, a `Question` asks the user to name one with `keyword`.
        """
        tops = {name: self._grid(name, _TOP_ROWS) for name in self.shown if name != besides}
        return find_sheet(tops, wanted, _KEYWORDS.get(wanted, keyword), self.content.origin)

    def has_edges(self, besides: str) -> bool:
        """Return whether any sheet other than `besides` may hold edges."""
        try:
            return self.find("edges", besides=besides) is not None
        except Question:
            return True

    def choose(self, wanted: str, asked: str | None, keyword: str = "sheet") -> str:
        """Return the sheet that the user named, or else the one that fits, or else the first."""
        if asked is not None:
            return one_of("sheet", asked, self._sheets)
        return (len(self.shown) > 1 and self.find(wanted, keyword)) or self._first

    def read(self, wanted: str, asked: str | None, keyword: str = "sheet") -> Grid:
        """Read the sheet that `choose` returns, noting its name if there are several."""
        name = self.choose(wanted, asked, keyword)
        if len(self._sheets) > 1:
            text = f"{self.content.origin}: read the {wanted} from sheet {quoted(name)}."
            self.content.notes.append(Note("sheet", text))
        return self._grid(name, _MAX_ROWS + 1)

    def _grid(self, name: str, most: int) -> Grid:
        """Read at most `most` rows of a sheet, skipping blank rows and comments."""
        rows = []
        numbers = []
        size = 0
        with self.content.parsing("workbook"):
            for number, cells in enumerate(islice(_rows(self._sheets[name]), most), 1):
                size += 8 * len(cells)
                if number > _MAX_ROWS or size > limits.UNPACKED_BYTES / 8:
                    raise self.content.error("the sheet is too large; save it as CSV")
                filled = [cell for cell in cells if cell.strip()]
                if filled and not (len(filled) == 1 and filled[0].startswith(("# ", "% "))):
                    rows.append(cells)
                    numbers.append(number)
        place = Place(self.content.origin, "row", np.array(numbers, int), False)
        return Grid.of(pa.array(rows, ROWS), place)


def _rows(sheet: Any) -> Iterator[list[str]]:
    """Yield the text of each row's cells.

    A cell that is merged downwards is repeated in each of its rows, and a formula with no stored
    value becomes `UNSAVED`.
    """
    from openpyxl.utils import coordinate_to_tuple, range_boundaries

    with sheet._get_source() as file:  # openpyxl's streaming reader reports neither case
        xml = file.read()
    unsaved: dict[int, list[int]] = {}
    for cell in _UNSAVED.findall(xml) if b"<f" in xml else []:
        row, column = coordinate_to_tuple(cell.decode())
        unsaved.setdefault(row, []).append(column - 1)
    merged: dict[int, list[tuple[int, int]]] = {}
    for cells in _MERGED.findall(xml):
        column, top, _, bottom = range_boundaries(cells.decode())
        merged.setdefault(top, []).append((column - 1, bottom))
    sheet.reset_dimensions()  # some writers declare them wrongly
    carried: dict[int, tuple[str, int]] = {}
    for number, row in enumerate(sheet.iter_rows(), 1):
        texts = list(map(_cell, row))
        for column in unsaved.get(number, []):
            texts[column] = UNSAVED
        carried = {column: cell for column, cell in carried.items() if cell[1] >= number}
        for column, (text, _) in carried.items() if any(texts) else ():
            texts += [""] * (column + 1 - len(texts))
            texts[column] = text
        for column, bottom in merged.get(number, []):
            carried[column] = "".join(texts[column : column + 1]), bottom
        yield texts


def _cell(cell: Any) -> str:
    """Return a cell's text, keeping a percent sign that it shows.

    A cell that shows 50% holds 0.5, or holds 50 if its format has the sign only as literal text.
    """
    if isinstance(cell.value, int | float) and "%" in (shown := cell.number_format.split(";")[0]):
        return f"{cell.value * (100 if '%' in _LITERAL.sub('', shown) else 1):.15g}%"
    return _text(cell.value)


def _text(value: Any) -> str:
    """Return a value as text. A long id that Excel has rounded is put in scientific notation."""
    if isinstance(value, int | float) and abs(value) >= 1e15:
        return f"{value:.5E}" if float(f"{value:.15g}") == value else str(value)  # Excel rounds ids
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)
