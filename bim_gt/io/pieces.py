"""Reading large edge lists in pieces, so that their whole text is never in memory.

The format, delimiter and header are detected on the first piece, as for a small file. Later pieces
must be more rows of the same kind. If they are not, the caller reads the file whole instead.
"""

import os
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..common import limits
from ..common.errors import InputError
from ..common.notes import Note
from ..tables.cells.grid import Grid, Rest
from ..tables.cells.numerals import is_number
from ..tables.cells.table import to_mask
from ..tables.evidence.hints import Hints
from ..tables.labels.numbering import as_integers
from ..tables.shapes.drafts import is_edge_list
from ..tables.shapes.header import TITLE_ROWS, is_edge_header
from . import delimited
from .content import DAMAGE_ERRORS, DECOMPRESSORS, Content, origin_of
from .formats import format_of
from .layout import Layout

_PIECE_BYTES = 1 << 22  # larger pieces take more memory, and smaller ones more calls
_MIN_FILE_BYTES = 1 << 23  # on disk; a smaller file takes little memory when read whole
_THREADS = 2  # pieces split at once, which Arrow does without the GIL; each takes memory
_LAST_ROWS = 10_000  # so many rows at the end of the first piece show how wide a row may be


def read_in_pieces(path: Any, layout: Layout, hints: Hints, notes: list[Note]) -> Grid | None:
    """Read a large delimited edge list as a grid. Return None if it must be read whole."""
    if not isinstance(path, str | os.PathLike) or path == "-":
        return None
    origin = origin_of(path)
    path = os.path.expanduser(path)
    if not os.path.isfile(path) or os.path.getsize(path) < _MIN_FILE_BYTES:
        return None
    try:
        contents = (Content(origin, data, layout) for data in _pieces(path))
        if b"\0" in (opening := next(contents)).data or format_of(opening) is not delimited:
            return None
        if not is_edge_list(grid := delimited.read(opening), hints):
            return None
        if (rest := _rest(grid, contents, opening)) is None:
            return None
    except (InputError, *DAMAGE_ERRORS):  # reading it whole will name the fault and its line
        return None
    limits.check_size(origin, arcs=len(grid) + len(rest.lines))
    notes += opening.notes
    return replace(grid, rest=rest)


def _pieces(path: str) -> Iterator[bytes]:
    """Yield a file's decompressed bytes in pieces that end at the end of a line."""
    with open(path, "rb") as raw:
        start = raw.read(16)
    opener: Any = next(
        (how for magic, how in DECOMPRESSORS.items() if re.match(magic, start)), open
    )
    with opener(path, "rb") as file:
        while data := file.read(_PIECE_BYTES):
            data += (end := file.readline(limits.LINE_BYTES))
            if len(end) == limits.LINE_BYTES:
                raise ValueError("no end of a line in sight")
            yield data


def _rest(opening: Grid, contents: Iterator[Content], first: Content) -> Rest | None:
    """Read the pieces after the first into columns. Return None if any is unlike the first."""
    widths = opening.widths[-_LAST_ROWS:]
    headers = _headers(opening)
    columns: list[list[pa.Array]] = [[] for _ in range(widths.max())]
    lines = []
    lines_before = first.utf8.count(b"\n")
    rows = len(opening)

    def split(content: Content) -> tuple[list[pa.Array], np.ndarray, int] | None:
        grid = delimited.read_delimited(content, opening.place.delimiter, content.notes)
        is_alike = ((grid.widths >= widths.min()) & (grid.widths <= widths.max())).all()
        # A note means a guess about comments or the code page, which needs the whole file.
        is_plain = not (grid.comments or content.notes or first.notes)
        if not (is_alike and is_plain) or any(_repeats_header(grid, header) for header in headers):
            return None
        assert grid.place.lines is not None
        cells = [_compact(grid.column(position, "").cells) for position in range(len(columns))]
        return cells, grid.place.lines.astype(np.uint32), content.utf8.count(b"\n")

    with ThreadPoolExecutor(_THREADS) as pool:
        while rows <= limits.ARCS and (batch := list(islice(contents, _THREADS))):
            for piece in pool.map(split, batch):
                if piece is None:
                    return None
                piece_columns, line_numbers, line_count = piece
                for chunks, cells in zip(columns, piece_columns, strict=True):
                    chunks.append(cells)
                lines.append(line_numbers + np.uint32(lines_before))
                lines_before += line_count
                rows += len(line_numbers)
    return Rest(columns, np.concatenate(lines)) if lines else None


def _headers(opening: Grid) -> list[list[str]]:
    """Return the first two cells of each row near the top that may be a header."""
    tops = [opening.row(row) for row in range(min(TITLE_ROWS + 1, len(opening)))]
    worded = [top for top in tops[:1] if len(top) > 1 and not any(map(is_number, top[:2]))]
    return [top[:2] for top in (*worded, *filter(is_edge_header, tops))]


def _repeats_header(grid: Grid, header: list[str]) -> bool:
    """Return whether the header occurs among the rows, as when tables were concatenated."""
    one, two = (to_mask(pc.equal(grid.column(i, "").cells, cell)) for i, cell in enumerate(header))
    return bool((one & two).any())


def _compact(cells: pa.Array) -> pa.Array:
    """Store cells as integers, to save memory, if they convert back to exactly the same text."""
    cells = as_integers(cells)
    is_small = cells.type == pa.int64() and cells.to_numpy().max() < 2**31
    return cells.cast(pa.int32()) if is_small else cells
