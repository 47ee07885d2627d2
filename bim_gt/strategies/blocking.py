"""Choose whom to block: greedy on fixed live-edge samples from several starts, and then swaps.

The saving is not submodular: where two paths lead to a node, blocking either alone may save
nothing. So greedy also starts from the sources' neighbours, from the plan that was found while
proving the upper bound, from minimum vertex cuts, and from pairs of nodes. Most starts lead
nowhere, so they are screened on a small sample, and only the best go on to the full one.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..common.clock import ITEMIZING, SOLVING, Clock
from ..coverage.question.constraints import Constraints
from ..engines.base import NO_DEADLINE, BlockingSample, Engine, Runs
from .blocking_greedy import GreedyBlocking
from .blocking_starts import CLEAR_LEAD, Plan, ranked, screened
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
# A plan that clearly beats greedy's is refitted on this many times the worlds, up to a number.
_REFIT_GROWTH = 4
_REFIT_WORLDS = 1000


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
        self._full = self._search_on(self._sample_in_time(visits))

    @property
    def sample(self) -> BlockingSample:
        """The worlds on which plans are finally compared."""
        return self._full.sample

    def best(self, covering: list[int], neighbours: np.ndarray, upper: float) -> list[int]:
        """Return the best nodes found to block, besides those that the plan must include.

        `covering` is the upper bound's plan, and `neighbours` are the sources' out-neighbours.
        `upper` bounds what any plan saves. The nearer the first plans come, the shorter the search.
        """
        full = self._full
        saved: dict[Plan, float] = {}

        def keep(plan: list[int]) -> None:
            saved[tuple(plan)] = full.saved(plan)

        keep(full.completed(covering))
        keep(full.completed([]))
        leader = ranked(saved)[0]
        shortfall = max(1 - saved[leader] / upper - _CLOSE_ENOUGH, 0) if upper > 0 else 0
        work = _EVALUATIONS_PER_SHORTFALL * shortfall * _SCREENING_SHARE * full.full_work
        if not self._is_late():
            for plan in self._screened(neighbours, work):
                keep(full.swapped(full.completed(plan), self._is_late))
        is_spent = self._limit(full, _FINAL_WORK_SHARE * work)
        for plan in ranked(saved):
            if not is_spent():
                keep(full.swapped(plan, is_spent))
        best = ranked(saved)[0]
        has_clear_lead = saved[best] > (1 + CLEAR_LEAD) * saved[leader]
        return self._refitted(best) if has_clear_lead else list(best)

    def worth(self, blocked: Sequence[int]) -> tuple[list[float], int]:
        """Return, for each blocked node, how much the spread would rise if it alone were not.

        Also return the number of worlds that this rests on, which is lower if time is short.
        """
        sample = self.sample
        runs = sample.runs
        seconds = self._seconds_per_world * _EVALUATING_TIME_SHARE * len(blocked)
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
        self._seconds_per_world = (self._clock.elapsed - began) / sample.runs
        self.was_hurried = sample.runs == count < wanted  # whether time cut the sample short
        return sample

    def _draw(self, count: int, max_arcs: int) -> BlockingSample:
        """Draw the first `count` worlds, or fewer if they reach `max_arcs` live arcs."""
        return self._engine.blocking_sample(Runs(self._stream, 0, count), self._sources, max_arcs)

    def _is_late(self) -> bool:
        return self._clock.late(SOLVING)

    def _search_on(self, sample: BlockingSample) -> GreedyBlocking:
        has_deadline = self._engine.terms.deadline < NO_DEADLINE
        return GreedyBlocking(sample, self._constraints, self._clock, has_deadline)

    def _refitted(self, plan: Plan) -> list[int]:
        """Improve the plan by swaps on a larger sample, which replaces one that has few worlds.

        A cut of many nodes overfits: it closes every route that is live in the sample, and no more.
        """
        runs = min(_REFIT_GROWTH * self.sample.runs, _REFIT_WORLDS)
        seconds = runs * self._seconds_per_world
        has_time = seconds < _DRAWING_TIME_SHARE * self._clock.left(SOLVING)
        if runs <= self.sample.runs or self._engine.certain or not has_time:
            return list(plan)
        self._full = self._search_on(self._draw(runs, _REFIT_GROWTH * _MAX_ARCS))
        return self._full.swapped(plan, self._is_late)

    def _limit(self, search: GreedyBlocking, work: float) -> Callable[[], bool]:
        """Return a test of whether this much more work is done, or time is up."""
        until = search.sample.work + max(work, _LEAST_WORK)
        return lambda: search.sample.work > until or self._is_late()

    def _screened(self, neighbours: np.ndarray, work: float) -> list[Plan]:
        """Return the plans that most clearly beat greedy's on a small sample."""
        runs = math.ceil(self.sample.runs * _SCREENING_SHARE)
        small = self._search_on(self._draw(runs, _MAX_ARCS))
        starts = self._cuts() if work else []
        return screened(small, self._constraints.cost, starts, neighbours, self._limit(small, work))

    def _cuts(self) -> list[list[int]]:
        """Return minimum vertex cuts among the nodes that can be blocked."""
        constraints = self._constraints
        cost = np.full(len(constraints.cost), np.inf)
        fitting = constraints.affordable()
        cost[fitting] = constraints.cost[fitting]
        cost[constraints.hired] = 0
        return cuts(self._engine, self._stream, self._sources, cost, self._is_late)
