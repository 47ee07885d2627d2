"""What an engine does: one piece of work at a time, on one core."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np

from ..rules.arrivals import DRAWS, NEVER, Arrivals

NO_DEADLINE = NEVER - 1
NO_NODES = np.empty(0, np.uint32)
SIDES = 4
OURS, RIVAL_ALONE, SAVED, RECOVERED = range(SIDES)  # the sides of `Cascades.arrived`
LISTED, SENTINEL, CORE, RIVAL = 1, 2, 4, 8  # the bits of `Sieve.marks`
_TRACKED_RUNS = 400
# Every step up to 64, and then about every tenth further.
_MARKS = np.append(np.arange(64), np.geomspace(64, NEVER - 1, 180).round()).astype(np.int64)


class Runs(NamedTuple):
    """Runs `first` to `first + size` of a stream. Each run has a world of its own."""

    stream: int
    first: int
    size: int

    @property
    def tracked(self) -> int:
        """How many of these have their path recorded."""
        return min(max(_TRACKED_RUNS - self.first, 0), self.size)


@dataclass(frozen=True)
class Terms:
    """What counts as won. A node keeps the first message that it hears, the rival's on a tie."""

    deadline: int = NO_DEADLINE
    rivals: np.ndarray = field(default_factory=NO_NODES.copy)
    head_start: int = 0
    contain: bool = False  # count only those whom the rival would have had by the deadline
    # By node, in a draw's steps: the chance that a seed takes part. Empty where all do.
    accept: np.ndarray = field(default_factory=NO_NODES.copy)

    @property
    def horizon(self) -> int:
        """The longest path that can matter."""
        return min(self.deadline + self.head_start, NO_DEADLINE)

    @property
    def seeds_count(self) -> bool:
        """Whether a seed is sure to win its own payoff."""
        return not (self.contain or self.head_start or len(self.accept))

    def winning_themselves(self, seeds: np.ndarray) -> np.ndarray:
        """Those that win their own payoff in every world."""
        return seeds[:0] if self.contain or self.head_start else self.sure_of(seeds)

    def sure_of(self, seeds: np.ndarray) -> np.ndarray:
        """Those that take part in every world."""
        return seeds[self.accept[seeds] == DRAWS] if len(self.accept) else seeds


class Cascades(NamedTuple):
    totals: np.ndarray  # by run: the payoff won
    reached: np.ndarray  # by node: in how many runs
    times: np.ndarray  # the steps at which anything happened,
    arrived: np.ndarray  # and by step, then side, the payoff over all runs
    paths: np.ndarray  # for a stream's first few runs, the payoff won by each of the marks


class Roots(NamedTuple):
    """The nodes from which reverse sets start, drawn in proportion to payoff."""

    nodes: np.ndarray  # empty for all of them
    cumulative: np.ndarray  # of their payoffs; empty where those are equal

    @classmethod
    def among(cls, nodes: np.ndarray, payoff: np.ndarray) -> "Roots":
        weights = payoff[nodes]
        cumulative = np.cumsum(weights) if np.ptp(weights) else np.empty(0)
        return cls(NO_NODES if len(nodes) == len(payoff) else nodes.astype(np.uint32), cumulative)


class Sieve(NamedTuple):
    """What to keep of reverse sets, by a byte of marks for each node.

    Only `LISTED` nodes are stored. A set is cut short after the step at which it meets a `CORE`
    node, or `quorum` nodes marked `SENTINEL`; but never where the goal is to contain.
    """

    marks: np.ndarray
    quorum: int = 1

    @classmethod
    def whole(cls, size: int) -> "Sieve":
        return cls(np.full(size, LISTED, np.uint8))

    @classmethod
    def only(cls, nodes: np.ndarray, size: int, mark: int, quorum: int = 1) -> "Sieve":
        marks = np.zeros(size, np.uint8)
        marks[nodes] = LISTED | mark
        return cls(marks, quorum)


class ReverseSets(NamedTuple):
    """For each run, the nodes that would win its root."""

    alone: np.ndarray  # by node: the whole sets that list it and no other
    holding: np.ndarray  # by node, listed or not: the whole sets that hold it
    sizes: np.ndarray  # of the whole sets that list several,
    members: np.ndarray  # which lie end to end
    stub_sizes: np.ndarray  # of the sets cut short by sentinels,
    stub_members: np.ndarray  # of which only those are listed
    cored: int  # how many were cut short at the core
    visits: int  # the nodes reached in all, as a measure of the work

    @property
    def met(self) -> int:
        """How many sets met the core or a listed node, where there are no sentinels."""
        return self.cored + int(self.alone.sum()) + len(self.sizes)


class Routes(NamedTuple):
    """For each run whose root the sources reach in time, one quickest way there, less the source.

    Of several, it starts at the first source and always goes on to the first node.
    """

    sizes: np.ndarray
    members: np.ndarray  # end to end
    visits: int


@dataclass(frozen=True)
class Worlds:
    """Fixed worlds, and how far the rival and the seeds so far get in each."""

    stream: int
    times: np.ndarray  # by node and world: when it hears either message
    open: np.ndarray  # by node and world: whether its payoff is still to be won
    payoff: np.ndarray  # whole numbers, so that sums do not depend on their order
    horizon: int
    timed: bool  # if not, `times` are only 0 or NEVER


class BlockingSample(Protocol):
    """Fixed worlds in which sets of blocked nodes are tried one after another."""

    left: float  # the payoff still reached, summed over the worlds, without that of the sources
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
    name: str
    releases_gil: bool
    # Whether seeds win the root of every set that they meet. If not, sets only bound what they win.
    has_exact_sets: ClassVar[bool] = True

    def __init__(self, forward: Arrivals, payoff: np.ndarray, terms: Terms):
        self.forward, self.payoff, self.terms = forward, payoff, terms

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.forward, self.payoff, self.terms)

    def on(self, forward: Arrivals, terms: Terms) -> "Engine":
        """For ordinary cascades over another table."""
        return type(self)(forward, self.payoff, terms)

    @cached_property
    def certain(self) -> bool:
        """Whether all worlds are the same."""
        return self.forward.certain and bool(np.isin(self.terms.accept, (0, DRAWS)).all())

    @cached_property
    def marks(self) -> np.ndarray:
        """The steps at which paths are recorded; the last is the deadline."""
        deadline = self.terms.deadline
        return np.append(_MARKS[: np.searchsorted(_MARKS, deadline)], deadline)

    @abstractmethod
    def cascades(self, runs: Runs, seeds: np.ndarray) -> Cascades: ...

    @abstractmethod
    def reverse_sets(self, runs: Runs, roots: Roots, sieve: Sieve) -> ReverseSets: ...

    @abstractmethod
    def routes(self, runs: Runs, roots: Roots, sources: np.ndarray) -> Routes: ...

    @abstractmethod
    def blocking_sample(self, runs: Runs, sources: np.ndarray, max_arcs: int) -> BlockingSample:
        """Draw the worlds of these runs, stopping early once they hold `max_arcs` live arcs."""

    @abstractmethod
    def gains(self, worlds: Worlds, nodes: np.ndarray, keep: bool = False) -> np.ndarray:
        """The payoff that each node adds over all the worlds.

        Only what a node reaches sooner than anyone else is explored. `keep` makes it a seed.
        """

    def keep_worlds(self) -> None:  # noqa: B027
        """A hint that the same runs will be asked for many times."""

    def stop(self) -> None:  # noqa: B027
        """End the work that other threads are doing, for good."""

    def worlds(self, stream: int, count: int, payoff: np.ndarray) -> Worlds:
        """Worlds in which the rival has had its run, and we have no seeds yet."""
        terms, shape = self.terms, (self.forward.size, count)
        times, unwon = np.full(shape, NEVER, np.int32), np.ones(shape, bool)
        timed = terms.deadline != NO_DEADLINE or bool(len(terms.rivals))
        worlds = Worlds(stream, times, unwon, payoff, terms.horizon, timed)
        for rival in terms.rivals:
            self.gains(worlds, np.array([rival]), keep=True)
        if len(terms.rivals):
            unwon[:] = times != NEVER if terms.contain else True
            times[times != NEVER] -= terms.head_start
        return replace(worlds, horizon=terms.deadline)

    def _with_rivals(self, sieve: Sieve) -> np.ndarray:
        if not len(self.terms.rivals):
            return sieve.marks
        marks = sieve.marks.copy()
        marks[self.terms.rivals] = RIVAL
        return marks
