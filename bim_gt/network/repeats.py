"""Nodes and arcs that the input gives more than once: checking their values, and adding counts."""

import numpy as np

from ..common.errors import InputError, counted
from ..common.notes import Note
from ..tables.cells.table import Place
from .arcs import Arcs


def first_conflict(repeats: np.ndarray, rows: np.ndarray, values: np.ndarray) -> list[int]:
    """Return the two input rows of the first repeat whose values disagree, or an empty list.

    `repeats` marks each entry that repeats the one before it. Two NaNs count as agreeing.
    """
    at = np.flatnonzero(repeats)
    one = values[at - 1]
    other = values[at]
    differing = at[(one != other) & ~(np.isnan(one) & np.isnan(other))]
    if not len(differing):
        return []
    first = differing[0]
    return sorted(rows[first - 1 : first + 1].tolist())


def repeat_error(place: Place, rows: list[int], what: str, role: str, remedy: str) -> InputError:
    """Make the error for two rows that give one node or edge different values."""
    return InputError(
        f"{place(rows[0])} and {place.row(rows[1])}: {what} is given twice, with a different "
        f"{role}; {remedy}"
    )


def summed_counts(
    counts: np.ndarray, arcs: Arcs, sources: np.ndarray, has_column: bool, notes: list[Note]
) -> np.ndarray:
    """Add up the counts of repeated arcs, and return one total for each distinct arc.

    `sources` is the source of each input row, and `has_column` says whether the counts came from
    a column. A symmetric column lists the same contacts in both directions, so it is counted once.
    """
    merged = np.cumsum(~arcs.repeats) - 1
    as_listed = sources[arcs.rows] == arcs.tails
    total = np.bincount(merged, counts)
    forward = np.bincount(merged, counts * as_listed)
    if has_column and np.array_equal(total, 2 * forward):
        text = "Each edge is listed both ways with one count, which was taken once."
        notes.append(Note("symmetric-counts", text))
        return forward
    text = f"Added up the counts of {counted(len(counts) - len(total), 'repeated arc')}."
    notes.append(Note("counts-summed", text))
    return total
