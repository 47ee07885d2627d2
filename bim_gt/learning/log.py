"""Hold a log of adoptions, and the arcs along which they may have spread, as arrays."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..common import ragged


@dataclass(frozen=True)
class Digraph:
    """A directed graph on `size` nodes, as arcs sorted by tail."""

    size: int
    tails: np.ndarray
    heads: np.ndarray

    @classmethod
    def of(cls, size: int, tails: np.ndarray, heads: np.ndarray) -> Self:
        """Build the graph from arcs in any order."""
        order = np.lexsort((heads, tails))
        return cls(size, tails[order].astype(np.int32), heads[order].astype(np.int32))

    @cached_property
    def offsets(self) -> np.ndarray:
        """The index of each node's first arc, followed by the number of arcs."""
        return ragged.starts(np.bincount(self.tails, minlength=self.size))

    def reversed(self) -> Self:
        """Return the graph with every arc reversed."""
        return self.of(self.size, self.heads, self.tails)

    def where(self, kept: np.ndarray) -> Self:
        """Return the graph with only the arcs that a mask keeps."""
        return replace(self, tails=self.tails[kept], heads=self.heads[kept])

    def is_symmetric(self) -> bool:
        """Return whether the reverse of every arc is an arc too."""
        one = self.reversed()
        other = self.of(self.size, self.tails, self.heads)
        return np.array_equal(one.tails, other.tails) and np.array_equal(one.heads, other.heads)


@dataclass(frozen=True)
class Log:
    """Adoptions, sorted by cascade and then by step. Cascades are numbered from 0 without gaps."""

    cascade: np.ndarray
    node: np.ndarray
    step: np.ndarray
    parent: np.ndarray  # the node that passed it on, or -1
    end: int  # the last step observed
    sites: np.ndarray | None = None  # by node: its site, if the background differs between sites

    def __len__(self) -> int:
        return len(self.node)

    @cached_property
    def offsets(self) -> np.ndarray:
        """The first row of each cascade, followed by the number of rows."""
        return ragged.starts(np.bincount(self.cascade))

    @property
    def cascades(self) -> int:
        """The number of cascades."""
        return len(self.offsets) - 1

    @cached_property
    def age(self) -> np.ndarray:
        """Each adoption's steps since its cascade began. The model conditions on those of age 0."""
        return self.step - self.step[self.offsets[self.cascade]]

    @cached_property
    def began(self) -> np.ndarray:
        """The first step of each cascade."""
        return self.step[self.offsets[:-1]]

    @cached_property
    def follow_up(self) -> np.ndarray:
        """The number of steps for which each cascade was observed after it began."""
        return self.end - self.began

    @property
    def has_calendar(self) -> bool:
        """Whether cascades can be ordered in time, which they cannot if most start together.

        They start together where times count from each cascade's own start.
        """
        return bool(2 * np.unique(self.began, return_counts=True)[1].max() <= self.cascades)

    def recency(self, half_life: float) -> np.ndarray:
        """Return a weight for each cascade, which halves with each `half_life` of newer ones.

        `half_life` is a share of all the cascades.
        """
        newer = self.cascades - np.searchsorted(np.sort(self.began), self.began, "right")
        return 0.5 ** (newer / self.cascades / half_life)

    def split_by_start(
        self, share: float, rng: np.random.Generator | None = None
    ) -> tuple["Log", "Log"]:
        """Return this share of the cascades that began first, and the rest. `rng` breaks ties."""
        tie_breaks = np.zeros(self.cascades) if rng is None else rng.random(self.cascades)
        first = np.lexsort((tie_breaks, self.began))[: max(round(share * self.cascades), 1)]
        is_earlier = np.isin(self.cascade, first)
        return self.where(is_earlier), self.where(~is_earlier)

    @property
    def later_adoptions(self) -> int:
        """The number of adoptions after their cascade's first step, which the model explains."""
        return int(np.count_nonzero(self.age))

    def where(self, kept: np.ndarray) -> "Log":
        """Return the adoptions that a mask keeps, with the cascades renumbered."""
        cascade = np.cumsum(np.diff(self.cascade[kept], prepend=-1) != 0) - 1
        return replace(
            self,
            cascade=cascade,
            node=self.node[kept],
            step=self.step[kept],
            parent=self.parent[kept],
        )

    def until(self, end: int) -> "Log":
        """Return the log as it would be had observation ended at step `end`."""
        return replace(self.where(self.step <= end), end=end)

    def without_parents(self) -> "Log":
        """Return the log with no parent recorded."""
        return replace(self, parent=np.full(len(self), -1))

    def sampled(self, adoptions: int, rng: np.random.Generator) -> "Log":
        """Return whole cascades, drawn at random until they hold this many adoptions."""
        order = rng.permutation(self.cascades)
        sizes = np.diff(self.offsets)[order]
        return self.where(np.isin(self.cascade, order[np.cumsum(sizes) - sizes < adoptions]))

    def shuffled(self, rng: np.random.Generator) -> "Log":
        """Return the log with each cascade's people reassigned to its times at random.

        People change places only with others of their site.
        """
        sites = np.zeros(len(self)) if self.sites is None else self.sites[self.node]
        rows = np.lexsort((sites, self.cascade))
        order = np.empty_like(rows)
        order[rows] = np.lexsort((rng.random(len(self)), sites, self.cascade))
        return replace(self.without_parents(), node=self.node[order])
