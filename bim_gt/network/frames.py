"""Converting pandas, polars and Arrow frames to tables, without importing pandas or polars."""

import uuid
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from ..common.errors import InputError
from ..tables.cells.table import Column, Draft, Place, Table, to_cells
from ..tables.evidence.headers import NODE_ROLES, normalize_header
from ..tables.evidence.hints import Hints
from ..tables.shapes.drafts import to_draft


def is_frame(value: Any) -> bool:
    """Return whether a value is a frame. A lazy polars frame raises an error."""
    is_polars = hasattr(value, "to_arrow") and hasattr(value, "columns")
    if type(value).__name__ == "LazyFrame":
        raise InputError("a lazy frame has no rows yet; call its collect() first")
    return _is_pandas(value) or is_polars or isinstance(value, pa.Table | pa.RecordBatch)


def _is_pandas(value: Any) -> bool:
    """Return whether a value has the attributes of a pandas DataFrame."""
    return hasattr(type(value), "columns") and hasattr(value, "iloc")


def frame_table(frame: Any, origin: str) -> Table:
    """Convert a frame to a table. `origin` says what it holds: "edges", "nodes" or "log"."""
    if _is_pandas(frame):
        return _pandas_table(frame, origin)
    place = Place(f"the {origin} frame", "row")
    if hasattr(frame, "get_columns"):
        return Table([Column(s.name, _polars_cells(s), place) for s in frame.get_columns()], place)
    arrow = frame.to_arrow() if hasattr(frame, "to_arrow") else frame
    pairs = zip(arrow.schema.names, arrow.columns, strict=True)
    return Table([Column(name, arrow_cells(cells), place) for name, cells in pairs], place)


def arrow_cells(array: pa.Array | pa.ChunkedArray) -> pa.Array:
    """Convert an Arrow array to cells, with UUIDs as text in their usual form."""
    cells = to_cells(array)
    if not isinstance(cells, pa.ExtensionArray) or cells.type.extension_name != "arrow.uuid":
        return cells
    return to_cells([raw and str(uuid.UUID(bytes=raw)) for raw in cells.storage.to_pylist()])


def _polars_cells(series: Any) -> pa.Array:
    """Convert a polars column to cells, through Python if Arrow has no type for it."""
    if "Int128" in str(series.dtype) or "Object" in str(series.dtype):
        return arrow_cells(to_cells(series.to_list()))
    return arrow_cells(series.to_arrow())


def _pandas_table(frame: Any, origin: str) -> Table:
    """Convert a pandas frame to a table, with NaN as a blank.

    The index becomes a column if it is named, or if it seems to hold the labels of a node table.
    """
    if origin == "nodes" and not any(
        normalize_header(str(c)) in NODE_ROLES["node"] for c in frame.columns
    ):
        indexed = frame.index.name is not None or type(frame.index).__name__ != "RangeIndex"
        if indexed or all(
            normalize_header(str(c)) in chain(*NODE_ROLES.values()) for c in frame.columns
        ):
            frame = frame.rename_axis("node").reset_index()
    elif origin != "nodes" and all(n and n not in frame.columns for n in frame.index.names):
        frame = frame.reset_index()  # a named index holds columns like any other
    place = Place(f"the {origin} frame", "row")
    named = not all(isinstance(name, int | np.integer) for name in frame.columns)
    columns = []
    for position, name in enumerate(frame.columns):
        series = frame.iloc[:, position]
        try:
            cells = arrow_cells(pa.array(series, from_pandas=True))
        except (pa.ArrowException, OverflowError, TypeError):
            cells = to_cells(series.astype(object).where(series.notna(), None).tolist())
        columns.append(Column(str(name if named else position + 1), cells, place))
    return Table(columns, place, named)


def frame_draft(frame: Any, hints: Hints) -> Draft:
    """Make a draft from a frame of edges.

    A pandas frame whose index has the same labels as its columns is read as an adjacency matrix.
    """
    if not _is_pandas(frame):
        return to_draft(frame_table(frame, "edges"), hints, [])
    table = frame_table(frame, "edges")
    rows = frame.index
    names = list(map(str, frame.columns))
    is_labelled = type(rows).__name__ != "RangeIndex" and len(set(names)) == len(names) > 1
    if is_labelled and (
        hints.shape == "matrix" or (len(rows) == len(names) and set(map(str, rows)) == set(names))
    ):
        table = frame_table(frame.reset_index(drop=True), "edges")
        columns = [replace(c, name=name) for c, name in zip(table.columns, names, strict=True)]
        table = Table(
            [Column("", to_cells(list(map(str, rows))), table.place), *columns], table.place
        )
    return to_draft(table, hints, [])
