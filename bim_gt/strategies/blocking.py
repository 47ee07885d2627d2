"""Choose whom to block: greedy on fixed live-edge samples from several starts, and then swaps.

The saving is not submodular: where two paths lead to a node, blocking either alone may save
nothing. So greedy also starts from the sources' neighbours, from the plan that was found while
proving the upper bound, from minimum vertex cuts, and from pairs of nodes.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, combinations, zip_longest

import numpy as np

from ..common.clock import ITEMIZING, SOLVING, Clock
from ..coverage.question.constraints import Constraints
from ..engines.base import BlockingSample, Engine, Runs
from .cuts import cuts
from .search import scores

# One world is sampled for every so many node visits that the upper bound took, within these
# limits, so that neither step takes much longer than the other. More worlds overfit less.
_VISITS_PER_WORLD = 1000
_MIN_WORLDS = 10_000
_MAX_WORLDS = 25_000
_ARCS_PER_WORLD = 200  # bounds memory: fewer worlds are held if they average more live arcs
# A pilot with this share of the worlds is timed. The sample is then made small enough to be drawn
# in a share of the time that is left for the search.
_PILOT_SHARE = 1 / 32
_DRAWING_TIME_SHARE = 0.3
_EVALUATING_TIME_SHARE = 0.15  # about how long evaluating a world takes, relative to drawing it
_FEWEST_WORLDS = 8  # however short the time
# The search may evaluate the whole sample this many times, multiplied by the share of the upper
# bound that its first plans fall short of, and within these limits.
_EVALUATIONS_PER_SHORTFALL = 1000
_MIN_EVALUATIONS = 10
_MAX_EVALUATIONS = 300
_LEAST_WORK = 3_000_000  # arcs that it may scan in any case, which take some hundredths of a second
_CLOSE_ENOUGH = 0.05  # this much of the shortfall is not counted; with no more, no cuts are sought
# The shares of the work after which no more cuts are compared, and no more starts are extended.
# The rest is left for swaps.
_CUTS_WORK_SHARE = 0.25
_STARTS_WORK_SHARE = 0.55
# Cuts are compared by their saving less a charge for their cost. The charge is this share of what
# the best plan so far saves for the same money.
_CHARGE = 0.5
_JOINED_CUTS = 16  # this many of the best cuts are tried in a union
_FIRST_CUTS = 2  # this many starts from cuts come first; the rest alternate with other starts
# For plans of up to this many nodes, greedy starts from each pair among this many best nodes.
# The number of starts grows with its square.
_PAIR_CANDIDATES = 10
_SWAP_PASSES = 3  # over the plan; each costs a greedy step for every node in it
_TOLERANCE = 1e-6  # a gain under this share of the unblocked spread is taken for rounding error


class Blocker:
    """A search for the nodes whose blocking leaves the least spread in a fixed sample of worlds.

    Only nodes that some world reaches are candidates. The public methods take and return nodes of
    the network; the private ones use *indices*, which are positions in `nodes`.
    """

    def __init__(
        self,
        engine: Engine,
        stream: int,
        sources: np.ndarray,
        constraints: Constraints,
        clock: Clock,
        visits: int = 0,
    ):
        self._engine = engine
        self._stream = stream
        self._sources = sources
        self._clock = clock
        self.sample = self._sample_in_time(visits)
        self._unblocked = self.sample.spread
        self._evaluation_work = self.sample.work
        self._first_work = 0  # the work that the first plans took, which is not limited
        self._max_work = 0.0
        self.nodes = nodes = self.sample.nodes().astype(np.int64)
        self._index_of = np.full(len(constraints.cost), -1)
        self._index_of[nodes] = np.arange(len(nodes))
        caps = tuple(replace(cap, members=cap.members[nodes]) for cap in constraints.caps)
        self.constraints = replace(
            constraints, cost=constraints.cost[nodes], open=constraints.open[nodes], caps=caps,
            hired=self._indices(constraints.hired),
        )  # fmt: skip
        self._tolerance = _TOLERANCE * self.sample.spread

    def best(self, covering: list[int], neighbours: np.ndarray, upper: float) -> list[int]:
        """Return the best nodes found to block, besides those that the plan must include.

        `covering` is the upper bound's plan, and `neighbours` are the sources' out-neighbours.
        `upper` bounds what any plan saves. The nearer the first plans come, the shorter the search.
        """
        spreads: dict[tuple[int, ...], float] = {}

        def keep(plan: list[int]) -> None:
            spreads[tuple(plan)] = self._spread_with(plan)

        keep(self._greedy(self._indices(covering)))
        keep(self._greedy([]))
        leader = min(spreads, key=spreads.__getitem__)
        saved = self._unblocked - spreads[leader]
        shortfall = 1 - saved / self.sample.runs / upper - _CLOSE_ENOUGH if upper > 0 else 0
        evaluations = np.clip(
            _EVALUATIONS_PER_SHORTFALL * shortfall, _MIN_EVALUATIONS, _MAX_EVALUATIONS
        )
        self._first_work = self.sample.work
        self._max_work = max(float(evaluations) * self._evaluation_work, _LEAST_WORK)

        from_cuts = self._cut_starts(leader, saved) if shortfall > 0 else []
        others = self._other_starts(self._indices(neighbours.tolist()), len(leader))
        for start in chain(from_cuts[:_FIRST_CUTS], _in_turn(others, from_cuts[_FIRST_CUTS:])):
            keep(self._greedy(start))
            if self._should_stop(_STARTS_WORK_SHARE):
                break
        ranked = sorted(spreads, key=spreads.__getitem__)
        for plan in {frozenset(plan): plan for plan in ranked}.values():
            if self._should_stop(1):
                break
            keep(self._improve_by_swaps(list(plan)))
        return self.nodes[list(min(spreads, key=spreads.__getitem__))].tolist()

    def worth(self, blocked: Sequence[int]) -> tuple[list[float], int]:
        """Return, for each blocked node, how much the spread would rise if it alone were not.

        Also return the number of worlds that this rests on, which is lower if time is short.
        """
        sample = self.sample
        runs = sample.runs
        seconds = self._seconds_per_world * len(blocked)
        if seconds * runs > (left := max(self._clock.left(ITEMIZING), 0)):
            runs = max(int(left / seconds) if left else 0, _FEWEST_WORLDS)
        if runs < sample.runs:
            sample = self._draw(runs, _ARCS_PER_WORLD * _MAX_WORLDS)
        index_of = {node: index for index, node in enumerate(sample.nodes().tolist())}

        def spread_without(spared: int | None) -> float:
            indices = [index_of[node] for node in blocked if node != spared and node in index_of]
            sample.block(np.array(indices, np.uint32))
            return sample.spread

        with_all = spread_without(None)
        rises = [max(spread_without(node) - with_all, 0) / sample.runs for node in blocked]
        return rises, sample.runs

    def _sample_in_time(self, visits: int) -> BlockingSample:
        """Draw as many worlds as suit the upper bound's node visits and the time that is left."""
        count = int(np.clip(visits / _VISITS_PER_WORLD, _MIN_WORLDS, _MAX_WORLDS))
        arcs = _ARCS_PER_WORLD * count
        if self._engine.certain:
            count = 1
        began = self._clock.elapsed
        pilot = self._draw(math.ceil(count * _PILOT_SHARE), math.ceil(arcs * _PILOT_SHARE))
        seconds = (self._clock.elapsed - began) / pilot.runs
        allowed = max(self._clock.left(SOLVING), 0) * _DRAWING_TIME_SHARE
        wanted = count
        if seconds * count > allowed:
            count = min(count, max(int(allowed / seconds), pilot.runs, _FEWEST_WORLDS))
        began = self._clock.elapsed
        sample = self._draw(count, arcs)
        seconds = (self._clock.elapsed - began) / sample.runs
        self._seconds_per_world = seconds * _EVALUATING_TIME_SHARE
        self.was_hurried = sample.runs == count < wanted  # whether time cut the sample short
        return sample

    def _draw(self, count: int, max_arcs: int) -> BlockingSample:
        """Draw the first `count` worlds, or fewer if they reach `max_arcs` live arcs."""
        return self._engine.blocking_sample(Runs(self._stream, 0, count), self._sources, max_arcs)

    def _cut_starts(self, leader: Sequence[int], saved: float) -> list[list[int]]:
        """Return the cuts that fit the constraints, best first, after a union of the best.

        `leader` is the best plan so far, and `saved` is its saving over all worlds.
        """
        if self._clock.late(SOLVING):
            return []
        prices = self.constraints.cost
        charge = _CHARGE * saved / (prices[list(leader)].sum() or np.inf)

        def loss(start: Sequence[int]) -> float:
            return float(self._spread_with(start) + charge * prices[list(start)].sum())

        cost = np.full(len(self._index_of), np.inf)
        fitting = self.constraints.affordable()
        cost[self.nodes[fitting]] = prices[fitting]
        cost[self.nodes[self.constraints.hired]] = 0
        losses: dict[tuple[int, ...], float] = {}
        is_late = partial(self._clock.late, SOLVING)
        for cut in cuts(self._engine, self._stream, self._sources, cost, is_late):
            if self._should_stop(_CUTS_WORK_SHARE):
                break
            start = tuple(sorted(self.constraints.copy().fill(self._indices(cut))))
            if start and start not in losses:
                losses[start] = loss(start)
        ranked = [list(start) for start in sorted(losses, key=losses.__getitem__)]
        union: list[int] = []
        least = np.inf
        for cut in ranked[:_JOINED_CUTS]:
            trial = self.constraints.copy().fill(union + cut)
            if trial != union and not is_late() and (trial_loss := loss(trial)) < least:
                union = trial
                least = trial_loss
        return ranked if union in ranked else [union, *ranked]

    def _other_starts(self, neighbours: list[int], plan_size: int) -> Iterator[Sequence[int]]:
        """Yield the best of the sources' neighbours and, for a small plan, good nodes and pairs."""
        yield self._greedy([], among=np.isin(np.arange(len(self.nodes)), neighbours))
        if plan_size <= _PAIR_CANDIDATES:
            self._spread_with([])
            fitting = self.constraints.affordable()
            by_gain = fitting[np.argsort(-self.sample.gains()[fitting], kind="stable")]
            for size in (1, 2):
                yield from combinations(by_gain[:_PAIR_CANDIDATES].tolist(), size)

    def _greedy(self, start: Sequence[int], among: np.ndarray | None = None) -> list[int]:
        """Extend `start` by gain per cost, adding only indices for which `among` is true.

        Once time is up, the rest of the budget is spent without updating the gains.
        """
        constraints = self.constraints.copy()
        plan = constraints.fill(start)
        if among is not None:
            constraints.open &= among
        while len(fitting := constraints.affordable()):
            self._spread_with(plan)
            gains = self.sample.gains()[fitting]
            useful = gains > self._tolerance
            if not useful.any():
                break
            by_gain = np.argsort(-gains, kind="stable")[: useful.sum()]
            ratios = scores(gains[by_gain], constraints.cost[fitting[by_gain]], per_cost=True)
            order = fitting[by_gain[np.argsort(-ratios, kind="stable")]]
            plan += constraints.fill(order if self._clock.late(SOLVING) else order[:1])
        return plan

    def _improve_by_swaps(self, plan: list[int]) -> list[int]:
        """Drop each node in turn and spend its cost on others; keep the change if no worse."""
        spread = self._spread_with(plan)
        for _ in range(_SWAP_PASSES):
            before = spread
            for index in plan[::-1]:
                if self._should_stop(1):
                    return plan
                others = np.arange(len(self.nodes)) != index
                trial = self._greedy([other for other in plan if other != index], others)
                trial_spread = self._spread_with(trial)
                allowance = self._tolerance if len(trial) < len(plan) else 0
                if trial_spread <= spread + allowance:
                    plan = trial
                    spread = trial_spread
            if spread >= before - self._tolerance:
                break
        return plan

    def _spread_with(self, plan: Sequence[int]) -> float:
        """Block the plan and the included nodes; return the payoff reached over all worlds."""
        self.sample.block(np.array([*self.constraints.hired, *plan], np.uint32))
        return self.sample.spread

    def _should_stop(self, share: float) -> bool:
        """Return whether this share of the allowed work is done, or time is up."""
        work = self.sample.work - self._first_work
        return work > share * self._max_work or self._clock.late(SOLVING)

    def _indices(self, nodes: Sequence[int]) -> list[int]:
        """Return the indices of those of the nodes that some world reaches."""
        return [index for index in self._index_of[list(nodes)].tolist() if index >= 0]


def _in_turn(*starts: Iterable[Sequence[int]]) -> Iterator[Sequence[int]]:
    """Yield a start from each of the iterables in turn, until all are used up."""
    return (start for row in zip_longest(*starts) for start in row if start is not None)
