"""Reading a log of past cascades."""

from dataclasses import dataclass
from typing import Any

from ..common.dialect import named
from ..common.notes import Note
from ..network import frames
from ..tables.cells.grid import Grid
from ..tables.cells.table import Columns, Table
from ..tables.evidence.hints import Hints
from ..tables.labels.lists import Finder
from ..tables.roles.logs import log_columns
from . import cascade_lines, delimited, workbook
from .content import Content, read_content
from .formats import table_format
from .layout import Layout


@dataclass(frozen=True)
class LogSource:
    """A log's cells. A workbook may hold the ties and the people too."""

    cells: Grid | Table
    hints: Hints
    notes: list[Note]
    book: Content | None = None  # the workbook, if another of its sheets has ties

    @classmethod
    def read(cls, source: Any, layout: Layout, hints: Hints) -> "LogSource":
        if frames.is_frame(source):
            return cls(frames.frame_table(source, "log"), hints, [])
        content = read_content(source, layout)
        reader = table_format(content)
        if reader is workbook:
            book = workbook.Workbook(content)
            name = book.choose("log", layout.sheet, named("sheet", "log_sheet"))
            return cls(
                book.read("log", name),
                hints,
                content.notes,
                content if book.has_ties(name) else None,
            )
        is_open = hints.shape is None and not (
            hints.columns or hints.first_line or layout.delimiter
        )
        may_be_lines = reader is delimited and (is_open or hints.shape == "lines")
        if may_be_lines and (lines := cascade_lines.read(content, hints.shape == "lines")):
            roles = {column.name: column.name for column in lines.columns}
            return cls(lines, Hints(roles), content.notes)
        return cls(reader.read(content), hints, content.notes)

    def columns(self, find: Finder | None) -> Columns:
        """By role. `find` knows the network's labels, if there is a network."""
        return log_columns(self.cells, self.hints, find, self.notes)
