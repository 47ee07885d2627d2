"""Operations on ragged arrays in compressed sparse row (CSR) layout.

Rows of unequal length are stored end to end, and row i is `values[start[i]:start[i + 1]]`.
"""

from collections.abc import Callable

import numpy as np
import scipy.sparse


def starts(lengths: np.ndarray) -> np.ndarray:
    """Return the `start` array of rows with these lengths."""
    start = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=start[1:])
    return start


def owners(start: np.ndarray) -> np.ndarray:
    """Return the row that each entry belongs to."""
    return np.repeat(np.arange(len(start) - 1, dtype=np.int32), np.diff(start))


def entries(start: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the positions of the given rows' entries, and the lengths of those rows."""
    first = start[rows].astype(np.int64)
    lengths = start[rows + 1] - first
    shifts = np.repeat(first - (np.cumsum(lengths) - lengths), lengths)
    return shifts + np.arange(len(shifts)), lengths


def group(keys: np.ndarray, rows: int) -> tuple[np.ndarray, np.ndarray]:
    """Sort keys from 0 to `rows - 1` stably in linear time, by SciPy's counting sort.

    Return where each key's row starts, and the order that sorts the keys.
    """
    count = len(keys)
    one_per_key = (np.ones(count, np.int8), keys, np.arange(count + 1, dtype=np.int32))
    sorted_ = scipy.sparse.csr_matrix(one_per_key, shape=(count, rows)).tocsc()
    return sorted_.indptr.astype(np.int64), sorted_.indices


def sort_pairs(
    first: np.ndarray, second: np.ndarray, values: np.ndarray, rows: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Sort pairs by `first` and then `second`; return the row starts, `second` and the values."""
    pairs = scipy.sparse.coo_matrix((values, (first, second)), shape=(rows, rows))
    pairs.has_canonical_format = True  # otherwise SciPy would add up repeated pairs
    matrix = pairs.tocsr()
    matrix.has_sorted_indices = False
    matrix.sort_indices()
    return matrix.indptr.astype(np.int64), matrix.indices, matrix.data


def transposed(start: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Transpose a square sparse matrix.

    Return where each column starts, and for each entry its row and its position before.
    """
    size = len(start) - 1
    positions = np.arange(len(columns), dtype=np.int32)
    by_row = positions, columns, start.astype(np.int32)
    matrix = scipy.sparse.csr_matrix(by_row, shape=(size, size)).tocsc()
    return matrix.indptr, matrix.indices, matrix.data


def distinct(values: np.ndarray) -> np.ndarray:
    """Return the distinct whole numbers in increasing order.

    This sorts them. Recent versions of `np.unique` hash them, which takes over ten times as long.
    """
    ordered = np.sort(values, axis=None)
    is_first = np.ones(len(ordered), bool)
    is_first[1:] = ordered[1:] != ordered[:-1]
    return ordered[is_first]


def firsts(keys: np.ndarray) -> np.ndarray:
    """Return the position of the first occurrence of each key, in increasing order."""
    return np.sort(np.unique(keys, return_index=True)[1])


def is_broadcast(values: np.ndarray) -> bool:
    """Return whether the array is one value broadcast, which takes no memory at any length."""
    return len(values) > 0 and values.strides == (0,)


def pick(values: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """Return `values[kept]` for a mask, keeping a broadcast array broadcast."""
    return values[: np.count_nonzero(kept)] if is_broadcast(values) else values[kept]


def accumulate(operation: np.ufunc, values: np.ndarray, start: np.ndarray) -> np.ndarray:
    """Return running sums, products or maxima that start afresh in each row."""
    result = np.empty_like(values)
    lengths = np.diff(start)
    for length in distinct(lengths):
        block = start[:-1][lengths == length, None] + np.arange(length)
        result[block] = operation.accumulate(values[block], axis=1)
    return result


def bisect(
    first: np.ndarray, last: np.ndarray, before: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """Run many binary searches at once, each in its own range [first, last).

    Return the first position in each range at which `before` is false, or `last` if there is none.
    """
    at = first.astype(np.int64)
    left = last - at + 1
    while len(left) and left.max() > 1:
        half = left // 2
        at += half * before(at + half - 1)  # a finished search still calls, but moves by 0
        left -= half
    return at


def sum_by(keys: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the distinct keys, which must be 0 or more, and the sum of the rows of each."""
    if keys.max(initial=0) <= len(keys):
        used = np.bincount(keys) > 0
        found, index = np.flatnonzero(used), (np.cumsum(used) - 1)[keys]
    else:
        found = distinct(keys)
        index = np.searchsorted(found, keys)
    return found, np.column_stack([np.bincount(index, v, len(found)) for v in values.T])
