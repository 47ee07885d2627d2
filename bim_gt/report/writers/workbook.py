"""Writing of a result as an Excel workbook, with numbers as numbers and text as text."""

import io
import re
from collections.abc import Sequence
from importlib import metadata
from typing import Any

from ...common.errors import InputError, printable
from ...common.files import PathLike, replacing
from ...common.tabular import Tabular
from ..kinds import has_story, story_of, table_of
from ..parts.sheets import Column, Sheet
from ..parts.units import Units, percent, percent_down
from ..story import Story

_MOST_ROWS, _LONGEST_TITLE = 1_048_575, 31  # Excel's limits
_EXACT_BELOW = 10**15  # Excel rounds whole numbers from here on, so such labels are written as text
_WIDEST = 50  # characters in a table's column; longer text wraps
_PROSE_WIDTH = 100  # characters in a column of sentences
_MEASURED_ROWS = 1000  # rows that are measured to choose a column's width
_MONEY_FIGURES = ("Budget", "Cost")  # the key figures that are amounts of money
# What a workbook stores as _xHHHH_: characters that XML loses, and text that looks like an escape.
_ESCAPED = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


def write_workbook(result: Tabular, path: PathLike) -> None:
    """Write a summary, the tables and the assumptions; for a result with no report, its table."""
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    if has_story(result):
        story = story_of(result)
        _add_summary(book, story, getattr(getattr(result, "setup", None), "currency", None))
        for sheet in story.all_sheets(None):
            _add_table(book, sheet)
        if story.panels:
            _add_table(book, _stacked_panels(story))
        _add_assumptions(book, story)
    else:
        _add_table(book, table_of(result))
    with replacing(path) as file:
        # openpyxl leaves its archive open if a write fails, and complains when that is collected.
        packed = io.BytesIO()
        try:
            book.save(packed)
        except Exception as error:  # lxml, which openpyxl uses if it is there, hides the OSError
            if type(error).__name__ != "SerialisationError":
                raise
            raise OSError("its temporary files could not be written") from None
        file.write(packed.getbuffer())


def _add_summary(book: Any, story: Story, currency: str | None) -> None:
    """Add the worksheet with the sentences and the key figures."""
    worksheet = _add_worksheet(book, "Summary", [_PROSE_WIDTH, 14])
    for at, sentence in enumerate([*story.sentences, *story.shortfalls]):
        _append(worksheet, [sentence], is_bold=not at)
    _append(worksheet, [])
    for name, value in story.key_figures.items():
        if value is not None:
            shown = _number_format([value], currency if name in _MONEY_FIGURES else None)
            _append(worksheet, [name, value], formats=["@", "0.0%" if "share" in name else shown])


def _add_assumptions(book: Any, story: Story) -> None:
    """Add the worksheet with the settings, the notes and the explanations."""
    worksheet = _add_worksheet(book, "Assumptions", [16, _PROSE_WIDTH])
    for name, value in (story.settings | {"bim_gt": metadata.version("bim_gt")}).items():
        _append(worksheet, [name, value])
    asides = [sheet.footnote for sheet in story.all_sheets(None) if sheet.footnote]
    for note in (*story.notes, *story.explanations, *asides):
        _append(worksheet, ["note", note])


def _stacked_panels(story: Story) -> Sheet:
    """Stack the first table of every slider panel into one, with a column for the budget."""
    tables = [(panel.label, panel.sheets[0]) for panel in story.panels if panel.sheets]
    labels = Column("for", [label for label, sheet in tables for _ in range(len(sheet))])
    columns = [
        column._replace(values=[v for _, sheet in tables for v in sheet.all_columns[at].values])
        for at, column in enumerate(tables[-1][1].all_columns)
    ]
    return Sheet("Every plan", [labels, *columns])


def _add_table(book: Any, sheet: Sheet) -> None:
    """Add a worksheet that holds one table, with a frozen header and filters."""
    if len(sheet) > _MOST_ROWS:
        raise InputError(f"{len(sheet):,} rows are too many for a workbook; write .csv instead")
    columns = sheet.columns or sheet.all_columns
    texts = zip([column.heading for column in columns], *sheet.texts(_MEASURED_ROWS), strict=True)
    worksheet = _add_worksheet(
        book, sheet.title, [min(max(map(len, each)) + 4, _WIDEST) for each in texts]
    )
    _append(worksheet, [column.heading for column in columns], is_bold=True)
    formats = list(map(_column_format, columns))
    for row in zip(*(column.values for column in columns), strict=True):
        _append(worksheet, row, formats=formats)
    worksheet.freeze_panes = "A2"
    worksheet.auto_filter.ref = worksheet.dimensions
    if sheet.omitted_rows:
        _append(worksheet, [f"{sheet.omitted_rows:,} more rows are left out; a .csv has them all."])


def _column_format(column: Column) -> str:
    """Return the Excel number format that shows a column as shares, money or plain numbers."""
    if column.formatter in (percent, percent_down):
        return "0.0%"
    units = getattr(column.formatter, "__self__", None)
    if isinstance(units, Units) and column.formatter == units.money:
        return _number_format(column.values, units.setup.currency)
    return _number_format(column.values)


def _number_format(values: Sequence[Any], currency: str | None = None) -> str:
    """Return the Excel number format that suits the values, with a currency if one is given."""
    if currency:
        sign = printable(currency).replace('"', "")
        plain = _number_format(values).replace("General", "#,##0.00####")
        return f'{plain} "{sign}"' if sign[-1:].isalpha() else f'"{sign}"{plain}'
    numbers = [value for value in values if isinstance(value, float)]
    if not numbers or 0 < max(map(abs, numbers)) < 1:
        return "General"
    return "#,##0" if all(number.is_integer() for number in numbers) else "#,##0.00"


def _add_worksheet(book: Any, title: str, widths: list[int]) -> Any:
    """Add and return a worksheet with these column widths, set to print one page wide."""
    from openpyxl.utils import get_column_letter

    worksheet = book.create_sheet(re.sub(r"[\[\]:*?/\\]", " ", title)[:_LONGEST_TITLE])
    for at, width in enumerate(widths, 1):
        worksheet.column_dimensions[get_column_letter(at)].width = width
    worksheet.sheet_properties.pageSetUpPr.fitToPage = True
    worksheet.page_setup.fitToHeight = 0
    return worksheet


def _append(
    worksheet: Any, values: Sequence[Any], is_bold: bool = False, formats: Sequence[str] = ()
) -> None:
    """Append a row to a worksheet. No text is ever stored as a formula."""
    from openpyxl.cell import Cell
    from openpyxl.styles import Alignment, Font

    cells = []
    for at, value in enumerate(values):
        is_number = isinstance(value, float) or (
            isinstance(value, int) and abs(value) < _EXACT_BELOW
        )
        cell = Cell(worksheet, value=value if is_number or value is None else _escape(value))
        cells.append(cell)
        if is_number:
            cell.number_format = formats[at] if formats else "General"
        elif value is not None:  # text stays text, even once the cell has been edited
            cell.data_type = "s"
            cell.number_format = "General"
            cell.quotePrefix = True
            if len(cell.value) > _WIDEST or "\n" in cell.value:
                cell.alignment = Alignment(wrap_text=True, vertical="top")
        if is_bold:
            cell.font = Font(bold=True)
    worksheet.append(cells)


def _escape(value: Any) -> str:
    """Return a value as text in a workbook's own escapes, so that it reads back unchanged."""
    return _ESCAPED.sub(lambda match: f"_x{ord(match[0]):04X}_", str(value))
