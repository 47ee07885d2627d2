"""How large the sample must be, and how it is kept small.

For the proof, the slack of a ceiling falls as the root of the sets, which says how many more to
draw.

For the plan, each of k seeds is picked on a count c that is off by about √c. Counts near the margin
lie about c apart, so a pick goes wrong with chance 1/√c, and then loses about √c: one set. Chance
thus costs the plan about k of the sets that it covers, which says how many it must cover.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...common.clock import SAMPLING, Clock
from ..proof.inequalities import chance_at_most
from ..proof.sample import Sample
from ..proof.strata import Strata
from ..question.market import Market
from ..question.objective import Objective
from ..question.precision import Precision
from ..question.task import Task
from .cores import find_core
from .shortlist import Hint, Plan, Shortlist, bytes_of
from .stopping import first_slack

_FIRST_SETS = 2048
_PILOT_VISITS = 250_000  # the first sets stop here, if they have shown a giant or are this many:
_FEWEST_SETS = 64
_SECOND_PILOT = 8  # times as long, where the first gave a core that flatters plans
_MOST_SETS = 2_000_000_000  # counts by node have 32 bits
_LEAST_STEP, _MOST_STEP = 1.5, 8  # so that each step is drawn with a plan worth having
_SPARE = 1.1  # a little more than seems needed, to save a step
_LARGE_SETS = 4  # mean members, from which cutting sets short at seeds saves time
_HOPELESS = 1 << 18  # sets, and 64 for each node: a plan that covers none of these covers nothing
# With many groups the LP is usually loose, which a first sample with this many gaps of slack shows.
_FEW_GROUPS, _SLACK_FOR_MANY = 4, 1.2
_ROUND_COSTS = 4  # visits of a cascade, for each visit of the sample so far
_REGRET = 0.4  # times the square of the gap, is what chance may cost the plan: 0.1% by default
_CHOOSING_VISITS = 15_000_000  # the most work that goes to that, beyond what the proof needs

Needed = Callable[[Plan], float]  # how many times larger the sample should be


class Growth:
    """Samples of every class, grown in step. Unless `shared`, they serve one market alone."""

    def __init__(self, task: Task, strata: Strata, objective: Objective, shared: bool):
        self.samples = [
            Sample(task.simulator, task.streams.key(f"sample {index}"), stratum.roots)
            for index, stratum in enumerate(strata.classes)
        ]
        self.objective, self.precision, self.shared = objective, task.precision, shared
        self._engine = task.simulator.engine
        self._everyone = np.ones(self._engine.forward.size, bool)
        self._hint, self._is_barren = Hint(), False
        terms = self._engine.terms
        self._may_use_core, self._may_narrow = not (terms.contain or len(terms.accept)), not shared
        self._pilot_length = 1
        self._risk = (1 - task.precision.confidence) / 2  # about what the proof will spend

    @property
    def size(self) -> int:
        return max((sample.size for sample in self.samples), default=0)

    @property
    def visits(self) -> int:
        return sum(sample.stream.visits for sample in self.samples)

    @property
    def next_cost(self) -> float:
        """About what another round would take, in the visits of cascades."""
        return _ROUND_COSTS * self.visits

    @property
    def is_dear(self) -> bool:
        return len(self.objective.aims) > _FEW_GROUPS

    @property
    def has_core(self) -> bool:
        return any(sample.core for sample in self.samples)

    def first(self, market: Market, clock: Clock) -> Shortlist:
        """On samples that are large enough to choose well, and probably for the proof."""

        def needed(plan: Plan) -> float:
            if self.is_dear:
                return self._for_proving(plan, self.precision.gap * _SLACK_FOR_MANY)
            slack = first_slack(self.precision.gap, len(plan.places), plan.shares.max())
            return max(self._for_proving(plan, slack), self._for_choosing(plan))

        if not self.size:
            self._pilot(market, clock)
        return self._grown(market, needed, clock)

    def finer(self, market: Market, slack: float, clock: Clock) -> Shortlist:
        """On samples that leave no more than this slack."""
        return self._grown(market, lambda plan: self._for_proving(plan, slack), clock)

    def without_core(self, market: Market, clock: Clock) -> Shortlist:
        """Start again, for where granting the giant to every plan leaves the bound loose."""
        self._may_use_core, self._pilot_length = False, 1
        return self._again(market, clock)

    def with_better_core(self, market: Market, clock: Clock) -> Shortlist:
        """Start again with a core drawn from more giants, or with none if that has been tried."""
        if self._pilot_length == _SECOND_PILOT:
            return self.without_core(market, clock)
        self._pilot_length = _SECOND_PILOT
        return self._again(market, clock)

    def slack(self, shares: np.ndarray) -> float:
        """The share of a plan's ceiling that is owed to the sample's size."""
        ceilings = [
            chance_at_most(share, sample.size, self._risk / len(self.samples))
            for share, sample in zip(shares, self.samples, strict=True)
        ]
        ceiling = self.objective.value(np.array(ceilings))
        return 1 - self.objective.value(shares) / ceiling if ceiling else 0.0

    def limit_met(self, clock: Clock) -> str | None:
        if bytes_of(self.samples) > self.precision.memory_limit:
            mebibytes = self.precision.memory_limit / 2**20
            return f"the sample reached the memory limit of {mebibytes:,.4g} MiB"
        if clock.late(SAMPLING):
            return clock.excuse
        if self._is_barren or self.size >= _MOST_SETS:
            return f"the plan achieves too little to be measured by {self.size:,} reverse sets"
        return None

    def _again(self, market: Market, clock: Clock) -> Shortlist:
        self._hint = Hint()
        for sample in self.samples:
            sample.restart(None)
        return self.first(market, clock)

    def _achieves_nothing(self, plan: Plan) -> bool:
        has_several = len(self.objective.aims) > 1
        return not plan.shares.any() or (has_several and not self.objective.value(plan.shares))

    def _for_proving(self, plan: Plan, slack: float) -> float:
        return (
            _MOST_STEP if self._achieves_nothing(plan) else (self.slack(plan.shares) / slack) ** 2
        )

    def _for_choosing(self, plan: Plan) -> float:
        covered = max(float(plan.shares @ [sample.size for sample in self.samples]), 1)
        wanted = len(plan.places) / covered / (_REGRET * self.precision.gap**2)
        room = self.precision.memory_limit / 2 / bytes_of(self.samples)
        growth = min(wanted, room, _CHOOSING_VISITS / self.visits)
        return growth if growth > _LEAST_STEP and self._engine.has_exact_sets else 0

    def _grown(self, market: Market, needed: Needed, clock: Clock) -> Shortlist:
        if self.shared:  # the last market's margin says nothing of this one's
            self._hint = Hint(seeds=self._hint.seeds)
        while True:
            shortlist = Shortlist(self.samples, self.objective, market, self._hint)
            if shortlist.overlooks and not self.limit_met(clock):
                self._list_everyone(clock)
                continue
            plan = shortlist.balanced()
            seeds = market.hired + shortlist.seeds(plan)
            self._hint = replace(
                self._hint, floor=shortlist.floor, blend=shortlist.blend, seeds=seeds
            )
            is_large = self.size > _HOPELESS + 64 * len(market.cost)
            self._is_barren = is_large and self._achieves_nothing(plan)
            if (times := needed(plan)) <= 1 or self.limit_met(clock):
                return shortlist
            times = max(_SPARE * times, _LEAST_STEP)
            step = times ** (1 / math.ceil(math.log(times, _MOST_STEP)))
            if self._may_narrow:
                self._hint = replace(self._hint, listed=shortlist.may_matter())
            del shortlist  # its instance may be as large as the sample
            self._grow(min(self.size * step, _MOST_SETS) * self._portions(plan), clock)

    def _portions(self, plan: Plan) -> np.ndarray:
        """By class. A group that is served far above the least needs fewer sets to show it."""
        if len(self.objective.aims) == 1 or not (least := self.objective.value(plan.shares)):
            return np.ones(len(self.samples))
        shares = np.clip(plan.shares, least, _MOST_STEP * least)
        return shares.min() / shares

    def _pilot(self, market: Market, clock: Clock) -> None:
        fewest, care = _FEWEST_SETS * self._pilot_length, min(Precision.gap / self.precision.gap, 1)
        visits = _PILOT_VISITS * self._pilot_length * care
        for sample in self.samples:

            def done(sample: Sample = sample) -> bool:
                is_long = sample.stream.visits > visits and sample.size >= fewest
                has_giant = is_long and sample.holding.max() >= fewest // 2
                return bool(has_giant or self.limit_met(clock))

            sample.grow(_FIRST_SETS * self._pilot_length, self._everyone, (), done)
            if self._may_use_core and (core := find_core(sample, market)):
                sample.restart(core)
                sample.grow(_FIRST_SETS, self._everyone, (), lambda: self.limit_met(clock))

    def _grow(self, sizes: np.ndarray, clock: Clock) -> None:
        listed = self._everyone if self._hint.listed is None else self._hint.listed
        for sample, size in zip(self.samples, sizes, strict=True):
            is_large = sample.stream.visits > _LARGE_SETS * sample.size or sample.in_stubs.any()
            may_cut = is_large and not self.shared and not len(self.objective.floors)
            sentinels = self._hint.seeds if may_cut and not sample.core else ()
            sample.grow(math.ceil(size), listed, sentinels, lambda: self.limit_met(clock))

    def _list_everyone(self, clock: Clock) -> None:
        sizes = np.array([sample.size for sample in self.samples])
        self._hint, self._may_narrow = replace(self._hint, listed=None), False
        for sample in self.samples:
            sample.restart(sample.core)
        self._grow(sizes, clock)
