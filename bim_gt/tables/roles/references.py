"""Resolve columns that refer to another row of their table, as `parent_id` does to a comment."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..cells.table import to_mask

# The type prefix, such as t1_, that Reddit puts before the id in a reference.
_KIND_OF_ROW = r"^t\d_"


def referenced_rows(pointers: pa.Array, keys: pa.Array) -> pa.Array:
    """Return the index of the row whose key each pointer names, or null if there is none."""
    pointers, keys = (pc.replace_substring_regex(x, _KIND_OF_ROW, "") for x in (pointers, keys))
    return pc.index_in(pointers, keys, skip_nulls=True)


def chain_roots(pointers: pa.Array, keys: pa.Array) -> pa.Array:
    """Return, for each row, the key at the root of its chain of pointers.

    The root need not be a row of the table. Pointer doubling finds it in logarithmically many
    passes, and stops even on a cycle.
    """
    named = referenced_rows(pointers, keys)
    top = np.where(to_mask(named.is_valid()), named.fill_null(0), np.arange(len(keys)))
    for _ in range(len(keys).bit_length()):
        top = top[top]
    return pc.coalesce(pointers, keys).take(top)
