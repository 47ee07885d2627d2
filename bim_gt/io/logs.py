"""Reading the file or frame that holds a log of past cascades."""

from dataclasses import dataclass
from typing import Any

from ..common.dialect import named
from ..common.notes import Note
from ..network import frames
from ..tables.cells.grid import Grid
from ..tables.cells.table import Columns, Table
from ..tables.evidence.hints import Hints
from ..tables.labels.lists import LabelFinder
from ..tables.roles.logs import log_columns
from . import cascade_lines, delimited, workbook
from .content import Content, read_content
from .formats import table_format
from .layout import Layout


@dataclass(frozen=True)
class LogSource:
    """The cells of a log, before its columns have been given roles."""

    cells: Grid | Table
    hints: Hints
    notes: list[Note]
    book: Content | None = None  # the workbook, if another of its sheets has edges

    @classmethod
    def read(cls, source: Any, layout: Layout, hints: Hints) -> "LogSource":
        """Read a log from a frame, a path or an open file."""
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
                content if book.has_edges(name) else None,
            )
        is_unspecified = hints.shape is None and not (
            hints.columns or hints.first_line or layout.delimiter
        )
        may_be_lines = reader is delimited and (is_unspecified or hints.shape == "lines")
        if may_be_lines and (lines := cascade_lines.read(content, hints.shape == "lines")):
            roles = {column.name: column.name for column in lines.columns}
            return cls(lines, Hints(roles), content.notes)
        return cls(reader.read(content), hints, content.notes)

    def columns(self, find: LabelFinder | None) -> Columns:
        """Return the log's columns by role. `find` looks up the network's labels, if any."""
        return log_columns(self.cells, self.hints, find, self.notes)
