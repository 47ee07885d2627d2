"""A growing sample of reverse-reachable (RR) sets from one stratum (certificate.md, step 1)."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...engines.base import CORE, LISTED, NO_NODES, SENTINEL, Roots, RRFilter
from ...engines.simulator import RRStream, Simulator
from .inequalities import bets_for, sharing_surplus, upper_confidence_line

# The bytes charged against the memory limit, including the instance and the dual built later.
_PER_MEMBER = 14
_PER_SET = 56
_PER_NODE = 24
_QUORUM = 3  # a set with this many sentinels is covered by any plan near the present one

# A batch of sets: their sizes, their members end to end, whether they are stubs, and their weight.
Piece = tuple[np.ndarray, np.ndarray, bool, float]


@dataclass(frozen=True)
class GiantCore:
    """The nodes that nearly all giant RR sets share, at which the sampling of a set is cut short.

    The upper bound counts every such set as covered, so it is valid whichever nodes these are.
    """

    nodes: np.ndarray  # those in nearly every giant set
    representatives: np.ndarray  # a few nodes that are taken to be in all giant sets
    attached: np.ndarray  # by node: the share of the giant sets that hold it


class Sample:
    """The RR sets of one stratum, stored compactly because most are tiny and a few are huge.

    A set of one node is only counted. A set that meets the giant core is cut short and counted too.
    A set that meets several *sentinels*, which are the seeds of the plan so far, is cut short and
    kept as a *stub* that lists those sentinels alone. The upper bound takes both kinds of cut set
    as covered by every plan. Once the plan has taken shape, nodes that cannot matter are left out
    of the stored sets, though the sets that hold them are still counted.
    """

    def __init__(self, simulator: Simulator, key: int, roots: Roots, per_world: int = 1):
        self.stream = RRStream(simulator, key, roots)
        self.per_world = per_world  # the sets that share each world
        self.bets = bets_for(self.per_world)
        self.restart(None)

    def restart(self, giant_core: GiantCore | None) -> None:
        """Discard the sets and adopt this giant core. The same worlds will be drawn again."""
        stream = self.stream
        nodes = self.stream.simulator.engine.forward.size
        stream.sets = stream.visits = 0
        self.giant_core = giant_core
        self.core_hits = 0  # the number of sets that were cut short at the giant core
        self.stubs = 0  # the number that were cut short at sentinels
        self.surplus = 0.0  # the covered sets that a bound adds because sets share worlds
        self.has_joined = False  # whether it holds sets that were drawn to test a plan
        self.bytes = _PER_NODE * nodes
        self.alone = np.zeros(nodes, np.uint32)  # by node: the sets that list it and no other
        self.holding = np.zeros(nodes, np.uint32)  # by node: the complete sets that hold it
        self.listed = np.ones(nodes, bool)  # by node: whether all its complete sets list it
        self.in_stubs = np.zeros(nodes, bool)  # by node: whether a stub may list it
        self._sets: list[Piece] = []
        self._stubs: list[Piece] = []
        if giant_core:
            self.in_stubs[giant_core.representatives] = True

    @property
    def size(self) -> int:
        return self.stream.sets

    def upper_line(self, share: float, risk: float) -> tuple[float, float]:
        """Return the slope and intercept that bound a plan's true share by its share of these sets.

        The line is tightest at `share`.
        """
        added = self.surplus / self.size
        slope, intercept = upper_confidence_line(share + added, self.size, risk, self.bets)
        return slope, intercept + slope * added

    def grow(
        self,
        size: int,
        listed: np.ndarray,
        sentinels: Sequence[int],
        done: Callable[[], object],
        quorum: int = _QUORUM,
    ) -> None:
        """Draw until there are `size` sets, or until `done()` is true after a batch.

        Only the nodes marked in `listed` are stored in the new sets. A set is cut short at `quorum`
        sentinels.
        """
        self.listed &= listed
        marks = listed * np.uint8(LISTED)
        marks[list(sentinels)] |= SENTINEL
        marks[self.giant_core.nodes if self.giant_core else NO_NODES] |= CORE
        self.in_stubs[list(sentinels)] = True
        for piece in self.stream.up_to(size, RRFilter(marks, quorum, self.per_world)):
            if self.per_world > 1:
                self.surplus += sharing_surplus(piece.worlds_with, self.per_world)
            self._sets.append((piece.sizes, piece.members, False, 1))
            self._stubs.append((piece.truncated_sizes, piece.truncated_members, True, 1))
            self.bytes += _PER_MEMBER * (len(piece.members) + len(piece.truncated_members))
            self.bytes += _PER_SET * (len(piece.sizes) + len(piece.truncated_sizes))
            self.alone += piece.alone
            self.holding += piece.holding
            self.core_hits += piece.core_hits
            self.stubs += len(piece.truncated_sizes)
            if done():
                return

    def join(self, other: "Sample") -> None:
        """Take in the sets that tested a plan, to choose the next. No bound may use them again."""
        self.has_joined = True
        self.stream.sets += other.size
        self.stream.visits += other.stream.visits
        self.bytes += other.bytes - _PER_NODE * len(self.alone)
        self.alone += other.alone
        self.holding += other.holding
        self.listed &= other.listed
        self._sets += other._sets
        self.stubs += other.stubs
        self.in_stubs |= other.in_stubs
        self._stubs += other._stubs

    def pieces(self, of_core: float) -> Iterator[Piece]:
        """Yield the stored batches, with the stubs first.

        The share `of_core` of the sets cut at the giant core is given as one weighted stub, whose
        members are the core's representatives.
        """
        yield from self._stubs
        if self.giant_core and of_core:
            representatives = self.giant_core.representatives.astype(np.uint32)
            yield (
                np.array([len(representatives)], np.uint32),
                representatives,
                True,
                of_core * self.core_hits,
            )
        yield from self._sets
