"""Rows of unequal length, stored end to end: row i is `values[start[i]:start[i + 1]]`."""

from collections.abc import Callable

import numpy as np
import scipy.sparse


def starts(lengths: np.ndarray) -> np.ndarray:
    """The `start` array of rows with these lengths."""
    start = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=start[1:])
    return start


def owners(start: np.ndarray) -> np.ndarray:
    """The row of every entry."""
    return np.repeat(np.arange(len(start) - 1, dtype=np.int32), np.diff(start))


def entries(start: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The positions of the given rows' entries, and those rows' lengths."""
    first = start[rows].astype(np.int64)
    lengths = start[rows + 1] - first
    shifts = np.repeat(first - (np.cumsum(lengths) - lengths), lengths)
    return shifts + np.arange(len(shifts)), lengths


def group(keys: np.ndarray, rows: int) -> tuple[np.ndarray, np.ndarray]:
    """A stable sort in linear time: the start of each key's row, and the sorting order."""
    count = len(keys)
    one_per_key = (np.ones(count, np.int8), keys, np.arange(count + 1, dtype=np.int32))
    sorted_ = scipy.sparse.csr_matrix(one_per_key, shape=(count, rows)).tocsc()
    return sorted_.indptr.astype(np.int64), sorted_.indices


def sort_pairs(
    first: np.ndarray, second: np.ndarray, values: np.ndarray, rows: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Sort by `first`, then `second`: the start of each row, `second`, and the values."""
    pairs = scipy.sparse.coo_matrix((values, (first, second)), shape=(rows, rows))
    pairs.has_canonical_format = True  # or repeated pairs would be added up
    matrix = pairs.tocsr()
    matrix.has_sorted_indices = False
    matrix.sort_indices()
    return matrix.indptr.astype(np.int64), matrix.indices, matrix.data


def transposed(start: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A square table by column: the start of each, and its entries' rows and old positions."""
    size, positions = len(start) - 1, np.arange(len(columns), dtype=np.int32)
    by_row = positions, columns, start.astype(np.int32)
    matrix = scipy.sparse.csr_matrix(by_row, shape=(size, size)).tocsc()
    return matrix.indptr, matrix.indices, matrix.data


def distinct(values: np.ndarray) -> np.ndarray:
    """Of whole numbers, in order. Recent `np.unique` hashes them, at over ten times the cost."""
    ordered = np.sort(values, axis=None)
    is_first = np.ones(len(ordered), bool)
    is_first[1:] = ordered[1:] != ordered[:-1]
    return ordered[is_first]


def firsts(keys: np.ndarray) -> np.ndarray:
    """The position at which each key first stands, in order of position."""
    return np.sort(np.unique(keys, return_index=True)[1])


def is_even(values: np.ndarray) -> bool:
    """Whether it is one value broadcast, which takes no memory however long it is."""
    return len(values) > 0 and values.strides == (0,)


def pick(values: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """`values[kept]` for a mask; what is even stays so."""
    return values[: np.count_nonzero(kept)] if is_even(values) else values[kept]


def accumulate(operation: np.ufunc, values: np.ndarray, start: np.ndarray) -> np.ndarray:
    """Running sums, products or maxima that start afresh in each row."""
    result = np.empty_like(values)
    lengths = np.diff(start)
    for length in distinct(lengths):
        block = start[:-1][lengths == length, None] + np.arange(length)
        result[block] = operation.accumulate(values[block], axis=1)
    return result


def bisect(
    first: np.ndarray, last: np.ndarray, before: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """For each search, the first position in [first, last) that is not `before`, else last."""
    at = first.astype(np.int64)
    left = last - at + 1
    while len(left) and left.max() > 1:
        half = left // 2
        at += half * before(at + half - 1)  # a finished search looks, but moves by 0
        left -= half
    return at


def sum_by(keys: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct keys, which are 0 or more, and for each the sum of its rows of `values`."""
    if keys.max(initial=0) <= len(keys):
        used = np.bincount(keys) > 0
        found, index = np.flatnonzero(used), (np.cumsum(used) - 1)[keys]
    else:
        found = distinct(keys)
        index = np.searchsorted(found, keys)
    return found, np.column_stack([np.bincount(index, v, len(found)) for v in values.T])
