"""Step 1: a growing sample of reverse sets, of one class."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...engines.base import CORE, LISTED, NO_NODES, SENTINEL, Roots, Sieve
from ...engines.simulator import ReverseStream, Simulator

# What a stored set may come to in bytes, with the instance and the bound that are built from it.
_PER_MEMBER, _PER_SET, _PER_NODE = 14, 56, 24
_QUORUM = 3  # a set that holds so many seeds is covered by any plan near this one

Piece = tuple[np.ndarray, np.ndarray, bool, float]  # sizes, members; whether stubs; each's weight


@dataclass(frozen=True)
class Core:
    """Nodes at which sets are cut short. The bound grants all such sets, so any nodes will do."""

    nodes: np.ndarray  # those in nearly every giant
    witnesses: np.ndarray  # a few of them, which are taken to be in all
    attached: np.ndarray  # by node: the share of the giants that hold it


class Sample:
    """Most sets are tiny and a few are huge, so neither kind is stored whole.

    A set of one node is counted. One that meets the core is cut short and counted too. One that
    meets several seeds of the plan so far is cut short and kept as a stub that lists those alone.
    The upper bound takes both as covered by every plan. Once the plan has taken shape, nodes that
    cannot matter are no longer listed, though the sets that hold them are still counted.
    """

    def __init__(self, simulator: Simulator, key: int, roots: Roots):
        self.stream = ReverseStream(simulator, key, roots)
        self.restart(None)

    def restart(self, core: Core | None) -> None:
        """Forget the sets. The same will be drawn again."""
        stream, nodes = self.stream, self.stream.simulator.engine.forward.size
        stream.sets = stream.visits = 0
        self.core, self.cored, self.bytes = core, 0, _PER_NODE * nodes
        self.alone = np.zeros(nodes, np.uint32)  # by node: the sets that list it and no other
        self.holding = np.zeros(nodes, np.uint32)  # by node: the whole sets that hold it
        self.listed = np.ones(nodes, bool)  # by node: whether all its whole sets list it
        self.in_stubs = np.zeros(nodes, bool)
        self._sets: list[Piece] = []
        self._stubs: list[Piece] = []
        if core:
            self.in_stubs[core.witnesses] = True

    @property
    def size(self) -> int:
        return self.stream.sets

    def grow(
        self, size: int, listed: np.ndarray, sentinels: Sequence[int], done: Callable[[], object]
    ) -> None:
        """Draw up to `size` sets, or until `done()` after some piece."""
        self.listed &= listed
        marks = listed * np.uint8(LISTED)
        marks[list(sentinels)] |= SENTINEL
        marks[self.core.nodes if self.core else NO_NODES] |= CORE
        self.in_stubs[list(sentinels)] = True
        for piece in self.stream.up_to(size, Sieve(marks, _QUORUM)):
            self._sets.append((piece.sizes, piece.members, False, 1))
            self._stubs.append((piece.stub_sizes, piece.stub_members, True, 1))
            self.bytes += _PER_MEMBER * (len(piece.members) + len(piece.stub_members))
            self.bytes += _PER_SET * (len(piece.sizes) + len(piece.stub_sizes))
            self.alone += piece.alone
            self.holding += piece.holding
            self.cored += piece.cored
            if done():
                return

    def pieces(self, of_core: float) -> Iterator[Piece]:
        """This share of the sets that met the core is given as one stub, of the witnesses."""
        yield from self._stubs
        if self.core and of_core:
            witnesses = self.core.witnesses.astype(np.uint32)
            yield np.array([len(witnesses)], np.uint32), witnesses, True, of_core * self.cored
        yield from self._sets
