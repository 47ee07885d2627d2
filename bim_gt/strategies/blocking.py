"""Choose whom to block: greedy on fixed live-edge samples from several starts, and then swaps.

The saving is not submodular: where two paths lead to a node, blocking either alone may save
nothing. So greedy also starts from the sources' neighbours, from the plan that was found while
proving the upper bound, from minimum vertex cuts, and from pairs of nodes. Most starts lead
nowhere, so they are screened on a small sample, and only the best go on to the full one.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import combinations, zip_longest

import numpy as np

from ..common.clock import ITEMIZING, SOLVING, Clock
from ..coverage.question.constraints import Constraints
from ..engines.base import BlockingSample, Engine, Runs
from .blocking_greedy import GreedyBlocking
from .cuts import cuts

# One world is sampled for every so many node visits that the upper bound took, within these
# limits, so that neither step takes much longer than the other. More worlds overfit less.
_VISITS_PER_WORLD = 1000
_MIN_WORLDS = 10_000
_MAX_WORLDS = 25_000
_ARCS_PER_WORLD = 200  # bounds memory: fewer worlds are held if they average more live arcs
_MAX_ARCS = _ARCS_PER_WORLD * _MAX_WORLDS
# A pilot with this share of the worlds is timed. The sample is then made small enough to be drawn
# in a share of the time that is left for the search.
_PILOT_SHARE = 1 / 32
_DRAWING_TIME_SHARE = 0.3
_EVALUATING_TIME_SHARE = 0.15  # about how long evaluating a world takes, relative to drawing it
_FEWEST_WORLDS = 8  # however short the time
_SCREENING_SHARE = 0.1  # of the worlds, on which starts are screened
# Screening may evaluate its sample this many times, multiplied by the share of the upper bound
# that the first plans fall short of. Swaps in the best plan get a part of that work again.
_EVALUATIONS_PER_SHORTFALL = 1000
_FINAL_WORK_SHARE = 0.3
_LEAST_WORK = 1_000_000  # arcs that each may scan in any case, in some hundredths of a second
_CLOSE_ENOUGH = 0.05  # this much of the shortfall is not counted; with no more, no cuts are sought
# Starts are compared by their saving less a charge for their cost. The charge is this share of
# what greedy's plan saves for the same money.
_CHARGE = 0.5
_JOINED = 8  # this many of the best starts are tried in a union
_FINALISTS = 3  # the most screened plans that are improved on the full sample
_LEAD = 1.05  # each must save this many times as much of the small sample as greedy's plan does
_MOST_SHARED = 0.4  # swaps lead two plans that share more of their nodes to the same result
# For plans of up to this many nodes, greedy starts from each pair among this many best nodes.
# The number of starts grows with its square.
_PAIR_CANDIDATES = 10

Plan = Sequence[int]
Key = tuple[int, ...]  # a plan as the key of a dictionary


class Blocker:
    """A search for the nodes whose blocking leaves the least spread in a fixed sample of worlds."""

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
        self._constraints = constraints
        self._clock = clock
        self.sample = self._sample_in_time(visits)
        self._full = GreedyBlocking(self.sample, constraints, clock)

    def best(self, covering: list[int], neighbours: np.ndarray, upper: float) -> list[int]:
        """Return the best nodes found to block, besides those that the plan must include.

        `covering` is the upper bound's plan, and `neighbours` are the sources' out-neighbours.
        `upper` bounds what any plan saves. The nearer the first plans come, the shorter the search.
        """
        full = self._full
        saved: dict[Key, float] = {}

        def keep(plan: Plan) -> None:
            saved[tuple(plan)] = full.saved(plan)

        keep(full.completed(covering))
        keep(full.completed([]))
        leader = _ranked(saved)[0]
        shortfall = max(1 - saved[leader] / upper - _CLOSE_ENOUGH, 0) if upper > 0 else 0
        work = _EVALUATIONS_PER_SHORTFALL * shortfall * _SCREENING_SHARE * full.full_work
        if not self._clock.late(SOLVING):
            is_late = partial(self._clock.late, SOLVING)
            for plan in self._screened(neighbours, work):
                keep(full.swapped(full.completed(plan), is_late))
        is_spent = self._limit(full, _FINAL_WORK_SHARE * work)
        for plan in _ranked(saved):
            if not is_spent():
                keep(full.swapped(plan, is_spent))
        return list(_ranked(saved)[0])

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
            sample = self._draw(runs, _MAX_ARCS)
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

    def _limit(self, search: GreedyBlocking, work: float) -> Callable[[], bool]:
        """Return a test of whether this much more work is done, or time is up."""
        until = search.sample.work + max(work, _LEAST_WORK)
        return lambda: search.sample.work > until or self._clock.late(SOLVING)

    def _screened(self, neighbours: np.ndarray, work: float) -> list[Key]:
        """Return the plans that most clearly beat greedy's on a small sample."""
        runs = math.ceil(self.sample.runs * _SCREENING_SHARE)
        small = GreedyBlocking(self._draw(runs, _MAX_ARCS), self._constraints, self._clock)
        prices = self._constraints.cost
        greedy = small.completed([])
        to_beat = small.saved(greedy)
        charge = _CHARGE * to_beat / (prices[greedy].sum() or np.inf)
        core = small.completed([], charge=charge)  # the nodes that are worth their charge alone
        profits: dict[Key, float] = {}

        def tried(start: Plan) -> Key:
            plan = tuple(small.completed([*start, *core], charge=charge))
            profits[plan] = small.saved(plan) - charge * prices[list(plan)].sum()
            return plan

        is_spent = self._limit(small, work)
        seen = {frozenset(core)}
        for start in _in_turn(
            self._cuts() if work else [], _other_starts(small, neighbours, greedy)
        ):
            if (nodes := frozenset(small.fitting([*start, *core]))) not in seen:
                seen.add(nodes)
                tried(start)
            if is_spent():
                break
        union: Key = ()
        for plan in _ranked(profits)[:_JOINED]:
            joined = (
                tried([node for node in (*union, *plan) if node not in core]) if union else plan
            )
            if not union or profits[joined] > profits[union]:
                union = joined
        plans = (tuple(small.completed(plan)) for plan in _ranked(profits)[:_JOINED])
        saved = {plan: small.saved(plan) for plan in plans}
        finalists: list[Key] = []
        for plan in _ranked(saved):
            own = {*plan} - {*core}
            is_new = all(len(own & {*other}) <= _MOST_SHARED * len(own) for other in finalists)
            if is_new and saved[plan] > _LEAD * to_beat:
                finalists.append(plan)
        return finalists[:_FINALISTS]

    def _cuts(self) -> list[list[int]]:
        """Return minimum vertex cuts among the nodes that can be blocked."""
        constraints = self._constraints
        cost = np.full(len(constraints.cost), np.inf)
        fitting = constraints.affordable()
        cost[fitting] = constraints.cost[fitting]
        cost[constraints.hired] = 0
        is_late = partial(self._clock.late, SOLVING)
        return cuts(self._engine, self._stream, self._sources, cost, is_late)


def _other_starts(search: GreedyBlocking, neighbours: np.ndarray, greedy: Plan) -> Iterator[Plan]:
    """Yield the best of the sources' neighbours and, for a small plan, good nodes and pairs."""
    yield search.completed([], among=neighbours)
    if len(greedy) <= _PAIR_CANDIDATES:
        best = search.best_alone(_PAIR_CANDIDATES)
        for size in (1, 2):
            yield from combinations(best, size)


def _ranked(values: dict[Key, float]) -> list[Key]:
    """Return the plans from the highest value to the lowest, with each set of nodes once."""
    distinct: dict[frozenset[int], Key] = {}
    for plan in sorted(values, key=values.__getitem__, reverse=True):
        distinct.setdefault(frozenset(plan), plan)
    return list(distinct.values())


def _in_turn(*starts: Iterable[Plan]) -> Iterator[Plan]:
    """Yield a start from each of the iterables in turn, until all are used up."""
    return (start for row in zip_longest(*starts) for start in row if start is not None)
