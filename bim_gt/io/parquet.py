"""Reading Apache Parquet files as tables."""

import numpy as np
import pyarrow as pa

from ..common import limits
from ..network.frames import arrow_cells
from ..tables.cells.table import Column, Place, Table
from .content import Content


def recognises(content: Content) -> bool:
    """Return whether the file starts with Parquet's magic bytes."""
    return content.data.startswith(b"PAR1")


def read(content: Content) -> Table:
    """Read the file as a table, after checking that its declared size is within the limit."""
    import pyarrow.parquet

    with content.parsing("Parquet file"):
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(content.data))
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        size = max(sum(group.total_byte_size for group in groups), 8 * file.metadata.num_rows)
        if size > limits.UNPACKED_BYTES:
            raise content.error(f"over the limit of {limits.UNPACKED_BYTES / 2**30:g} GiB unpacked")
        table = file.read(use_threads=False)
        table.validate(full=True)
        place = Place(content.origin, "row", np.arange(1, len(table) + 1))
        # pandas stores its index last, though it is the first column of the table.
        stored = (table.schema.pandas_metadata or {}).get("index_columns", [])
        index = [name for name in stored if isinstance(name, str)]
        pairs = sorted(
            zip(table.column_names, table.columns, strict=True), key=lambda c: c[0] not in index
        )
        columns = [
            Column("" if name.startswith("__index_level") else name, arrow_cells(cells), place)
            for name, cells in pairs
        ]
        return Table(columns, place)
