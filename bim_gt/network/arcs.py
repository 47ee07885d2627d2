"""From edges to arcs in order: both directions, no loops, and what to do with repeats."""

from dataclasses import dataclass

import numpy as np

from .. import ragged


@dataclass(frozen=True)
class Arcs:
    """Sorted by tail and then by head."""

    size: int
    tails: np.ndarray
    heads: np.ndarray
    rows: np.ndarray  # the edge that each came from

    @classmethod
    def of(cls, size: int, source: np.ndarray, target: np.ndarray, both_ways: np.ndarray) -> "Arcs":
        proper = source != target
        rows = np.flatnonzero(proper).astype(np.int32)
        tails, heads = source[proper], target[proper]
        if len(back := np.flatnonzero(proper & both_ways).astype(np.int32)):
            rows = np.append(rows, back)
            tails, heads = np.append(tails, target[back]), np.append(heads, source[back])
        offsets, heads, rows = ragged.sort_pairs(tails, heads, rows, size)
        return cls(size, ragged.owners(offsets), heads, rows)

    @property
    def offsets(self) -> np.ndarray:
        return ragged.starts(np.bincount(self.tails, minlength=self.size))

    @property
    def repeats(self) -> np.ndarray:
        """Whether each arc joins the same nodes as the one before it."""
        same = (self.tails[1:] == self.tails[:-1]) & (self.heads[1:] == self.heads[:-1])
        return np.append(np.zeros(min(len(self.heads), 1), bool), same)

    def where(self, kept: np.ndarray) -> "Arcs":
        return Arcs(self.size, self.tails[kept], self.heads[kept], self.rows[kept])


def conflict(repeats: np.ndarray, rows: np.ndarray, values: np.ndarray) -> list[int]:
    """The rows of the first repeat whose value differs from the one before it."""
    at = np.flatnonzero(repeats)
    one, other = values[at - 1], values[at]
    differing = at[(one != other) & ~(np.isnan(one) & np.isnan(other))]
    return sorted(rows[differing[0] - 1 : differing[0] + 1].tolist()) if len(differing) else []
