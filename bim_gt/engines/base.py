"""The interface of an engine, and the types of what it is asked and what it returns.

A *world* is one live-edge sample: every arc is either dead or live with a delay. A *stream* is a
numbered sequence of worlds, and a *run* is one position in it. A world is a pure function of its
stream and run, so it is the same on either engine and on any worker.

A reverse-reachable (RR) set holds the nodes that, as seeds, would win one random node, its *root*,
in one world.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np

from ..rules.arrivals import DRAWS, NEVER, Arrivals

NO_DEADLINE = NEVER - 1
NO_NODES = np.empty(0, np.uint32)
# The columns of `Cascades.arrived`: won by the seeds; reached by the rival if there were no seeds;
# both of those; and won by the seeds and since recovered.
SIDES = 4
OURS, RIVAL_ALONE, SAVED, RECOVERED = range(SIDES)
LISTED, SENTINEL, CORE, RIVAL = 1, 2, 4, 8  # the bits of `RRFilter.marks`
# The roots that may share a world. More save searches, but the upper bound must then bet at rates
# under 1 / SHARED_ROOTS, and the best rate at the default gap is about 0.02.
SHARED_ROOTS = 48
# A stream's first runs each record their spread over time. More cost memory, for smoother bands.
_TRACKED_RUNS = 400
# They record it at every step up to 64, and then at steps about 10% apart.
_CHECKPOINTS = np.append(np.arange(64), np.geomspace(64, NEVER - 1, 180).round()).astype(np.int64)


class Runs(NamedTuple):
    """The `size` consecutive runs of a stream that begin at run `first`."""

    stream: int
    first: int
    size: int

    @property
    def tracked(self) -> int:
        """The number of these runs whose spread over time is recorded one by one."""
        return min(max(_TRACKED_RUNS - self.first, 0), self.size)


@dataclass(frozen=True)
class Terms:
    """The conditions under which the seeds win a node: by when, and against which rival.

    A node keeps the first message that it hears, and the rival's on a tie.
    """

    deadline: int = NO_DEADLINE
    rivals: np.ndarray = field(default_factory=NO_NODES.copy)
    head_start: int = 0
    contain: bool = False  # count only those whom the rival would have had by the deadline
    # By node: the chance that it accepts if it is a seed, out of `DRAWS`. Empty where all accept.
    accept: np.ndarray = field(default_factory=NO_NODES.copy)

    @property
    def horizon(self) -> int:
        """The greatest length of path that can matter: the deadline plus the head start."""
        return min(self.deadline + self.head_start, NO_DEADLINE)

    @property
    def seeds_count(self) -> bool:
        """Whether every seed is sure to win its own payoff."""
        return not (self.contain or self.head_start or len(self.accept))

    def winning_themselves(self, seeds: np.ndarray) -> np.ndarray:
        """Return the seeds that win their own payoff in every world."""
        return seeds[:0] if self.contain or self.head_start else self.sure_of(seeds)

    def sure_of(self, seeds: np.ndarray) -> np.ndarray:
        """Return the seeds that accept in every world."""
        return seeds[self.accept[seeds] == DRAWS] if len(self.accept) else seeds


class Cascades(NamedTuple):
    """The results of simulating one seed set forward in several runs."""

    totals: np.ndarray  # by run: the payoff won
    reached: np.ndarray  # by node: the number of runs in which it was won
    times: np.ndarray  # the steps at which anything happened
    arrived: np.ndarray  # by those steps and by side: the new payoff, summed over the runs
    paths: np.ndarray  # by tracked run and checkpoint: the payoff won so far


class Roots(NamedTuple):
    """The distribution of the roots of RR sets: nodes, drawn in proportion to payoff."""

    nodes: np.ndarray  # empty where every node may be a root
    cumulative: np.ndarray  # the running sum of their payoffs; empty where those are equal

    @classmethod
    def among(cls, nodes: np.ndarray, payoff: np.ndarray) -> "Roots":
        """Return the distribution over these nodes, given the payoff of every node."""
        weights = payoff[nodes]
        cumulative = np.cumsum(weights) if np.ptp(weights) else np.empty(0)
        return cls(NO_NODES if len(nodes) == len(payoff) else nodes.astype(np.uint32), cumulative)


class RRFilter(NamedTuple):
    """Which members of RR sets to store, and where to stop a search early.

    `marks` has a byte of flags for each node. Only `LISTED` nodes are stored. A set is truncated
    after the step at which it meets a `CORE` node, or `quorum` nodes marked `SENTINEL`. No set is
    truncated where the goal is to contain a rival.
    """

    marks: np.ndarray
    quorum: int = 1
    per_world: int = 1  # consecutive sets that share a world, (shared_worlds.py)

    @classmethod
    def whole(cls, size: int) -> "RRFilter":
        """Return the filter that stores every RR set in full, for a network of this size."""
        return cls(np.full(size, LISTED, np.uint8))

    @classmethod
    def only(cls, nodes: np.ndarray, size: int, mark: int, quorum: int = 1) -> "RRFilter":
        """Return the filter that stores only these nodes, and gives them this mark."""
        marks = np.zeros(size, np.uint8)
        marks[nodes] = LISTED | mark
        return cls(marks, quorum)

    def against(self, rivals: np.ndarray) -> np.ndarray:
        """Return the marks, with those of the rival's seeds replaced by `RIVAL`."""
        if not len(rivals):
            return self.marks
        marks = self.marks.copy()
        marks[rivals] = RIVAL
        return marks


class RRSets(NamedTuple):
    """A batch of RR sets, one for each run, stored as an `RRFilter` asked.

    A set is *complete* if it was not truncated. Complete sets with one listed member are only
    counted, and those with none appear only in `holding`.
    """

    alone: np.ndarray  # by node: the complete sets in which it is the only listed member
    holding: np.ndarray  # by node, listed or not: the complete sets that hold it
    sizes: np.ndarray  # the sizes of the complete sets with several listed members
    members: np.ndarray  # the listed members of those sets, end to end
    truncated_sizes: np.ndarray  # the number of sentinels in each set that sentinels truncated
    truncated_members: np.ndarray  # those sentinels, end to end
    core_hits: int  # the number of sets truncated at a core node
    visits: int  # the nodes reached in all, as a measure of the work
    # Where sets share worlds: for each k, the number of worlds in which k roots are reached.
    worlds_with: np.ndarray = NO_NODES

    @property
    def met(self) -> int:
        """The number of sets that met a core or listed node. Valid only without sentinels."""
        return self.core_hits + int(self.alone.sum()) + len(self.sizes)


class ShortestPaths(NamedTuple):
    """One shortest path from the sources to the root, for each root that is reached in time.

    A path leaves out its source. Ties go to the source with the lowest number, and then at each
    step to the next node with the lowest number. A path that was searched forward is listed from
    its root instead, and each tie goes to the previous node with the lowest number.
    """

    sizes: np.ndarray
    members: np.ndarray  # the paths' nodes, end to end
    worlds: np.ndarray  # by path: the position of its world among the runs
    visits: int


class PathWeights(NamedTuple):
    """By node: the whole-number cost of putting it on a path, and then on the second path too."""

    once: np.ndarray
    again: np.ndarray


class PathPairs(NamedTuple):
    """Two timely paths from the sources to each run's root, which may overlap or be the same.

    A path starts at the root and leaves out its source. Both are empty if none is in time.
    """

    sizes: np.ndarray  # two for each run
    members: np.ndarray  # the paths' nodes, end to end
    visits: int


@dataclass(frozen=True)
class Worlds:
    """A fixed sample of worlds, with how far the rival and the seeds so far get in each."""

    stream: int
    times: np.ndarray  # by node and world: when it hears either message
    open: np.ndarray  # by node and world: whether its payoff is still to be won
    payoff: np.ndarray  # whole numbers, so that sums do not depend on their order
    horizon: int
    timed: bool  # if not, `times` are only 0 or NEVER
    # By node and world: the live arcs that must still arrive. It has no rows where one is always
    # enough, and is kept up to date only where the worlds are not timed.
    missing: np.ndarray
    seeds: list[int] = field(default_factory=list)  # the nodes kept so far


class BlockingSample(Protocol):
    """Fixed worlds in which sets of blocked nodes are tried one after another."""

    spread: float  # the payoff still reached, summed over the worlds, without that of the sources
    runs: int  # the number of worlds
    work: int  # the arcs scanned so far; it is the same on both engines

    def nodes(self) -> np.ndarray:
        """Return the nodes, other than sources, that some world reaches with nobody blocked."""

    def gains(self) -> np.ndarray:
        """Return the further payoff that blocking each of `nodes()` would save, over all worlds.

        With a deadline, large worlds leave out the nodes that would merely be reached too late.
        """

    def block(self, indices: np.ndarray, /) -> None:
        """Block the nodes at these positions in `nodes()`, and unblock all others."""


class Engine(ABC):
    """A simulator of one table of arcs, which does one piece of work at a time on one core."""

    name: str
    releases_gil: bool
    # Whether seeds win the root of every RR set that they meet. If not, coverage is an upper bound.
    has_exact_sets: ClassVar[bool] = True

    def __init__(self, forward: Arrivals, payoff: np.ndarray, terms: Terms):
        self.forward = forward
        self.payoff = payoff
        self.terms = terms

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.forward, self.payoff, self.terms)

    def with_table(self, forward: Arrivals, terms: Terms) -> "Engine":
        """Return an engine for ordinary cascades on another table, with the same payoffs."""
        return type(self)(forward, self.payoff, terms)

    @cached_property
    def certain(self) -> bool:
        """Whether every world is the same, so that one run gives the exact spread."""
        return self.forward.certain and bool(np.isin(self.terms.accept, (0, DRAWS)).all())

    @cached_property
    def checkpoints(self) -> np.ndarray:
        """The steps at which tracked runs record their spread. The last is the deadline."""
        deadline = self.terms.deadline
        return np.append(_CHECKPOINTS[: np.searchsorted(_CHECKPOINTS, deadline)], deadline)

    @abstractmethod
    def cascades(self, runs: Runs, seeds: np.ndarray) -> Cascades:
        """Simulate the spread from the seeds in each of the runs."""

    @abstractmethod
    def rr_sets(self, runs: Runs, roots: Roots, rr_filter: RRFilter) -> RRSets:
        """Sample one RR set in each of the runs."""

    @abstractmethod
    def shortest_paths(
        self, runs: Runs, roots: Roots, sources: np.ndarray, per_world: int = 1
    ) -> ShortestPaths:
        """Find a shortest path from the sources to `per_world` random roots in each of the runs.

        One root is searched back from. Several share one search forward from the sources.
        """

    @abstractmethod
    def path_pairs(
        self, runs: Runs, roots: Roots, sources: np.ndarray, weights: PathWeights
    ) -> PathPairs:
        """Find two light paths from the sources to a random root in each of the runs."""

    @abstractmethod
    def blocking_sample(self, runs: Runs, sources: np.ndarray, max_arcs: int) -> BlockingSample:
        """Draw the worlds of these runs, stopping early once they hold `max_arcs` live arcs."""

    def gains(self, worlds: Worlds, nodes: np.ndarray, keep: bool = False) -> np.ndarray:
        """Return each node's marginal gain in payoff, summed over the worlds.

        The search enters only the nodes that it reaches sooner than the rival and the seeds so far.
        With `keep`, the node becomes a seed, and `worlds` is updated in place. If `nodes` has two
        dimensions, each row is a set that is added as a whole, and may repeat a node. Keep only one
        node or row in a call.

        Where nodes need several arcs and the worlds are timed, an arc that comes sooner may combine
        with any earlier one. So each search then starts again from all the seeds so far.
        """
        sets = nodes[:, None] if nodes.ndim == 1 else nodes
        searched = sets
        if len(self.forward.need) and worlds.timed:
            so_far = np.array(worlds.seeds, np.int64)
            searched = np.c_[np.tile(so_far, (len(sets), 1)), sets]
        gains = self._gains(worlds, searched, keep)
        if keep:
            worlds.seeds.extend(sets.ravel().tolist())
        return gains

    @abstractmethod
    def _gains(self, worlds: Worlds, sets: np.ndarray, keep: bool) -> np.ndarray:
        """Return the payoff still open that a search from each row of nodes wins, in all worlds."""

    def keep_worlds(self) -> None:  # noqa: B027
        """Hint that the same runs will be simulated many times, so their draws may be cached."""

    def stop(self) -> None:  # noqa: B027
        """Interrupt the work that other threads are doing. The engine is unusable afterwards."""

    def worlds(self, stream: int, count: int, payoff: np.ndarray) -> Worlds:
        """Return `count` worlds in which the rival has spread and no seed is chosen yet."""
        terms = self.terms
        shape = (self.forward.size, count)
        times = np.full(shape, NEVER, np.int32)
        unwon = np.ones(shape, bool)
        timed = terms.deadline != NO_DEADLINE or bool(len(terms.rivals))
        missing = np.repeat(self.forward.need.astype(np.int32)[:, None], count, axis=1)
        worlds = Worlds(stream, times, unwon, payoff, terms.horizon, timed, missing)
        for rival in terms.rivals:
            self.gains(worlds, np.array([rival]), keep=True)
        if len(terms.rivals):
            unwon[:] = times != NEVER if terms.contain else True
            times[times != NEVER] -= terms.head_start
        return replace(worlds, horizon=terms.deadline)
