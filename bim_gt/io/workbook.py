"""Reading Excel workbooks (.xlsx), with each cell as the text that it shows."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa

from ..common import limits
from ..common.errors import one_of, quoted
from ..common.notes import Note
from ..tables.cells.grid import ROWS, Grid
from ..tables.cells.numerals import currency_in
from ..tables.cells.table import UNSAVED, Place
from ..tables.evidence.scoring import Question
from ..tables.roles.sheets import find_sheet
from .content import ZIP_SIGNATURE, Content
from .workbook_package import open_workbook, unescape

_MAX_ROWS = 2**20  # Excel's own limit
_TOP_ROWS = 500  # read from every sheet to tell what it holds; more is surer but slower
_KEYWORDS = {"nodes": "nodes_sheet"}  # any other sheet is named with `sheet`
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell [^>]*?ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')
# Matches a formula and its stored value, unless its result is text, which may be empty.
_FORMULA = re.compile(
    rb'<c (?![^>]*t="str")[^>]*?r="([A-Z]+)(\d+)"[^>]*><f(?:[^>]*/>|[^>]*>[^<]*</f>)'
    rb"(?:<v ?/>|<v>([^<]*)</v>)?</c>"
)
# The markup of a number format. Its group is the currency in a part such as [$€-407].
_MARKUP = re.compile(r'\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|["\\]')
_LITERAL = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]')  # the parts of a format that are only shown


def recognises(content: Content) -> bool:
    """Return whether the file is a zip archive that holds a workbook."""
    return content.data.startswith(ZIP_SIGNATURE) and b"xl/workbook.xml" in content.data


def read(content: Content, wanted: str = "edges") -> Grid:
    """Read the sheet that the user named, or else the one that holds the `wanted` table."""
    return Workbook(content).read(wanted, content.layout.sheet)


class Workbook:
    """An open workbook, whose sheets can be found by what they hold and read as grids."""

    def __init__(self, content: Content):
        self.content = content
        with content.parsing("workbook"):
            book, self._awaits_calculation = open_workbook(content.data)
            self._sheets = {sheet.title: sheet for sheet in book.worksheets}
            shown = [name for name, sheet in self._sheets.items() if sheet.sheet_state == "visible"]
            self.shown = shown or list(self._sheets)
            self._first = self.shown[0]

    def find(self, wanted: str, keyword: str = "sheet", besides: str | None = None) -> str | None:
        """Return the visible sheet that holds the "edges", "nodes", "seeds" or "log", or None.

        If several might, a `Question` asks the user to name one with `keyword`.
        """
        tops = {name: self.top(name) for name in self.shown if name != besides}
        return find_sheet(tops, wanted, _KEYWORDS.get(wanted, keyword), self.content.origin)

    def top(self, name: str) -> Grid:
        """Read the first rows of a sheet, which are enough to tell what it holds."""
        return self._grid(name, _TOP_ROWS)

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
            texts = _rows(self._sheets[name], self._awaits_calculation)
            for number, cells in enumerate(islice(texts, most), 1):
                size += 8 * len(cells)
                if number > _MAX_ROWS or size > limits.UNPACKED_BYTES / 8:
                    raise self.content.error("the sheet is too large; save it as CSV")
                filled = [cell for cell in cells if cell.strip()]
                if filled and not (len(filled) == 1 and filled[0].startswith(("# ", "% "))):
                    rows.append(cells)
                    numbers.append(number)
        place = Place(self.content.origin, "row", np.array(numbers, int), False)
        return Grid.of(pa.array(rows, ROWS), place)


def _rows(sheet: Any, awaits_calculation: bool) -> Iterator[list[str]]:
    """Yield the text of each row's cells.

    A cell that is merged downwards is repeated in each of its rows, and a formula with no stored
    value becomes `UNSAVED`.
    """
    from openpyxl.utils import range_boundaries

    with sheet._get_source() as file:  # openpyxl's streaming reader reports neither case
        xml = file.read()
    unsaved = _unsaved_formulas(xml, awaits_calculation)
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


def _unsaved_formulas(xml: bytes, awaits_calculation: bool) -> dict[int, list[int]]:
    """Return, by row, the columns of a sheet's formulas that were never calculated.

    Programs that cannot calculate store either no value, or 0 and a request to calculate on
    opening. In such a workbook, a 0 is believed only if a formula in its column has another value.
    """
    from openpyxl.utils import column_index_from_string

    formulas = _FORMULA.findall(xml) if b"<f" in xml else []
    calculated = {column for column, _, value in formulas if value not in (b"", b"0")}
    unsaved: dict[int, list[int]] = {}
    for column, row, value in formulas:
        if not value or (awaits_calculation and column not in calculated):
            unsaved.setdefault(int(row), []).append(column_index_from_string(column.decode()) - 1)
    return unsaved


def _cell(cell: Any) -> str:
    """Return a cell's text, keeping a percent sign or a currency that it shows.

    A cell that shows 50% holds 0.5, or holds 50 if its format has the sign only as literal text.
    """
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return _text(cell.value)
    if "%" in (shown := cell.number_format.split(";")[0]):
        return f"{cell.value * (100 if '%' in _LITERAL.sub('', shown) else 1):.15g}%"
    if sign := _currency_of(shown):
        # A price with three decimals would be read as thousands, so it gets a fourth.
        figure = re.sub(r"\.\d{3}$", r"\g<0>0", _text(cell.value))
        is_prefix = cell.value >= 0 and not sign[0].isalpha()
        return sign + figure if is_prefix else f"{figure} {sign}"
    return _text(cell.value)


@lru_cache
def _currency_of(number_format: str) -> str | None:
    """Return the currency sign or code that a number format shows, or None."""
    return currency_in(pa.array([_MARKUP.sub(r"\1", number_format)]))


def _text(value: Any) -> str:
    """Return a value as text. A long id that Excel has rounded is put in scientific notation."""
    if isinstance(value, int | float) and abs(value) >= 1e15:
        return f"{value:.5E}" if float(f"{value:.15g}") == value else str(value)  # Excel rounds ids
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else unescape(str(value))
