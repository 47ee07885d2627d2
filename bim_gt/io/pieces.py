"""Large edge lists, read in pieces, so that their text is never held whole.

Every guess is made on the opening, as for a small file. The later pieces need only be more rows of
the same kind. Where they are not, this gives up, and the file is read whole.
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
from ..tables.cells.table import flags
from ..tables.evidence.hints import Hints
from ..tables.labels.numbering import as_integers
from ..tables.shapes.drafts import is_edge_list
from ..tables.shapes.header import TITLE_ROWS, names_edges
from . import delimited
from .content import DAMAGE, PACKED, Content, origin_of
from .formats import format_of
from .layout import Layout

_PIECE = 1 << 22  # bytes
_WORTH_IT = 1 << 23  # bytes on disk
_TOGETHER = 2  # pieces that are cut at once; Arrow does that without the GIL
_LAST_ROWS = 10_000  # of the opening, which show how wide a row may be


def read_in_pieces(path: Any, layout: Layout, hints: Hints, notes: list[Note]) -> Grid | None:
    if not isinstance(path, str | os.PathLike) or path == "-":
        return None
    origin, path = origin_of(path), os.path.expanduser(path)
    if not os.path.isfile(path) or os.path.getsize(path) < _WORTH_IT:
        return None
    try:
        contents = (Content(origin, data, layout) for data in _pieces(path))
        if b"\0" in (opening := next(contents)).data or format_of(opening) is not delimited:
            return None
        if not is_edge_list(grid := delimited.read(opening), hints):
            return None
        if (rest := _rest(grid, contents, opening)) is None:
            return None
    except (InputError, *DAMAGE):  # the whole reading names the fault, and its line
        return None
    limits.check_size(origin, arcs=len(grid) + len(rest.lines))
    notes += opening.notes
    return replace(grid, rest=rest)


def _pieces(path: str) -> Iterator[bytes]:
    """Whole lines, unpacked."""
    with open(path, "rb") as raw:
        start = raw.read(16)
    opener: Any = next((how for magic, how in PACKED.items() if re.match(magic, start)), open)
    with opener(path, "rb") as file:
        while data := file.read(_PIECE):
            data += (end := file.readline(limits.LINE_BYTES))
            if len(end) == limits.LINE_BYTES:
                raise ValueError("no end of a line in sight")
            yield data


def _rest(opening: Grid, contents: Iterator[Content], first: Content) -> Rest | None:
    widths, headers = opening.widths[-_LAST_ROWS:], _headers(opening)
    columns: list[list[pa.Array]] = [[] for _ in range(widths.max())]
    lines, before, rows = [], first.utf8.count(b"\n"), len(opening)

    def cut(content: Content) -> tuple[list[pa.Array], np.ndarray, int] | None:
        grid = delimited.read_delimited(content, opening.place.delimiter, content.notes)
        is_alike = ((grid.widths >= widths.min()) & (grid.widths <= widths.max())).all()
        # A note is on comments, or on a code page, which must be one for the whole file.
        is_plain = not (grid.comments or content.notes or first.notes)
        if not (is_alike and is_plain) or any(_repeats(grid, header) for header in headers):
            return None
        assert grid.place.lines is not None
        cells = [_compact(grid.column(position, "").cells) for position in range(len(columns))]
        return cells, grid.place.lines.astype(np.uint32), content.utf8.count(b"\n")

    with ThreadPoolExecutor(_TOGETHER) as pool:
        while rows <= limits.ARCS and (batch := list(islice(contents, _TOGETHER))):
            for piece in pool.map(cut, batch):
                if piece is None:
                    return None
                for chunks, cells in zip(columns, piece[0], strict=True):
                    chunks.append(cells)
                lines.append(piece[1] + np.uint32(before))
                before, rows = before + piece[2], rows + len(piece[1])
    return Rest(columns, np.concatenate(lines)) if lines else None


def _headers(opening: Grid) -> list[list[str]]:
    """The first two cells of each row that may be one."""
    tops = [opening.row(row) for row in range(min(TITLE_ROWS + 1, len(opening)))]
    worded = [top for top in tops[:1] if len(top) > 1 and not any(map(is_number, top[:2]))]
    return [top[:2] for top in (*worded, *filter(names_edges, tops))]


def _repeats(grid: Grid, header: list[str]) -> bool:
    """As tables that were joined end to end do."""
    one, two = (flags(pc.equal(grid.column(i, "").cells, cell)) for i, cell in enumerate(header))
    return bool((one & two).any())


def _compact(cells: pa.Array) -> pa.Array:
    """As integers where those give back the very same text."""
    cells = as_integers(cells)
    is_small = cells.type == pa.int64() and cells.to_numpy().max() < 2**31
    return cells.cast(pa.int32()) if is_small else cells
