"""A growing sample of reverse sets, of one class."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .. import ragged
from ..engines.base import CORE, LISTED, NO_NODES, SENTINEL, Roots, Sieve
from ..engines.simulator import ReverseStream, Simulator
from .market import Market

# What a stored set may come to in bytes, with the instance and the bound that are built from it.
_PER_MEMBER, _PER_SET, _PER_NODE = 14, 56, 24
_QUORUM = 3  # a set that holds so many seeds is covered by any plan near this one

_GIANT = 200  # members, from which it pays to cut a set short at the core
_FEWEST_GIANTS = 24  # that must have been seen, to tell the core from its fringe
_IN_THE_CORE = 0.99  # the share of the giants that hold a node of the core
_WITNESSES = 4
_SURELY = 3e-4  # a chance of missing the core that is worth less than any seed

Piece = tuple[np.ndarray, np.ndarray, bool, float]  # sizes, members; whether stubs; each's weight


@dataclass(frozen=True)
class Core:
    """Where cascades take off, nearly all large reverse sets are one giant with a fringe."""

    nodes: np.ndarray  # those in nearly every giant
    witnesses: np.ndarray  # a few of them, which are taken to be in all
    attached: np.ndarray  # by node: the share of the giants that hold it

    def is_met_by(self, seeds: Sequence[int]) -> bool:
        """Whether so many seeds on the fringe make a witness needless."""
        fringe = np.setdiff1d(np.array(seeds, np.int64), self.witnesses)
        return bool(np.prod(1 - self.attached[fringe]) < _SURELY)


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

    def pieces(self, with_core: bool) -> Iterator[Piece]:
        yield from self._stubs
        if self.core and with_core:
            witnesses = self.core.witnesses.astype(np.uint32)
            yield np.array([len(witnesses)], np.uint32), witnesses, True, self.cored
        yield from self._sets

    def find_core(self, market: Market) -> Core | None:
        """From the whole sets so far, if most of their members lie in one giant."""
        giants = int(self.holding.max())
        nodes = np.flatnonzero(self.holding >= _IN_THE_CORE * giants)
        sizes = np.sort(np.concatenate([piece[0] for piece in self._sets]))[::-1]
        if giants < _FEWEST_GIANTS or len(nodes) < _FEWEST_GIANTS or len(sizes) < giants:
            return None
        if sizes[:giants].sum() < max(_GIANT * giants, sizes.sum() / 2):
            return None
        # Those with the strongest arcs out are the least likely ever to be cut off from the core.
        forward = self.stream.simulator.engine.forward
        hireable = np.intersect1d(nodes, market.affordable())
        arcs, degrees = ragged.entries(forward.offsets, hireable)
        owners = np.repeat(np.arange(len(hireable)), degrees)
        strength = np.bincount(owners, forward.scale[arcs], len(hireable))
        order = np.lexsort((-strength, market.cost[hireable]))
        cheapest = hireable[order[strength[order] >= np.median(strength)][:1]] if len(order) else []
        strongest = hireable[np.argsort(-strength, kind="stable")[:_WITNESSES]]
        witnesses = np.unique([*np.intersect1d(nodes, market.hired), *strongest, *cheapest])
        if not len(witnesses):
            return None
        return Core(nodes, witnesses.astype(np.int64), self.holding / np.float32(giants + 1))


def bytes_of(samples: Sequence[Sample]) -> int:
    return sum(sample.bytes for sample in samples)
