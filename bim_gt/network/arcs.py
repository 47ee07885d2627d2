"""Turning edges into sorted arcs in compressed sparse row (CSR) form."""

from dataclasses import dataclass

import numpy as np

from ..common import ragged


@dataclass(frozen=True)
class Arcs:
    """Directed arcs in CSR form, sorted by tail and then by head."""

    offsets: np.ndarray  # node v's arcs are those from offsets[v] up to offsets[v + 1]
    heads: np.ndarray
    rows: np.ndarray  # for each arc, the input row of the edge that it came from

    @classmethod
    def of(cls, size: int, source: np.ndarray, target: np.ndarray, both_ways: np.ndarray) -> "Arcs":
        """Build the arcs of some edges among `size` nodes, leaving out loops.

        An edge marked in `both_ways` gives an arc in each direction.
        """
        tails = source
        heads = target
        rows = np.arange(len(source), dtype=np.int32)
        if len(back := rows[both_ways]):
            rows = np.append(rows, back)
            tails = np.append(tails, target[back])
            heads = np.append(heads, source[back])
        arcs = cls(*ragged.sort_pairs(tails, heads, rows, size))
        del tails, heads, rows  # lowers the peak memory on large networks
        return arcs.without(arcs.tails == arcs.heads)

    @property
    def tails(self) -> np.ndarray:
        """The tail of each arc."""
        return ragged.owners(self.offsets)

    @property
    def repeats(self) -> np.ndarray:
        """A mask of the arcs that have the same tail and head as the arc before."""
        same = np.append(False, self.heads[1:] == self.heads[:-1])[: len(self.heads)]
        same[self.offsets[self.offsets < len(same)]] = False
        return same

    def without(self, dropped: np.ndarray) -> "Arcs":
        """Return the arcs that the mask `dropped` does not mark."""
        if not dropped.any():
            return self
        offsets = self.offsets - np.searchsorted(np.flatnonzero(dropped), self.offsets)
        return Arcs(offsets, self.heads[~dropped], self.rows[~dropped])
